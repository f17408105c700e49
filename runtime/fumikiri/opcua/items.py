"""Monitored items and their queues. There may be 200,000, so each holds as little as it can."""

from abc import ABC, abstractmethod
from datetime import UTC, datetime
from functools import lru_cache
from typing import TYPE_CHECKING, Any, Generic, NamedTuple, TypeVar

from asyncua import ua
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.status_codes import StatusCodes

from fumikiri.opcua.change_filter import ANY_CHANGE, ChangeFilter
from fumikiri.opcua.encoding import NULL_VARIANT, data_value, timestamp, uint32
from fumikiri.opcua.event_filter import EventFilter
from fumikiri.opcua.events import Notification
from fumikiri.opcua.feed import Sample, Source
from fumikiri.opcua.index_range import IndexRange
from fumikiri.opcua.room import QUEUED_BYTES

if TYPE_CHECKING:
    from fumikiri.opcua.subscription import Subscription

_OVERFLOW_BITS = 0x480

Entry = TypeVar("Entry", Sample, Notification)


class Settings(NamedTuple):
    """What a client asked of an item, as the server revised it."""

    queue_size: int
    discard_oldest: bool
    interval_ms: float = 0.0
    timestamps: ua.TimestampsToReturn = ua.TimestampsToReturn.Both
    change: ChangeFilter = ANY_CHANGE
    indexes: IndexRange = ()
    is_value: bool = False
    is_number: bool = False


@lru_cache(maxsize=256)
def shared(settings: Settings) -> Settings:
    """One record for all the items that are alike."""
    return settings


class Item(ABC, Generic[Entry]):
    """The first place in its queue is its own. The others come out of the session's room."""

    __slots__ = ("handle", "has_overflowed", "id", "mode", "queue", "settings", "subscription")

    def __init__(self, subscription: "Subscription", handle: int, settings: Settings) -> None:
        self.subscription = subscription
        self.id = subscription.next_item_id()
        self.handle = handle
        self.settings = settings
        self.mode = ua.MonitoringMode.Disabled
        self.queue: list[Entry] = []
        self.has_overflowed = False

    def enqueue(self, entry: Entry) -> None:
        """Queue something for the client, at the cost of what is there if need be."""
        if self.mode == ua.MonitoringMode.Disabled:
            return
        room, size = self.subscription.room, self.settings.queue_size
        while self.queue and (len(self.queue) >= size or not room.take(QUEUED_BYTES, entry.size)):
            self._discard()
        self.queue.append(entry)
        self.subscription.note_queued(self)

    def configure(self, handle: int, settings: Settings) -> None:
        """Take new settings, which also apply to what is queued."""
        self.handle, self.settings = handle, settings
        while len(self.queue) > settings.queue_size:
            self._discard()

    def clear(self) -> None:
        """Forget what is queued."""
        self.subscription.room.give_back(QUEUED_BYTES, sum(each.size for each in self.queue[1:]))
        self.queue.clear()
        self.has_overflowed = False

    @property
    def has_news(self) -> bool:
        """Whether `peek` has something to give."""
        return bool(self.queue)

    @abstractmethod
    def peek(self) -> bytes:
        """The next notification, encoded."""

    @abstractmethod
    def too_large(self) -> bytes:
        """What is sent in place of a notification that no message could hold."""

    @abstractmethod
    def advance(self) -> None:
        """Note that the next notification was sent."""

    def _discard(self) -> None:
        if self.settings.discard_oldest:
            self._remove(0)
        else:
            self._remove(-2 if len(self.queue) > self.settings.queue_size else -1)
        self.has_overflowed = self.settings.queue_size > 1

    def _remove(self, index: int) -> None:
        if len(self.queue) > 1:
            # When the first leaves, the second moves into the place that costs nothing.
            freed = self.queue[index % len(self.queue) or 1]
            self.subscription.room.give_back(QUEUED_BYTES, freed.size)
        del self.queue[index]


AnyItem = Item[Any]


class DataItem(Item[Sample]):
    """Watches one attribute. `place` and `next_sample_ms` are kept by `Delivery`."""

    __slots__ = ("last", "next_sample_ms", "place", "source")

    def __init__(
        self, subscription: "Subscription", handle: int, settings: Settings, source: Source
    ) -> None:
        super().__init__(subscription, handle, settings)
        self.source = source
        self.last: Sample | None = None
        self.place = self.next_sample_ms = 0

    def consider(self, sample: Sample) -> None:
        """Queue a sample, if it is the first or passes the filter."""
        settings = self.settings
        if self.last is None or settings.change.passes(self.last, sample, settings.indexes):
            self.last = sample
            self.enqueue(sample)

    def peek(self) -> bytes:
        """The oldest value, with the Overflow bit if it is next to ones that were lost."""
        sample, settings = self.queue[0], self.settings
        content, code = sample.part(settings.indexes)
        return uint32(self.handle) + data_value(
            content,
            code | _OVERFLOW_BITS if self._is_beside_the_gap else code,
            sample.source_time if settings.is_value else b"",
            sample.server_time or timestamp(datetime.now(UTC)),
            settings.timestamps,
        )

    def too_large(self) -> bytes:
        """A Bad status."""
        return uint32(self.handle) + data_value(NULL_VARIANT, StatusCodes.BadEncodingLimitsExceeded)

    def advance(self) -> None:
        """Drop the oldest value."""
        if self._is_beside_the_gap:
            self.has_overflowed = False
        self._remove(0)

    @property
    def _is_beside_the_gap(self) -> bool:
        return self.has_overflowed and (self.settings.discard_oldest or len(self.queue) == 1)


class EventItem(Item[Notification]):
    """Watches the controller's events. Where some were lost, it sends an event that says so."""

    __slots__ = ("filter",)

    def __init__(
        self, subscription: "Subscription", handle: int, settings: Settings, wanted: EventFilter
    ) -> None:
        super().__init__(subscription, handle, settings)
        self.filter = wanted

    @property
    def has_news(self) -> bool:
        """Whether there is an event to send, or a loss to tell of."""
        return bool(self.queue) or self.has_overflowed

    def peek(self) -> bytes:
        """The fields that the client selected."""
        is_gap = self._is_at_the_gap
        event = Notification.marker(ObjectIds.EventQueueOverflowEventType) if is_gap else None
        return uint32(self.handle) + self.filter.select(event or self.queue[0])

    def too_large(self) -> bytes:
        """A Bad status in each field."""
        return uint32(self.handle) + self.filter.too_large()

    def advance(self) -> None:
        """Drop the oldest event."""
        if self._is_at_the_gap:
            self.has_overflowed = False
        else:
            self._remove(0)

    @property
    def _is_at_the_gap(self) -> bool:
        return self.has_overflowed and (self.settings.discard_oldest or not self.queue)
