"""One subscription: when its next message is due, what goes in it, and what may be sent again.

Part 4 describes a timer that fires in every cycle. Here the times are worked out instead, so a
subscription with nothing to say costs nothing until its keep-alive.
"""

import math
from collections import OrderedDict
from datetime import UTC, datetime
from time import monotonic
from typing import NamedTuple

from asyncua import ua

from fumikiri.opcua.encoding import NO_DIAGNOSTICS, array, extension_object, timestamp, uint32
from fumikiri.opcua.items import AnyItem, EventItem
from fumikiri.opcua.pacing import Pace
from fumikiri.opcua.room import TRIGGER_LINKS, UNACKNOWLEDGED_BYTES, Room

MAX_MESSAGE_BYTES = 128 * 1024
MAX_UNACKNOWLEDGED_MESSAGES = 20
_ENVELOPE_BYTES = 256
_LAST_NUMBER = 2**32 - 1


class Timing(NamedTuple):
    """What a client asked of a subscription, as the server revised it."""

    interval_ms: float
    lifetime_count: int
    keep_alive_count: int
    max_notifications: int
    priority: int


class Subscription:
    """Its times are those of `time.monotonic`."""

    def __init__(self, number: int, timing: Timing, is_enabled: bool, room: Room) -> None:
        self.id = number
        self.timing = timing
        self.is_enabled = is_enabled
        self.room = room
        self.items: dict[int, AnyItem] = {}
        self.links: dict[int, set[int]] = {}
        self.unacknowledged: dict[int, bytes] = {}
        self.used_s = self.sent_s = monotonic()
        self._cycle_ends_s = self._keep_alive_s = self.sent_s + timing.interval_ms / 1000
        self._ready: OrderedDict[AnyItem, None] = OrderedDict()
        self._fired: set[int] = set()
        self._sequence_number = 1
        self._last_item_id = 0

    @property
    def due_s(self) -> float:
        """When it next has a message to send."""
        return self._cycle_ends_s if self._has_news else self._keep_alive_s

    @property
    def lifetime_s(self) -> float:
        """How long it lives with no Publish request to answer."""
        return self.timing.lifetime_count * self.timing.interval_ms / 1000

    def retime(self, timing: Timing) -> None:
        """Take a new timing, which counts from now."""
        self.timing = timing
        self._cycle_ends_s = min(self._cycle_ends_s, monotonic() + timing.interval_ms / 1000)
        self._keep_alive_s = min(self._keep_alive_s, monotonic() + self._keep_alive_period_s)

    def next_item_id(self) -> int:
        """An id that none of its items has had."""
        self._last_item_id += 1
        return self._last_item_id

    def note_queued(self, item: AnyItem) -> None:
        """Take note that an item has queued something."""
        if item.mode == ua.MonitoringMode.Reporting:
            self.report(item)
        if item.id in self.links:
            self._fired.add(item.id)

    def report(self, item: AnyItem) -> None:
        """Send what an item has queued, at the end of this cycle."""
        if not self._ready:
            self._find_cycle_end()
        self._ready[item] = None

    def withhold(self, item: AnyItem) -> None:
        """Undo `report`."""
        self._ready.pop(item, None)

    async def follow_triggers(self, pace: Pace) -> None:
        """Report the items that are linked to one which has queued something."""
        while self._fired:
            links = self.links.get(self._fired.pop(), set())
            async for number in pace.over(list(links)):
                if (item := self.items.get(number)) is None:
                    self.unlink(links, number)
                elif item.has_news:
                    self.report(item)
            if self._fired and pace.is_due:
                await pace.pause()

    def unlink(self, links: set[int], number: int) -> bool:
        """Remove one link of a triggering item. False if there was none."""
        if number not in links:
            return False
        links.remove(number)
        self.room.give_back(TRIGGER_LINKS)
        return True

    def acknowledge(self, sequence_number: int) -> bool:
        """Forget a message. False if it was not kept."""
        message = self.unacknowledged.pop(sequence_number, b"")
        self.room.give_back(UNACKNOWLEDGED_BYTES, len(message))
        return bool(message)

    async def next_message(self, most_bytes: int, pace: Pace) -> bytes:
        """The first fields of a PublishResponse: notifications, or else a keep-alive."""
        data = await self._notifications(most_bytes - _ENVELOPE_BYTES, pace)
        message = self._message(data)
        if data:
            self._keep(message)
            self._sequence_number = self._sequence_number % _LAST_NUMBER + 1
        if not self._has_news:
            self._find_cycle_end()
        self.sent_s = monotonic()
        self._keep_alive_s = self.sent_s + self._keep_alive_period_s
        return self._response(message, has_more=self._has_news)

    def last_message(self, code: int) -> bytes:
        """The first fields of a PublishResponse that says why it has ended."""
        change = extension_object("StatusChangeNotification", uint32(code) + b"\0")
        return self._response(self._message([change]), has_more=False)

    @property
    def _has_news(self) -> bool:
        return self.is_enabled and bool(self._ready)

    @property
    def _keep_alive_period_s(self) -> float:
        return self.timing.keep_alive_count * self.timing.interval_ms / 1000

    def _find_cycle_end(self) -> None:
        interval_s = self.timing.interval_ms / 1000
        if (late_s := monotonic() - self._cycle_ends_s) >= 0:
            self._cycle_ends_s += (math.floor(late_s / interval_s) + 1) * interval_s

    async def _notifications(self, most_bytes: int, pace: Pace) -> list[bytes]:
        values: list[bytes] = []
        events: list[bytes] = []
        size, most = 0, self.timing.max_notifications or math.inf
        while self._has_news and len(values) + len(events) < most:
            item = next(iter(self._ready))
            encoded = item.peek()
            if size and size + len(encoded) > min(most_bytes, MAX_MESSAGE_BYTES):
                break
            if len(encoded) > most_bytes:
                encoded = item.too_large()
            (events if isinstance(item, EventItem) else values).append(encoded)
            size += len(encoded)
            item.advance()
            if not item.has_news:
                del self._ready[item]
            if self._ready and pace.is_due:
                await pace.pause()
        if not self._ready:
            self._ready.clear()  # Frees the table that the first values of many items needed.
        changes = extension_object("DataChangeNotification", array(values) + NO_DIAGNOSTICS)
        happenings = extension_object("EventNotificationList", array(events))
        return [changes] * bool(values) + [happenings] * bool(events)

    def _message(self, data: list[bytes]) -> bytes:
        return uint32(self._sequence_number) + timestamp(datetime.now(UTC)) + array(data)

    def _response(self, message: bytes, *, has_more: bool) -> bytes:
        available = array(list(map(uint32, self.unacknowledged)))
        return uint32(self.id) + available + bytes((has_more,)) + message

    def _keep(self, message: bytes) -> None:
        kept = self.unacknowledged
        while len(kept) >= MAX_UNACKNOWLEDGED_MESSAGES or not self.room.take(
            UNACKNOWLEDGED_BYTES, len(message)
        ):
            if not kept:
                return
            self.acknowledge(next(iter(kept)))
        kept[self._sequence_number] = message
