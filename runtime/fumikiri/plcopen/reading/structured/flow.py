"""A diagram in FBD, CFC or ladder as statements, by following the wires back from each element.

Beremiz and OpenPLC read contacts again for each coil that they feed. CODESYS reads them once.
Both run a block when its result is first needed, unless its reader has a number in the order.
"""

from collections import Counter
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fumikiri.plcopen import marks
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading.circuits import Contact, Series, expression_of, in_parallel, size_of
from fumikiri.plcopen.reading.diagram import (
    MAIN,
    PLAIN,
    Input,
    Kind,
    Modifiers,
    Node,
    Source,
    TooLargeError,
    UntranslatableError,
)
from fumikiri.plcopen.reading.pins import MAX_CHAIN, data_inputs, enable_input, operands
from fumikiri.plcopen.reading.scope import Signature, signature_of
from fumikiri.plcopen.reading.structured import standard
from fumikiri.plcopen.reading.structured.code import grouped
from fumikiri.plcopen.reading.structured.listing import Listing
from fumikiri.plcopen.reading.structured.statements import Statement, Statements
from fumikiri.plcopen.reading.structured.workspace import Workspace
from fumikiri.program.names import fold

_MAX_TERMS = 2000
_TRIGGERS = {"rise": "R_TRIG", "fall": "F_TRIG"}
_TRUTHS = {"1": "TRUE", "0": "FALSE"}
_ENO = "ENO"


class Flow:
    """`code_of` gives the statements of a box that holds ST or calls an action, else None."""

    def __init__(
        self, work: Workspace, nodes: list[Node], code_of: Callable[[Node], Listing | None]
    ) -> None:
        self.statements = Statements(work)
        self.used: set[Node] = set()
        self._work, self._code_of = work, code_of
        self._types = standard.WireTypes(work.scope, nodes)
        self._readers = Counter(source.node for node in nodes for source in node.sources)
        self._wires: dict[tuple[Node, str], str] = {}
        self._settled: dict[Source, Series] = {}
        self._powers: dict[Source, Series] = {}
        self._following: list[Node] = []
        self._has_run: set[Node] = set()

    def act(self, node: Node) -> None:
        """Add the statement of a coil, a variable or a block, after those that it needs."""
        self._following.clear()
        if node.kind is Kind.BLOCK:
            self._run(node)
        elif node.inputs[MAIN].sources:
            self._write(node)

    def condition(self, node: Node) -> str:
        """What reaches a jump, a return or a transition. With no wire, it is TRUE."""
        self._following.clear()
        self._powers = {}
        self.used.add(node)
        given = node.inputs[MAIN]
        return self._modified(self._power(given), node.modifiers, node) if given.sources else "TRUE"

    def _write(self, node: Node) -> None:
        self._powers = {}
        self.used.add(node)
        given, storage = node.inputs[MAIN], node.modifiers.storage
        is_coil = node.kind is Kind.COIL or bool(storage)
        if node.kind is Kind.COIL and not self._work.is_matiec:
            value = expression_of(self._series(Source(node))) or "TRUE"
        else:
            value = self._power(given) if is_coil else self._value(given, node)
        if node.text == marks.IDLE_COIL:
            return
        value = self._modified(value, node.modifiers, node)
        if storage:
            level = "TRUE" if storage == "set" else "FALSE"
            self.statements.add(Statement(node, f"{node.text} := {level};", guard=value))
            return
        source, *others = given.sources
        is_free = is_coil or others or (source.is_eno and not self._work.is_matiec)
        guard = "" if is_free else self._success(source.node)
        self.statements.add(Statement(node, f"{node.text} := {value};", guard))

    # What wires carry.

    def _value(self, given: Input, reader: Node) -> str:
        source, *others = given.sources
        if others or source.node.kind is not Kind.BLOCK:
            value = expression_of(in_parallel([self._series(each) for each in given.sources]))
        else:
            value = self._output(source)
        return self._modified(value or "TRUE", given.modifiers, reader)

    def _power(self, given: Input) -> str:
        value = expression_of(self._joined(given)) or "TRUE"
        return _TRUTHS.get(value, value)

    def _joined(self, given: Input) -> Series:
        branches = [self._series(source) for source in given.sources]
        return in_parallel(branches) if branches else (Contact("FALSE"),)

    def _series(self, source: Source) -> Series:
        if (known := self._settled.get(source, self._powers.get(source))) is not None:
            return known
        node = source.node
        series = self._block_series(source) if node.kind is Kind.BLOCK else self._plain_series(node)
        if size_of(series) > _MAX_TERMS:
            raise TooLargeError(node, "is fed by too large a network; split it")
        is_shared = self._readers[node] + (node.kind is Kind.COIL) > 1
        if (
            series
            and is_shared
            and node.kind in (Kind.CONTACT, Kind.COIL)
            and not self._work.is_matiec
        ):
            wire = self._wire(node, "Power", lambda: "BOOL")
            self.statements.add(Statement(node, expression_of(series) or "TRUE", wire=wire))
            series = self._settled[source] = (Contact(wire),)
        self._powers[source] = series
        return series

    def _block_series(self, source: Source) -> Series:
        value = self._output(source)
        # In CODESYS a function that is off keeps its last result, but passes no power.
        is_gated = not (self._work.is_matiec or source.node.instance or source.is_eno)
        gate = self._success(source.node) if is_gated else ""
        return (*[Contact(gate)] * bool(gate), Contact(value))

    def _plain_series(self, node: Node) -> Series:
        if node.kind is not Kind.COIL:
            self.used.add(node)
        if node.kind is Kind.RAIL:
            return ()
        if node.kind in (Kind.READ, Kind.WRITE_AND_READ):
            return (Contact(self._modified(node.text, node.read_modifiers, node)),)
        if not node.inputs[MAIN].sources:
            self._work.warn(f"no power reaches {node}", node.position, code=PlcOpenCode.LEFT_OUT)
        with self._inside(node):
            before = self._joined(node.inputs[MAIN])
        if node.kind is Kind.COIL:
            return before
        return (*before, Contact(self._modified(node.text, node.modifiers, node)))

    def _modified(self, value: str, modifiers: Modifiers, node: Node) -> str:
        if modifiers.negated:
            value = f"NOT {grouped(value)}"
        if not modifiers.edge:
            return value
        name = f"{modifiers.edge.title()}_{node.id}"
        trigger = self._work.declare(name, _TRIGGERS[modifiers.edge], node.position)
        self.statements.add(Statement(node, f"{trigger}(CLK := {value});"))
        return f"{trigger}.Q"

    def _output(self, source: Source) -> str:
        node = source.node
        reader = next((n for n in reversed(self._following) if n.kind is Kind.BLOCK), None)
        if not (reader and reader.order > 0):
            self._run(node)
        signature = signature_of(node.text, self._work.project)
        pin = signature.pin(source.pin) if signature else None
        wired = {fold(name): given for name, given in data_inputs(node).items()}
        if source.is_eno:
            value = self._success(node) or "TRUE"
        elif signature and pin in signature.in_outs and fold(pin or "") in wired:
            with self._inside(node):
                value = self._value(wired[fold(source.pin)], node)
        elif node.instance:
            value = f"{node.instance}.{pin or source.pin}"
        elif signature and pin is None:
            raise UntranslatableError(node, f"has no output '{source.pin}'")
        else:
            value = self._result(node, signature, pin)
        return self._modified(value, node.outputs.get(source.pin, PLAIN), node)

    def _result(self, node: Node, signature: Signature | None, pin: str | None) -> str:
        if signature and pin:
            stem = "Out" if pin == signature.name else pin
            return self._wire(node, stem, lambda: standard.held_as(signature.outputs.get(pin, "?")))
        return self._wire(node, "Out", lambda: self._types.holding_type(node))

    def _success(self, node: Node) -> str:
        """A block's ENO, or nothing if it has no EN."""
        if node.kind is not Kind.BLOCK or enable_input(node) is None:
            return ""
        if node.instance and standard.sets_eno(node.text, self._work.project):
            return f"{node.instance}.{_ENO}"
        return self._wire(node, _ENO, lambda: "BOOL")

    def _wire(self, node: Node, pin: str, type_of: Callable[[], str]) -> str:
        if (node, pin) not in self._wires:
            owner = node.text if node.kind is Kind.BLOCK else "Contact"
            stem = f"{node.instance or f'{owner}_{node.id}'}_{pin}"
            self._wires[node, pin] = self.statements.wire(stem, type_of, node)
        return self._wires[node, pin]

    # Blocks.

    def _run(self, node: Node) -> None:
        if node in self._has_run:
            return
        self._has_run.add(node)
        code, signature = self._code_of(node), signature_of(node.text, self._work.project)
        if code is None and not signature and (node.instance or not standard.knows(node.text)):
            cause = f"is a {node.text}, which is not in this file"
            raise UntranslatableError(node, cause if node.instance else "has no equivalent")
        if code is None and not signature and not self._readers[node]:
            return  # A standard function changes nothing, so it need not even be wired in full.
        self.used.add(node)
        with self._inside(node):
            given = enable_input(node)
            enabled = self._modified(self._power(given), given.modifiers, node) if given else ""
            if code is not None:
                statement = Statement(node, code=code)
            elif signature:
                statement = self._call(node, signature, enabled)
            else:
                values = self._operands(node)
                wire = self._result(node, None, None)
                text = standard.expression(node.text, values)
                statement = Statement(node, text, wire=wire, is_result=True)
                if enabled and self._work.is_matiec:
                    enabled = standard.has_an_answer(node.text, values, enabled)
        if enabled and (eno := self._wires.get((node, _ENO)) or self._success(node)).isidentifier():
            self.statements.add(Statement(node, enabled, wire=eno))
            statement.guard = eno
        self.statements.add(statement)

    def _operands(self, node: Node) -> list[str]:
        if (
            self._work.is_matiec
            and node.text.upper() == "MOVE"
            and enable_input(node)
            and not data_inputs(node)
        ):
            self._work.warn(f"{node} has nothing on its input, and moves 0", node.position)
            return ["0"]
        return [self._value(each, node) for each in operands(node)]

    def _call(self, node: Node, signature: Signature, enabled: str) -> Statement:
        arguments = []
        for written, given in data_inputs(node).items():
            pin = signature.pin(written)
            if pin not in signature.inputs and pin not in signature.in_outs:
                raise UntranslatableError(
                    node, f"has no input '{written}' that can be given a value"
                )
            is_power = signature.inputs.get(pin) == "BOOL"
            value = self._power(given) if is_power else self._value(given, node)
            value = self._modified(value, given.modifiers, node) if is_power else value
            arguments.append(f"{pin} := {value}")
        sets_eno = bool(enabled) and standard.sets_eno(node.text, self._work.project)
        arguments[:0] = [f"EN := {enabled}"] * (sets_eno and not signature.is_function)
        arguments[:0] = ["EN := TRUE"] * (signature.is_function and bool(signature.pin("EN")))
        if not signature.is_function:
            return Statement(node, f"{node.instance}({', '.join(arguments)});")
        drawn = (signature.pin(pin) for pin in node.outputs)
        extra = [
            pin for pin in drawn if pin in signature.outputs and pin not in (signature.name, _ENO)
        ]
        arguments += [f"{pin} => {self._result(node, signature, pin)}" for pin in extra]
        arguments += [f"{_ENO} => {self._success(node)}"] * sets_eno
        call = f"{signature.name}({', '.join(arguments)})"
        if signature.name not in signature.outputs:
            return Statement(node, f"{call};")
        wire = self._result(node, signature, signature.name)
        return Statement(node, call, wire=wire, has_effect=True)

    @contextmanager
    def _inside(self, node: Node) -> Iterator[None]:
        """While an element's inputs are followed. Only a block's output can end a loop."""
        since_block = next(
            (n for n in reversed(self._following) if n is node or n.kind is Kind.BLOCK), None
        )
        if since_block is node and node.kind is not Kind.BLOCK:
            raise UntranslatableError(node, "is wired to its own output", PlcOpenCode.BAD_WIRING)
        if len(self._following) >= MAX_CHAIN:
            raise UntranslatableError(node, f"is one of more than {MAX_CHAIN} elements in a row")
        self._following.append(node)
        yield
        self._following.pop()
