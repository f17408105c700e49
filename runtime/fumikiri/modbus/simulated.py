"""The modules of an I/O map, simulated on loopback, for tests, the demo and `io simulate`."""

import asyncio
import ipaddress
import threading
import time
from collections.abc import Callable, Coroutine, Iterator
from contextlib import contextmanager
from typing import Self, TypeVar

from pymodbus.server import ModbusTcpServer

from fumikiri.files.diagnostics import InputError
from fumikiri.modbus.codes import ModbusCode
from fumikiri.modbus.encoding import decode, encode
from fumikiri.modbus.points import IoMap, Module, Point
from fumikiri.modbus.simulated_device import SimulatedDevice
from fumikiri.modbus.simulated_server import make_server
from fumikiri.modbus.tables import Words
from fumikiri.program.datatypes import Value

_TICK_S = 0.02
_CALL_TIMEOUT_S = 30
_FIRST_UNPRIVILEGED_PORT = 1024

OutputListener = Callable[[str, Value], None]
_Result = TypeVar("_Result")


class SimulatedIo:
    """Serves every module of a map. Pins are set and read by variable name, from any thread.

    `on_output` hears of each change at an output's pin, those that a watchdog makes included.
    """

    def __init__(self, io_map: IoMap, on_output: OutputListener | None = None) -> None:
        self.on_output = on_output
        self.devices = {
            name: SimulatedDevice(io_map, module, self._notice_outputs)
            for name, module in io_map.modules.items()
        }
        self.io_map = io_map
        self._inputs = {point.name.casefold(): point for point in io_map.inputs}
        self._outputs = {point.name.casefold(): point for point in io_map.outputs}
        self._noticed = {point.name: self._words(point) for point in io_map.outputs}
        self._servers: dict[tuple[str, int], ModbusTcpServer] = {}
        self._clock: asyncio.Task[None] | None = None

    async def __aenter__(self) -> Self:
        await self.start()
        return self

    async def __aexit__(self, *_: object) -> None:
        await self.stop()

    async def start(self) -> None:
        """Listen on every module's port, or on none and raise InputError."""
        try:
            await self.reconnect()
        except InputError:
            await self.disconnect()
            raise
        self._clock = asyncio.create_task(self._keep_time())

    async def stop(self) -> None:
        """Close every port and connection."""
        if self._clock is not None:
            self._clock.cancel()
            self._clock = None
        await self.disconnect()

    async def disconnect(self, module: str | None = None) -> None:
        """Take one module's host and port off the network, or all. Watchdogs go on running."""
        for group in self._groups(module):
            if server := self._servers.pop(group[0].endpoint, None):
                server.close()
        await asyncio.sleep(0)  # Transports close their sockets on the loop's next turn.

    async def reconnect(self, module: str | None = None) -> None:
        """Put one module's host and port back on the network, or all."""
        for group in self._groups(module):
            first = group[0]
            if first.endpoint not in self._servers:
                _require_loopback(first)
                server = make_server([self.devices[member.name] for member in group])
                if not await server.listen():
                    raise _cannot_listen(first)
                self._servers[first.endpoint] = server

    def set_input(self, name: str, value: Value) -> None:
        """Set an input's pin so that the logic reads `value`."""
        point = self._inputs[name.casefold()]
        words = encode(point, value)
        if point.bit is not None:
            words = (self._words(point)[0] & ~(1 << point.bit) | words[0],)
        self.devices[point.module].load(point.table, point.address, words)

    def output(self, name: str) -> Value:
        """What an output's pin shows, as the logic means it."""
        point = self._outputs[name.casefold()]
        return decode(point, self._words(point))

    def outputs(self) -> dict[str, Value]:
        """Every output, by name."""
        return {point.name: decode(point, self._words(point)) for point in self.io_map.outputs}

    def _words(self, point: Point) -> Words:
        device = self.devices[point.module]
        return tuple(device.read(point.table, address) for address in point.addresses)

    def _notice_outputs(self) -> None:
        for point in self.io_map.outputs:
            words = self._words(point)
            if words != self._noticed[point.name]:
                self._noticed[point.name] = words
                if self.on_output is not None:
                    self.on_output(point.name, decode(point, words))

    def _groups(self, module: str | None) -> list[list[Module]]:
        groups = self.io_map.by_endpoint()
        if module is None:
            return groups
        return [group for group in groups if self.io_map.modules[module] in group]

    async def _keep_time(self) -> None:
        while True:
            await asyncio.sleep(_TICK_S)
            for device in self.devices.values():
                device.tick(time.monotonic())


class ThreadedIo(SimulatedIo):
    """Simulated modules on an event loop of their own, for code that has none."""

    def __init__(
        self, io_map: IoMap, on_output: OutputListener | None, loop: asyncio.AbstractEventLoop
    ) -> None:
        super().__init__(io_map, on_output)
        self._loop = loop

    def call(self, coroutine: Coroutine[object, object, _Result]) -> _Result:
        """Run a coroutine, such as `io.disconnect()`, on the modules' loop and wait for it."""
        return asyncio.run_coroutine_threadsafe(coroutine, self._loop).result(_CALL_TIMEOUT_S)


@contextmanager
def serve_in_thread(io_map: IoMap, on_output: OutputListener | None = None) -> Iterator[ThreadedIo]:
    """Serve a map's modules in the background for the length of a `with` block."""
    loop = asyncio.new_event_loop()
    thread = threading.Thread(target=loop.run_forever, name="simulated modules", daemon=True)
    io = ThreadedIo(io_map, on_output, loop)
    thread.start()
    try:
        io.call(io.start())
        yield io
    finally:
        io.call(io.stop())
        io.call(loop.shutdown_default_executor())
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


def is_loopback(host: str) -> bool:
    """Whether the host can only be this computer."""
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host.casefold() == "localhost"


def _require_loopback(module: Module) -> None:
    if not is_loopback(module.host):
        raise InputError.of(
            ModbusCode.CANNOT_LISTEN,
            f"module '{module.name}' is at {module.host}, but simulated modules listen only on "
            "this computer",
            module.position,
            "use `host: 127.0.0.1`, with a port of its own for each module",
        )


def _cannot_listen(module: Module) -> InputError:
    if module.port < _FIRST_UNPRIVILEGED_PORT:
        cause = "it is in use, or needs privileges as ports below 1024 do"
    else:
        cause = "it is already in use"
    return InputError.of(
        ModbusCode.CANNOT_LISTEN,
        f"cannot simulate module '{module.name}' on port {module.port}: {cause}",
        module.position,
        "is a simulation or the demo already running? Stop it, or choose another port",
    )
