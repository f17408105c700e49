"""What every bench of controllers does: power them up, send trains, and make faults.

A bench runs on an event loop in a thread of its own, so that nothing that watches it can delay a
simulated module and trip a controller's watchdog. Only that thread touches the world. Other
threads hand it work, and read `view`, which is replaced and never changed.
"""

import asyncio
import threading
from abc import ABC, abstractmethod
from collections import deque
from collections.abc import AsyncIterator, Coroutine, Iterable, Mapping
from contextlib import AsyncExitStack, asynccontextmanager
from dataclasses import dataclass
from itertools import count
from typing import ClassVar, Self, TypeVar

from fumikiri.controller.refusal import RefusedError
from fumikiri.railway.line import Direction
from fumikiri.sim.results import Violation
from fumikiri.sim.scenario import Fault, Stop, Train
from fumikiri.sim.world.road import RoadView
from fumikiri.sim.world.traffic import TrainPosition
from fumikiri.sim.world.world import World
from fumikiri.testbench.installation import Installation
from fumikiri.testbench.process import ControllerProcess
from fumikiri.testbench.railway import Railway

MAX_TRAINS = 12

_TRAIN_LENGTH_M = 80.0
_KEPT_VIOLATIONS = 100

_Result = TypeVar("_Result")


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
    """The places whose process has stopped by itself."""


class Bench(ABC):
    """Use it inside `running`. A subclass makes its `railway`, and says what can fail."""

    railway: Railway[World]
    view: BenchView
    _TRAIN_LETTER: ClassVar[str]

    def __init__(self, installation: Installation) -> None:
        self.installation = installation
        self.processes = {
            place: ControllerProcess(each.command, each.file, each.log)
            for place, each in installation.cubicles.items()
        }
        self._violations: deque[Violation] = deque(maxlen=_KEPT_VIOLATIONS)
        self._train_numbers = {Direction.OUTBOUND: count(101, 2), Direction.INBOUND: count(102, 2)}
        self._loop = asyncio.new_event_loop()

    @asynccontextmanager
    async def running(self) -> AsyncIterator[Self]:
        """Power everything up. Nothing is left running afterwards."""
        stopping, opened = asyncio.Event(), AsyncExitStack()

        def run_loop() -> None:
            with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
                runner.run(stopping.wait())

        thread = threading.Thread(target=run_loop, name="bench")
        thread.start()
        try:
            await self._in_thread(self._start(opened))
            yield self
        finally:
            closing = asyncio.run_coroutine_threadsafe(opened.aclose(), self._loop)
            closing.add_done_callback(lambda _: self._loop.call_soon_threadsafe(stopping.set))
            thread.join()  # Blocking, so that no cancellation can leave a controller behind.
            closing.result()

    async def send_train(self, direction: Direction, *, calling: bool = True) -> str:
        """Send a train at line speed, and give its number. Raises `RefusedError`.

        Unless it is `calling`, it runs through the stations.
        """
        return await self._in_thread(self._send_train(direction, calling))

    async def set_fault(self, fault: Fault, *, present: bool) -> None:
        """Start or end a fault, unless that is done already. Raises `RefusedError`."""
        await self._in_thread(self._set_fault(fault, present))

    @abstractmethod
    async def _open_networks(self, opened: AsyncExitStack) -> None:
        """Start the relays through which the processes reach each other."""

    @abstractmethod
    async def _keep_time(self) -> None:
        """Advance the world and `_update_view`, until cancelled."""

    @abstractmethod
    def _check_fault(self, fault: Fault) -> None:
        """Raise `RefusedError` if this bench cannot make the fault."""

    @abstractmethod
    async def _follow_faults(self) -> None:
        """Bring the processes and modules into the state in which the faults leave them."""

    @abstractmethod
    def _faults(self) -> Iterable[Fault]:
        """The faults that are present."""

    def _unfinished(self) -> Iterable[Train]:
        return self.railway.world.traffic.unfinished

    async def _in_thread(self, work: Coroutine[object, object, _Result]) -> _Result:
        return await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(work, self._loop))

    async def _start(self, opened: AsyncExitStack) -> None:
        await self.railway.open(opened)
        await self._open_networks(opened)
        # The controllers stop first, so that they can leave their modules' outputs safe.
        opened.push_async_callback(self._stop_processes)
        await self._follow_faults()
        self._update_view()
        opened.callback(asyncio.create_task(self._keep_time()).cancel)

    async def _stop_processes(self) -> None:
        for process in self.processes.values():
            process.ask_to_stop()
        for process in self.processes.values():
            await asyncio.to_thread(process.finish)

    async def _send_train(self, direction: Direction, calling: bool) -> str:
        world, line = self.railway.world, self.installation.plan.line
        if len(world.traffic.unfinished) >= MAX_TRAINS:
            raise RefusedError(f"{MAX_TRAINS} trains are on the line, or waiting, already")
        is_inbound = direction is Direction.INBOUND
        stations = line.stations[:: -1 if is_inbound else 1] if calling else ()
        self.railway.catch_up()
        train = Train(
            id=f"{next(self._train_numbers[direction])}{self._TRAIN_LETTER}",
            direction=direction,
            enter_ms=round(world.agenda.now_s * 1000),
            speed_mps=line.speed_mps,
            length_m=_TRAIN_LENGTH_M,
            stops=tuple(Stop(s.at_m, s.dwell_ms, is_inbound and bool(s.loop_m)) for s in stations),
        )
        world.traffic.send(train)
        self._update_view()
        return train.id

    async def _set_fault(self, fault: Fault, present: bool) -> None:
        self._check_fault(fault)
        if present != (fault in self._faults()):
            self.railway.catch_up()
            (self.railway.world.inject if present else self.railway.world.clear)(fault)
            await self._follow_faults()
            self._update_view()

    def _update_view(self) -> None:
        world = self.railway.world
        self.view = BenchView(
            time_s=world.agenda.now_s,
            trains=tuple(world.traffic.positions()),
            unfinished=tuple(self._unfinished()),
            faults=tuple(self._faults()),
            roads={name: site.view for name, site in world.sites.items()},
            violations=tuple(self._violations),
            ended=tuple(place for place, each in self.processes.items() if each.has_ended),
        )
