"""What the demo does by itself: commission the line, run trains, fail a detector and mend it."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from fumikiri.controller.refusal import RefusedError
from fumikiri.railway.line import Detector, Direction
from fumikiri.railway.planning import tags
from fumikiri.sim.scenario import Fault, FaultKind
from fumikiri.testbench.crossings.bench import Bench
from fumikiri.testbench.panel import Panel

_POLL_S = 0.1
_RETRY_S = 1.0
_PAUSE_S = 5.0
_LATCHED_MODES = ("Fallback", "Failure")


class Script:
    """Once a visitor makes a fault of their own, it leaves the faults to them and runs trains."""

    def __init__(self, bench: Bench, panel: Panel, say: Callable[[str], None]) -> None:
        self._bench, self._panel, self._say = bench, panel, say
        crossings = bench.installation.plan.crossings
        self._middle = crossings[len(crossings) // 2].name
        self._fault = Fault(FaultKind.FAILED, self._middle, Detector.OUTBOUND_END)
        self._own_faults: set[Fault] = set()
        self._visitor_has_taken_over = False

    async def commission(self) -> None:
        """Do as staff do after power-up: wait for the self-test, then confirm the line clear."""
        self._say("Each crossing warns until it passes its self-test and is known to be clear.")
        await asyncio.gather(*map(self._recover, self._panel.crossings))
        for crossing in self._panel.crossings:
            await self._panel.acknowledge(crossing, "Power-up")
        self._say("The line is confirmed clear.")

    async def run(self) -> None:
        """Go round and round, until cancelled."""
        while True:
            await asyncio.sleep(_PAUSE_S)
            await self._hold_trains_for_recovery()
            await self._pass_trains()
            if not self._visitor_has_taken_over:
                await self._show_fallback()
            await self._until(lambda: not self._bench.view.unfinished)

    async def _hold_trains_for_recovery(self) -> None:
        """A visitor who has mended a fault cannot confirm the line clear while trains run."""

        def may_run() -> bool:
            modes = {known.get(tags.MODE) for known in self._panel.crossings.values()}
            return bool(self._bench.view.faults) or modes.isdisjoint(_LATCHED_MODES)

        if not may_run():
            self._say("Trains wait until you have recovered each crossing, at its switch panel.")
        await self._until(may_run)

    async def _show_fallback(self) -> None:
        self._own_faults.add(self._fault)
        await self._bench.inject(self._fault)
        self._say(
            f"{self._middle}'s outbound end point has failed. A conventional crossing would now "
            "block the road until someone came."
        )
        await asyncio.sleep(_PAUSE_S)
        await self._pass_trains()
        if not self._bench.view.roads[self._middle].lit and self._mode() == "Fallback":
            self._say(f"{self._middle} has reopened the road, on its neighbours' counts.")
        await self._until(lambda: not self._bench.view.unfinished)
        await self._bench.clear(self._fault)
        self._own_faults.clear()
        self._say("The detector is mended. Its fault stays latched until staff recover it.")
        await asyncio.sleep(_PAUSE_S)
        if not self._visitor_has_taken_over:
            await self._recover(self._middle)
            await self._panel.acknowledge(self._middle, "Detector mended")

    async def _pass_trains(self) -> None:
        """Send a train each way, and return when every road has reopened or they have gone."""
        for direction in Direction:
            with suppress(RefusedError):
                self._say(f"Train {await self._bench.send_train(direction)} sets off {direction}.")
        for lit in (True, False):
            await self._until_roads(lit=lit)

    async def _until_roads(self, *, lit: bool) -> None:
        def is_over() -> bool:
            view = self._bench.view
            return all(road.lit == lit for road in view.roads.values()) or not view.unfinished

        await self._until(is_over)

    async def _recover(self, crossing: str) -> None:
        def may_try() -> bool:
            tested = self._panel.crossings[crossing].get(tags.SELF_TESTED)
            return bool(tested) and not self._bench.view.unfinished

        await self._until(may_try)
        while not await self._panel.recover(crossing):
            await asyncio.sleep(_RETRY_S)
            await self._until(may_try)

    def _mode(self) -> object:
        return self._panel.crossings[self._middle].get(tags.MODE)

    async def _until(self, condition: Callable[[], bool]) -> None:
        while not condition():
            await asyncio.sleep(_POLL_S)
            if not self._own_faults.issuperset(self._bench.view.faults):
                self._visitor_has_taken_over = True
