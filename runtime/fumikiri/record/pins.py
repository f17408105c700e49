"""Inputs and outputs as the recording holds them, read without running any logic."""

from collections.abc import Iterator
from itertools import groupby
from operator import attrgetter

from fumikiri.engine.slots import Slot
from fumikiri.program.datatypes import Value
from fumikiri.record.batch import Side
from fumikiri.record.segment import Segment


def pin_values(segment: Segment) -> Iterator[tuple[int, dict[Slot, Value]]]:
    """Every pin after the first scan, then those that each later scan touched. Forces count."""
    own = {slot: slot.read(segment.image) for slot in segment.logic.pins}
    overrides: dict[Slot, Value] = {}
    if not segment.entries or segment.entries[0].scan:
        yield 0, dict(own)
    for scan, entries in groupby(segment.entries, attrgetter("scan")):
        touched = [] if scan else list(own)
        for entry in entries:
            slot = segment.logic.slot_at[entry.offset]
            if slot not in own or entry.side == Side.QUALITY:
                continue
            touched.append(slot)
            if entry.value is None:
                overrides.pop(slot, None)
            else:
                (overrides if entry.side == Side.OVERRIDE else own)[slot] = entry.value
        yield scan, {slot: overrides.get(slot, own[slot]) for slot in touched}
