"""Timing a program's scan on this machine."""

import random
import statistics
import time
from dataclasses import dataclass

from fumikiri.engine.machine import Machine
from fumikiri.program.datatypes import BOOL
from fumikiri.program.model import Section

_PERIOD_MS = 10
_BATCH_NS = 1_000_000
_BATCHES = 300
_ENOUGH_NS = 10_000_000_000


@dataclass(frozen=True)
class ScanTiming:
    """The median over all batches, and how many scans they held."""

    ns_per_scan: float
    scans: int


def time_scans(machine: Machine) -> ScanTiming:
    """Time batches of about a millisecond, with new seeded values on the BOOL inputs for each."""
    inputs = [s for s in machine.layout.slots if s.section is Section.INPUT and s.type is BOOL]
    chance = random.Random(0)
    now_ms, period_ms = 0, machine.compiled.program.interval_ms or _PERIOD_MS

    def batch_ns(scans: int) -> int:
        nonlocal now_ms
        for slot in inputs:
            machine.write(slot, chance.random() < 0.5)
        started_ns = time.perf_counter_ns()
        machine.scan_repeatedly(now_ms, period_ms, scans)
        now_ms += scans * period_ms
        return time.perf_counter_ns() - started_ns

    scans = 1
    while min(batch_ns(scans) for _ in range(3)) < _BATCH_NS:
        scans *= 2
    times_ns = [batch_ns(scans)]
    while len(times_ns) < _BATCHES and sum(times_ns) < _ENOUGH_NS and not machine.stopped():
        times_ns.append(batch_ns(scans))
    return ScanTiming(statistics.median(times_ns) / scans, scans * len(times_ns))
