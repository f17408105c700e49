"""One scan as a circuit: each cell's next value as a term over the values at the scan's start.

It is built from the same steps that the engines run, so no element can be modelled differently.
"""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from itertools import chain, repeat

from fumikiri.engine.findings import Invariant
from fumikiri.engine.layout import Layout
from fumikiri.engine.lowering.scan import Scan, lower
from fumikiri.engine.slots import Slot
from fumikiri.engine.steps import Load, Place, Term
from fumikiri.files.diagnostics import Position
from fumikiri.files.gc_pause import collector_paused
from fumikiri.program.datatypes import Bounds, StringType, storage_of
from fumikiri.prove import limits
from fumikiri.prove.budget import Budget
from fumikiri.prove.cells import cells_of, possible_values
from fumikiri.prove.guesses import Guess, Guesses
from fumikiri.prove.intervals import is_inside, is_whole
from fumikiri.prove.limits import UnmodelledError
from fumikiri.prove.memory import Memory
from fumikiri.prove.operations import Operations
from fumikiri.prove.terms import Terms
from fumikiri.prove.texts import Text
from fumikiri.prove.unrolling import Unroller


@dataclass(frozen=True)
class Circuit:
    """`start` has the leaf that stands for each cell and guess. The scan writes those in `next`.

    `ranges` are those of the subranges and dates that no scan can leave. `unfinished` says when a
    loop would go on past its last unrolled pass. The circuit is right only until one does, so get
    it from `loops.circuit_of`, which shows that none can.
    """

    layout: Layout
    start: dict[Slot, Load]
    next: dict[Slot, Term]
    broken: dict[Invariant, Term]
    ranges: dict[Slot, Bounds]
    unfinished: dict[Position, Term]

    @classmethod
    def unrolled(cls, layout: Layout, depths: Mapping[Position, int]) -> Circuit:
        """The circuit of the program that `layout` was made for, with `Unroller`'s depths."""
        scan = lower(layout, count_passes=False)
        # The outside keeps to these ranges. The logic need not: it can copy an input's field.
        ranges = {
            slot: bounds
            for slot in layout.slots
            if (bounds := slot.accepted) and bounds[0] <= int(slot.initial) <= bounds[1]
        }
        with collector_paused():
            circuit, left = _built(layout, scan, depths, ranges)
            if left:
                ranges = {slot: bounds for slot, bounds in ranges.items() if slot not in left}
                circuit, left = _built(layout, scan, depths, ranges)
            if left:
                ranges = {s: bounds for s, bounds in ranges.items() if s not in circuit.next}
                return _built(layout, scan, depths, ranges)[0]
        return circuit

    def values_of(self, cell: Slot) -> tuple[Bounds, ...]:
        """The rising runs of values that a whole number can have."""
        known = cell.bounds if isinstance(cell, Guess) else self.ranges.get(cell)
        return (known,) if known else possible_values(cell)


def _built(
    layout: Layout, scan: Scan, depths: Mapping[Position, int], ranges: dict[Slot, Bounds]
) -> tuple[Circuit, set[Slot]]:
    """The circuit if each slot starts within its range, and the slots that may end outside."""
    characters = sum(s.type.length for s in layout.slots if isinstance(s.type, StringType))
    if characters > limits.MAX_CHARACTERS:
        raise UnmodelledError(f"the strings hold over {limits.MAX_CHARACTERS:,} characters")
    budget = Budget(limits_terms=bool(scan.routines or characters))
    terms, cells = Terms(budget.operation), {slot: cells_of(slot) for slot in layout.slots}
    start = {c: Load(Place(c.offset), storage_of(c.type)) for own in cells.values() for c in own}
    for cell, leaf in start.items():
        if is_whole(leaf.type):
            runs = possible_values(cell)
            terms.narrow(leaf, ranges.get(cell) or (runs[0][0], runs[-1][1]))
    operations = Operations(terms, Guesses(terms, start, layout.size))
    leaves = {slot: [start[cell] for cell in own] for slot, own in cells.items()}
    memory = Memory(layout, leaves, operations, budget)
    unroller = Unroller(memory, budget, depths)
    unroller.run(scan.body)
    after: dict[Slot, Term] = {}
    for slot in layout.slots:
        if isinstance(value := memory.of(slot), Text):
            numbers = chain((value.length, *value.codes), repeat(operations.texts.blank))
            after.update(zip(cells[slot], numbers, strict=False))
        elif value is not None:
            after[slot] = value
    broken = {entry: unroller.notes[n] for n, entry in enumerate(scan.notes.invariants)}
    left = {s for s in ranges if s in after and not is_inside(terms.interval(after[s]), ranges[s])}
    return Circuit(layout, start, after, broken, ranges, unroller.unfinished), left
