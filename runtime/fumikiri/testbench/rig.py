"""One crossing on the bench: its lineside equipment, wired to a module, wired to a controller."""

from collections.abc import Callable

from fumikiri.modbus.io_map import load_io_map
from fumikiri.modbus.simulated import SimulatedIo
from fumikiri.program.datatypes import Value
from fumikiri.sim.scenario import FaultKind
from fumikiri.sim.world.site import Site
from fumikiri.testbench.installation import Cubicle
from fumikiri.testbench.process import ControllerProcess


class Rig:
    """Use it from one event loop. `catch_up` brings the world's clock to the present."""

    def __init__(self, site: Site, cubicle: Cubicle, catch_up: Callable[[], None]) -> None:
        self.site = site
        self.process = ControllerProcess(cubicle.file, cubicle.log)
        self.module = SimulatedIo(load_io_map(cubicle.io_map), self._output_changed)
        self._catch_up = catch_up
        site.on_input = self.module.set_input
        for variable, level in site.inputs.items():
            self.module.set_input(variable, level)

    async def follow_faults(self) -> None:
        """Give the controller and its module the power, freezing and network that faults leave."""
        powered = not self.site.has(FaultKind.POWER_LOST)
        if powered and not self.site.has(FaultKind.IO_LOST):
            await self.module.reconnect()
        else:
            await self.module.disconnect()
        self.process.set_power(on=powered)
        self.process.set_frozen(frozen=self.site.has(FaultKind.FROZEN))
        self._drive()

    def _output_changed(self, _variable: str, _level: Value) -> None:
        self._drive()

    def _drive(self) -> None:
        # The module's relays have no power either, and do not wait for its watchdog.
        powered = not self.site.has(FaultKind.POWER_LOST)
        self._catch_up()
        self.site.drive({name: powered and bool(on) for name, on in self.module.outputs().items()})
