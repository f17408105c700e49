"""The Subscription service set. Each session has its own, so none can touch another's."""

import math
import struct
from collections.abc import Callable, Iterator

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.ua.status_codes import StatusCodes

from fumikiri.opcua.encoding import array, uint32
from fumikiri.opcua.events import Notification
from fumikiri.opcua.items import EventItem
from fumikiri.opcua.pacing import Pace
from fumikiri.opcua.publisher import Publisher
from fumikiri.opcua.reply import Reply
from fumikiri.opcua.room import SUBSCRIPTIONS, Room
from fumikiri.opcua.subscription import Subscription, Timing

MAX_SUBSCRIPTIONS = SUBSCRIPTIONS.per_session
MIN_INTERVAL_MS = 10.0
MAX_INTERVAL_MS = 60_000.0
MAX_QUEUED_VALUES = 64
MIN_KEEP_ALIVE_MS = 50.0
# A shorter life could end while a sound client waits for its turn at a busy server.
MIN_LIFETIME_MS = 2000.0
_MAX_KEEP_ALIVE_COUNT = 5000
_MAX_LIFETIME_COUNT = 3 * _MAX_KEEP_ALIVE_COUNT
_REVISED = struct.Struct("<dII")


class Subscriptions:
    """Each method that serves a request may raise `ServiceError`."""

    def __init__(self, publisher: Publisher, room: Room, numbers: Iterator[int]) -> None:
        self._publisher = publisher
        self._room = room
        self._numbers = numbers

    async def create(self, params: ua.CreateSubscriptionParameters, reply: Reply) -> None:
        """CreateSubscription."""
        number, timing = next(self._numbers), _revised(params)
        reply.add(uint32(number) + _REVISED.pack(*timing[:3]))
        if not self._room.take(SUBSCRIPTIONS):
            raise ServiceError(StatusCodes.BadTooManySubscriptions)
        self._publisher.add(Subscription(number, timing, params.PublishingEnabled, self._room))

    async def modify(self, params: ua.ModifySubscriptionParameters, reply: Reply) -> None:
        """ModifySubscription."""
        timing = _revised(params)
        self._publisher.find(params.SubscriptionId).retime(timing)
        reply.add(_REVISED.pack(*timing[:3]))

    async def set_publishing_mode(
        self, params: ua.SetPublishingModeParameters, reply: Reply
    ) -> None:
        """SetPublishingMode."""

        async def set_one(number: int) -> int:
            if number not in self._publisher.subscriptions:
                return StatusCodes.BadSubscriptionIdInvalid
            self._publisher.find(number).is_enabled = params.PublishingEnabled
            return StatusCodes.Good

        await reply.add_results(params.SubscriptionIds, set_one)

    async def delete(self, params: ua.DeleteSubscriptionsParameters, reply: Reply) -> None:
        """DeleteSubscriptions."""

        async def delete_one(number: int) -> int:
            if number not in self._publisher.subscriptions:
                return StatusCodes.BadSubscriptionIdInvalid
            await self._publisher.remove(self._publisher.find(number), reply.pace)
            return StatusCodes.Good

        await reply.add_results(params.SubscriptionIds, delete_one)

    async def transfer(self, params: ua.TransferSubscriptionsParameters, reply: Reply) -> None:
        """TransferSubscriptions. A subscription ends with its session, so none can be had."""

        async def transfer_one(number: int) -> bytes:
            is_own = number in self._publisher.subscriptions
            code = StatusCodes.BadNothingToDo if is_own else StatusCodes.BadSubscriptionIdInvalid
            return uint32(code) + array([])

        await reply.add_results(params.SubscriptionIds, transfer_one)

    async def republish(self, params: ua.RepublishParameters, reply: Reply) -> None:
        """Republish."""
        kept = self._publisher.find(params.SubscriptionId).unacknowledged
        if params.RetransmitSequenceNumber not in kept:
            raise ServiceError(StatusCodes.BadMessageNotAvailable)
        reply.add(kept[params.RetransmitSequenceNumber])

    async def refresh(
        self,
        retained: Callable[[], list[Notification]],
        number: int,
        only_item: int | None,
        pace: Pace,
    ) -> int:
        """ConditionRefresh: send the retained alarms again, and return the status code."""
        if number not in self._publisher.subscriptions:
            return StatusCodes.BadSubscriptionIdInvalid
        every = list(self._publisher.find(number).items.values())
        items = [
            item
            async for item in pace.over(every)
            if only_item in (None, item.id) and isinstance(item, EventItem)
        ]
        if only_item is not None and not items:
            return StatusCodes.BadMonitoredItemIdInvalid
        await self._publisher.delivery.refresh(items, retained, pace)
        self._publisher.wake()
        return StatusCodes.Good


def _revised(asked: ua.CreateSubscriptionParameters | ua.ModifySubscriptionParameters) -> Timing:
    # In this order of arguments, a NaN gives the minimum.
    interval_ms = min(MAX_INTERVAL_MS, max(MIN_INTERVAL_MS, asked.RequestedPublishingInterval))
    keep_alive = max(asked.RequestedMaxKeepAliveCount, math.ceil(MIN_KEEP_ALIVE_MS / interval_ms))
    keep_alive = min(keep_alive, _MAX_KEEP_ALIVE_COUNT)
    lifetime = min(asked.RequestedLifetimeCount or _MAX_LIFETIME_COUNT, _MAX_LIFETIME_COUNT)
    lifetime = max(lifetime, 3 * keep_alive, math.ceil(MIN_LIFETIME_MS / interval_ms))
    return Timing(
        interval_ms, lifetime, keep_alive, asked.MaxNotificationsPerPublish, asked.Priority
    )
