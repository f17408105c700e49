"""Brings the feed's changes and events to one session's items, each at its sampling interval."""

import asyncio
import math
from collections.abc import Callable, Sequence
from time import monotonic

from asyncua import ua
from asyncua.server.address_space import AttributeValue
from asyncua.ua.object_ids import ObjectIds

from fumikiri.opcua.change_filter import ANY_CHANGE
from fumikiri.opcua.events import Notification
from fumikiri.opcua.feed import Batch, Feed, Inbox, Sample, Source
from fumikiri.opcua.items import AnyItem, DataItem, EventItem
from fumikiri.opcua.pacing import SLICE_S, Pace
from fumikiri.opcua.room import EVENT_ITEMS, ITEMS, TRIGGER_LINKS, Room

# After this many slices of queueing, a session rests. It could else use a whole core for ever.
_HEAVY_SLICES = 10
_REST_PER_SLICE_S = 4 * SLICE_S


class Delivery:
    """Nothing is polled. A change that comes too soon is put off until the interval has passed."""

    def __init__(self, feed: Feed, room: Room, wake: Callable[[], None]) -> None:
        self._feed = feed
        self._room = room
        self._watchers: dict[Source, list[DataItem]] = {}
        self._event_items: list[EventItem] = []
        self._put_off: dict[int, dict[DataItem, None]] = {}
        self._inbox = Inbox(self._watchers, wake)
        self._events_in_order = asyncio.Lock()
        self._resting_until_s: float | None = None

    @property
    def due_s(self) -> float:
        """When its rest ends, or else when the next sample that was put off is to be taken."""
        return self._resting_until_s or min(self._put_off, default=math.inf) / 1000

    def watch(self, attribute: AttributeValue) -> Source:
        """The source for an item that is about to be added."""
        source = self._feed.source_of(attribute)
        if source is None or source not in self._watchers:
            source = self._feed.watch(attribute)
            self._watchers[source] = []
        return source

    def add(self, item: AnyItem, mode: ua.MonitoringMode) -> None:
        """Start an item, for which room has been taken."""
        self._feed.inboxes.add(self._inbox)
        item.subscription.items[item.id] = item
        if isinstance(item, DataItem):
            item.place = len(self._watchers[item.source])
            self._watchers[item.source].append(item)
        elif isinstance(item, EventItem):
            self._event_items.append(item)
            self._inbox.wants_events = True
        self.set_mode(item, mode)

    def remove(self, item: AnyItem) -> None:
        """End an item, and give its room back."""
        if item.subscription.items.pop(item.id, None) is None:
            return
        self.set_mode(item, ua.MonitoringMode.Disabled)
        links = item.subscription.links.pop(item.id, set())
        self._room.give_back(TRIGGER_LINKS, len(links))
        links.clear()
        self._room.give_back(ITEMS)
        if isinstance(item, EventItem):
            self._room.give_back(EVENT_ITEMS)
            self._event_items.remove(item)
            self._inbox.wants_events = bool(self._event_items)
        elif isinstance(item, DataItem) and (watchers := self._watchers.get(item.source)):
            watchers[item.place] = watchers[-1]
            watchers.pop().place = item.place
            if not watchers:
                del self._watchers[item.source]
                self._feed.unwatch(item.source)

    def set_mode(self, item: AnyItem, mode: ua.MonitoringMode) -> None:
        """Change an item's mode. One that is enabled starts with the present value."""
        was, item.mode = item.mode, mode
        if mode == ua.MonitoringMode.Disabled:
            item.clear()
            if isinstance(item, DataItem):
                self._cancel_sample(item)
                item.last = None
        elif was == ua.MonitoringMode.Disabled and isinstance(item, DataItem):
            self.sample_now(item)
        if mode != ua.MonitoringMode.Reporting:
            item.subscription.withhold(item)
        elif item.has_news:
            item.subscription.report(item)

    def sample_now(self, item: DataItem) -> None:
        """Consider the present value, and count the sampling interval from here."""
        self._cancel_sample(item)
        self._offer(item, item.source.latest)

    async def catch_up(self, pace: Pace) -> None:
        """Queue all that has happened since the last time."""
        if monotonic() >= (self._resting_until_s or 0):
            before = pace.slices
            await self._take_changes(pace)
            await self._take_put_off_samples(pace)
            slices = pace.slices - before
            is_heavy = slices >= _HEAVY_SLICES
            self._resting_until_s = monotonic() + slices * _REST_PER_SLICE_S if is_heavy else None
        if not self._events_in_order.locked():
            async with self._events_in_order:
                await self._take_events(pace)

    async def refresh(
        self, items: Sequence[EventItem], retained: Callable[[], list[Notification]], pace: Pace
    ) -> None:
        """Queue the retained alarms again, after all earlier events and before any later one."""
        async with self._events_in_order:
            await self._take_events(pace)
            events = retained()
            # The standard has the two markers pass any filter.
            start = Notification.marker(ObjectIds.RefreshStartEventType)
            end = Notification.marker(ObjectIds.RefreshEndEventType)
            for item in items:
                item.enqueue(start)
                for event in events:
                    await _offer_event(item, event, pace)
                item.enqueue(end)

    async def close(self, pace: Pace) -> None:
        """Stop watching everything."""
        self._feed.inboxes.discard(self._inbox)
        while self._event_items:
            self.remove(self._event_items[-1])
        while self._watchers:
            for item in list(self._watchers[next(reversed(self._watchers))]):
                self.remove(item)
                if pace.is_due:
                    await pace.pause()

    async def _take_changes(self, pace: Pace) -> None:
        has_lost, self._inbox.lost_batches = self._inbox.lost_batches, False
        for source, samples in (await self._merged_batches(has_lost, pace)).items():
            for item in list(self._watchers.get(source, ())):
                size, last = item.settings.queue_size, item.last
                # Without a filter, older samples would only be pushed out of the queue again.
                is_plain = item.settings.change == ANY_CHANGE and not item.settings.indexes
                is_skippable = is_plain and item.settings.discard_oldest
                for sample in samples[-size - 1 :] if is_skippable else samples:
                    self._offer(item, sample)
                    if pace.is_due:
                        await pace.pause()
                if has_lost and size > 1 and item.last is not last and item.queue:
                    item.has_overflowed = True

    async def _merged_batches(self, has_lost: bool, pace: Pace) -> Batch:
        batches = list(self._inbox.batches)
        self._inbox.batches.clear()
        changes: Batch = {}
        async for batch in pace.over(batches):
            for source in batch.keys() & self._watchers.keys():
                changes.setdefault(source, []).extend(batch[source])
        if has_lost:
            async for source in pace.over(list(self._watchers)):
                changes.setdefault(source, [source.latest])
        return changes

    async def _take_put_off_samples(self, pace: Pace) -> None:
        now_ms = monotonic() * 1000
        for due_ms in [each for each in self._put_off if each <= now_ms]:
            async for item in pace.over(list(self._put_off.get(due_ms, ()))):
                self.sample_now(item)

    async def _take_events(self, pace: Pace) -> None:
        inbox = self._inbox
        for _ in range(len(inbox.events)):
            event, has_lost, inbox.lost_events = inbox.events.popleft(), inbox.lost_events, False
            for item in list(self._event_items):
                if has_lost and item.mode != ua.MonitoringMode.Disabled:
                    item.has_overflowed = True
                    item.subscription.note_queued(item)
                await _offer_event(item, event, pace)

    def _offer(self, item: DataItem, sample: Sample) -> None:
        is_old = item.last is not None and sample.number <= item.last.number
        if is_old or item.mode == ua.MonitoringMode.Disabled:
            return
        if interval_ms := item.settings.interval_ms:
            now_ms = monotonic() * 1000
            if now_ms < item.next_sample_ms:
                self._put_off.setdefault(item.next_sample_ms, {})[item] = None
                return
            self._cancel_sample(item)
            item.next_sample_ms = math.ceil(now_ms + interval_ms)
        item.consider(sample)

    def _cancel_sample(self, item: DataItem) -> None:
        if waiting := self._put_off.get(item.next_sample_ms):
            waiting.pop(item, None)
            if not waiting:
                del self._put_off[item.next_sample_ms]
        item.next_sample_ms = 0


async def _offer_event(item: EventItem, event: Notification, pace: Pace) -> None:
    if await item.filter.passes(event, pace):
        item.enqueue(event)
    if pace.is_due:
        await pace.pause()
