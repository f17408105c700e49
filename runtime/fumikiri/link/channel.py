"""One end of a safe conversation with one peer. Payloads are bytes, and time is an argument.

Age needs no synchronised clocks. Each telegram echoes the last clock reading that its sender heard
from us, so it was certainly made after that moment on our own clock.
"""

from collections import Counter
from dataclasses import dataclass

from fumikiri.link.telegram import Cause, Telegram, fingerprint, seal, unseal

DEFAULT_HEARTBEAT_MS = 300
DEFAULT_MAX_AGE_MS = 1500


@dataclass(frozen=True, slots=True)
class LinkStatus:
    """How a channel is doing. `skipped` counts telegrams that were sent and never seen."""

    peer: str
    usable: bool
    boot_id: int
    age_ms: int | None
    accepted: int
    skipped: int
    dropped: dict[Cause, int]


class Channel:
    """Makes the telegrams for one peer, and judges those that claim to come from it."""

    def __init__(
        self,
        name: str,
        peer: str,
        *,
        key: bytes,
        layout: str,
        boot_id: int,
        heartbeat_ms: int = DEFAULT_HEARTBEAT_MS,
        max_age_ms: int = DEFAULT_MAX_AGE_MS,
    ) -> None:
        if not 0 < boot_id < 2**32:
            raise ValueError("a boot id is a 32-bit number other than 0")
        self.peer = peer
        self._addresses = fingerprint(name), fingerprint(peer)
        self._key = key
        self._layout = fingerprint(layout)
        self._boot_id = boot_id
        self._heartbeat_ms = heartbeat_ms
        self._max_age_ms = max_age_ms
        self._sequence = 0
        self._sent_payload: bytes | None = None
        self._heartbeat_due_ms = 0
        self._owes_answer = False
        self._heard: Telegram | None = None
        self._accepted_at_ms = 0
        self._accepted = 0
        self._skipped = 0
        self.dropped: Counter[Cause] = Counter()
        self.latest: Telegram | None = None
        """The newest accepted telegram. It counts only while the channel is `usable`."""

    def usable(self, now_ms: int) -> bool:
        """Tell whether the newest accepted telegram is still young enough to believe."""
        return self.latest is not None and now_ms - self.latest.echo_clock_ms <= self._max_age_ms

    def send(self, payload: bytes, now_ms: int) -> bytes | None:
        """Make a telegram if the payload has changed, or a heartbeat or an answer is due."""
        unchanged = payload == self._sent_payload
        if unchanged and now_ms < self._heartbeat_due_ms and not self._owes_answer:
            return None
        self._sequence += 1
        self._sent_payload = payload
        self._owes_answer = False
        # A fixed grid, so that a change does not shift the heartbeats that follow it.
        self._heartbeat_due_ms = (now_ms // self._heartbeat_ms + 1) * self._heartbeat_ms
        echo = (self._heard.boot_id, self._heard.clock_ms) if self._heard else (0, 0)
        telegram = Telegram(
            *self._addresses, self._layout, self._boot_id, self._sequence, now_ms, *echo, payload
        )
        return seal(telegram, self._key)

    def receive(self, data: bytes, now_ms: int) -> Cause | None:
        """Accept a telegram as `latest`, or count it and return why it was dropped."""
        telegram = unseal(data, self._key)
        if isinstance(telegram, Cause):
            cause: Cause | None = telegram
        else:
            cause = (
                self._check_origin(telegram)
                or self._check_order(telegram)
                or self._take_if_fresh(telegram, now_ms)
            )
        if cause:
            self.dropped[cause] += 1
        return cause

    def is_fresh(self, data: bytes, now_ms: int) -> bool:
        """Tell whether a telegram is genuine and young enough, in whatever order it has come."""
        telegram = unseal(data, self._key)
        return isinstance(telegram, Telegram) and telegram.answers(
            self._boot_id, now_ms, self._max_age_ms
        )

    def skip_to(self, sequence: int) -> None:
        """Number every later telegram above `sequence`."""
        self._sequence = max(self._sequence, sequence)

    def next_due_ms(self, now_ms: int) -> int:
        """Give the time of the next heartbeat, or of the peer going stale if that is sooner."""
        if self.latest and self.usable(now_ms):
            return min(self._heartbeat_due_ms, self.latest.echo_clock_ms + self._max_age_ms + 1)
        return self._heartbeat_due_ms

    def status(self, now_ms: int) -> LinkStatus:
        """Report the channel's state and its counters."""
        return LinkStatus(
            peer=self.peer,
            usable=self.usable(now_ms),
            boot_id=self.latest.boot_id if self.latest else 0,
            age_ms=now_ms - self.latest.echo_clock_ms if self.latest else None,
            accepted=self._accepted,
            skipped=self._skipped,
            dropped=dict(self.dropped),
        )

    def _check_origin(self, telegram: Telegram) -> Cause | None:
        if (telegram.receiver, telegram.sender) != self._addresses:
            return Cause.MISADDRESSED
        if telegram.layout != self._layout:
            return Cause.LAYOUT
        return None

    def _check_order(self, telegram: Telegram) -> Cause | None:
        for earlier in (self._heard, self.latest):
            if earlier and earlier.boot_id == telegram.boot_id:
                if telegram.sequence == earlier.sequence:
                    return Cause.REPEATED
                if telegram.sequence < earlier.sequence:
                    return Cause.OUT_OF_ORDER
        return None

    def _take_if_fresh(self, telegram: Telegram, now_ms: int) -> Cause | None:
        cause = self._check_age(telegram, now_ms)
        if not self.usable(now_ms):
            # The peer can prove its age only by echoing us, and we only by echoing it, so somebody
            # must answer an unproved telegram. On a usable link nobody need, and a replay of old
            # traffic cannot disturb the echo.
            self._owes_answer = True
            self._hear(telegram)
        elif not cause:
            self._hear(telegram)
        if not cause:
            self._accept(telegram, now_ms)
        return cause

    def _check_age(self, telegram: Telegram, now_ms: int) -> Cause | None:
        if telegram.echo_boot_id != self._boot_id:
            return Cause.UNANSWERED
        if not telegram.answers(self._boot_id, now_ms, self._max_age_ms):
            return Cause.LATE
        # Boot ids are random and have no order. But an earlier boot was dead by the time we last
        # heard the present one, so it cannot have echoed any later moment.
        other_boot = self.latest is not None and self.latest.boot_id != telegram.boot_id
        if other_boot and telegram.echo_clock_ms <= self._accepted_at_ms:
            return Cause.OLD_BOOT
        return None

    def _hear(self, telegram: Telegram) -> None:
        if self._heard and self._heard.boot_id == telegram.boot_id:
            self._skipped += telegram.sequence - self._heard.sequence - 1
        self._heard = telegram

    def _accept(self, telegram: Telegram, now_ms: int) -> None:
        if self.latest and self.latest.boot_id != telegram.boot_id:
            self._owes_answer = True
        self.latest = telegram
        self._accepted += 1
        self._accepted_at_ms = now_ms
