"""How long a connection's modules may have to wait. The driver and `check` share these figures."""

import math
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from fumikiri.modbus.blocks import read_blocks, write_blocks
from fumikiri.modbus.points import IoMap, Module, Writes
from fumikiri.modbus.tables import Table
from fumikiri.modbus.watchdog import Kind

STOP_MS = 1400
"""A stop gives up on the modules that have not confirmed their safe values by then."""

_REFRESH_MS = 250
_FEEDS_PER_WATCHDOG = 4


def refresh_ms(module: Module) -> float:
    """How often its outputs are written though none has changed."""
    return min(_REFRESH_MS, (module.watchdog.time_ms or 0) / _FEEDS_PER_WATCHDOG or _REFRESH_MS)


class Pace(NamedTuple):
    """How fast a real module can be read."""

    answer_ms: int = 0
    """The time for one answer, without the pause before it."""
    more_reads: int = 0
    """The requests that are added to each reading because it refuses long ones."""


class Timing:
    """The modules at one host and port take turns: every output that is due, then one read."""

    def __init__(
        self, io_map: IoMap, modules: Sequence[Module], paces: Mapping[str, Pace] | None = None
    ) -> None:
        """`paces` are what each module was found to need. Left out, only the map counts."""
        self._map = io_map
        pace = {m.name: (paces or {}).get(m.name, Pace()) for m in modules}
        costs_ms = [m.pause_ms + pace[m.name].answer_ms for m in modules]
        costed = list(zip(modules, costs_ms, strict=True)) if any(costs_ms) else []
        reads = [(_reads(io_map, m) + pace[m.name].more_reads, cost_ms) for m, cost_ms in costed]
        self.patience_ms = 2 * max(module.timeout_ms for module in modules)
        """How long a module may fail to answer before it is lost."""
        self.writing_ms = sum(_writes(io_map, module) * cost_ms for module, cost_ms in costed)
        """The time to write every output once."""
        self._longest_read_ms = max((cost_ms for count, cost_ms in reads if count), default=0)
        reads_ms = sum(count * cost_ms for count, cost_ms in reads)
        writings = sum(count for count, _ in reads) + (len(modules) > 1)
        if paces is not None:  # Judge a real module by steady outputs, not the worst case.
            writings = min(writings, math.ceil(reads_ms / min(map(refresh_ms, modules))) + 1)
        self.reading_ms = reads_ms + writings * self.writing_ms
        """The time to read every input once, with the writes that come between."""

    def greatest_age_ms(self, poll_ms: float) -> float:
        """How long after one reading a module is lost, unless it has given another."""
        return self.patience_ms + self.reading_ms + poll_ms

    def oldest_input_ms(self, module: Module) -> float:
        """How old an input can be by then: the first to be read has also waited for the rest."""
        later_reads = len(read_blocks(module, self._map.inputs_on(module.name))) - 1
        waited_ms = later_reads * (module.pause_ms + self.writing_ms)
        return self.greatest_age_ms(module.poll_ms or 0) + waited_ms

    def unfed_ms(self, module: Module) -> float:
        """The longest time between two writes to it, while no answer is lost."""
        refresh, read = refresh_ms(module), self._longest_read_ms
        return (read if read >= refresh else refresh + read) + self.writing_ms


def _reads(io_map: IoMap, module: Module) -> int:
    blocks = len(read_blocks(module, io_map.inputs_on(module.name)))
    if not io_map.outputs_on(module.name):
        return max(1, blocks)
    return blocks + module.watchdog.can_be_checked


def _writes(io_map: IoMap, module: Module) -> int:
    timed = module.watchdog.kind is Kind.TIMED_COILS
    return sum(
        block.count
        if module.writes is Writes.SINGLE or (timed and block.table is Table.COIL)
        else 1
        for block in write_blocks(module, io_map.outputs_on(module.name))
    )
