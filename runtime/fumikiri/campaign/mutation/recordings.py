"""What single controllers were given and did in a campaign, kept so that mutants can replay it.

Until some output differs, a mutant gets the very inputs that the original got. So a replay of one
controller, with no trains and no link, tells which cases would notice it.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fumikiri.campaign.bench import Probe, behaviour_of, run_networked
from fumikiri.campaign.cases import Case
from fumikiri.controller.step import Controller
from fumikiri.engine.compiler import CompiledProgram
from fumikiri.engine.layout import Layout
from fumikiri.engine.machine import Machine
from fumikiri.engine.slots import Slot
from fumikiri.program.datatypes import Value
from fumikiri.sim.results import Result
from fumikiri.sim.scenario import FaultKind
from fumikiri.sim.setups import SCAN_MS

# A mutant's own timers may run out between two recorded scans; one that never rests is cut short.
_MOST_SCANS_BETWEEN = 4

Flows = dict[str, set[bytes]]
"""Each pattern of power flow that was seen, by the name of the unit."""


class _Scan(NamedTuple):
    now_ms: int
    writes: tuple[tuple[slice, bytes], ...]
    outputs: bytes


@dataclass(frozen=True, eq=False)
class Recording:
    """One controller from its boot. `result` and `behaviour` are those of its whole case."""

    case: Case
    result: Result
    behaviour: str
    scans: list[_Scan]

    def differs_on(self, machine: Machine) -> bool:
        """Whether a fresh machine, given the same, ever has other outputs."""
        image, scan = machine.image, machine.scan_until_idle
        due_ms, before = self.scans[0].now_ms, b""
        # A gap between two scans may be a freeze, in which no timer could run out.
        may_freeze = any(fault.kind is FaultKind.FROZEN for fault in self.case.trouble.faults)
        for now_ms, writes, outputs in self.scans:
            spare = 0 if may_freeze else _MOST_SCANS_BETWEEN
            while due_ms <= now_ms - SCAN_MS and spare:
                due_ms, spare = scan(due_ms + -due_ms % SCAN_MS), spare - 1
                if not image.startswith(before):
                    return True
            for span, data in writes:
                image[span] = data
            due_ms, before = scan(now_ms), outputs
            if not image.startswith(outputs):
                return True
        return False


def record(
    cases: Sequence[Case],
    logic: CompiledProgram,
    target: Layout,
    on_progress: Callable[[float], None],
) -> tuple[list[Recording], Flows]:
    """Run cases, and keep each controller in which some block instance did something new.

    The recordings replay on a machine that is laid out as `target`.
    """
    recordings = []
    novelty = _Novelty(logic.layout)
    for done, case in enumerate(cases, 1):
        simulation, probes = run_networked(case, logic, _Recorder)
        result = simulation.findings()
        recordings += [
            Recording(case, result, behaviour_of(probes), probe.scans(target))
            for probe in probes
            if novelty.is_new(probe.flows)
        ]
        on_progress(done / len(cases))
    return recordings, novelty.by_unit()


class _Recorder(Probe):
    """A probe that keeps every scan."""

    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._at_boot = bytes(self.machine.image)
        self._given: list[tuple[int, dict[Slot, Value]]] = []
        self._done: list[bytes] = []

    def before_scan(self, now_ms: int, puts: dict[Slot, Value]) -> None:
        super().before_scan(now_ms, puts)
        self._given.append((now_ms, dict(puts)))

    def scanned(self) -> None:
        super().scanned()
        self._done.append(self.outputs)

    def scans(self, target: Layout) -> list[_Scan]:
        def write(slot: Slot, value: Value) -> tuple[slice, bytes]:
            offset = target[slot.name].offset
            return slice(offset, offset + slot.size), slot.pack(value)

        layout = self.machine.layout
        preset = layout.changed(layout.initial_image, self._at_boot)
        first_ms, first = self._given[0]
        self._given[0] = first_ms, {slot: slot.read(self._at_boot) for slot in preset} | first
        return [
            _Scan(now_ms, tuple(write(*put) for put in puts.items()), outputs)
            for (now_ms, puts), outputs in zip(self._given, self._done, strict=True)
        ]


class _Novelty:
    """The patterns of power flow that each block instance has shown so far."""

    def __init__(self, layout: Layout) -> None:
        self._whole: set[bytes] = set()
        self._parts: list[tuple[str, slice, set[bytes]]] = [
            (each.unit.name, slice(each.flow_offset, each.flow_offset + each.flow_size), set())
            for each in layout.instances
        ]

    def is_new(self, flows: set[bytes]) -> bool:
        fresh = flows - self._whole
        self._whole |= fresh
        before = sum(len(seen) for _, _, seen in self._parts)
        for _, span, seen in self._parts:
            seen.update(flow[span] for flow in fresh)
        return sum(len(seen) for _, _, seen in self._parts) > before

    def by_unit(self) -> Flows:
        flows: Flows = {}
        for unit, _, seen in self._parts:
            flows.setdefault(unit, set()).update(seen)
        return flows
