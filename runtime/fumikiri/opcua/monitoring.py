"""The MonitoredItem service set. What is asked of an item is obeyed, or that item is refused."""

import struct

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.server.address_space import NodeData
from asyncua.ua.attribute_ids import AttributeIds as Attribute
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.status_codes import StatusCodes

from fumikiri.opcua.attributes import Attributes
from fumikiri.opcua.change_filter import change_filter
from fumikiri.opcua.encoding import NULL_OBJECT, uint32
from fumikiri.opcua.event_filter import EventFilter, FilterRefusedError
from fumikiri.opcua.feed import MAX_WAITING_EVENTS
from fumikiri.opcua.index_range import parse_range
from fumikiri.opcua.items import AnyItem, DataItem, EventItem, Settings, shared
from fumikiri.opcua.publisher import Publisher
from fumikiri.opcua.reply import Reply
from fumikiri.opcua.room import EVENT_ITEMS, ITEMS, TRIGGER_LINKS, Room
from fumikiri.opcua.space import Space, content_of
from fumikiri.opcua.subscription import Subscription
from fumikiri.opcua.subscriptions import MAX_QUEUED_VALUES

MAX_SAMPLING_INTERVAL_MS = 24 * 3_600_000.0
MAX_QUEUED_EVENTS = MAX_WAITING_EVENTS
_REVISED = struct.Struct("<dI")
_GOOD = uint32(StatusCodes.Good)


class Monitoring:
    """A subscription may end between two operations of a request, so each looks it up anew."""

    def __init__(
        self, space: Space, attributes: Attributes, publisher: Publisher, room: Room
    ) -> None:
        self._space = space
        self._attributes = attributes
        self._publisher = publisher
        self._delivery = publisher.delivery
        self._room = room

    async def create(self, params: ua.CreateMonitoredItemsParameters, reply: Reply) -> None:
        """CreateMonitoredItems."""
        self._publisher.find(params.SubscriptionId)

        async def create_one(request: ua.MonitoredItemCreateRequest) -> bytes:
            subscription = self._publisher.find(params.SubscriptionId)
            try:
                item = self._new_item(subscription, request, params.TimestampsToReturn)
            except ServiceError as error:
                return uint32(error.code) + uint32(0) + _refusal(error)
            self._delivery.add(item, request.MonitoringMode)
            return _GOOD + uint32(item.id) + _revision(item)

        await reply.add_results(params.ItemsToCreate, create_one)

    async def modify(self, params: ua.ModifyMonitoredItemsParameters, reply: Reply) -> None:
        """ModifyMonitoredItems. An item whose change is refused stays as it was."""
        self._publisher.find(params.SubscriptionId)

        async def modify_one(request: ua.MonitoredItemModifyRequest) -> bytes:
            item = self._item(params.SubscriptionId, request.MonitoredItemId)
            try:
                if item is None:
                    raise ServiceError(StatusCodes.BadMonitoredItemIdInvalid)
                self._change(item, request.RequestedParameters, params.TimestampsToReturn)
            except ServiceError as error:
                return uint32(error.code) + _refusal(error)
            return _GOOD + _revision(item)

        await reply.add_results(params.ItemsToModify, modify_one)

    async def set_mode(self, params: ua.SetMonitoringModeParameters, reply: Reply) -> None:
        """SetMonitoringMode."""
        self._publisher.find(params.SubscriptionId)

        async def set_one(number: int) -> int:
            if (item := self._item(params.SubscriptionId, number)) is None:
                return StatusCodes.BadMonitoredItemIdInvalid
            self._delivery.set_mode(item, params.MonitoringMode)
            return StatusCodes.Good

        await reply.add_results(params.MonitoredItemIds, set_one)

    async def delete(self, params: ua.DeleteMonitoredItemsParameters, reply: Reply) -> None:
        """DeleteMonitoredItems."""
        self._publisher.find(params.SubscriptionId)

        async def delete_one(number: int) -> int:
            if (item := self._item(params.SubscriptionId, number)) is None:
                return StatusCodes.BadMonitoredItemIdInvalid
            self._delivery.remove(item)
            return StatusCodes.Good

        await reply.add_results(params.MonitoredItemIds, delete_one)

    async def set_triggering(self, params: ua.SetTriggeringParameters, reply: Reply) -> None:
        """SetTriggering. Links are removed before any are added, though answered after."""
        subscription, trigger = self._publisher.find(params.SubscriptionId), params.TriggeringItemId
        if not params.LinksToAdd and not params.LinksToRemove:
            raise ServiceError(StatusCodes.BadNothingToDo)
        if trigger not in subscription.items:
            raise ServiceError(StatusCodes.BadMonitoredItemIdInvalid)
        links = subscription.links.setdefault(trigger, set())

        async def link(number: int) -> int:
            if trigger not in subscription.items or number not in subscription.items:
                return StatusCodes.BadMonitoredItemIdInvalid
            if number not in links and not self._room.take(TRIGGER_LINKS):
                return StatusCodes.BadResourceUnavailable
            links.add(number)
            return StatusCodes.Good

        async def was_unlinked(is_done: bool) -> int:
            return StatusCodes.Good if is_done else StatusCodes.BadMonitoredItemIdInvalid

        removed = [
            subscription.unlink(links, number) and number in subscription.items
            async for number in reply.pace.over(params.LinksToRemove)
        ]
        await reply.add_results(params.LinksToAdd, link, may_be_empty=True)
        await reply.add_results(removed, was_unlinked, may_be_empty=True)
        if not links and subscription.links.get(trigger) is links:
            del subscription.links[trigger]

    def _item(self, subscription: int, number: int) -> AnyItem | None:
        return self._publisher.find(subscription).items.get(number)

    def _new_item(
        self,
        subscription: Subscription,
        request: ua.MonitoredItemCreateRequest,
        timestamps: ua.TimestampsToReturn,
    ) -> AnyItem:
        wanted, asked = request.ItemToMonitor, request.RequestedParameters
        data, attribute = self._attributes.find(wanted)
        indexes = parse_range(wanted.IndexRange)
        if wanted.AttributeId == Attribute.EventNotifier:
            return self._new_event_item(subscription, data, asked)
        is_value = wanted.AttributeId == Attribute.Value
        data_type = content_of(data, Attribute.DataType)
        is_number = isinstance(data_type, ua.NodeId) and self._space.is_a(
            data_type, ObjectIds.Number
        )
        fixed = Settings(1, True, indexes=indexes, is_value=is_value, is_number=is_number)
        settings = _data_settings(fixed, asked, timestamps, subscription)
        if not self._room.take(ITEMS):
            raise ServiceError(StatusCodes.BadTooManyMonitoredItems)
        return DataItem(subscription, asked.ClientHandle, settings, self._delivery.watch(attribute))

    def _new_event_item(
        self, subscription: Subscription, data: NodeData, asked: ua.MonitoringParameters
    ) -> EventItem:
        notifier = content_of(data, Attribute.EventNotifier)
        if not isinstance(notifier, int) or not notifier & 1 << ua.EventNotifier.SubscribeToEvents:
            raise ServiceError(StatusCodes.BadNotReadable)
        wanted = EventFilter(asked.Filter, self._space)
        if not self._room.take(EVENT_ITEMS):
            raise ServiceError(StatusCodes.BadTooManyMonitoredItems)
        if not self._room.take(ITEMS):
            self._room.give_back(EVENT_ITEMS)
            raise ServiceError(StatusCodes.BadTooManyMonitoredItems)
        return EventItem(subscription, asked.ClientHandle, _event_settings(asked), wanted)

    def _change(
        self, item: AnyItem, asked: ua.MonitoringParameters, timestamps: ua.TimestampsToReturn
    ) -> None:
        if isinstance(item, EventItem):
            item.filter = EventFilter(asked.Filter, self._space)
            item.configure(asked.ClientHandle, _event_settings(asked))
        elif isinstance(item, DataItem):
            was = item.settings
            item.configure(
                asked.ClientHandle, _data_settings(was, asked, timestamps, item.subscription)
            )
            if (was.interval_ms, was.change) != (item.settings.interval_ms, item.settings.change):
                self._delivery.sample_now(item)


def _data_settings(
    base: Settings,
    asked: ua.MonitoringParameters,
    timestamps: ua.TimestampsToReturn,
    subscription: Subscription,
) -> Settings:
    is_given = asked.SamplingInterval >= 0
    interval_ms = asked.SamplingInterval if is_given else subscription.timing.interval_ms
    settings = base._replace(
        queue_size=min(asked.QueueSize or 1, MAX_QUEUED_VALUES),
        discard_oldest=asked.DiscardOldest,
        interval_ms=min(interval_ms, MAX_SAMPLING_INTERVAL_MS),
        timestamps=timestamps,
        change=change_filter(asked.Filter, is_value=base.is_value, is_number=base.is_number),
    )
    return shared(settings)


def _event_settings(asked: ua.MonitoringParameters) -> Settings:
    """The queue always holds a whole ConditionRefresh, whatever size was asked for."""
    return Settings(MAX_QUEUED_EVENTS, asked.DiscardOldest)


def _revision(item: AnyItem) -> bytes:
    remarks = item.filter.remarks if isinstance(item, EventItem) else NULL_OBJECT
    return _REVISED.pack(item.settings.interval_ms, item.settings.queue_size) + remarks


def _refusal(error: ServiceError) -> bytes:
    remarks = error.remarks if isinstance(error, FilterRefusedError) else NULL_OBJECT
    return _REVISED.pack(0, 0) + remarks
