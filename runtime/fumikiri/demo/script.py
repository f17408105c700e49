"""What a demo does to its bench by itself: commission the line, then run trains and make faults."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress

from fumikiri.controller.refusal import RefusedError
from fumikiri.railway.line import Direction
from fumikiri.railway.planning import tags
from fumikiri.sim.scenario import Fault
from fumikiri.testbench.bench import Bench
from fumikiri.testbench.panel import Panel

PAUSE_S = 5.0
"""Time for a visitor to take in what has just happened."""

_POLL_S = 0.1
_RETRY_S = 1.0


class Script(ABC):
    """Once a visitor makes a fault of their own, it leaves the faults to them and runs trains."""

    def __init__(self, bench: Bench, panel: Panel, say: Callable[[str], None]) -> None:
        self._bench, self._panel, self._say = bench, panel, say
        self._own_faults: set[Fault] = set()
        self._visitor_has_taken_over = False

    async def commission(self) -> None:
        """Do as staff do after power-up: wait for each self-test, then confirm the line clear."""
        self._say("Each crossing warns until it passes its self-test and is known to be clear.")
        await asyncio.gather(*map(self._recover, self._panel.crossings))
        # Points and a centre raise alarms too, while they wait for each other.
        for place in self._bench.installation.cubicles:
            await self._panel.acknowledge(place, "Power-up")
        self._say("The line is confirmed clear.")

    @abstractmethod
    async def run(self) -> None:
        """Go round and round, until cancelled."""

    async def _recover(self, crossing: str) -> None:
        while True:
            await self._until(lambda: self._may_recover(crossing))
            if await self._panel.recover(crossing):
                return
            await self._wait(_RETRY_S)

    def _may_recover(self, crossing: str) -> bool:
        return bool(self._panel.crossings[crossing].get(tags.SELF_TESTED))

    def _mode_of(self, crossing: str) -> object:
        return self._panel.crossings[crossing].get(tags.MODE)

    async def _send_a_train_each_way(self, doing: str) -> None:
        for direction in Direction:
            with suppress(RefusedError):
                self._say(f"Train {await self._bench.send_train(direction)} {doing} {direction}.")

    async def _make(self, fault: Fault) -> None:
        self._own_faults.add(fault)
        await self._bench.set_fault(fault, present=True)

    async def _mend(self, fault: Fault) -> None:
        await self._bench.set_fault(fault, present=False)
        self._own_faults.remove(fault)

    async def _until_trains_have_gone(self) -> None:
        await self._until(lambda: not self._bench.view.unfinished)

    async def _wait(self, for_s: float) -> None:
        clock = asyncio.get_running_loop().time
        until_s = clock() + for_s
        await self._until(lambda: clock() >= until_s)

    async def _until(self, condition: Callable[[], bool]) -> None:
        while not condition():
            await asyncio.sleep(_POLL_S)
            if not self._own_faults.issuperset(self._bench.view.faults):
                self._visitor_has_taken_over = True
