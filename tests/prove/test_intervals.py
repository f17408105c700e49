"""What the prover takes as known of whole numbers, against the engine's arithmetic."""

from itertools import combinations_with_replacement, product

import pytest

from fumikiri.engine.steps import COMPARISONS, Load, Place
from fumikiri.program.datatypes import SINT
from fumikiri.program.model import Operator
from fumikiri.prove.terms import Terms, evaluate, meaning_of

ENDS = (-128, -3, -1, 0, 1, 2, 127)
UNARY = (Operator.NEGATE, Operator.ABS)
BINARY = ("+", "-", "*", "/", "MOD", "MIN", "MAX", "AND", "SHR")


@pytest.mark.parametrize(
    "operator", [*UNARY, *map(Operator, BINARY), *sorted(COMPARISONS, key=str)], ids=str
)
def test_a_simplified_term_has_the_engines_value_and_is_within_its_interval(operator):
    count = 1 if operator in UNARY else 2
    leaves = [Load(Place(offset), SINT) for offset in range(count)]
    for intervals in product(combinations_with_replacement(ENDS, 2), repeat=count):
        terms = Terms(lambda _: None)
        for leaf, interval in zip(leaves, intervals, strict=True):
            terms.narrow(leaf, interval)
        term = terms.apply(operator, *leaves)
        least, most = terms.interval(term)
        for given in product(*([e for e in ENDS if a <= e <= b] for a, b in intervals)):
            values = dict(zip(leaves, given, strict=True))
            evaluate([term], values)
            right = meaning_of(operator, (SINT,) * count, term.type)(*given)
            assert least <= values[term] == right <= most, (intervals, given)
