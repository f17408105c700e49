"""The centre's process: its two networks, its OPC UA server and clients, and its cycle."""

import asyncio
import errno
from contextlib import closing
from functools import partial

import structlog

from fumikiri.controller.settings import RecorderSettings
from fumikiri.files.address import Address
from fumikiri.files.diagnostics import InputError
from fumikiri.live.process import systemd
from fumikiri.live.process.history import History
from fumikiri.live.process.parts import Parts, Working
from fumikiri.live.process.state_folder import owning_state_folder
from fumikiri.live.process.tasks import stop_event, until_one_ends
from fumikiri.opcua.contract import Alarm
from fumikiri.opcua.link import follow_peer
from fumikiri.opcua.listening import check_port
from fumikiri.opcua.program_view import show_no_program
from fumikiri.opcua.server import OpcUaServer
from fumikiri.record.recorder import Recorder
from fumikiri.utcs.ports import CENTRE, NETWORKS
from fumikiri.utcs.server.codes import CentreCode
from fumikiri.utcs.server.commands import CentreCommands
from fumikiri.utcs.server.config import CentreConfig
from fumikiri.utcs.server.datagrams import Receiver, datagram
from fumikiri.utcs.server.operation import CYCLE_MS, Operation
from fumikiri.utcs.server.tags import centre_tags, system_tags

EVENTS_FILE = "recording.db"

_CYCLES_PER_SHOWING = 2
_REBIND_S = 1.0
_BIND_S = 5.0
_NO_LADDER = "the centre runs no ladder; ask a crossing or a set of points"

_log = structlog.get_logger()


async def run_centre(config: CentreConfig) -> None:
    """Run until a signal. Raises `InputError` or `OSError` if it cannot start."""
    stop = stop_event()
    opcua, listen_at = config.settings.opcua, config.document.at("opcua", "listen")
    with owning_state_folder(config.state_dir, config.document.at("state")):
        check_port(opcua, listen_at)
        operation, events = Operation(config), config.state_dir / EVENTS_FILE
        with closing(Recorder(events, RecorderSettings())) as recorder:
            commands = CentreCommands(operation, recorder, history := History(events))
            server = await OpcUaServer.create(CENTRE, opcua, config.state_dir, commands)
            process = CentreProcess(config, operation, server, recorder)
            await process.prepare(commands)
            await server.listen(listen_at)
            _log.info("OPC UA listening", url=server.url)
            known = "its memory" if operation.has_memory else "no memory, so with a roll call"
            commands.note("centre_started", f"with {known}")
            try:
                await process.run(stop, commands, history)
            finally:
                systemd.notify("STOPPING=1")
                await server.stop()
            commands.note("centre_stopped", "on a signal")


class CentreProcess:
    """If the cycle fails, all stops. That is safe: each train keeps to its last path."""

    def __init__(
        self, config: CentreConfig, operation: Operation, server: OpcUaServer, recorder: Recorder
    ) -> None:
        self._config, self._operation = config, operation
        self._server, self._recorder = server, recorder
        self._parts = Parts(recorder)
        self._showing_due = asyncio.Event()
        self._sockets: dict[str, Receiver] = {}

    async def prepare(self, commands: CentreCommands) -> None:
        """Give the server every node that a client may ask for at once."""
        self._server.add_methods(commands.methods())
        for name in self._config.terminals:
            await self._server.send_telegram(name, b"")
        show_no_program(self._server, _NO_LADDER, self._config.plan.layout)
        await self._show()

    async def run(self, stop: asyncio.Event, commands: CentreCommands, history: History) -> None:
        """Return once `stop` is set. Raises `InputError` if a network's port cannot be had."""
        parts = [
            self._keep_cycling(commands),
            self._parts.keep("Tags", "The update of OPC UA's tags", self._keep_showing),
            self._parts.keep("History", "History", history.look_after_reader),
        ]
        parts += [self._listen(*each) for each in self._config.networks.items()]
        for name, addresses in self._config.terminals.items():
            # A terminal with one address is on both networks, or neither, as far as can be told.
            routes = [(each,) for each in NETWORKS] if len(addresses) > 1 else [NETWORKS]
            parts += map(partial(self._follow, name), routes, addresses)
        await until_one_ends(stop.wait(), *parts)

    async def _keep_cycling(self, commands: CentreCommands) -> None:
        clock = asyncio.get_running_loop().time
        while True:
            due_s = clock() + CYCLE_MS / 1000
            for peer, telegram in await self._operation.cycle():
                await self._send(peer, telegram)
            commands.note_diversions()
            if self._operation.cycles % _CYCLES_PER_SHOWING == 0:
                self._showing_due.set()
                systemd.notify(f"READY=1\nWATCHDOG=1\nSTATUS={self._operation.centre.phase}")
            await asyncio.sleep(due_s - clock())

    async def _send(self, peer: str, telegram: bytes) -> None:
        if peer in self._config.terminals:
            await self._server.send_telegram(peer, telegram)
            return
        for network, socket in self._sockets.items():
            for address in self._operation.recipients(peer, network):
                socket.send(datagram(peer, telegram), address)

    async def _keep_showing(self, working: Working) -> None:
        try:
            while True:
                await self._showing_due.wait()
                self._showing_due.clear()
                await self._show()
                working()
        except Exception:
            await self._server.publish_values([])  # No train may be shown where it no longer is.
            await self._show_alarms()
            raise

    async def _show(self) -> None:
        operation = self._operation
        await self._server.publish_values(centre_tags(operation, self._config.settings.centre))
        await self._server.publish_status(system_tags(operation))
        await self._show_alarms()

    async def _show_alarms(self) -> None:
        operation, trouble = self._operation, self._recorder.trouble
        troubles = self._parts.troubles | ({"Disk.Recorder": trouble} if trouble else {})
        down = [Alarm(key, text) for key, text in troubles.items()]
        await self._server.publish_alarms([*operation.alarms(), *down])

    async def _follow(self, name: str, networks: tuple[str, ...], address: Address) -> None:
        await follow_peer(
            CENTRE,
            name,
            address,
            self._server.certificates,
            partial(self._operation.hear_terminal, name, networks),
            encrypted_only=self._config.settings.opcua.security == "required",
        )

    async def _listen(self, network: str, address: Address) -> None:
        """One network's failure must not cost the other. Only a bad address at the start does."""
        is_starting, trouble = True, ""
        while True:
            try:
                await self._serve_network(network, address)
                trouble = ""
            except OSError as error:
                cause = (error.strerror or str(error) or "its name does not resolve").lower()
                message = f"cannot listen on {address} for network {network}: {cause}"
                is_down = error.errno == errno.EADDRNOTAVAIL or isinstance(error, TimeoutError)
                if is_starting and not is_down:
                    where = self._config.document.at("networks", network)
                    raise InputError.of(CentreCode.BAD_NETWORK, message, where) from error
                if message != trouble:
                    _log.warning("network down", detail=(trouble := message))
            is_starting = False
            await asyncio.sleep(_REBIND_S)

    async def _serve_network(self, network: str, address: Address) -> None:
        """Return if the socket fails. Raises `OSError` if there is none to be had."""
        receiver = partial(Receiver, partial(self._operation.hear_datagram, network))
        loop = asyncio.get_running_loop()
        async with asyncio.timeout(_BIND_S):
            socket, protocol = await loop.create_datagram_endpoint(receiver, address)
        self._sockets[network] = protocol
        _log.info("network listening", network=network, address=str(address))
        try:
            await protocol.closed.wait()
        finally:
            del self._sockets[network]
            socket.abort()
