"""The bench of linked crossings, where any detector, lamp, gate, controller or link can fail."""

import asyncio
from collections.abc import Iterable
from contextlib import AsyncExitStack
from functools import partial

from fumikiri.controller.refusal import RefusedError
from fumikiri.sim.scenario import (
    CONTROLLER_FAULTS,
    DETECTOR_FAULTS,
    LINK_FAULTS,
    ROADSIDE_FAULTS,
    Fault,
    FaultKind,
)
from fumikiri.sim.world.world import World
from fumikiri.testbench.bench import Bench
from fumikiri.testbench.crossings.link_tap import LinkTap
from fumikiri.testbench.installation import Installation
from fumikiri.testbench.railway import Railway
from fumikiri.testbench.relay import start_relay

CROSSING_FAULTS = (*ROADSIDE_FAULTS, *CONTROLLER_FAULTS, *LINK_FAULTS)
"""The kinds that name a crossing alone. `DETECTOR_FAULTS` name a detector too."""

_TICK_S = 0.02


class CrossingsBench(Bench):
    """A crossing that has latched a fault still needs recovery once the fault has ended."""

    _TRAIN_LETTER = "M"

    def __init__(self, installation: Installation) -> None:
        super().__init__(installation)
        plan, cubicles = installation.plan, installation.cubicles
        self.railway = Railway(World(plan), plan.line, self._violations.append)
        self._sites = self.railway.world.sites
        self.railway.wire(self._sites, {name: each.io_map for name, each in cubicles.items()})

    async def _open_networks(self, opened: AsyncExitStack) -> None:
        cubicles = self.installation.cubicles
        for name, receiver in cubicles.items():
            for peer, port in receiver.relay_ports.items():
                sender, suffers = cubicles[peer], partial(self._either_has, name, peer)
                tap = LinkTap(sender.controller, receiver.controller, suffers)
                opened.callback((await start_relay(port, sender.opcua, tap.carry)).close)

    async def _keep_time(self) -> None:
        while True:
            self.railway.catch_up()
            self._update_view()
            await asyncio.sleep(_TICK_S)

    def _check_fault(self, fault: Fault) -> None:
        if fault.subject not in self._sites:
            raise RefusedError(f"there is no crossing named '{fault.subject}'")
        if fault.kind not in (DETECTOR_FAULTS if fault.detector else CROSSING_FAULTS):
            part = "detector" if fault.detector else "crossing"
            raise RefusedError(f"a {part} has no fault '{fault.kind}'")

    async def _follow_faults(self) -> None:
        for name, site in self._sites.items():
            module, process = self.railway.modules[name], self.processes[name]
            has_power = not site.has(FaultKind.POWER_LOST)
            if has_power and not site.has(FaultKind.IO_LOST):
                await module.reconnect()
            else:
                await module.disconnect()
            process.set_power(on=has_power)
            process.set_frozen(frozen=site.has(FaultKind.FROZEN))
            self.railway.drive(name)

    def _faults(self) -> Iterable[Fault]:
        return [fault for site in self._sites.values() for fault in site.faults]

    def _either_has(self, one: str, other: str, kind: FaultKind) -> bool:
        return self._sites[one].has(kind) or self._sites[other].has(kind)
