"""One session's task, which takes up changes and answers the client's Publish requests."""

import asyncio
import math
from collections import deque
from collections.abc import Callable
from time import monotonic

import structlog
from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.ua.status_codes import StatusCodes

from fumikiri.opcua.delivery import Delivery
from fumikiri.opcua.encoding import uint32
from fumikiri.opcua.feed import Feed
from fumikiri.opcua.pacing import Pace
from fumikiri.opcua.reply import Reply
from fumikiri.opcua.room import EVENT_ITEMS, ITEMS, SUBSCRIPTIONS, Room, Share
from fumikiri.opcua.subscription import Subscription
from fumikiri.opcua.turns import Account, Turns

MAX_WAITING_REQUESTS = SUBSCRIPTIONS.per_session + 10
# A neighbour's session, with its one telegram, goes before all other clients' work.
_LIGHT_HEAD_START_S = 2.0
_HEAD_START_S = {Share.ANONYMOUS: 0.0, Share.VIEWER: 0.2, Share.OPERATOR: 0.5}

_log = structlog.get_logger()


class Publisher:
    """If its task fails, that ends this session and touches no other."""

    def __init__(self, feed: Feed, room: Room, turns: Turns) -> None:
        self.subscriptions: dict[int, Subscription] = {}
        self.on_failure: Callable[[], None] = lambda: None
        self._woken = asyncio.Event()
        self.delivery = Delivery(feed, room, self.wake)
        self._room = room
        self._turns, self._account = turns, Account()
        self._requests: deque[Reply] = deque()
        self._last_messages: deque[bytes] = deque(maxlen=SUBSCRIPTIONS.per_session)
        self._had_request_s = 0.0
        self._task: asyncio.Task[None] | None = None
        self._is_closed = False

    def wake(self) -> None:
        """Have the task look at what is due."""
        self._woken.set()

    def add(self, subscription: Subscription) -> None:
        """Start a subscription, for which room has been taken."""
        self.subscriptions[subscription.id] = subscription
        if self._task is None:
            self._task = asyncio.create_task(self._turns.run(self._account, self._run()))
        self.wake()

    def find(self, number: int) -> Subscription:
        """A subscription that a request names, which keeps it alive; raises `ServiceError`."""
        if self._is_closed or number not in self.subscriptions:
            raise ServiceError(StatusCodes.BadSubscriptionIdInvalid)
        self.subscriptions[number].used_s = monotonic()
        self.wake()
        return self.subscriptions[number]

    async def remove(self, subscription: Subscription, pace: Pace) -> None:
        """End a subscription and its items."""
        if self.subscriptions.pop(subscription.id, None) is None:
            return
        if not self.subscriptions and not self._last_messages:
            self._refuse_requests(StatusCodes.BadNoSubscription)
        subscription.is_enabled = False
        async for item in pace.over(list(subscription.items.values())):
            self.delivery.remove(item)
        for number in list(subscription.unacknowledged):
            subscription.acknowledge(number)
        self._room.give_back(SUBSCRIPTIONS)

    async def take_request(self, params: ua.PublishParameters, reply: Reply) -> None:
        """Publish: note what the client has received, and keep the request for the next message."""

        async def acknowledge(received: ua.SubscriptionAcknowledgement) -> int:
            subscription = self.subscriptions.get(received.SubscriptionId)
            if subscription is None:
                return StatusCodes.BadSubscriptionIdInvalid
            is_known = subscription.acknowledge(received.SequenceNumber)
            return StatusCodes.Good if is_known else StatusCodes.BadSequenceNumberUnknown

        await reply.add_results(params.SubscriptionAcknowledgements, acknowledge, may_be_empty=True)
        if not self.subscriptions and not self._last_messages:
            raise ServiceError(StatusCodes.BadNoSubscription)
        if len(self._requests) >= MAX_WAITING_REQUESTS:
            self._requests.popleft().refuse(StatusCodes.BadTooManyPublishRequests)
        self._requests.append(reply)
        self.wake()

    async def cancel(self, params: ua.CancelParameters, reply: Reply) -> None:
        """Cancel. Only a Publish request waits in a way that can be called off."""
        cancelled = [each for each in self._requests if each.handle == params.RequestHandle]
        for request in cancelled:
            self._requests.remove(request)
            request.refuse(StatusCodes.BadRequestCancelledByClient)
        reply.add(uint32(len(cancelled)))
        self._had_request_s = monotonic()
        self.wake()

    async def close(self) -> None:
        """End every subscription. The task does it, so it gets done if the caller is cancelled."""
        self._is_closed = True
        self._refuse_requests(StatusCodes.BadSessionClosed)
        self.wake()
        if self._task is None:
            self._room.close()
        else:
            await asyncio.wait([self._task])

    async def _run(self) -> None:
        try:
            while not self._is_closed:
                await self._sleep()
                await self._work()
        except Exception:
            _log.exception("OPC UA session failed")
            self._is_closed = True
            self.on_failure()
        try:
            self.subscriptions.clear()
            await self.delivery.close(Pace())
        finally:
            self._room.close()

    async def _sleep(self) -> None:
        subscriptions = self.subscriptions.values()
        times = (each.due_s if self._requests else self._expiry_s(each) for each in subscriptions)
        due_s = min(self.delivery.due_s, min(times, default=math.inf))
        if self._woken.is_set():
            await asyncio.sleep(0)  # Or work that makes more work would keep the loop.
        timer = None
        if due_s < math.inf:
            timer = asyncio.get_running_loop().call_later(due_s - monotonic(), self.wake)
        await self._woken.wait()
        self._woken.clear()
        if timer:
            timer.cancel()

    async def _work(self) -> None:
        is_light = self._room.held(ITEMS) <= 1 and not self._room.held(EVENT_ITEMS)
        head_start_s = _LIGHT_HEAD_START_S if is_light else _HEAD_START_S[self._room.share()]
        self._account.head_start_s = head_start_s
        pace = Pace()
        await self.delivery.catch_up(pace)
        for subscription in list(self.subscriptions.values()):
            await subscription.follow_triggers(pace)
            if not self._requests and self._expiry_s(subscription) <= monotonic():
                self._last_messages.append(subscription.last_message(StatusCodes.BadTimeout))
                await self.remove(subscription, pace)
        await self._answer_one(pace)

    async def _answer_one(self, pace: Pace) -> None:
        now_s = monotonic()
        due = [each for each in self.subscriptions.values() if each.due_s <= now_s]
        if not self._requests or not (due or self._last_messages):
            return
        request = self._requests.popleft()
        if request.is_overdue:
            request.refuse(StatusCodes.BadTimeout)
        elif self._last_messages:
            request.send(self._last_messages.popleft())
        else:
            first = min(due, key=lambda each: (-each.timing.priority, each.sent_s))
            request.send(await first.next_message(request.bytes_left, pace))
            if first.id not in self.subscriptions:
                for number in list(first.unacknowledged):
                    first.acknowledge(number)
        self._had_request_s = monotonic()
        if not self.subscriptions and not self._last_messages:
            self._refuse_requests(StatusCodes.BadNoSubscription)
        elif self._last_messages:
            self.wake()

    def _expiry_s(self, subscription: Subscription) -> float:
        return max(self._had_request_s, subscription.used_s) + subscription.lifetime_s

    def _refuse_requests(self, code: int) -> None:
        while self._requests:
            self._requests.popleft().refuse(code)
