"""What the demo does by itself: commission the line, cross trains, and make faults."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from fumikiri.controller.refusal import RefusedError
from fumikiri.railway.line import Direction
from fumikiri.railway.planning import tags
from fumikiri.sim.scenario import Fault, FaultKind
from fumikiri.testbench.central.bench import CENTRE_KILLED, CentralBench
from fumikiri.testbench.installation import Installation
from fumikiri.testbench.panel import Panel

_POLL_S = 0.2
_RETRY_S = 1.0
_PAUSE_S = 5.0
_BEFORE_A_FAULT_S = 30.0
_HEARS_THE_CENTRE = "Network"
_NETWORK_LOST = Fault(FaultKind.NETWORK_LOST, "B")
# Each fault, how long it lasts, and what is said at its start and at its end.
_EPISODES = (
    (_NETWORK_LOST, 25.0, "Network B is cut. Only an alarm should follow.", "Network B is back."),
    (
        CENTRE_KILLED,
        45.0,
        "The centre is killed. Each train must stop within its last path.",
        "The centre starts again, and locks all that it had granted before it grants more.",
    ),
)


class CentralScript:
    """Once a visitor makes a fault of their own, it leaves the faults to them and runs trains."""

    def __init__(self, bench: CentralBench, say: Callable[[str], None]) -> None:
        self._bench, self._say = bench, say
        self._own_fault: Fault | None = None
        self._visitor_has_taken_over = False

    async def commission(self) -> None:
        """Do as staff do after power-up: wait for each self-test, then confirm the line clear."""
        self._say("Each crossing warns until it passes its self-test and is known to be clear.")
        installed = self._bench.installation
        plan = installed.config.plan.crossings
        cubicles = {each.name: installed.cubicles[each.name] for each in plan.crossings}
        panel = Panel(Installation(plan, installed.folder, cubicles, installed.login))
        async with asyncio.TaskGroup() as tasks:
            following = tasks.create_task(panel.follow())
            await asyncio.gather(*(self._recover(panel, name) for name in cubicles))
            following.cancel()
        # Points and the centre raise alarms too, while they wait for each other.
        everywhere = Panel(
            Installation(plan, installed.folder, installed.cubicles, installed.login)
        )
        for place in installed.cubicles:
            await everywhere.acknowledge(place, "Power-up")
        self._say("The line is confirmed clear.")

    async def run(self) -> None:
        """Go round and round, until cancelled."""
        while True:
            for episode in _EPISODES:
                for direction in Direction:
                    with suppress(RefusedError):
                        number = await self._bench.send_train(direction)
                        self._say(f"Train {number} asks for a path {direction}.")
                await self._wait(_BEFORE_A_FAULT_S)
                if not self._visitor_has_taken_over:
                    await self._show(*episode)
                while self._bench.view.unfinished:
                    await self._wait(_POLL_S)
                await self._wait(_PAUSE_S)

    async def _recover(self, panel: Panel, name: str) -> None:
        while not (panel.crossings[name].get(tags.SELF_TESTED) and await panel.recover(name)):
            await self._wait(_RETRY_S)
        while panel.crossings[name].get(tags.MODE) != _HEARS_THE_CENTRE:
            await self._wait(_POLL_S)

    async def _show(self, fault: Fault, for_s: float, opening: str, ending: str) -> None:
        self._own_fault = fault
        await self._bench.set_fault(fault, present=True)
        self._say(opening)
        await self._wait(for_s)
        await self._bench.set_fault(fault, present=False)
        self._own_fault = None
        self._say(ending)

    async def _wait(self, for_s: float) -> None:
        for _ in range(round(for_s / _POLL_S)):
            await asyncio.sleep(_POLL_S)
            if any(fault != self._own_fault for fault in self._bench.view.faults):
                self._visitor_has_taken_over = True
