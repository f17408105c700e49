"""A simulated railway for a real centre: Modbus modules for its terminals, and trains over UDP."""

import asyncio
from collections.abc import Callable
from contextlib import AsyncExitStack
from functools import partial

from fumikiri.link.keys import new_boot_id
from fumikiri.opcua.transport import reachable
from fumikiri.railway.planning.names import IO_MAP_SUFFIX
from fumikiri.sim.results import Violation
from fumikiri.sim.utcs.world import CentralWorld
from fumikiri.testbench.railway import Railway
from fumikiri.utcs.ports import Identity
from fumikiri.utcs.server.config import CentreConfig
from fumikiri.utcs.server.datagrams import Receiver, Sender, datagram, opened
from fumikiri.utcs.server.traffic import TRAFFIC_CONTROL, pack_trains

_TICK_S = 0.025
_TICKS_PER_ROUND = 10


class CentralRailway(Railway[CentralWorld]):
    """It also plays traffic control, which tells the centre what trains to expect."""

    def __init__(self, config: CentreConfig, on_violation: Callable[[Violation], None]) -> None:
        plan, folder = config.plan, config.document.path.parent
        identity = Identity(plan.layout, config.keys, new_boot_id())
        super().__init__(CentralWorld(plan, identity, on_violation), plan.line, on_violation)
        self._networks = config.networks
        self._traffic = identity.port_of(TRAFFIC_CONTROL)
        self._sockets: dict[str, asyncio.DatagramTransport] = {}
        io_maps = {
            p: folder / f"{name}{IO_MAP_SUFFIX}.yaml" for p, name in plan.controllers.items()
        }
        self.wire({**self.world.sites, **self.world.points}, io_maps)

    async def open(self, held: AsyncExitStack) -> None:
        """Serve the modules, and join both networks. Raises `InputError` or `OSError`."""
        await super().open(held)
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
