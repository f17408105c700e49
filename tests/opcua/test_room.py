import asyncio
import struct
from contextlib import AsyncExitStack

import pytest
from asyncua import ua
from asyncua.common.utils import Buffer, ServiceError

from fumikiri.opcua import feed, pacing, room
from fumikiri.opcua.decoding import decode
from fumikiri.opcua.encoding import NULL_OBJECT
from fumikiri.opcua.pacing import Pace
from tests.support.raw_opcua import Attribute, item

pytestmark = pytest.mark.anyio
SMALL, LEVEL = ua.NodeId("C.Small", 2), ua.NodeId("C.Level", 2)


async def test_neighbours_and_operators_find_room_when_anonymous_clients_have_taken_all_theirs(
    plant, monkeypatch
):
    monkeypatch.setattr(room.ITEMS, "in_all", 100)
    monkeypatch.setattr(room.SUBSCRIPTIONS, "in_all", 5)

    async def items_granted(session):
        made = await session.monitor(await session.subscribe(), *[item(SMALL)] * 100)
        return sum(each.StatusCode.is_good() for each in made) - room.ITEMS.assured

    async with AsyncExitStack() as stack:
        greedy, neighbour, viewer, operator = [
            await stack.enter_async_context(plant.raw(user))
            for user in (None, None, "viewer", "operator")
        ]
        for _ in range(3):
            await greedy.subscribe()
        assert await items_granted(greedy) == 60
        with pytest.raises(ua.uaerrors.BadTooManySubscriptions):
            await greedy.subscribe()
        assert [await items_granted(each) for each in (neighbour, viewer, operator)] == [0, 20, 20]
        assert len(await neighbour.news()) == room.ITEMS.assured
        await operator.subscribe()


async def test_with_no_room_to_queue_a_client_gets_the_latest_value_and_is_told_of_the_loss(
    plant, raw, monkeypatch
):
    monkeypatch.setattr(room.QUEUED_BYTES, "per_session", 0)
    await raw.monitor(await raw.subscribe(), item(SMALL, QueueSize=9))
    await raw.news()
    for value in (1, 2, 3):
        await plant.scan(Small=value)
    assert [(n.Value.Value.Value, n.Value.StatusCode.value) for n in await raw.news()] == [
        (3, 0x480)
    ]


async def test_a_session_that_falls_behind_the_feed_still_ends_with_every_present_value(
    plant, monkeypatch
):
    monkeypatch.setattr(feed, "MAX_WAITING_BATCHES", 1)
    async with plant.raw() as raw:
        await raw.monitor(await raw.subscribe(), item(SMALL), item(LEVEL))
        await raw.news()
        turns = plant.server._stack.core.services.publishing_turns
        await turns.take(0)
        for change in ({"Level": 1.5}, {"Small": 1}, {"Small": 2}):
            await plant.scan(**change)
            await asyncio.sleep(0)
        turns.pass_on()
        assert sorted(each.Value.Value.Value for each in await raw.news()) == [1.5, 2]


async def test_work_on_many_items_yields_the_loop_between_any_two_once_its_time_is_up(
    plant, monkeypatch
):
    monkeypatch.setattr(pacing, "SLICE_S", 0)
    many, rounds = 100, []
    pause = Pace.pause
    monkeypatch.setattr(Pace, "pause", lambda self: rounds.append(1) or pause(self))

    async def pauses_in(work):
        rounds.clear()
        await work
        return len(rounds)

    async def fan_out():
        await plant.scan(Small=1)
        await raw.news()

    async with plant.raw() as raw:
        number = await raw.subscribe()
        # Once to decode each, and once to do it or to queue and send it.
        assert await pauses_in(raw.monitor(number, *[item(SMALL)] * many)) >= 2 * many
        await raw.news()
        assert await pauses_in(fan_out()) >= 2 * many - 1
        assert await pauses_in(raw.ask("DeleteSubscriptions", SubscriptionIds=[number])) >= many
        await raw.monitor(await raw.subscribe(), *[item(SMALL)] * many)
        rounds.clear()
    assert len(rounds) >= many


async def test_an_answer_that_the_client_could_not_take_is_refused_and_the_session_goes_on(
    plant, raw
):
    await plant.server.send_telegram("Z", bytes(100_000))
    large = ua.ReadValueId(ua.NodeId("C._System.Telegrams.Z", 2), Attribute.Value)
    with pytest.raises(ua.uaerrors.BadResponseTooLarge):
        await raw.ask("Read", NodesToRead=[large] * 100)
    assert (await raw.ask("Read", NodesToRead=[large])).Results[0].StatusCode.is_good()


@pytest.mark.parametrize(
    "argument",
    [b"\x80" + struct.pack("<i", 10**7), b"\x98" + struct.pack("<i", 50_000) + bytes(50_000)],
    ids=["nulls that take no bytes", "empty variants"],
)
async def test_one_operation_cannot_ask_for_endless_decoding(plant, argument):
    one = struct.pack("<i", 1)
    body = Buffer(one + NULL_OBJECT[:2] * 2 + one + argument)
    with pytest.raises(ServiceError) as refusal:
        await decode(ua.CallParameters, body, 1, Pace())
    assert refusal.value.code == ua.StatusCodes.BadEncodingLimitsExceeded
