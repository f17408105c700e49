"""Strings as terms: a length and a code for each character. Every operation here is exact."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from fumikiri.engine.steps import FALSE, TRUE, Constant, Term
from fumikiri.program.datatypes import DINT, INT, LINT
from fumikiri.program.model import Operator
from fumikiri.prove.terms import Terms


@dataclass(frozen=True, eq=False, slots=True)
class Text:
    """`length` is an INT. The `codes` are DINTs, which are 0 from the length on, and only then."""

    length: Term
    codes: tuple[Term, ...]

    @property
    def known(self) -> str | None:
        """What it says, if that is constant."""
        codes = [int(each.value) for each in self.codes if isinstance(each, Constant)]
        return "".join(map(chr, filter(None, codes))) if len(codes) == len(self.codes) else None


class Texts:
    """The operations on strings."""

    def __init__(self, terms: Terms) -> None:
        self._terms = terms
        self.blank = terms.constant(0, DINT)

    def constant(self, text: str) -> Text:
        """A fixed string."""
        codes = tuple(self._terms.constant(ord(each), DINT) for each in text)
        return Text(self._count(len(text)), codes)

    def unknown(self, length: Term, codes: Sequence[Term]) -> Text:
        """A string that is well formed whatever values its leaves have."""
        one = self._terms.constant(1, DINT)
        return self._ended(length, [self._terms.apply(Operator.MAX, each, one) for each in codes])

    def choose(self, condition: Term, if_true: Text, if_false: Text) -> Text:
        """One string or the other."""
        if if_true is if_false:
            return if_true
        choose = self._terms.choose
        codes = tuple(choose(condition, a, b) for a, b in self._pairs(if_true, if_false))
        return Text(choose(condition, if_true.length, if_false.length), codes)

    def cut(self, text: Text, room: int) -> Text:
        """What fits in a string of that length."""
        if self._terms.interval(text.length)[1] <= room:
            return Text(text.length, text.codes[:room]) if len(text.codes) > room else text
        length = self._terms.apply(Operator.MIN, text.length, self._count(room))
        return Text(length, text.codes[:room])

    def compare(self, operator: Operator, a: Text, b: Text) -> Term:
        """Any of the six comparisons, which go by the codes."""
        terms = self._terms
        if operator in (Operator.EQUAL, Operator.NOT_EQUAL):
            pairs = [(a.length, b.length), *zip(a.codes, b.codes, strict=False)]
            equal = terms.all_of(*(terms.apply(Operator.EQUAL, *pair) for pair in pairs))
            return equal if operator is Operator.EQUAL else terms.negated(equal)
        if operator in (Operator.GREATER, Operator.GREATER_OR_EQUAL):
            a, b = b, a
        below: Term = FALSE if operator in (Operator.LESS, Operator.GREATER) else TRUE
        for pair in reversed(self._pairs(a, b)):
            is_same, is_less = (terms.apply(e, *pair) for e in (Operator.EQUAL, Operator.LESS))
            below = terms.choose(is_same, below, is_less)
        return below

    def find(self, text: Text, part: Text) -> Term:
        """Where a part first stands, counted from 1. It is 0 if it is absent or empty."""
        terms, found = self._terms, self._count(0)
        are_past_end = [
            terms.negated(self._reaches(part.length, n)) for n in range(len(part.codes))
        ]
        for start in reversed(range(len(text.codes))):
            end = terms.apply(Operator.ADD, part.length, self._count(start))
            matches = (
                terms.any_of(is_past_end, terms.apply(Operator.EQUAL, a, b))
                for is_past_end, a, b in zip(
                    are_past_end, part.codes, text.codes[start:], strict=False
                )
            )
            fits = terms.apply(Operator.LESS_OR_EQUAL, end, text.length)
            found = terms.choose(terms.all_of(fits, *matches), self._count(start + 1), found)
        return terms.choose(self._reaches(part.length, 0), found, self._count(0))

    def middle(self, text: Text, skip: Term, count: Term) -> Text:
        """What the text has of `count` characters after the first `skip`. Both are LINTs."""
        terms = self._terms

        def at_most(number: Term, limit: Term) -> Term:
            return terms.convert(terms.apply(Operator.MIN, number, terms.convert(limit, LINT)), INT)

        rest = terms.apply(Operator.SUBTRACT, text.length, at_most(skip, text.length))
        length = at_most(count, terms.apply(Operator.MAX, rest, self._count(0)))
        distance = at_most(skip, self._count(len(text.codes)))
        return self._ended(length, self._moved(text.codes, distance, to_the_end=False))

    def joined(self, head: Text, tail: Text, room: int) -> Text:
        """One string after another, cut to `room`."""
        terms = self._terms
        moved = self._moved(tail.codes, head.length, to_the_end=True)
        codes = tuple(
            terms.choose(self._reaches(head.length, index), a, b)
            for index, (a, b) in enumerate(
                zip_longest(head.codes[:room], moved[:room], fillvalue=self.blank)
            )
        )
        return self.cut(Text(terms.apply(Operator.ADD, head.length, tail.length), codes), room)

    def _moved(self, codes: Sequence[Term], distance: Term, *, to_the_end: bool) -> list[Term]:
        """A barrel shifter: one row of choices for each power of two."""
        terms = self._terms

        def by(row: Sequence[Term], step: int) -> list[Term]:
            return [*[self.blank] * step, *row] if to_the_end else list(row[step:])

        least, most = terms.interval(distance)
        least = max(least, 0)
        row, left = by(codes, least), terms.apply(Operator.SUBTRACT, distance, self._count(least))
        for power in reversed(range((most - least).bit_length())):
            moves = self._reaches(left, (1 << power) - 1)
            pairs = zip_longest(by(row, 1 << power), row, fillvalue=self.blank)
            row = [terms.choose(moves, a, b) for a, b in pairs][: len(codes) + most]
            after = terms.apply(Operator.SUBTRACT, left, self._count(1 << power))
            left = terms.choose(moves, after, left)
        return row

    def _ended(self, length: Term, codes: Sequence[Term]) -> Text:
        kept = enumerate(codes[: self._terms.interval(length)[1]])
        choose = self._terms.choose
        return Text(length, tuple(choose(self._reaches(length, n), c, self.blank) for n, c in kept))

    def _reaches(self, length: Term, index: int) -> Term:
        return self._terms.apply(Operator.GREATER, length, self._count(index))

    def _count(self, number: int) -> Term:
        return self._terms.constant(number, INT)

    def _pairs(self, a: Text, b: Text) -> list[tuple[Term, Term]]:
        return list(zip_longest(a.codes, b.codes, fillvalue=self.blank))
