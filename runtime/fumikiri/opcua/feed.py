"""Where the controller's changes and events are left for the sessions that watch them.

Publishing only notes a change here. Each session takes it up later in a task of its own, so that
nothing that a client asked for, slow or faulty, ever runs in the publisher's.
"""

import asyncio
from collections import deque
from collections.abc import Callable, Collection
from itertools import count

from asyncua import ua
from asyncua.server.address_space import AttributeValue
from asyncua.ua.status_codes import StatusCodes
from asyncua.ua.ua_binary import variant_to_binary
from asyncua.ua.uaerrors import UaError

from fumikiri.opcua.alarms import MAX_ALARMS
from fumikiri.opcua.encoding import NULL_VARIANT, timestamp
from fumikiri.opcua.events import Notification
from fumikiri.opcua.index_range import IndexRange, part_of

MAX_WAITING_BATCHES = 64
MAX_WAITING_EVENTS = 2 * MAX_ALARMS
_SAMPLE_OVERHEAD_BYTES = 256
_CALLBACK_HANDLE = 0
_numbers = count()


class Sample:
    """One value of an attribute, encoded once for all who are sent it. Later ones number higher."""

    __slots__ = ("code", "content", "encoded", "number", "server_time", "source_time")

    def __init__(self, value: ua.DataValue | None) -> None:
        if value is None:
            value = ua.DataValue(StatusCode=ua.StatusCode(ua.UInt32(StatusCodes.BadNodeIdUnknown)))
        self.number = next(_numbers)
        self.content = value.Value or ua.Variant()
        self.code: int = value.StatusCode.value if value.StatusCode else StatusCodes.Good
        try:
            self.encoded = variant_to_binary(self.content)
        except UaError:  # Or whether publishing fails would depend on who is subscribed.
            self.content, self.encoded = ua.Variant(), NULL_VARIANT
            self.code = StatusCodes.BadOutOfRange
        self.source_time = timestamp(value.SourceTimestamp)
        self.server_time = timestamp(value.ServerTimestamp)

    @property
    def size(self) -> int:
        """About how many bytes it keeps alive."""
        return _SAMPLE_OVERHEAD_BYTES + 2 * len(self.encoded)

    def part(self, indexes: IndexRange) -> tuple[bytes, int]:
        """A part of the value, encoded, and its status code."""
        if not indexes or (self.code and self.content.Value is None):
            return self.encoded, self.code
        content = part_of(self.content, indexes)
        if content is None:
            return NULL_VARIANT, StatusCodes.BadIndexRangeNoData
        return variant_to_binary(content), self.code


class Source:
    """An attribute that at least one session watches."""

    __slots__ = ("attribute", "latest", "sessions")

    def __init__(self, attribute: AttributeValue) -> None:
        self.attribute = attribute
        self.latest = Sample(attribute.value)
        self.sessions = 0


Batch = dict[Source, list[Sample]]
"""What changed in one pass of the loop, such as all of one scan."""


class Inbox:
    """What one session has yet to take up. If it falls far behind, the oldest is lost."""

    def __init__(self, sources: Collection[Source], wake: Callable[[], None]) -> None:
        self.batches: deque[Batch] = deque(maxlen=MAX_WAITING_BATCHES)
        self.events: deque[Notification] = deque(maxlen=MAX_WAITING_EVENTS)
        self.lost_batches = self.lost_events = self.wants_events = False
        self._sources = sources
        self._wake = wake

    def put_batch(self, batch: Batch) -> None:
        """Keep a batch, if any of it is watched here."""
        few, many = sorted((batch, self._sources), key=len)
        if any(map(many.__contains__, few)):
            self.lost_batches |= len(self.batches) == self.batches.maxlen
            self.batches.append(batch)
            self._wake()

    def put_event(self, event: Notification) -> None:
        """Keep an event, if any are watched here."""
        if self.wants_events:
            self.lost_events |= len(self.events) == self.events.maxlen
            self.events.append(event)
            self._wake()


class Feed:
    """One server's. A change costs the same however many items watch it."""

    def __init__(self) -> None:
        self.inboxes: set[Inbox] = set()
        self._sources: dict[AttributeValue, Source] = {}
        self._batch: Batch = {}

    def change(self, attribute: AttributeValue, value: ua.DataValue | None) -> None:
        """Give an attribute a value."""
        attribute.value = value
        if source := self._sources.get(attribute):
            if not self._batch:
                asyncio.get_running_loop().call_soon(self._hand_out)
            source.latest = Sample(value)
            self._batch.setdefault(source, []).append(source.latest)

    def announce(self, event: Notification) -> None:
        """Tell of an event."""
        for inbox in self.inboxes:
            inbox.put_event(event)

    def source_of(self, attribute: AttributeValue) -> Source | None:
        """None if nobody watches it."""
        return self._sources.get(attribute)

    def watch(self, attribute: AttributeValue) -> Source:
        """Count one more session that watches an attribute."""
        if attribute not in self._sources:

            async def written_by_asyncua(_: int, value: ua.DataValue) -> None:
                self.change(attribute, value)

            self._sources[attribute] = Source(attribute)
            attribute.datachange_callbacks[_CALLBACK_HANDLE] = written_by_asyncua
        self._sources[attribute].sessions += 1
        return self._sources[attribute]

    def unwatch(self, source: Source) -> None:
        """Undo `watch`."""
        source.sessions -= 1
        if not source.sessions:
            del self._sources[source.attribute]
            source.attribute.datachange_callbacks.clear()

    def _hand_out(self) -> None:
        batch, self._batch = self._batch, {}
        for inbox in self.inboxes:
            inbox.put_batch(batch)
