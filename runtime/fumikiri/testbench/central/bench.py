"""The bench of a centre and its terminals, where the centre, networks, points or radio can fail."""

import asyncio
from collections.abc import Iterable
from contextlib import AsyncExitStack
from functools import partial

from fumikiri.controller.refusal import RefusedError
from fumikiri.sim.scenario import Fault, FaultKind, Train
from fumikiri.testbench.bench import Bench
from fumikiri.testbench.central.installation import CentralInstallation
from fumikiri.testbench.central.railway import CentralRailway
from fumikiri.testbench.relay import start_relay
from fumikiri.utcs.ports import CENTRE, NETWORKS

CENTRE_KILLED = Fault(FaultKind.CENTRE_LOST, "")

_CHUNK_BYTES = 65536


class CentralBench(Bench):
    """It makes only the faults that `possible_faults` lists."""

    installation: CentralInstallation
    railway: CentralRailway
    _TRAIN_LETTER = "D"

    def __init__(self, installation: CentralInstallation) -> None:
        super().__init__(installation)
        self.railway = CentralRailway(installation.config, self._violations.append)

    def possible_faults(self) -> list[Fault]:
        """Each fault that can be made now, or is there already."""
        line = self.installation.plan.line
        possible = [
            CENTRE_KILLED,
            *(Fault(FaultKind.NETWORK_LOST, network) for network in NETWORKS),
            *(Fault(FaultKind.POINTS_FAILED, each.name) for each in line.stations if each.loop_m),
            *(Fault(FaultKind.OBSTACLE, each.name) for each in line.crossings),
            *(Fault(FaultKind.RADIO_LOST, each.id) for each in self.view.unfinished),
        ]
        return list(dict.fromkeys((*possible, *self.view.faults)))

    async def _open_networks(self, opened: AsyncExitStack) -> None:
        for cubicle in self.installation.cubicles.values():
            for network, port in cubicle.relay_ports.items():
                relay = await start_relay(port, cubicle.opcua, partial(self._carry, network))
                opened.callback(relay.close)

    async def _carry(
        self, network: str, source: asyncio.StreamReader, sink: asyncio.StreamWriter
    ) -> None:
        while (data := await source.read(_CHUNK_BYTES)) and network in self.railway.world.networks:
            sink.write(data)
            await sink.drain()

    async def _keep_time(self) -> None:
        await self.railway.run(self._update_view)

    def _check_fault(self, fault: Fault) -> None:
        if fault not in self.possible_faults():
            raise RefusedError(f"there can be no fault '{fault.kind}' on '{fault.subject}'")

    async def _follow_faults(self) -> None:
        for place, process in self.processes.items():
            process.set_power(on=place != CENTRE or CENTRE_KILLED not in self._faults())

    def _faults(self) -> Iterable[Fault]:
        return self.railway.world.faults

    def _unfinished(self) -> Iterable[Train]:
        return [runner.train for runner in self.railway.world.traffic.runners.values()]
