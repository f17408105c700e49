"""Makes the terms of a circuit: each only once, and as a constant wherever it is one.

Constants are worked out by the Python engine's own code, so they cannot come out differently here.
"""

from collections.abc import Callable, Container, Hashable, Iterable, Iterator, Sequence
from functools import lru_cache

from fumikiri.engine.python_code import function_of
from fumikiri.engine.steps import (
    COMPARISONS,
    FALSE,
    TRUE,
    Apply,
    Constant,
    Convert,
    Temporary,
    Term,
    converted,
)
from fumikiri.program.datatypes import BOOL, LREAL, REAL, Bounds, Elementary, Family, Value
from fumikiri.program.model import Operator
from fumikiri.prove.intervals import interval_of, is_inside, is_whole, outcome_of

_TRUE_OF_EQUALS = (Operator.EQUAL, Operator.LESS_OR_EQUAL, Operator.GREATER_OR_EQUAL)
_NEUTRAL = {
    **dict.fromkeys((Operator.ADD, Operator.SUBTRACT), (0, 0)),
    **dict.fromkeys((Operator.MULTIPLY, Operator.DIVIDE), (1, 1)),
}
_EXACT_MATHS = (Operator.SQRT, Operator.TRUNC)


def operands_of(term: Term) -> tuple[Term, ...]:
    """What a term is worked out from."""
    if isinstance(term, Apply):
        return term.operands
    return (term.operand,) if isinstance(term, Convert) else ()


def in_order(roots: Iterable[Term], known: Container[Term]) -> Iterator[Term]:
    """Each term under `roots` that is not `known`, after its operands. A circuit is too deep to
    recurse through."""
    entered: set[Term] = set()
    pending = [(root, False) for root in roots]
    while pending:
        term, is_ready = pending.pop()
        if is_ready:
            yield term
        elif term not in entered and term not in known:
            entered.add(term)
            pending.append((term, True))
            pending += [(operand, False) for operand in operands_of(term)]


@lru_cache(maxsize=4096)
def meaning_of(
    operator: Operator | None, types: tuple[Elementary, ...], result: Elementary
) -> Callable[..., Value]:
    """An operation as the engine does it. With no operator, a conversion."""
    given = tuple(Temporary(number, each) for number, each in enumerate(types))
    if operator in _EXACT_MATHS:
        return function_of(converted(Apply(operator, given, LREAL), result), given)
    return function_of(
        Apply(operator, given, result) if operator else Convert(given[0], result), given
    )


def evaluate(roots: Iterable[Term], values: dict[Term, Value]) -> None:
    """Add each term's value to `values`, which has those of the leaves."""
    for term in in_order(roots, values):
        if isinstance(term, Constant):
            values[term] = term.value
            continue
        operator, operands = term.operator if isinstance(term, Apply) else None, operands_of(term)
        meaning = meaning_of(operator, tuple(each.type for each in operands), term.type)
        values[term] = meaning(*(values[each] for each in operands))


class Terms:
    """Equal terms are one object. `spend` is told of each operation, and whether it made a term."""

    def __init__(self, spend: Callable[[bool], None]) -> None:
        self._spend = spend
        self._made: dict[Hashable, Term] = {}
        self._intervals: dict[Term, Bounds] = {}

    def constant(self, value: Value, scalar: Elementary) -> Term:
        """A fixed number or BOOL."""
        if scalar is BOOL:
            return TRUE if value else FALSE
        is_real = scalar.family is Family.REAL
        # As text, since NaN equals nothing and 0.0 equals -0.0.
        key = (scalar, repr(float(value)) if is_real else value)
        if key not in self._made:
            self._made[key] = Constant(float(value) if is_real else int(value), scalar)
        return self._made[key]

    def narrow(self, leaf: Term, interval: Bounds) -> None:
        """Take as given that a leaf lies in an interval."""
        self._intervals[leaf] = interval

    def interval(self, term: Term) -> Bounds:
        """The least and the most that a whole number can be."""
        if isinstance(term, Constant):
            return int(term.value), int(term.value)
        return self._intervals.get(term) or (term.type.minimum, term.type.maximum)

    def apply(self, operator: Operator, *operands: Term) -> Term:
        """An operation on numbers or BOOLs."""
        if operator is Operator.SEL:
            return self.choose(operands[0], operands[2], operands[1])
        scalar = operands[0].type
        if scalar is BOOL and operator in (Operator.AND, Operator.OR):
            return self._joined(operator, operands)
        result = BOOL if operator in COMPARISONS else scalar
        if all(isinstance(each, Constant) for each in operands):
            return self._folded(operator, operands, result)
        first, interval = operands[0], None
        if operator is Operator.NOT and isinstance(first, Apply) and first.operator is operator:
            return first.operands[0]
        if is_whole(scalar):
            intervals = [self.interval(each) for each in operands]
            if operator not in COMPARISONS:
                interval = interval_of(operator, intervals)
            elif first is operands[1]:
                return self.constant(operator in _TRUE_OF_EQUALS, BOOL)
            elif (outcome := outcome_of(operator, *intervals)) is not None:
                return self.constant(outcome, BOOL)
            if intervals[-1] == _NEUTRAL.get(operator):
                return first
        return self._once(Apply(operator, operands, result), (operator, operands), interval)

    def convert(self, operand: Term, target: Elementary) -> Term:
        """A conversion between numbers or BOOLs."""
        if operand.type is target:
            return operand
        if isinstance(operand, Constant):
            return self._folded(None, (operand,), target)
        match operand:
            # Done on an LREAL and rounded, these give the same, and cost a solver far more.
            case Apply(operator, (Convert(real),)) if (
                operator in _EXACT_MATHS and real.type is REAL is target
            ):
                return self.apply(operator, real)
        keeps_value = is_whole(target) and operand.type.family is not Family.REAL
        interval = self.interval(operand) if keeps_value else None
        return self._once(Convert(operand, target), (target, operand), interval)

    def choose(self, condition: Term, if_true: Term, if_false: Term) -> Term:
        """One value or the other."""
        if condition is TRUE or if_true is if_false:
            return if_true
        if condition is FALSE:
            return if_false
        if if_true is TRUE and if_false is FALSE:
            return condition
        interval = None
        if is_whole(if_true.type):
            ends = (*self.interval(if_true), *self.interval(if_false))
            interval = min(ends), max(ends)
        operands = (condition, if_false, if_true)
        return self._once(Apply(Operator.SEL, operands, if_true.type), operands, interval)

    def all_of(self, *terms: Term) -> Term:
        """AND."""
        return self._joined(Operator.AND, terms)

    def any_of(self, *terms: Term) -> Term:
        """OR."""
        return self._joined(Operator.OR, terms)

    def negated(self, term: Term) -> Term:
        """NOT."""
        return self.apply(Operator.NOT, term)

    def _joined(self, operator: Operator, terms: Sequence[Term]) -> Term:
        neutral, decisive = (TRUE, FALSE) if operator is Operator.AND else (FALSE, TRUE)
        distinct = dict.fromkeys(terms)
        if decisive in distinct:
            return decisive
        distinct.pop(neutral, None)
        if len(distinct) < 2:
            return next(iter(distinct), neutral)
        operands = tuple(distinct)
        return self._once(Apply(operator, operands, BOOL), (operator, operands), None)

    def _folded(
        self, operator: Operator | None, operands: Sequence[Term], result: Elementary
    ) -> Term:
        self._spend(False)
        meaning = meaning_of(operator, tuple(each.type for each in operands), result)
        values = (each.value for each in operands if isinstance(each, Constant))
        return self.constant(meaning(*values), result)

    def _once(self, term: Term, key: Hashable, interval: Bounds | None) -> Term:
        known = self._made.setdefault(key, term)
        self._spend(known is term)
        if interval and is_inside(interval, (term.type.minimum, term.type.maximum)):
            if interval[0] == interval[1]:
                return self.constant(interval[0], term.type)
            self._intervals[known] = interval
        return known
