"""The statements of Structured Text as steps."""

from collections.abc import Callable, Iterable
from functools import partial

from fumikiri.engine import steps
from fumikiri.engine.lowering.calls import CallLowering
from fumikiri.engine.lowering.loops import LoopLowering
from fumikiri.engine.lowering.operators import is_between
from fumikiri.engine.lowering.owners import Frame, Owner, Site
from fumikiri.engine.lowering.passes import PassCounter
from fumikiri.engine.notes import Flow
from fumikiri.engine.records import DUE
from fumikiri.engine.steps import (
    FALSE,
    TRUE,
    Constant,
    Jump,
    Load,
    Term,
    any_of,
    apply,
)
from fumikiri.program import statements as model
from fumikiri.program.datatypes import BOOL, BYTE, TIME
from fumikiri.program.model import (
    Assignment,
    Element,
    Expression,
    Operator,
    Section,
    Unit,
    UnitKind,
)

# LLVM's time grows faster than the length of a function.
_STEPS_IN_A_PART = 200
_HELD = Flow.POWER_IN | Flow.POWER_OUT | Flow.CLOSED


class StatementLowering:
    """Lowers the body of one unit."""

    def __init__(self, values: CallLowering, passes: PassCounter, owner: Owner) -> None:
        self._values = values
        self._context = values.context
        self._out = values.out
        self._passes = passes
        self._owner = owner

    def run(self) -> None:
        """Start what starts afresh, and then run the statements."""
        owner, unit = self._owner, self._owner.unit
        for variable in unit.variables:
            if isinstance(variable.type, Unit) or variable.section not in (
                Section.LOCAL,
                Section.OUTPUT,
            ):
                continue
            if isinstance(owner, Frame) and variable.section is Section.LOCAL:
                owner.lent[variable] = self._context.area(variable.type)
            if variable.temporary or (unit.kind is UnitKind.FUNCTION and not variable.is_global):
                self._values.reset(variable, owner.place(variable.name))
        self._body(unit.statements)

    def _body(self, body: model.Body) -> None:
        self._in_parts(partial(self._statement, each) for each in body)

    def _in_parts(self, pieces: Iterable[Callable[[], None]]) -> None:
        """Lower pieces that share no temporaries, and gather each long run of them as a part."""
        out = self._out
        start, count = len(out.steps), out.count
        for piece in pieces:
            with self._context.statement():
                piece()
            if out.count - count > _STEPS_IN_A_PART:
                out.steps[start:] = [steps.Part(out.steps[start:])]
                start, count = start + 1, count + 1
                out.count = count

    def _statement(self, statement: model.Statement) -> None:
        site = Site(self._owner, statement.position)
        if not isinstance(statement, model.If | model.While):
            self._note_flow(statement, _HELD)
        match statement:
            case Assignment():
                self._values.assign(statement.target, statement.value, site)
            case model.Invocation():
                self._invocation(statement, site)
            case model.Evaluation():
                self._values.call(statement.call, site)
            case model.If():
                self._if(statement)
            case model.Case():
                self._case(statement, site)
            case model.For() | model.While() | model.Repeat():
                self._loop(statement, site)
            case model.Jump(way=way):
                if way is model.Way.RETURN:
                    self._passes.leave_all_loops()
                self._out.add(Jump[way.name])

    def _invocation(self, call: model.Invocation, site: Site) -> None:
        out, now = self._out, self._context.now
        if call.interval_ms:
            due = Load(self._owner.place(DUE + call.instance.variable.name), TIME)
            interval = Constant(call.interval_ms, TIME)
            left = apply(Operator.SUBTRACT, interval, apply(Operator.MOD, now, interval))
            self._context.wake_in(left)
            with out.when(apply(Operator.GREATER_OR_EQUAL, now, due)):
                out.store(due, apply(Operator.ADD, now, left))
                self._values.invoke(call.instance, call.arguments, call.results, site)
        else:
            self._values.invoke(call.instance, call.arguments, call.results, site)

    def _test(self, element: Element, condition: Expression) -> Term:
        holds = self._values.term(condition, Site(self._owner, element.position))
        if self._context.watch_flow:
            holds = self._out.hold(holds)
            self._note_flow(element, Flow.POWER_IN)
            with self._out.when(holds):
                self._note_flow(element, _HELD)
        return holds

    def _if(self, statement: model.If) -> None:
        out = self._out
        if len(statement.branches) == 1:
            choice = steps.If(self._test(statement, statement.branches[0].condition), [], [])
            out.add(choice)
            for into, body in (
                (choice.then, statement.branches[0].body),
                (choice.otherwise, statement.otherwise),
            ):
                with out.into(into):
                    self._body(body)
            return

        def branch(each: model.Branch, is_open: Load) -> None:
            with out.when(is_open), out.when(self._test(each, each.condition)):
                out.store(is_open, FALSE)
                self._body(each.body)

        self._first_of([partial(branch, each) for each in statement.branches], statement.otherwise)

    def _case(self, statement: model.Case, site: Site) -> None:
        value = self._values.term(statement.selector, site)
        selector = self._context.cell(value.type)
        self._out.store(selector, value)

        def arm(each: model.Arm, is_open: Load) -> None:
            with self._out.when(any_of(*(is_between(a, selector, b) for a, b in each.labels))):
                self._out.store(is_open, FALSE)
                self._body(each.body)

        self._first_of([partial(arm, each) for each in statement.arms], statement.otherwise)

    def _first_of(self, choices: Iterable[Callable[[Load], None]], otherwise: model.Body) -> None:
        """Choices stand side by side, with a flag, since hundreds of them could not be nested."""
        is_open = self._context.cell(BOOL)
        self._out.store(is_open, TRUE)
        self._in_parts(partial(choice, is_open) for choice in choices)
        if otherwise:
            with self._out.when(is_open):
                self._body(otherwise)

    def _loop(self, statement: model.Loop, site: Site) -> None:
        loop = LoopLowering(self._values, self._passes, site, partial(self._body, statement.body))
        if isinstance(statement, model.For):
            loop.run_for(statement)
        elif isinstance(statement, model.While):
            loop.run_while(partial(self._test, statement, statement.condition))
        else:
            loop.run_until(partial(self._test, statement.until, statement.until.condition))

    def _note_flow(self, element: Element, bits: Flow) -> None:
        if self._context.watch_flow:
            flow = Load(self._owner.flow.moved(element.number), BYTE)
            self._out.store(flow, apply(Operator.OR, flow, Constant(int(bits), BYTE)))
