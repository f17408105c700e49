"""Assignments and calls, with their EN and ENO spelled out as plain statements."""

from dataclasses import dataclass, replace

from fumikiri.files.diagnostics import Position
from fumikiri.program import statements
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import BOOL
from fumikiri.program.expressions.calls import Arguments
from fumikiri.program.expressions.checker import Checker
from fumikiri.program.model import (
    Assignment,
    Conversion,
    Expression,
    FunctionCall,
    InstanceReference,
    Literal,
    Operation,
    Reference,
    Result,
    Unit,
)
from fumikiri.program.names import fold
from fumikiri.program.syntax import nodes
from fumikiri.st.reading.formulas import Formulas, on_one_line
from fumikiri.st.syntax import tree


@dataclass
class _Enabling:
    """A call less its EN and ENO, what they say, and what is assigned while EN is off."""

    call: nodes.Call
    condition: Expression | None
    done: list[Reference]
    while_off: list[Result]


class CallReader:
    """Reads the one statement that has this number. A refused one gives no statements."""

    def __init__(self, formulas: Formulas, number: int, position: Position) -> None:
        self._formulas = formulas
        self._place = (number, position)

    def assignment(self, written: tree.Assign) -> statements.Body:
        """`x := value`. While a function's EN is off, x keeps its value."""
        formulas, node = self._formulas, written.value.node
        target = (
            formulas.at(written.target).writable(written.target.node)
            if written.target.node
            else None
        )
        if target is None or node is None:
            if node:
                formulas.at(written.value).operand(_without_enabling(node))
            return ()
        checker, enabling = formulas.at(written.value), None
        if isinstance(node, nodes.Call) and any(node.formals):
            enabling = _split(checker, node, checker.function_named(node.function.text))
        value = checker.value_for(target, enabling.call if enabling else node)
        if value is None:
            return ()
        texts = (on_one_line(written.target.text), on_one_line(written.value.text))
        assignment = Assignment(*self._place, target, value, *texts)
        return self._enabled(assignment, enabling) if enabling else (assignment,)

    def call(self, written: tree.CallStatement) -> statements.Body:
        """`Timer(IN := x)`, or a function whose value is dropped."""
        checker, callee = self._formulas.at(written), written.callee.node
        if isinstance(callee, nodes.Name) and not _is_instance(checker, callee.text):
            return self._evaluation(checker, written.call)
        instance = _called_instance(checker, callee) if callee else None
        if instance is None:
            checker.excuse(written.call)
            return ()
        enabling = _split(checker, written.call, instance.block)
        if flag := checker.scope.variables.get(fold(f"{written.callee.text}.ENO")):
            enabling.done.append(Reference(flag, (), BOOL))
        arguments = Arguments(checker, instance.block).read(enabling.call)
        given, results = tuple(arguments.given), tuple(arguments.results)
        # A block that is not called keeps its outputs, so they are still passed on.
        kept = [Result(each.target, _through(instance, each.value)) for each in results]
        enabling.while_off[:0] = kept
        if (own := checker.pin_named(instance.block, "ENO")) and own.temporary:
            flag_inside = Reference(instance.variable, (*instance.steps, own.name), BOOL)
            enabling.while_off.append(Result(flag_inside, Literal(False, BOOL)))
        return self._enabled(
            statements.Invocation(*self._place, instance, given, results), enabling
        )

    def _evaluation(self, checker: Checker, call: nodes.Call) -> statements.Body:
        name = call.function
        function = checker.function_named(name.text)
        if function is None and checker.scope.variable_named(name.text):
            checker.instance(name)
            return ()
        enabling = _split(checker, call, function)
        checker.dropped_call = enabling.call
        value = checker.operand(enabling.call).value
        if function and isinstance(value, FunctionCall):
            return self._enabled(statements.Evaluation(*self._place, value), enabling)
        if value:
            message = f"{name.text} changes nothing, and its value is not used"
            checker.report(Code.IDLE_RUNG, message, name, f"write Name := {name.text}(...);")
        return ()

    def _enabled(self, statement: statements.Statement, enabling: _Enabling) -> statements.Body:
        def assigned(target: Reference, value: Expression) -> Assignment:
            return Assignment(*self._place, target, value, target.variable.name, "ENO")

        ran = (statement, *(assigned(each, Literal(True, BOOL)) for each in enabling.done))
        if enabling.condition is None:
            return ran
        skipped = [assigned(each.target, each.value) for each in enabling.while_off]
        skipped += [assigned(each, Literal(False, BOOL)) for each in enabling.done]
        branch = statements.Branch(*self._place, enabling.condition, "EN", ran)
        return (statements.If(*self._place, (branch,), tuple(skipped)),)


def _is_instance(checker: Checker, name: str) -> bool:
    variable = checker.scope.variable_named(name)
    if variable is None:
        return (
            checker.scope.explains_missing_variable(name) or fold(name) in checker.scope.unfinished
        )
    return isinstance(variable.type, Unit)


def _called_instance(checker: Checker, callee: nodes.Node) -> InstanceReference | None:
    """`Table.Motor()` calls an instance inside another. Any other member would be a method."""
    if isinstance(callee, nodes.Member):
        if (owner := checker.instance(callee.base)) is None:
            return None
        inner = checker.pin_named(owner.block, callee.name.text)
        if inner is None or not isinstance(inner.type, Unit):
            hint = "call the instance itself, and give it an input for what it is to do"
            checker.report(Code.NOT_SUPPORTED, "methods are not supported", callee, hint)
            return None
    return checker.instance(callee)


def _split(checker: Checker, call: nodes.Call, callee: Unit | None) -> _Enabling:
    """A callee that declares EN or ENO itself gets it as it gets any other pin."""
    enabling = _Enabling(call, None, [], [])
    kept: list[tuple[nodes.Node, nodes.Formal | None]] = []
    for node, formal in zip(call.arguments, call.formals, strict=True):
        word = (formal.name.text.upper(), formal.is_output) if formal else None
        own = callee and word and checker.pin_named(callee, word[0])
        if word == ("EN", False) and not own and enabling.condition is None:
            enabling.condition = checker.value(node, BOOL)
        elif word == ("ENO", True) and formal and not formal.is_negated:
            kept += [(node, formal)] if own else []
            if (not own or own.temporary) and (flag := _flag(checker, node)):
                enabling.done += [] if own else [flag]
                enabling.while_off += [Result(flag, Literal(False, BOOL))] if own else []
        else:
            kept.append((node, formal))
    arguments, formals = zip(*kept, strict=True) if kept else ((), ())
    enabling.call = replace(call, arguments=arguments, formals=formals)
    return enabling


def _flag(checker: Checker, node: nodes.Node) -> Reference | None:
    flag = checker.writable(node)
    if flag and flag.type is not BOOL:
        message = f"ENO is a BOOL, but this is {flag.type.name}"
        checker.report(Code.TYPE_MISMATCH, message, node, "give it a BOOL variable")
        return None
    return flag


def _without_enabling(node: nodes.Node) -> nodes.Node:
    """What to check of a value whose target was refused."""
    if not isinstance(node, nodes.Call):
        return node
    pairs = zip(node.arguments, node.formals, strict=True)
    kept = [(a, f) for a, f in pairs if not (f and f.name.text.upper() in ("EN", "ENO"))]
    return replace(node, arguments=tuple(a for a, _ in kept), formals=tuple(f for _, f in kept))


def _through(instance: InstanceReference, value: Expression) -> Expression:
    """An expression over a block's own output, as its caller would write it."""
    match value:
        case Reference(variable=pin):
            return Reference(instance.variable, (*instance.steps, pin.name), value.type)
        case Conversion():
            return replace(value, operand=_through(instance, value.operand))
        case Operation():
            return replace(value, operands=tuple(_through(instance, e) for e in value.operands))
    return value
