import asyncio
from contextlib import aclosing, asynccontextmanager, suppress

import pytest
from asyncua import Client
from structlog.testing import capture_logs

from fumikiri.opcua import link, transport
from fumikiri.opcua.certificates import CertificateStore
from fumikiri.opcua.client import connect
from fumikiri.opcua.transport import ConnectionFailedError
from fumikiri.testbench.ports import free_port
from tests.support.opcua import eventually, next_change

pytestmark = pytest.mark.anyio


class Cable:
    """A TCP relay to a server, which can be unplugged, or hold every byte as a frozen peer does."""

    def __init__(self, plant):
        self.port = free_port()
        self.address = f"127.0.0.1:{self.port}"
        self.connections = 0
        self.flowing = asyncio.Event()
        self.flowing.set()
        self._target = plant.settings.listen
        self._listener = None
        self._ends = []

    async def plug_in(self):
        self._listener = await asyncio.start_server(self._relay, "127.0.0.1", self.port)

    def unplug(self):
        self._listener.close()
        self.flowing.set()
        for end in self._ends:
            end.close()

    async def _relay(self, near_reader, near_writer):
        self.connections += 1
        far_reader, far_writer = await asyncio.open_connection(*self._target)
        self._ends += [near_writer, far_writer]
        copies = self._copy(near_reader, far_writer), self._copy(far_reader, near_writer)
        await asyncio.gather(*copies, return_exceptions=True)

    async def _copy(self, reader, writer):
        while data := await reader.read(65536):
            await self.flowing.wait()
            writer.write(data)
        writer.close()


@pytest.fixture
async def cable(plant):
    cable = Cable(plant)
    await cable.plug_in()
    yield cable
    cable.unplug()


@pytest.fixture
def own(tmp_path):
    return CertificateStore(tmp_path, "D")


@asynccontextmanager
async def following(peer, address, own):
    received = []
    task = asyncio.create_task(link.follow_peer(own.name, peer, address, own, received.append))
    try:
        yield received
    finally:
        task.cancel()
        await asyncio.wait([task], timeout=30)
        assert task.cancelled()


def logged(logs, words):
    return [entry for entry in logs if words in entry.get("cause", "")]


async def test_a_peer_gets_its_own_telegrams_in_order_and_no_other_peers(plant, own):
    await plant.server.send_telegram("D", b"first")
    async with following("C", plant.server.url, own) as received:
        await eventually(lambda: received)
        for number in range(5):
            await plant.server.send_telegram("B", b"for B")
            await plant.server.send_telegram("D", bytes([number]))
        await eventually(lambda: len(received) == 6)
    assert received == [b"first", *(bytes([number]) for number in range(5))]


async def test_the_link_comes_up_when_a_neighbour_appears_and_again_after_it_was_lost(
    plant, cable, own
):
    cable.unplug()
    await plant.server.send_telegram("D", b"one")
    with capture_logs() as logs:
        async with following("C", cable.address, own) as received:
            await eventually(lambda: logged(logs, "nothing listens there"))
            await cable.plug_in()
            await eventually(lambda: received == [b"one"])
            cable.unplug()
            await plant.server.send_telegram("D", b"two")
            await cable.plug_in()
            await eventually(lambda: received == [b"one", b"two"])


async def test_the_link_gives_up_a_frozen_server_keeps_trying_and_resumes_when_it_thaws(
    plant, cable, own, monkeypatch
):
    await plant.server.send_telegram("D", b"before")
    monkeypatch.setattr(link, "SILENCE_S", 0.5)
    with capture_logs() as logs:
        async with following("C", cable.address, own) as received:
            await eventually(lambda: received)
            monkeypatch.setattr(transport, "CONNECT_TIMEOUT_S", 0.1)
            cable.flowing.clear()
            before = cable.connections
            await eventually(lambda: cable.connections >= before + 2)
            assert len(logged(logs, "may be frozen")) == 1
            monkeypatch.undo()
            await plant.server.send_telegram("D", b"after")
            cable.flowing.set()
            await eventually(lambda: received[-1] == b"after")


async def test_the_wrong_controller_at_an_address_is_named_in_the_log(plant, own):
    with capture_logs() as logs:
        async with following("E", plant.server.url, own) as received:
            await eventually(lambda: logged(logs, "is this E's address"))
    assert received == []


async def test_a_secured_neighbour_is_heard_once_each_side_trusts_the_other(secured, own):
    theirs = secured.server.certificates
    await secured.server.send_telegram("D", b"signed")
    with capture_logs() as logs:
        async with following("B", secured.server.url, own) as received:
            await eventually(lambda: logged(logs, "not trusted here yet"))
            own.trust(*own.rejected())
            await eventually(lambda: logged(logs, "does not trust this side's certificate"))
            assert received == []
            theirs.trust(theirs.find(own.identity().certificate.fingerprint))
            await eventually(lambda: received == [b"signed"])


async def test_a_controller_that_requires_security_never_falls_back_to_a_plain_link(plant, own):
    with pytest.raises(ConnectionFailedError, match="not trusted here yet"):
        async with plant.client(certificates=own, encrypted_only=True):
            pass


async def test_a_subscriber_is_told_when_its_controller_goes_silent(cable):
    async with (
        connect(cable.address) as client,
        aclosing(client.subscribe(["Motor"], 10, silence_s=1)) as batches,
    ):
        await next_change(batches)
        cable.flowing.clear()
        with pytest.raises(ConnectionFailedError, match="may be frozen"):
            await next_change(batches)
        cable.flowing.set()


async def test_a_connection_that_stays_alive_and_brings_no_telegram_is_made_again(
    plant, cable, own, monkeypatch
):
    monkeypatch.setattr(link, "QUIET_S", 0.1)
    await plant.server.send_telegram("D", b"last")
    with capture_logs() as logs:
        async with following("C", cable.address, own) as received:
            await eventually(lambda: len(received) == 2)
    assert logged(logs, "it sends no telegram")


@pytest.mark.parametrize("fault", ["stray cancellation", "swallowed timeout"])
async def test_no_slip_of_the_library_ends_the_link(plant, own, monkeypatch, fault):
    async def slip(*_):
        monkeypatch.undo()
        if fault == "stray cancellation":
            raise asyncio.CancelledError
        with suppress(asyncio.CancelledError):
            await asyncio.sleep(3600)
        await asyncio.sleep(3600)

    monkeypatch.setattr(Client, "connect", slip)
    monkeypatch.setattr(transport, "CONNECT_TIMEOUT_S", 0.5)
    monkeypatch.setattr(link, "QUIET_S", 0.1)
    await plant.server.send_telegram("D", b"still here")
    async with following("C", plant.server.url, own) as received:
        await eventually(lambda: received)
