"""The ends of a chain: values that no rung of the scan worked out."""

from fumikiri.engine.slots import Slot
from fumikiri.program.model import Section
from fumikiri.why.bits import find_slot_or_bit, whole_of
from fumikiri.why.facts import FAULT, Fact, Kind, comes_from_outside
from fumikiri.why.past import Moment, Origin, Past, PastScan, Source
from fumikiri.why.scans import Traced
from fumikiri.why.steps import Ground, Since, Step
from fumikiri.why.wiring import Wiring

_IO_HEALTHY = "_System.IoHealthy"
_GROUNDS = {
    Source.OUTSIDE: Ground.WRITTEN,
    Source.ONLINE_CHANGE: Ground.CHANGED_ONLINE,
    Source.UNKNOWN: Ground.NOT_RECORDED,
    Source.UNSEARCHED: Ground.EARLIER,
}


def is_given(fact: Fact, traced: Traced) -> bool:
    """Whether the scan was handed a value, as opposed to working it out or remembering it."""
    slot = fact.slot
    if slot is None or fact.kind is not Kind.CARRIED or (slot.name == FAULT and fact.value):
        return False
    if comes_from_outside(slot) or slot.section in (Section.PARAM, Section.CONSTANT):
        return True
    return not (slot.writable or traced.memory.has_writer(slot)) and fact.value == slot.initial


def tell_given(step: Step, fact: Fact, traced: Traced, past: Past, wiring: Wiring) -> None:
    """Say who or what gave a value."""
    assert fact.slot is not None
    slot, scan = whole_of(fact.slot), traced.scan
    if slot.command:
        writer = past.writer_of(slot.name, traced.moment) if fact.value else None
        step.how, step.user = Ground.COMMAND, writer.user if writer else ""
    elif slot.section is Section.SYSTEM:
        step.how = Ground.SYSTEM
        if slot.name == _IO_HEALTHY and not fact.value:
            step.silent_modules = _silent_modules(scan, wiring)
    elif slot.section is not Section.INPUT:
        step.how = Ground.PARAMETER if slot.name in scan.configured else Ground.DEFAULT
    elif force := past.force_on(slot.name, traced.moment):
        step.how, step.user = Ground.FORCED, force.user
        step.since = Since(force.wall_ms, Source.OUTSIDE, is_exact=True)
    else:
        step.how = Ground.BAD_INPUT if slot.name in scan.bad_inputs else Ground.INPUT
    if slot.section is Section.INPUT and (telegram := wiring.telegram_of(slot.name)):
        usable = scan.layout.find(f"{telegram.structure}.Usable")
        step.telegram, step.is_usable = telegram, bool(usable and usable.read(scan.before))


def _silent_modules(scan: PastScan, wiring: Wiring) -> list[str]:
    silent, heard = set[str](), set[str]()
    for slot in scan.layout.slots:
        terminal = wiring.terminal_of(slot.name)
        if slot.section is Section.INPUT and terminal and terminal.place:
            (silent if slot.name in scan.bad_inputs else heard).add(terminal.module)
    return sorted(silent - heard)


def ground_of_kept(slot: Slot, origin: Origin, past: Past) -> tuple[Ground, Moment | None]:
    """How a value that the logic has kept began, and the scan that can tell more."""
    if origin.source is Source.RUNG:
        return Ground.LATCHED, origin.moment
    if origin.source is not Source.START:
        return _GROUNDS[origin.source], None
    if not slot.retain:
        return Ground.INITIAL, None
    earlier = past.last_held(whole_of(slot), origin.moment)
    start = past.scan(origin.moment)
    if (at_start := find_slot_or_bit(start.layout, slot.name)) is None:
        return Ground.CHANGED_ONLINE, None
    is_initial = earlier is None and at_start.read(start.before) == at_start.initial
    return Ground.INITIAL if is_initial else Ground.RETAINED, earlier
