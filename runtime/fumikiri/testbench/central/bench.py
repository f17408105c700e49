"""The centre and its terminals as processes, on a railway where anything can be made to fail."""

import asyncio
from collections import deque
from collections.abc import AsyncIterator
from contextlib import AsyncExitStack, asynccontextmanager
from functools import partial
from itertools import count

from fumikiri.controller.refusal import RefusedError
from fumikiri.railway.line import Direction
from fumikiri.sim.results import Violation
from fumikiri.sim.scenario import Fault, FaultKind, Stop, Train
from fumikiri.testbench.bench_thread import BenchThread
from fumikiri.testbench.central.installation import CentralInstallation
from fumikiri.testbench.central.railway import Railway
from fumikiri.testbench.crossings.bench import MAX_TRAINS, TRAIN_LENGTH_M, BenchView
from fumikiri.testbench.process import ControllerProcess
from fumikiri.testbench.relay import relay
from fumikiri.utcs.ports import CENTRE, NETWORKS

CENTRE_KILLED = Fault(FaultKind.CENTRE_LOST, "")

_KEPT_VIOLATIONS = 100


class CentralBench:
    """Use it inside `running`. `view` is replaced, never changed, so any thread may read it."""

    def __init__(self, installation: CentralInstallation) -> None:
        self.installation = installation
        self.processes = {
            place: ControllerProcess(each.file, each.log, "utcs" if place == CENTRE else "run")
            for place, each in installation.cubicles.items()
        }
        self._thread = BenchThread()
        self._violations: deque[Violation] = deque(maxlen=_KEPT_VIOLATIONS)
        self._railway = Railway(installation.config, self._violations.append)
        self._world = self._railway.world
        self._train_numbers = {Direction.OUTBOUND: count(101, 2), Direction.INBOUND: count(102, 2)}
        self._look()

    @asynccontextmanager
    async def running(self) -> AsyncIterator["CentralBench"]:
        """Power everything up. Nothing is left running afterwards."""
        async with self._thread.running(self._start):
            yield self

    def possible_faults(self) -> list[Fault]:
        """Each fault that can be made now, or is there already."""
        line = self.installation.config.plan.line
        possible = [
            CENTRE_KILLED,
            *(Fault(FaultKind.NETWORK_LOST, network) for network in NETWORKS),
            *(Fault(FaultKind.POINTS_FAILED, each.name) for each in line.stations if each.loop_m),
            *(Fault(FaultKind.OBSTACLE, each.name) for each in line.crossings),
            *(Fault(FaultKind.RADIO_LOST, each.id) for each in self.view.unfinished),
        ]
        return list(dict.fromkeys((*possible, *self.view.faults)))

    async def send_train(self, direction: Direction, *, calling: bool = True) -> str:
        """Send a train at line speed, and give its number. Raises `RefusedError`."""
        return await self._thread.do(self._send_train(direction, calling))

    async def set_fault(self, fault: Fault, *, present: bool) -> None:
        """Start or end one of `possible_faults`. Raises `RefusedError`."""
        await self._thread.do(self._set_fault(fault, present))

    async def _send_train(self, direction: Direction, calling: bool) -> str:
        if len(self._world.traffic.unfinished) >= MAX_TRAINS:
            raise RefusedError(f"{MAX_TRAINS} trains are on the line, or waiting, already")
        line, is_inbound = self._world.plan.line, direction is Direction.INBOUND
        stations = line.stations[:: -1 if is_inbound else 1] if calling else ()
        stops = (Stop(s.at_m, s.dwell_ms, is_inbound and bool(s.loop_m)) for s in stations)
        number = f"{next(self._train_numbers[direction])}D"
        self._railway.catch_up()
        self._world.traffic.send(
            Train(number, direction, 0, line.speed_mps, TRAIN_LENGTH_M, stops=tuple(stops))
        )
        self._look()
        return number

    async def _set_fault(self, fault: Fault, present: bool) -> None:
        if fault not in self.possible_faults():
            raise RefusedError(f"there can be no fault '{fault.kind}' on '{fault.subject}'")
        if present != (fault in self._world.faults):
            self._railway.catch_up()
            (self._world.inject if present else self._world.clear)(fault)
            self.processes[CENTRE].set_power(on=CENTRE_KILLED not in self._world.faults)
            self._look()

    async def _start(self, opened: AsyncExitStack) -> None:
        await self._railway.open(opened)
        for cubicle in self.installation.cubicles.values():
            for network, port in cubicle.taps.items():
                server = await relay(port, cubicle.opcua, partial(self._is_up, network))
                opened.callback(server.close)
        # The controllers stop first, so that they can leave their modules' outputs safe.
        opened.push_async_callback(self._stop_processes)
        for process in self.processes.values():
            process.set_power(on=True)
        opened.callback(asyncio.create_task(self._railway.run(self._look)).cancel)

    async def _stop_processes(self) -> None:
        for process in self.processes.values():
            process.ask_to_stop()
        for process in self.processes.values():
            await asyncio.to_thread(process.finish)

    def _is_up(self, network: str) -> bool:
        return network in self._world.networks

    def _look(self) -> None:
        world = self._world
        self.view = BenchView(
            time_s=world.agenda.now_s,
            trains=tuple(world.traffic.positions()),
            unfinished=tuple(runner.train for runner in world.traffic.runners.values()),
            faults=tuple(world.faults),
            roads={name: site.view for name, site in world.sites.items()},
            violations=tuple(self._violations),
            ended=tuple(place for place, each in self.processes.items() if each.has_ended),
        )
