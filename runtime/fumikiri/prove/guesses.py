"""What z3 cannot work out exactly: SIN and its kin, and conversions to and from text.

The solver may *guess* such a value anew in each scan, within the function's range. The true value
is among the guesses, so a proof still holds. A counterexample may not, and the engine decides.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field

from fumikiri.engine.slots import Image, Slot, format_of
from fumikiri.engine.steps import Load, Place, Term
from fumikiri.engine.text import from_text, to_text
from fumikiri.files.diagnostics import Position
from fumikiri.program.datatypes import DINT, INT, LREAL, Bounds, Elementary, Family, Value
from fumikiri.program.model import Operator, Section
from fumikiri.prove.cells import LENGTH, number_in
from fumikiri.prove.intervals import is_whole
from fumikiri.prove.terms import Terms, evaluate, meaning_of
from fumikiri.prove.texts import Text, Texts

_ANY = (-math.inf, math.inf)
_FINITE = (-math.nextafter(math.inf, 0), math.nextafter(math.inf, 0))
# For each function, the operands for which it gives a number, and the numbers that it gives.
_RANGES = {
    Operator.SIN: (_FINITE, (-1.0, 1.0)),
    Operator.COS: (_FINITE, (-1.0, 1.0)),
    Operator.TAN: (_FINITE, _FINITE),
    Operator.ASIN: ((-1.0, 1.0), (-math.pi / 2, math.pi / 2)),
    Operator.ACOS: ((-1.0, 1.0), (0.0, math.pi)),
    Operator.ATAN: (_ANY, (-math.pi / 2, math.pi / 2)),
    Operator.ATAN2: (_ANY, (-math.pi, math.pi)),
    Operator.EXP: (_ANY, (0.0, math.inf)),
    Operator.LN: ((0.0, math.inf), _ANY),
    Operator.LOG: ((0.0, math.inf), _ANY),
}
GUESSED = frozenset((*_RANGES, Operator.POWER))
_LONGEST_TEXT = 48
_DIGITS, _ASCII = (0, ord("9")), (0, 127)


@dataclass(frozen=True, eq=False, slots=True)
class Guess(Slot):
    """It is like an input, but is in no image. `doc` says what it stands for, and where."""

    maker: Guesses = field(kw_only=True)

    def read(self, image: Image) -> Value:
        """Its true value in the scan that starts from a state image."""
        return self.maker.values_from(bytes(image))[self]


class Guesses:
    """Makes guesses, and adds the leaf of each to `leaves`."""

    def __init__(self, terms: Terms, leaves: dict[Slot, Load], first_offset: int) -> None:
        self._terms = terms
        self._texts = Texts(terms)
        self._leaves = leaves
        self._first_offset = first_offset
        self._made: dict[Hashable, Load] = {}
        self._meanings: dict[Slot, tuple[Sequence[Term], Callable[..., Value]]] = {}
        self._true_values: dict[bytes, dict[Slot, Value]] = {}

    def real_function(self, operator: Operator, operands: list[Term], at: Position | None) -> Term:
        """One of `GUESSED`."""
        terms, meaning = self._terms, meaning_of(operator, (LREAL,) * len(operands), LREAL)
        guess = self._guess(operator, operands, meaning, LREAL, f"{operator.value} at {at}")
        if operator not in _RANGES:
            return guess
        (first, last), (least, most) = (
            [terms.constant(end, LREAL) for end in ends] for ends in _RANGES[operator]
        )
        ordered = (pair for each in operands for pair in ((first, each), (each, last)))
        is_defined = terms.all_of(*(terms.apply(Operator.LESS_OR_EQUAL, *e) for e in ordered))
        # MAX keeps its first operand unless the second is greater, so no NaN gets through.
        number = terms.apply(Operator.MIN, most, terms.apply(Operator.MAX, least, guess))
        return terms.choose(is_defined, number, terms.constant(math.nan, LREAL))

    def text_of(self, number: Term, at: Position | None) -> Text:
        """A number, a time or a date as text."""
        scalar, what = number.type, f"the conversion to text at {at}"
        longest, codes = _LONGEST_TEXT, _ASCII
        if scalar.family in (Family.SIGNED, Family.UNSIGNED, Family.BITS):
            longest, codes = max(len(str(end)) for end in self._terms.interval(number)), _DIGITS

        def cell(index: int, kind: Elementary, bounds: Bounds) -> Term:
            def meaning(value: Value) -> int:
                return number_in(to_text(value, scalar), index)

            return self._guess(index, [number], meaning, kind, what, bounds)

        length = cell(LENGTH, INT, (1, longest))
        return self._texts.unknown(length, [cell(n, DINT, codes) for n in range(longest)])

    def value_of(self, text: Text, target: Elementary, at: Position | None) -> Term:
        """What a text is read as."""

        def meaning(*codes: int) -> Value:
            return from_text("".join(map(chr, filter(None, codes))), target)

        return self._guess(target, text.codes, meaning, target, f"the conversion from text at {at}")

    def values_from(self, image: bytes) -> dict[Slot, Value]:
        """The true value of each guess. They were made in an order in which they can be found."""
        if image not in self._true_values:
            cells = (each for each in self._leaves if each not in self._meanings)
            values: dict[Term, Value] = {self._leaves[each]: each.read(image) for each in cells}
            found = self._true_values[image] = {}
            for guess, (operands, meaning) in self._meanings.items():
                evaluate(operands, values)
                found[guess] = values[self._leaves[guess]] = meaning(*map(values.get, operands))
        return self._true_values[image]

    def _guess(
        self,
        function: Hashable,
        operands: Sequence[Term],
        meaning: Callable[..., Value],
        scalar: Elementary,
        what: str,
        bounds: Bounds | None = None,
    ) -> Term:
        key = (function, *operands)
        if key not in self._made:
            offset = self._first_offset + len(self._made)
            where = (offset, format_of(scalar), Section.INPUT)
            guess = Guess(f"#Guess {offset}", scalar, *where, 0, what, bounds=bounds, maker=self)
            self._made[key] = self._leaves[guess] = Load(Place(offset), scalar)
            self._meanings[guess] = operands, meaning
            if bounds and is_whole(scalar):
                self._terms.narrow(self._made[key], bounds)
        return self._made[key]
