"""Rung coverage: whether each rung has been seen with power at its end, and without."""

from collections.abc import Iterable
from dataclasses import dataclass

from fumikiri.engine.layout import Layout
from fumikiri.engine.notes import Flow
from fumikiri.program.model import Call, Contact, Rung, Unit, conditions_in


@dataclass(frozen=True)
class RungCoverage:
    """One rung, over all instances of its block. Nothing can cut the power of some rungs."""

    unit: Unit
    rung: Rung
    powered: bool
    unpowered: bool

    @property
    def is_covered(self) -> bool:
        """Whether it has been seen in every state that it has."""
        return self.powered and (self.unpowered or not _can_lose_power(self.rung))


class Rungs:
    """A program's rungs. What was seen of them is a number: two bits for each, joined by OR."""

    def __init__(self, layout: Layout) -> None:
        self._masks: dict[tuple[Unit, Rung], int] = {}
        for instance in layout.instances:
            for rung in instance.unit.rungs:
                last = rung.when[-1] if rung.when else rung.then[0]
                mask = int(Flow.POWER_OUT) << 8 * (instance.flow_offset + last.number)
                key = instance.unit, rung
                self._masks[key] = self._masks.get(key, 0) | mask

    def seen_in(self, flows: Iterable[bytes]) -> int:
        """What some scans' power flow shows."""
        ever, always = 0, -1
        for flow in flows:
            bits = int.from_bytes(flow, "little")
            ever, always = ever | bits, always & bits
        return sum(
            (bool(ever & mask) | (always & mask != mask) << 1) << 2 * number
            for number, mask in enumerate(self._masks.values())
        )

    def coverage(self, seen: int) -> list[RungCoverage]:
        """Each rung, in reading order."""
        return [
            RungCoverage(unit, rung, bool(seen >> 2 * number & 1), bool(seen >> 2 * number & 2))
            for number, (unit, rung) in enumerate(self._masks)
        ]


def _can_lose_power(rung: Rung) -> bool:
    return any(
        isinstance(each, Contact) or (isinstance(each, Call) and each.power_out)
        for each in conditions_in(rung.when)
    )
