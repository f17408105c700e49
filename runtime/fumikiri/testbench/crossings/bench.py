"""The railway in real time. It has a thread of its own, so that no page can delay a module."""

import asyncio
import time
from collections.abc import AsyncIterator, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from functools import partial
from itertools import count

from fumikiri.controller.refusal import RefusedError
from fumikiri.railway.line import Detector, Direction
from fumikiri.sim.monitor import Monitor
from fumikiri.sim.results import Unavoidable, Violation
from fumikiri.sim.scenario import (
    CONTROLLER_FAULTS,
    DETECTOR_FAULTS,
    LINK_FAULTS,
    ROADSIDE_FAULTS,
    Fault,
    FaultKind,
    Train,
)
from fumikiri.sim.world.road import RoadView
from fumikiri.sim.world.traffic import TrainPosition
from fumikiri.sim.world.world import World
from fumikiri.testbench.bench_thread import BenchThread
from fumikiri.testbench.crossings.link_tap import LinkTap
from fumikiri.testbench.installation import Installation
from fumikiri.testbench.rig import Rig

CROSSING_FAULTS = (*ROADSIDE_FAULTS, *CONTROLLER_FAULTS, *LINK_FAULTS)
"""The kinds that name a crossing alone. `DETECTOR_FAULTS` name a detector too."""
MAX_TRAINS = 12
TRAIN_LENGTH_M = 80.0

_TICK_S = 0.02
_KEPT_VIOLATIONS = 100


@dataclass(frozen=True)
class BenchView:
    """The truth at one moment, which the controllers have to work out for themselves."""

    time_s: float
    trains: tuple[TrainPosition, ...]
    unfinished: tuple[Train, ...]
    faults: tuple[Fault, ...]
    roads: Mapping[str, RoadView]
    violations: tuple[Violation, ...]
    ended: tuple[str, ...]
    """The crossings whose controller has stopped by itself."""


class Bench:
    """Use it inside `running`. `view` is replaced, never changed, so any thread may read it."""

    def __init__(self, installation: Installation) -> None:
        self.installation = installation
        self._thread = BenchThread()
        self._started_s = time.monotonic()
        self._world = World(installation.plan)
        self.rigs = {
            name: Rig(site, installation.cubicles[name], self._catch_up)
            for name, site in self._world.sites.items()
        }
        self._violations: list[Violation] = []
        self._train_numbers = {Direction.OUTBOUND: count(101, 2), Direction.INBOUND: count(102, 2)}
        rules = installation.plan.line.rules
        for name, site in self._world.sites.items():
            site.watchers.append(Monitor(name, rules, lambda _: None, self._found))
        self._world.watch_obstacles(self._found)
        self.view = self._look()

    async def send_train(self, direction: Direction) -> str:
        """Send a train at line speed, and give its number. Raises `RefusedError`."""
        return await self._thread.do(self._send_train(direction))

    async def inject(self, fault: Fault) -> None:
        """Start a fault, unless it is there already. Raises `RefusedError`."""
        await self._thread.do(self._set_fault(fault, present=True))

    async def clear(self, fault: Fault) -> None:
        """End a fault, if it is there. A crossing that has latched it still needs recovery."""
        await self._thread.do(self._set_fault(fault, present=False))

    async def _send_train(self, direction: Direction) -> str:
        if len(self._world.traffic.unfinished) >= MAX_TRAINS:
            raise RefusedError(f"{MAX_TRAINS} trains are on the line, or waiting, already")
        self._catch_up()
        train = Train(
            id=f"{next(self._train_numbers[direction])}M",
            direction=direction,
            enter_ms=round(self._world.agenda.now_s * 1000),
            speed_mps=self.installation.plan.line.speed_mps,
            length_m=TRAIN_LENGTH_M,
        )
        self._world.traffic.send(train)
        self.view = self._look()
        return train.id

    async def _set_fault(self, fault: Fault, *, present: bool) -> None:
        rig = self.rigs.get(fault.subject)
        if rig is None:
            raise RefusedError(f"there is no crossing named '{fault.subject}'")
        if fault.kind not in (DETECTOR_FAULTS if fault.detector else CROSSING_FAULTS):
            raise RefusedError(f"a {_part(fault.detector)} has no fault '{fault.kind}'")
        if present != (fault in rig.site.faults):
            self._catch_up()
            (self._world.inject if present else self._world.clear)(fault)
            await rig.follow_faults()
            self.view = self._look()

    async def _start(self, opened: AsyncExitStack) -> None:
        cubicles = self.installation.cubicles
        for name, rig in self.rigs.items():
            await opened.enter_async_context(rig.module)
            for peer, port in cubicles[name].taps.items():
                ends = cubicles[peer].controller, cubicles[name].controller
                tap = LinkTap(*ends, cubicles[peer].opcua, partial(self._either_has, name, peer))
                opened.callback((await tap.listen(port)).close)
        # The controllers stop first, so that they can leave their modules' outputs safe.
        opened.push_async_callback(self._stop_controllers)
        for rig in self.rigs.values():
            await rig.follow_faults()
        opened.callback(asyncio.create_task(self._keep_time()).cancel)

    async def _stop_controllers(self) -> None:
        for rig in self.rigs.values():
            rig.process.ask_to_stop()
        for rig in self.rigs.values():
            await asyncio.to_thread(rig.process.finish)

    async def _keep_time(self) -> None:
        while True:
            self._catch_up()
            self.view = self._look()
            await asyncio.sleep(_TICK_S)

    def _catch_up(self) -> None:
        self._world.agenda.advance(time.monotonic() - self._started_s)

    def _either_has(self, one: str, other: str, kind: FaultKind) -> bool:
        return self.rigs[one].site.has(kind) or self.rigs[other].site.has(kind)

    def _found(self, finding: Violation | Unavoidable) -> None:
        if isinstance(finding, Violation):
            self._violations = [*self._violations[1 - _KEPT_VIOLATIONS :], finding]

    def _look(self) -> BenchView:
        sites, traffic = self._world.sites, self._world.traffic
        return BenchView(
            time_s=self._world.agenda.now_s,
            trains=tuple(traffic.positions()),
            unfinished=tuple(traffic.unfinished),
            faults=tuple(fault for site in sites.values() for fault in site.faults),
            roads={name: site.view for name, site in sites.items()},
            violations=tuple(self._violations),
            ended=tuple(name for name, rig in self.rigs.items() if rig.process.has_ended),
        )

    @asynccontextmanager
    async def running(self) -> AsyncIterator["Bench"]:
        """Power up the modules and the controllers. Nothing is left running afterwards."""
        async with self._thread.running(self._start):
            yield self


def _part(detector: Detector | None) -> str:
    return "detector" if detector else "crossing"
