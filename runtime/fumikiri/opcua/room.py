"""What clients may make the server hold: each session, and all of them together."""

from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum

_KB = 1024
_MB = 1024 * _KB


class Share(Enum):
    """How much of the server's room may be in use, for a client to be given more."""

    ANONYMOUS = 0.6
    VIEWER = 0.8
    OPERATOR = 1.0


@dataclass(eq=False)
class Limit:
    """Every session has its `assured` amount, however full the server is.

    That is what lets a neighbour subscribe to its telegram, since it does not log in.
    """

    assured: int
    per_session: int
    in_all: int


SUBSCRIPTIONS = Limit(1, 20, 1000)
ITEMS = Limit(4, 20_000, 200_000)
EVENT_ITEMS = Limit(1, 50, 400)
TRIGGER_LINKS = Limit(0, 20_000, 100_000)
QUEUED_BYTES = Limit(256 * _KB, 8 * _MB, 24 * _MB)
UNACKNOWLEDGED_BYTES = Limit(32 * _KB, 2 * _MB, 12 * _MB)
ANSWER_BYTES = Limit(128 * _KB, 8 * _MB, 32 * _MB)


class Room:
    """One session's account. `in_use` is the server's, and counts what is beyond the assured."""

    def __init__(self, in_use: Counter[Limit], share: Callable[[], Share]) -> None:
        self._in_use = in_use
        self.share = share
        self._held: Counter[Limit] = Counter()
        self._is_closed = False

    def held(self, limit: Limit) -> int:
        """How much this session has now."""
        return self._held[limit]

    def take(self, limit: Limit, amount: int = 1) -> bool:
        """Have that much more, if there is room for it."""
        wanted = self._held[limit] + amount
        if self._is_closed or wanted > limit.per_session:
            return False
        is_full = self._in_use[limit] + amount > limit.in_all * self.share().value
        if is_full and wanted > limit.assured:
            return False
        self._hold(limit, wanted)
        return True

    def give_back(self, limit: Limit, amount: int = 1) -> None:
        """Undo `take`."""
        if not self._is_closed:
            self._hold(limit, self._held[limit] - amount)

    def close(self) -> None:
        """Give everything back, and take no more."""
        self._is_closed = True
        for limit in self._held:
            self._hold(limit, 0)

    def _hold(self, limit: Limit, amount: int) -> None:
        self._in_use[limit] += max(amount, limit.assured) - max(self._held[limit], limit.assured)
        self._held[limit] = amount
