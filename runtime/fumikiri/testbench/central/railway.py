"""A simulated railway for a real centre: Modbus modules for its terminals, and trains over UDP."""

import asyncio
import time
from collections.abc import Callable
from contextlib import AsyncExitStack
from functools import partial

from fumikiri.link.keys import new_boot_id
from fumikiri.modbus.io_map import load_io_map
from fumikiri.modbus.simulated import SimulatedIo
from fumikiri.opcua.transport import reachable
from fumikiri.railway.planning.names import IO_MAP_SUFFIX
from fumikiri.sim.monitor import Monitor
from fumikiri.sim.results import Unavoidable, Violation
from fumikiri.sim.utcs.point_machine import PointMachine
from fumikiri.sim.utcs.world import CentralWorld
from fumikiri.sim.world.site import Site
from fumikiri.utcs.ports import Identity
from fumikiri.utcs.server.config import CentreConfig
from fumikiri.utcs.server.datagrams import Receiver, Sender, datagram, opened
from fumikiri.utcs.server.traffic import TRAFFIC_CONTROL, pack_trains

_TICK_S = 0.025
_TICKS_PER_ROUND = 10


class Railway:
    """It also speaks for traffic control. Use it from one event loop, and `catch_up` first."""

    def __init__(self, config: CentreConfig, on_violation: Callable[[Violation], None]) -> None:
        plan, folder = config.plan, config.document.path.parent
        identity = Identity(plan.layout, config.keys, new_boot_id())
        self.world = CentralWorld(plan, identity, on_violation)
        self.world.watch_obstacles(self._found)
        self._on_violation = on_violation
        self._networks = config.networks
        self._traffic = identity.port_of(TRAFFIC_CONTROL)
        self._sockets: dict[str, asyncio.DatagramTransport] = {}
        self._started_s = time.monotonic()
        for name, site in self.world.sites.items():
            monitor = Monitor(name, plan.line.rules, lambda _: None, on_violation)
            site.watchers.append(monitor)
        equipment: dict[str, Site | PointMachine] = {**self.world.sites, **self.world.points}
        self._modules = []
        for place, each in equipment.items():
            io_map = load_io_map(folder / f"{plan.controllers[place]}{IO_MAP_SUFFIX}.yaml")
            self._modules.append(self._wire(each, SimulatedIo(io_map)))

    async def open(self, held: AsyncExitStack) -> None:
        """Power the modules, and join both networks. Raises `InputError` or `OSError`."""
        for module in self._modules:
            await held.enter_async_context(module)
        for network, address in self._networks.items():
            socket, _ = await asyncio.get_running_loop().create_datagram_endpoint(
                partial(Receiver, partial(self._hear, network)), remote_addr=reachable(address)
            )
            held.callback(socket.close)
            self._sockets[network] = socket

    async def run(self, after_round: Callable[[], None]) -> None:
        """Keep time, and report to the centre four times a second, until cancelled."""
        while True:
            for _ in range(_TICKS_PER_ROUND):
                await asyncio.sleep(_TICK_S)
                self.catch_up()
            self._report()
            self.world.finish_cycle()
            after_round()

    def catch_up(self) -> None:
        """Bring the world's clock to the present."""
        self.world.agenda.advance(time.monotonic() - self._started_s)

    def _wire(self, equipment: Site | PointMachine, module: SimulatedIo) -> SimulatedIo:
        def drive(*_: object) -> None:
            self.catch_up()
            equipment.drive({name: bool(level) for name, level in module.outputs().items()})

        module.on_output, equipment.on_input = drive, module.set_input
        for variable, level in equipment.inputs.items():
            module.set_input(variable, level)
        drive()
        return module

    def _report(self) -> None:
        now_ms = self.world.traffic.clock_ms()
        trains = self._traffic.channel.send(pack_trains(self.world.schedules, now_ms), now_ms)
        listing = [(TRAFFIC_CONTROL, trains)] if trains else []
        for peer, telegram in (*listing, *self.world.reports()):
            for network in self.world.networks:
                self._sockets[network].sendto(datagram(peer, telegram))

    def _hear(self, network: str, data: bytes, _sender: Sender) -> None:
        if network not in self.world.networks:
            return
        self.catch_up()
        peer, telegram = opened(data)
        if peer == TRAFFIC_CONTROL:
            self._traffic.receive(network, telegram, self.world.traffic.clock_ms())
        else:
            self.world.deliver(peer, network, telegram)

    def _found(self, finding: Violation | Unavoidable) -> None:
        if isinstance(finding, Violation):
            self._on_violation(finding)
