"""Where each peer is on each network, since a train's address changes as it runs.

A signature shows who made a telegram, but not when: a recording has one too. So only a telegram
that echoes this centre's recent clock gives a peer an address. Any other earns one answer, and only
while the peer is not heard, since that is how a peer learns the clock to echo.
"""

from collections import Counter, defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from fumikiri.link.telegram import Cause, Telegram, fingerprint, unseal
from fumikiri.utcs.ports import CENTRE, MAX_AGE_MS, NETWORKS, Identity
from fumikiri.utcs.server.datagrams import Refusal, Sender

_FORGET_AFTER_MS = 60_000
_MAX_BOOTS = 64


class _Address(NamedTuple):
    sender: Sender
    fresh_until_ms: int


@dataclass(slots=True)
class _Route:
    """One peer on one network.

    Whoever copies a fresh telegram, and outruns it, looks like a train that has moved. So the
    `former` address is served too, for as long as fresh telegrams come from it.
    """

    present: _Address | None = None
    former: _Address | None = None
    sequences: dict[int, int] = field(default_factory=dict)
    callers: dict[int, Sender] = field(default_factory=dict)
    heard_ms: int = 0

    def is_fresh(self, now_ms: int) -> bool:
        return self.present is not None and now_ms <= self.present.fresh_until_ms

    def note(self, telegram: Telegram, now_ms: int) -> None:
        self.sequences.pop(telegram.boot_id, None)
        self.sequences[telegram.boot_id], self.heard_ms = telegram.sequence, now_ms
        if len(self.sequences) > _MAX_BOOTS:
            oldest = next(iter(self.sequences))
            del self.sequences[oldest]
            self.callers.pop(oldest, None)

    def move(self, address: _Address, now_ms: int) -> None:
        has_moved = self.present is not None and self.present.sender != address.sender
        former = self.former
        if has_moved and (
            former is None or former.fresh_until_ms < now_ms or former.sender == address.sender
        ):
            self.former = self.present
        self.present = address
        self.callers.clear()

    def keep_former(self, address: _Address) -> None:
        if self.former and self.former.sender == address.sender:
            self.former = address


@dataclass(slots=True)
class _Turns:
    """An answer echoes one boot of a peer. They take turns, so no recording gets every answer."""

    next_boot: int | None = None
    answered_ms: dict[int, int] = field(default_factory=dict)

    def claim(self, boot_id: int) -> bool:
        """Take the next answer, unless a boot that has waited longer wants it."""
        last_ms = self.answered_ms.get
        if self.next_boot is None or last_ms(boot_id, -1) <= last_ms(self.next_boot, -1):
            self.next_boot = boot_id
        return self.next_boot == boot_id

    def answer(self, now_ms: int) -> None:
        if self.next_boot is not None:
            self.answered_ms[self.next_boot], self.next_boot = now_ms, None
        if len(self.answered_ms) > _MAX_BOOTS:
            del self.answered_ms[min(self.answered_ms, key=self.answered_ms.__getitem__)]


class Directory:
    """Judges each datagram's telegram before a channel does, and says where answers go."""

    def __init__(self, identity: Identity) -> None:
        self.refused: Counter[Refusal] = Counter()
        self.refused_at_ms: dict[Refusal, int] = {}
        self.too_new: tuple[str, int] | None = None
        """The last peer to sign a telegram of a newer version, and when."""
        self._identity = identity
        self._destination = fingerprint(CENTRE), fingerprint(identity.layout)
        self._routes: defaultdict[tuple[str, str], _Route] = defaultdict(_Route)
        self._turns: defaultdict[str, _Turns] = defaultdict(_Turns)

    def admits(self, peer: str, network: str, data: bytes, sender: Sender, now_ms: int) -> bool:
        """Whether the peer made this telegram, and it may be news on that network."""
        telegram = unseal(data, self._identity.keys(peer))
        if telegram is Cause.TOO_NEW:
            self.too_new = peer, now_ms
            return False
        if not isinstance(telegram, Telegram) or telegram.sender != fingerprint(peer):
            return self._refuse(Refusal.FORGED, now_ms)
        if (telegram.receiver, telegram.layout) != self._destination:
            return False
        route = self._routes[peer, network]
        is_fresh = telegram.answers(self._identity.boot_id, now_ms, MAX_AGE_MS)
        address = _Address(sender, telegram.echo_clock_ms + MAX_AGE_MS)
        if telegram.sequence <= route.sequences.get(telegram.boot_id, 0):
            if is_fresh:
                route.keep_former(address)
            return self._refuse(Refusal.REPLAYED, now_ms)
        if is_fresh:
            route.move(address, now_ms)
        elif any(self._routes[peer, each].is_fresh(now_ms) for each in NETWORKS):
            # A peer that has truly restarted is answered once the old one is silent.
            return self._refuse(Refusal.REPLAYED, now_ms)
        else:
            route.callers[telegram.boot_id] = sender
        route.note(telegram, now_ms)
        return is_fresh or self._turns[peer].claim(telegram.boot_id)

    def take_recipients(self, peer: str, network: str, now_ms: int) -> set[Sender]:
        """Where the next telegram for a peer goes. Each unproved caller is in this once."""
        if (route := self._routes.get((peer, network))) is None:
            return set()
        self._turns[peer].answer(now_ms)
        recipients = set(route.callers.values())
        route.callers.clear()
        if route.present:
            recipients.add(route.present.sender)
        if route.former and now_ms <= route.former.fresh_until_ms:
            recipients.add(route.former.sender)
        return recipients

    def forget_silent(self, now_ms: int) -> None:
        """Drop the peers that have long gone."""
        oldest_ms = now_ms - _FORGET_AFTER_MS
        for key in [key for key, route in self._routes.items() if route.heard_ms < oldest_ms]:
            del self._routes[key]
            self._turns.pop(key[0], None)

    def _refuse(self, why: Refusal, now_ms: int) -> bool:
        self.refused[why] += 1
        self.refused_at_ms[why] = now_ms
        return False
