"""No crowd of clients keeps out an operator or a neighbour, or takes their turns."""

import asyncio
import gc
from contextlib import AsyncExitStack
from unittest.mock import Mock

import pytest
from asyncua import Client, ua
from asyncua.server.uaprocessor import UaProcessor
from structlog.testing import capture_logs

from fumikiri.opcua import connection, full_collections, link, listener
from fumikiri.opcua.access import AccessControl
from fumikiri.opcua.cancelling import end_tasks
from fumikiri.opcua.certificates import CertificateStore
from fumikiri.opcua.connection import Processor
from fumikiri.opcua.turns import Account, Turns
from tests.support.opcua import eventually, serving
from tests.support.raw_opcua import item

pytestmark = pytest.mark.anyio


@pytest.fixture
async def small(tmp_path, monkeypatch):
    """A server with three places for sessions, and five for connections without one."""
    monkeypatch.setattr(listener, "MAX_SESSIONS", 3)
    monkeypatch.setattr(listener, "MAX_ARRIVALS", 5)
    async with serving(tmp_path) as plant:
        yield plant


async def is_served(plant, client):
    try:
        return await plant.node(client, "Limit").read_value() == 100
    except ConnectionError:
        return False


async def watcher(plant, held):
    client = await held.enter_async_context(plant.scada())
    heard = []
    pace = ua.CreateSubscriptionParameters(RequestedPublishingInterval=10)
    await client.uaclient.create_subscription(pace, heard.append)
    await eventually(lambda: heard)
    return client


async def test_idle_connections_give_way_to_an_operator_and_end_no_session(small):
    with capture_logs() as logs:
        async with small.scada() as earlier:
            idle = [await asyncio.open_connection(*small.settings.listen) for _ in range(20)]
            async with small.client("operator") as operator:
                assert (await operator.read("Limit")).value == 100
            assert await is_served(small, earlier)
    assert await idle[0][0].read() == b""
    assert [line["event"] for line in logs] == ["too many connections"]
    for _, writer in idle:
        writer.close()


async def test_an_idle_session_gives_way_and_a_watching_one_only_to_those_who_matter_more(
    small, tmp_path
):
    await small.server.send_telegram("D", b"hello")
    async with AsyncExitStack() as held:
        watchers = [await watcher(small, held) for _ in range(2)]
        idle = await held.enter_async_context(small.scada())
        watchers.append(await watcher(small, held))
        assert not await is_served(small, idle)
        with pytest.raises(ua.uaerrors.BadTooManySessions):
            await held.enter_async_context(small.scada())

        users = [await held.enter_async_context(small.scada("operator")) for _ in watchers]
        assert not any([await is_served(small, each) for each in watchers])

        heard, own = [], CertificateStore(tmp_path, "D")
        following = link.follow_peer("D", "C", small.server.url, own, heard.append)
        held.push_async_callback(end_tasks, [asyncio.create_task(following)])
        await eventually(lambda: heard)
        assert sum([await is_served(small, each) for each in users]) == 2


async def test_a_connection_that_opens_no_session_is_ended(small, monkeypatch):
    monkeypatch.setattr(listener, "ARRIVAL_LIMIT_S", 0.05)
    reader, writer = await asyncio.open_connection(*small.settings.listen)
    assert await asyncio.wait_for(reader.read(), 20) == b""
    writer.close()


async def test_a_server_that_has_stopped_can_listen_again(small):
    await small.server.stop()
    await small.server.listen()
    async with small.scada("operator") as client:
        assert await is_served(small, client)


@pytest.mark.slow
async def test_the_review_of_users_outlives_a_failure(small, monkeypatch):
    monkeypatch.setattr(AccessControl, "review", lambda *_: 1 / 0)
    (alarm,) = await eventually(lambda: small.server.own_alarms)
    assert alarm.key == "Service.Access"
    monkeypatch.undo()
    await eventually(lambda: not small.server.own_alarms)


@pytest.mark.slow
async def test_a_client_that_sends_many_requests_at_once_gets_every_answer(plant):
    async with plant.scada() as client:
        client.set_max_concurrent_requests(1000)
        assert all(await asyncio.gather(*(is_served(plant, client) for _ in range(700))))


@pytest.mark.parametrize("encrypted", [False, True])
async def test_token_renewals_in_a_row_keep_the_connection(plant, encrypted):
    identity = plant.server.certificates.identity() if encrypted else None
    async with plant.scada(identity=identity) as client:
        tokens = []
        for _ in range(3):
            await client.open_secure_channel(renew=True)
            tokens.append(client.uaclient.protocol._connection.next_security_token.TokenId)
        assert len(set(tokens)) == 3
        assert await is_served(plant, client)


async def test_no_session_opens_if_the_library_stops_calling_the_login_check(plant, monkeypatch):
    monkeypatch.setattr(Processor, "_process_message", UaProcessor._process_message)
    with pytest.raises(ua.uaerrors.BadUserAccessDenied):
        await Client(plant.server.url).connect()


async def test_a_cheap_client_goes_before_a_crowd_of_dear_ones():
    turns, steps = Turns(), []

    async def work(name):
        for _ in range(5):
            steps.append(name)
            await asyncio.sleep(0)
        return name

    crowd = []
    for _ in range(20):
        (account := Account()).charge(30)
        crowd.append(asyncio.create_task(turns.run(account, work("dear"))))
    await asyncio.sleep(0)
    crowd[-1].cancel()
    assert await turns.run(Account(), work("cheap")) == "cheap"
    assert steps.count("dear") <= 6
    await asyncio.wait(crowd)
    assert steps.count("dear") == 19 * 5


async def test_old_garbage_is_collected_only_between_large_requests(monkeypatch):
    monkeypatch.setattr(full_collections, "COLLECT_EVERY_S", 0.01)
    monkeypatch.setattr(gc, "collect", Mock())
    large_requests = Turns()
    await large_requests.take(0)
    collecting = asyncio.create_task(full_collections.collect_between(large_requests))
    await asyncio.sleep(0.05)
    assert not gc.collect.called
    assert gc.get_threshold()[2] > 10**9
    large_requests.pass_on()
    await eventually(lambda: gc.collect.called)
    await end_tasks([collecting])


async def test_a_task_that_swallows_its_cancellation_is_cancelled_again():
    async def stubborn():
        try:
            await asyncio.sleep(60)
        except asyncio.CancelledError:
            await asyncio.sleep(60)

    task = asyncio.create_task(stubborn())
    await asyncio.sleep(0)
    await end_tasks([task])
    assert task.cancelled()


async def test_past_the_servers_bound_on_unread_answers_the_worst_reader_goes(small, monkeypatch):
    monkeypatch.setattr(connection, "MAX_UNSENT_BYTES_IN_ALL", 1_000_000)
    await small.view.publish_flow(bytes(1_000_000))
    async with small.raw() as deaf, small.scada() as sound:
        flow = small.node(deaf.client, "_System.PowerFlow").nodeid
        await deaf.monitor(await deaf.subscribe(), *[item(flow)] * 12)
        deaf.client.uaclient.protocol.transport.pause_reading()
        with capture_logs() as logs:
            asking = [asyncio.create_task(deaf.ask("Publish")) for _ in range(10)]
            await eventually(lambda: logs, timeout_s=20)
        await end_tasks(asking)
        deaf.client.uaclient.protocol.transport.abort()
        assert "answers are unread" in logs[0]["cause"]
        assert await is_served(small, sound)
