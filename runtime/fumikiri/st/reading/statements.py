"""Types the statements of one unit. One that is refused is left out."""

from itertools import count, pairwise

from fumikiri.files.diagnostics import Position
from fumikiri.program import statements
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import BOOL, LINT, Bounds, DataType, Elementary, EnumType
from fumikiri.program.expressions.folding import constant_value
from fumikiri.program.expressions.operands import whole_number
from fumikiri.program.expressions.widening import WHOLE, converted, family_of
from fumikiri.program.model import Expression, Literal, Reference
from fumikiri.program.statements import Body, Branch, Way
from fumikiri.program.syntax.nodes import Span
from fumikiri.st.reading.calls import CallReader
from fumikiri.st.reading.formulas import Formulas, on_one_line
from fumikiri.st.syntax import tree
from fumikiri.st.syntax.tokens import Token

_REFUSED = Literal(False, BOOL)


class StatementReader:
    """Numbers the statements from 0, in reading order."""

    def __init__(self, formulas: Formulas) -> None:
        self._formulas = formulas
        self._source = formulas.source
        self._numbers = count()
        self._open_loops = 0

    def body(self, written: tree.Statements) -> Body:
        """A list of statements."""
        return tuple(typed for each in written for typed in self._statement(each))

    def _place(self, span: Span) -> tuple[int, Position]:
        return next(self._numbers), self._source.at(span)

    def _statement(self, written: tree.Statement) -> Body:
        if isinstance(written, tree.If):
            branches = tuple(
                self._branch(each, each.condition, each.body) for each in written.branches
            )
            first = branches[0]
            return (
                statements.If(first.number, first.position, branches, self.body(written.otherwise)),
            )
        place = self._place(written)
        match written:
            case tree.Assign():
                return CallReader(self._formulas, *place).assignment(written)
            case tree.CallStatement():
                return CallReader(self._formulas, *place).call(written)
            case tree.Case():
                return self._case(written, place)
            case tree.For():
                return self._for(written, place)
            case tree.Guarded():
                condition = self._condition(written.condition)
                return (statements.While(*place, *condition, self._loop_body(written.body)),)
            case tree.Repeat():
                body = self._loop_body(written.body)
                return (
                    statements.Repeat(*place, body, self._branch(written.until, written.until, [])),
                )
        return self._jump(written, place)

    def _condition(self, written: tree.Formula) -> tuple[Expression, str]:
        return self._formulas.value(written, BOOL) or _REFUSED, on_one_line(written.text)

    def _branch(self, span: Span, condition: tree.Formula, body: tree.Statements) -> Branch:
        return Branch(*self._place(span), *self._condition(condition), self.body(body))

    def _loop_body(self, written: tree.Statements) -> Body:
        self._open_loops += 1
        body = self.body(written)
        self._open_loops -= 1
        return body

    def _jump(self, written: Token, place: tuple[int, Position]) -> Body:
        if written.key != "RETURN" and not self._open_loops:
            message = f"{written.key} stands outside any loop"
            self._source.note(
                Code.MISPLACED_ELEMENT, message, written, "to leave the unit, write RETURN"
            )
        return (statements.Jump(*place, Way(written.key)),)

    def _case(self, written: tree.Case, place: tuple[int, Position]) -> Body:
        formula = written.selector
        selector = (
            self._formulas.at(formula).operand(formula.node).alone() if formula.node else None
        )
        if selector and not (
            isinstance(selector.type, EnumType) or family_of(selector.type) in WHOLE
        ):
            message = f"CASE chooses by an integer or an enum, but this is {selector.type.name}"
            self._source.note(Code.TYPE_MISMATCH, message, formula, "use IF and ELSIF")
            selector = None
        arms, seen = [], list[tuple[Bounds, tree.Formula]]()
        for arm in written.arms:
            found = (
                [(self._label(each, selector.type), each[0]) for each in arm.labels]
                if selector
                else []
            )
            labels = [(bounds, first) for bounds, first in found if bounds]
            seen += labels
            text = on_one_line(self._source.text[arm.start : arm.end].removesuffix(":"))
            arms.append(
                statements.Arm(tuple(bounds for bounds, _ in labels), text, self.body(arm.body))
            )
        self._refuse_overlaps(seen)
        number, position = place
        parts = (on_one_line(formula.text), tuple(arms), self.body(written.otherwise))
        return (statements.Case(number, position, selector or Literal(0, LINT), *parts),)

    def _label(self, written: tuple[tree.Formula, ...], kind: DataType) -> Bounds | None:
        ends = [self._formulas.constant(each, kind) for each in written]
        if ends[0] is None or ends[-1] is None:
            return None
        if int(ends[0]) > int(ends[-1]):
            hint = "write the lower value first"
            self._source.note(Code.OUT_OF_RANGE, "this range holds no value", written[0], hint)
        return int(ends[0]), int(ends[-1])

    def _refuse_overlaps(self, labels: list[tuple[Bounds, tree.Formula]]) -> None:
        for (lower, one), (upper, other) in pairwise(sorted(labels, key=lambda label: label[0])):
            if upper[0] <= lower[1]:
                first, second = sorted((one, other), key=lambda each: each.start)
                message = (
                    f"this value already has an arm, on line {self._source.line_of(first.start)}"
                )
                self._source.note(Code.REPEATED_LABEL, message, second, "give each value one arm")

    def _for(self, written: tree.For, place: tuple[int, Position]) -> Body:
        counter = self._counter(written.limits[0]) if written.limits else None
        limits = [self._limit(each, counter) for each in written.limits[1:3]]
        step = self._step(written.limits[3]) if written.limits[3:] else Literal(1, LINT)
        body = self._loop_body(written.body)
        if counter and limits[0] and limits[1] and step:
            return (statements.For(*place, counter, limits[0], limits[1], step, body),)
        return body

    def _limit(self, written: tree.Formula, counter: Reference | None) -> Expression | None:
        if counter is None or written.node is None:
            return self._formulas.value(written, None)
        return self._formulas.at(written).value_for(counter, written.node)

    def _counter(self, written: tree.Formula) -> Reference | None:
        counter = self._formulas.at(written).writable(written.node) if written.node else None
        if counter and not (isinstance(counter.type, Elementary) and counter.type.family in WHOLE):
            message = f"a loop counts with an integer, but this is {counter.type.name}"
            self._source.note(Code.TYPE_MISMATCH, message, written, "declare its counter as INT")
            return None
        if counter and not all(isinstance(step, str | Literal) for step in counter.steps):
            message = "a loop's counter cannot be picked by an index that may change"
            self._source.note(Code.TYPE_MISMATCH, message, written, "count with a plain variable")
            return None
        return counter

    def _step(self, written: tree.Formula) -> Expression | None:
        checker = self._formulas.at(written)
        step = written.node and whole_number(
            checker.operand(written.node), "a step", checker.report
        )
        if step and constant_value(step) == 0:
            self._source.note(
                Code.OUT_OF_RANGE, "a step of 0 never ends the loop", written, "use 1 or -1"
            )
        return converted(step, LINT) if step else None
