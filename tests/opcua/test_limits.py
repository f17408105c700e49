import asyncio
import socket
import struct
from contextlib import aclosing

import pytest
from asyncua import ua

from fumikiri.controller.opcua_settings import OpcUaSettings
from fumikiri.files.address import Address
from fumikiri.files.diagnostics import InputError
from fumikiri.opcua import attempts, session, subscriptions
from fumikiri.opcua.attempts import LoginAttempts
from fumikiri.opcua.listening import check_port
from fumikiri.opcua.server import OpcUaServer
from fumikiri.testbench.ports import free_port
from tests.support.opcua import PROGRAM, next_change

pytestmark = pytest.mark.anyio


def test_a_free_port_is_left_free_by_the_check():
    settings = OpcUaSettings(listen=Address("127.0.0.1", free_port()))
    check_port(settings)
    with socket.create_server(settings.listen) as taken:
        assert taken.getsockname()[1] == settings.port


async def test_a_port_in_use_names_the_likely_cause_early_and_at_the_last_moment(plant, tmp_path):
    with pytest.raises(InputError, match=r"(?s)O001.*port is in use.*running already"):
        check_port(plant.settings)
    second = await OpcUaServer.create("C", plant.settings, tmp_path, plant)
    with pytest.raises(InputError, match="port is in use"):
        await second.listen()
    await second.stop()


@pytest.mark.parametrize(
    "data",
    [
        b"GET / HTTP/1.1\r\n\r\n" + bytes(70_000),
        b"HELF" + struct.pack("<I", 12) + b"junk",
        b"MSGF" + struct.pack("<I", 2**30) + bytes(70_000),
    ],
    ids=["another protocol", "short hello", "huge chunk"],
)
async def test_a_client_that_talks_nonsense_is_dropped_and_others_go_on(plant, data):
    async with plant.client() as bystander:
        reader, writer = await asyncio.open_connection(*plant.settings.listen)
        writer.write(data)
        (ending,) = await asyncio.wait_for(
            asyncio.gather(reader.read(), return_exceptions=True), 20
        )
        writer.close()
        assert ending == b"" or isinstance(ending, ConnectionError)
        assert (await bystander.read("Limit")).value == 100


async def test_subscriptions_are_bounded_in_number_rate_and_queue(plant):
    fastest = ua.CreateSubscriptionParameters(RequestedPublishingInterval=0)
    async with plant.scada() as client:
        for _ in range(subscriptions.MAX_SUBSCRIPTIONS):
            created = await client.uaclient.create_subscription(fastest, lambda message: None)
        with pytest.raises(ua.uaerrors.BadTooManySubscriptions):
            await client.uaclient.create_subscription(fastest, lambda message: None)
        item = ua.MonitoredItemCreateRequest(
            ua.ReadValueId(plant.node(client, "Small").nodeid, ua.AttributeIds.Value),
            ua.MonitoringMode.Reporting,
            ua.MonitoringParameters(QueueSize=10**6),
        )
        request = ua.CreateMonitoredItemsParameters(created.SubscriptionId, ItemsToCreate=[item])
        (monitored,) = await client.uaclient.create_monitored_items(request)
    assert created.RevisedPublishingInterval == subscriptions.MIN_INTERVAL_MS
    assert monitored.RevisedQueueSize == subscriptions.MAX_QUEUED_VALUES


async def test_clients_that_subscribe_to_many_tags_at_once_each_get_them_all(plant):
    await plant.run(PROGRAM.replace("ARRAY[1..2]", "ARRAY[1..700]"))
    expected = {f"Seen[{n}]": n for n in range(1, 701)}
    await plant.scan(**expected)

    async def first_values():
        values = {}
        async with (
            plant.client() as client,
            aclosing(client.subscribe(list(expected), silence_s=30)) as batches,
        ):
            while len(values) < len(expected):
                values |= {name: r.value for name, r in (await next_change(batches)).items()}
        return values

    assert await asyncio.gather(first_values(), first_values()) == [expected, expected]


async def test_too_many_writes_at_once_are_refused_whole(plant):
    async with plant.scada("operator") as client:
        nodes = [plant.node(client, "Reset")] * (session.MAX_WRITES + 1)
        with pytest.raises(ua.uaerrors.BadTooManyOperations):
            await client.write_values(nodes, [True] * len(nodes))
    assert plant.asked == []


def test_failed_logins_are_forgotten_after_a_minute_or_a_success():
    tries = LoginAttempts()
    assert [tries.begin("a", "anna", 0) for _ in range(6)] == [True] * 5 + [False]
    assert not tries.begin("a", "ANNA", 59)
    assert tries.begin("b", "anna", 59)
    assert all(tries.begin("a", "anna", 60) for _ in range(5))
    tries.succeed("a", "anna")
    assert tries.begin("a", "anna", 60)


def test_changing_the_name_or_the_host_buys_only_so_many_attempts():
    tries = LoginAttempts()
    assert sum(tries.begin("a", f"user{n}", 0) for n in range(100)) == attempts.MAX_PER_HOST
    allowed = sum(tries.begin(f"host{n}", "anna", 0) for n in range(1000))
    assert allowed == attempts.MAX_IN_ALL - attempts.MAX_PER_HOST
