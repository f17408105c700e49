"""A bounded number of places at a server, which a crowd cannot keep from those who matter more.

Refusing whoever comes last would let idle connections lock out an operator. Here a newcomer takes
the place of the least deserving occupant instead.
"""

from collections import Counter
from collections.abc import Iterator
from typing import Generic, Protocol, TypeVar

import structlog

_LOG_EVERY_S = 10.0

_log = structlog.get_logger()


class Occupant(Protocol):
    """A connection."""

    @property
    def host(self) -> str:
        """Where it comes from."""

    @property
    def standing(self) -> int:
        """How much it matters now. The lowest gives way first."""

    @property
    def heard_at_s(self) -> float:
        """When it last said anything, on a monotonic clock."""

    def hang_up(self) -> None:
        """Drop it at once."""


Held = TypeVar("Held", bound=Occupant)


class Places(Generic[Held]):
    """`what` names the occupants in the log, such as `OPC UA sessions`."""

    def __init__(self, what: str, most: int) -> None:
        self._what, self._most = what, most
        self._occupants: set[Held] = set()
        self._dropped = 0
        self._next_line_s = -float("inf")

    def __iter__(self) -> Iterator[Held]:
        return iter(list(self._occupants))

    def seat(self, newcomer: Held, *, displaces_up_to: int | None = None) -> bool:
        """Give it a place. If all are taken, that of an occupant whose standing is low enough."""
        if newcomer not in self._occupants and len(self._occupants) >= self._most:
            least = self._least_deserving()
            if displaces_up_to is not None and least.standing > displaces_up_to:
                self._note_dropped(newcomer, newcomer.heard_at_s)
                return False
            self._note_dropped(least, newcomer.heard_at_s)
            self.leave(least)
            least.hang_up()
        self._occupants.add(newcomer)
        return True

    def leave(self, occupant: Held) -> None:
        """Free its place, if it has one."""
        self._occupants.discard(occupant)

    def _least_deserving(self) -> Held:
        crowds = Counter(each.host for each in self._occupants)
        return min(
            self._occupants, key=lambda each: (each.standing, -crowds[each.host], each.heard_at_s)
        )

    def _note_dropped(self, dropped: Held, now_s: float) -> None:
        self._dropped += 1
        if now_s >= self._next_line_s:
            _log.warning(
                "too many connections",
                subject=self._what,
                limit=self._most,
                dropped=self._dropped,
                client=dropped.host,
            )
            self._dropped, self._next_line_s = 0, now_s + _LOG_EVERY_S
