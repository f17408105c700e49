"""The simulator's world in real time, with its equipment wired to simulated Modbus modules."""

import time
from collections.abc import Callable, Mapping
from contextlib import AsyncExitStack
from functools import partial
from pathlib import Path
from typing import Generic, TypeVar

from fumikiri.modbus.io_map import load_io_map
from fumikiri.modbus.simulated import SimulatedIo
from fumikiri.railway.line import Line
from fumikiri.sim.monitor import Monitor
from fumikiri.sim.results import Unavoidable, Violation
from fumikiri.sim.scenario import FaultKind
from fumikiri.sim.utcs.point_machine import PointMachine
from fumikiri.sim.world.site import Site
from fumikiri.sim.world.world import World

_World = TypeVar("_World", bound=World, covariant=True)


class Railway(Generic[_World]):
    """Use it from one event loop, and call `catch_up` before changing the world."""

    def __init__(
        self, world: _World, line: Line, on_violation: Callable[[Violation], None]
    ) -> None:
        self.world = world
        self.modules: dict[str, SimulatedIo] = {}
        self._equipment: dict[str, Site | PointMachine] = {}
        self._started_s = time.monotonic()

        def judge(finding: Violation | Unavoidable) -> None:
            if isinstance(finding, Violation):
                on_violation(finding)

        world.watch_obstacles(judge)
        for name, site in world.sites.items():
            site.watchers.append(Monitor(name, line.rules, lambda _: None, on_violation))

    def wire(
        self, equipment: Mapping[str, Site | PointMachine], io_maps: Mapping[str, Path]
    ) -> None:
        """Give each place's equipment the module that its I/O map describes."""
        for place, each in equipment.items():
            module = SimulatedIo(load_io_map(io_maps[place]), partial(self.drive, place))
            self.modules[place], self._equipment[place] = module, each
            each.on_input = module.set_input
            for variable, level in each.inputs.items():
                module.set_input(variable, level)
            self.drive(place)

    async def open(self, held: AsyncExitStack) -> None:
        """Serve the modules until `held` closes. Raises `InputError` or `OSError`."""
        for module in self.modules.values():
            await held.enter_async_context(module)

    def catch_up(self) -> None:
        """Bring the world's clock to the present."""
        self.world.agenda.advance(time.monotonic() - self._started_s)

    def drive(self, place: str, *_changed_output: object) -> None:
        """Pass a module's outputs on to its equipment."""
        equipment, outputs = self._equipment[place], self.modules[place].outputs()
        # With no power the module's relays drop at once, and do not wait for its watchdog.
        has_power = not (isinstance(equipment, Site) and equipment.has(FaultKind.POWER_LOST))
        self.catch_up()
        equipment.drive({name: has_power and bool(level) for name, level in outputs.items()})
