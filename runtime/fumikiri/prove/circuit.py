"""One scan as a circuit: each slot's next value as a term over the values at the scan's start.

It is built from the same steps that the engines run, so no element can be modelled differently.
"""

from __future__ import annotations

from collections import ChainMap
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass
from itertools import product
from math import prod

from fumikiri.engine import steps
from fumikiri.engine.findings import Invariant
from fumikiri.engine.layout import Layout
from fumikiri.engine.lowering.scan import lower
from fumikiri.engine.slots import Slot
from fumikiri.engine.steps import Apply, Constant, Convert, Load, Place, Term, all_of, apply
from fumikiri.program.datatypes import LINT, storage_of, zero_of
from fumikiri.program.model import Operator

MAX_ARRAY_CHOICES = 200_000


class UnmodelledError(Exception):
    """The program holds something that this model cannot express. The text says what."""


@dataclass(frozen=True)
class Circuit:
    """`start` has the leaf that stands for each slot. The scan writes only those in `next`."""

    layout: Layout
    start: dict[Slot, Load]
    next: dict[Slot, Term]
    broken: dict[Invariant, Term]

    @classmethod
    def of(cls, layout: Layout) -> Circuit:
        """The circuit of the program that `layout` was made for."""
        scan = lower(layout)
        builder = _Builder(layout)
        builder.run(scan.body)
        broken = {entry: builder.notes[n] for n, entry in enumerate(scan.notes.invariants)}
        return cls(layout, builder.start, dict(builder.values.maps[0]), broken)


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


class _Builder:
    """Runs the steps on terms instead of values."""

    def __init__(self, layout: Layout) -> None:
        self.start = {s: Load(Place(s.offset), storage_of(s.type)) for s in layout.slots}
        self.values: ChainMap[Slot, Term] = ChainMap({}, {**self.start})
        self.notes: dict[int, Term] = {}
        self._slots = {slot.offset: slot for slot in layout.slots}
        self._temporaries: dict[int, Term] = {}
        self._choices = 0

    def run(self, block: list[steps.Step]) -> None:
        for step in block:
            match step:
                case steps.Let(temporary, value):
                    self._temporaries[temporary.number] = self._term(value)
                case steps.Store(place, value):
                    self._write(place, self._term(value))
                case steps.Note(offset, value):
                    self.notes[offset] = self._term(value)
                case steps.Copy():
                    self._copy(step)
                case steps.If():
                    self._branch(step)

    def _term(self, term: Term) -> Term:
        match term:
            case Load(place):
                return self._read(place)
            case steps.Temporary(number):
                return self._temporaries[number]
            case Apply(operator, operands, result):
                return Apply(operator, tuple(map(self._term, operands)), result)
            case Convert(operand, target):
                return Convert(self._term(operand), target)
            case Constant():
                return term

    def _branch(self, choice: steps.If) -> None:
        condition, before = self._term(choice.condition), self.values
        outcomes = []
        for block in (choice.otherwise, choice.then):
            self.values = before.new_child()
            self.run(block)
            outcomes.append(self.values)
        self.values = before
        otherwise, then = outcomes
        for slot in {**otherwise.maps[0], **then.maps[0]}:
            before[slot] = apply(Operator.SEL, condition, otherwise[slot], then[slot])

    def _candidates(self, place: Place) -> Iterator[tuple[Slot, Term]]:
        """Each slot that a place can mean, and when it does."""
        self._choices += prod(index.length for index in place.indexes) - 1
        if self._choices > MAX_ARRAY_CHOICES:
            raise UnmodelledError(f"variable indexes reach over {MAX_ARRAY_CHOICES:,} array items")
        for positions in product(*(range(index.length) for index in place.indexes)):
            picks = list(zip(place.indexes, positions, strict=True))
            tests = [
                apply(Operator.EQUAL, self._term(index.position), Constant(position, LINT))
                for index, position in picks
            ]
            offset = place.offset + sum(index.stride * position for index, position in picks)
            yield self._slots[offset], all_of(*tests)

    def _read(self, place: Place) -> Term:
        (first, _), *others = self._candidates(place)
        value = self.values[first]
        for slot, chosen in others:
            value = apply(Operator.SEL, chosen, value, self.values[slot])
        return value

    def _write(self, place: Place, value: Term) -> None:
        for slot, chosen in self._candidates(place):
            is_certain = chosen is steps.TRUE
            self.values[slot] = (
                value if is_certain else apply(Operator.SEL, chosen, self.values[slot], value)
            )

    def _copy(self, copy: steps.Copy) -> None:
        target, source = copy.target, copy.source
        copied: dict[int, Term] = {}
        for inside in range(copy.size):
            if slot := self._slots.get(target.offset + inside):
                copied[slot.offset] = (
                    Constant(zero_of(slot.type), storage_of(slot.type))
                    if source is None
                    else self._read(Place(source.offset + inside, source.indexes))
                )
        for offset, value in copied.items():
            self._write(Place(offset, target.indexes), value)
