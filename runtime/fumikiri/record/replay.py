"""Replay: does logic, given what the controller was given, drive what the controller drove?

The comparison is of the logic's own outputs, beneath any force, so a force can hide no difference.
"""

from collections import Counter
from dataclasses import dataclass, field

from fumikiri.controller.values import show_value
from fumikiri.engine.backend import Backend
from fumikiri.engine.compiler import CompiledProgram
from fumikiri.engine.layout import STOPPED, Layout
from fumikiri.engine.machine import Machine
from fumikiri.engine.slots import Slot
from fumikiri.files.diagnostics import Diagnostic
from fumikiri.program.model import Section
from fumikiri.record.batch import Side
from fumikiri.record.codes import RecordCode
from fumikiri.record.recording import Recording
from fumikiri.record.rerun import Rerun, scans_of
from fumikiri.record.segment import WHOLE, Period, Segment

MAX_LISTED = 1000
LOGIC = "(the logic)"
"""Stands for an output where only one side has been stopped by an endless loop."""


@dataclass
class Mismatch:
    """A stretch in which one output differed. `scan` counts from the controller's start."""

    output: str
    recorded: str
    replayed: str
    scan: int
    from_wall_ms: int
    to_wall_ms: int


@dataclass
class Stop:
    """An endless loop stopped the replayed logic. `scan` counts from the controller's start."""

    cause: Diagnostic
    scan: int
    wall_ms: int


@dataclass
class Outcome:
    """What a replay covered and found. `mismatches` lists the first; `counts` counts them all."""

    controller: str = ""
    from_wall_ms: int = 0
    to_wall_ms: int = 0
    scans: int = 0
    recorded_ms: int = 0
    starts: int = 0
    changes: int = 0
    gaps: int = 0
    mismatches: list[Mismatch] = field(default_factory=list)
    counts: Counter[str] = field(default_factory=Counter)
    stops: list[Stop] = field(default_factory=list)
    uncompared_outputs: set[str] = field(default_factory=set)
    unrecorded_inputs: set[str] = field(default_factory=set)


def replay(
    recording: Recording,
    period: Period = WHOLE,
    *,
    other: CompiledProgram | None = None,
    backend: Backend | None = None,
) -> Outcome:
    """Rerun a recording on its own logic, or on `other`, which needs `track_idle`."""
    outcome, rerun = Outcome(), Rerun(backend, other)
    comparison = _Comparison(outcome)
    earlier: Segment | None = None
    for segment in recording.segments(period):
        machine = rerun.enter(segment)
        if not segment.follows(earlier):
            comparison.end_all()
        if earlier is None or earlier.logic is not segment.logic:
            comparison.pair(segment.logic.layout, machine.layout)
        _count(segment, earlier, outcome)
        comparison.run(segment, machine)
        earlier = segment
    if not outcome.scans:
        raise recording.error(RecordCode.NOTHING_TO_COMPARE, "no scan was recorded in that time")
    if other and not comparison.found_outputs:
        message = f"'{other.program.name}' has none of the recorded outputs"
        raise recording.error(RecordCode.NOTHING_TO_COMPARE, message, "outputs are matched by name")
    return outcome


def _count(segment: Segment, earlier: Segment | None, outcome: Outcome) -> None:
    if earlier is None:
        outcome.from_wall_ms = segment.wall_ms
    if segment.first_scan == 0:
        outcome.starts += 1
    elif earlier and segment.follows(earlier):
        outcome.recorded_ms += segment.clock_ms - earlier.times_ms[-1]
    elif earlier:
        outcome.gaps += 1
    outcome.changes += segment.after_change
    outcome.controller = segment.controller
    outcome.to_wall_ms = segment.wall_ms_of(-1)
    outcome.scans += len(segment.delays_ms)
    outcome.recorded_ms += segment.times_ms[-1] - segment.clock_ms


class _Comparison:
    """Follows the recorded outputs beside the replayed ones."""

    def __init__(self, outcome: Outcome) -> None:
        self.found_outputs = False
        self._outcome = outcome
        self._pairs: list[tuple[Slot, Slot]] = []
        self._open: dict[str, Mismatch] = {}
        self._stopped_machine: Machine | None = None

    def pair(self, recorded: Layout, replayed: Layout) -> None:
        ours, theirs = _by_name(recorded, Section.OUTPUT), _by_name(replayed, Section.OUTPUT)
        self._pairs = [(slot, theirs[key]) for key, slot in ours.items() if key in theirs]
        self.found_outputs |= bool(self._pairs)
        self._open = {name: found for name, found in self._open.items() if name.casefold() in ours}
        both = ours | theirs
        self._outcome.uncompared_outputs |= {both[key].name for key in ours.keys() ^ theirs.keys()}
        inputs = _by_name(replayed, Section.INPUT).values()
        self._outcome.unrecorded_inputs |= {s.name for s in inputs if not recorded.find(s.name)}

    def end_all(self) -> None:
        self._open.clear()

    def run(self, segment: Segment, machine: Machine) -> None:
        recorded = bytearray(segment.image)
        compared: bytes | None = None
        stop_slot = segment.logic.layout.find(STOPPED)
        can_stop = stop_slot or machine.layout.find(STOPPED)
        for scan, entries in scans_of(segment, machine):
            for entry in entries:
                slot = segment.logic.slot_at[entry.offset]
                if entry.side == Side.OUTPUT and entry.value is not None:
                    slot.write(recorded, entry.value)
                    compared = None
            if compared is None or not machine.image.startswith(compared):
                compared = machine.outputs()
                self._compare(recorded, compared, segment, scan)
            if can_stop:
                had_stopped = bool(stop_slot and stop_slot.read(recorded))
                self._compare_stops(had_stopped, machine, segment, scan)
        for mismatch in self._open.values():
            mismatch.to_wall_ms = segment.wall_ms_of(-1)

    def _compare(self, recorded: bytearray, replayed: bytes, segment: Segment, scan: int) -> None:
        for ours, theirs in self._pairs:
            was, is_now = ours.read(recorded), theirs.read(replayed)
            # Renumbered enums are compared as they are shown, and so is NaN, which equals nothing.
            same = was == is_now and ours.type == theirs.type
            shown = ("", "") if same else (show_value(ours, was), show_value(theirs, is_now))
            if not same or self._open:
                self._note(ours.name, shown, segment, scan)

    def _compare_stops(
        self, had_stopped: bool, machine: Machine, segment: Segment, scan: int
    ) -> None:
        cause, stops = machine.stopped(), self._outcome.stops
        if cause and machine is not self._stopped_machine and len(stops) < MAX_LISTED:
            self._stopped_machine = machine
            stops.append(Stop(cause, segment.first_scan + scan, segment.wall_ms_of(scan)))
        if had_stopped != bool(cause) or self._open:
            was, is_now = ("stopped" if each else "running" for each in (had_stopped, cause))
            self._note(LOGIC, (was, is_now), segment, scan)

    def _note(self, name: str, shown: tuple[str, str], segment: Segment, scan: int) -> None:
        wall_ms, mismatch = segment.wall_ms_of(scan), self._open.get(name)
        if mismatch:
            mismatch.to_wall_ms = wall_ms
        if shown[0] == shown[1]:
            self._open.pop(name, None)
        elif not mismatch:
            mismatch = Mismatch(name, *shown, segment.first_scan + scan, wall_ms, wall_ms)
            self._open[name] = mismatch
            self._outcome.counts[name] += 1
            if len(self._outcome.mismatches) < MAX_LISTED:
                self._outcome.mismatches.append(mismatch)


def _by_name(layout: Layout, section: Section) -> dict[str, Slot]:
    return {slot.name.casefold(): slot for slot in layout.slots if slot.section is section}
