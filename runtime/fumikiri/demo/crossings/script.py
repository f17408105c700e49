"""The script of the crossings' demo: run trains, fail a detector, show Fallback, and mend it."""

from fumikiri.demo.script import PAUSE_S, Script
from fumikiri.railway.line import Detector
from fumikiri.sim.scenario import Fault, FaultKind

_LATCHED_MODES = {"Fallback", "Failure"}


class CrossingsScript(Script):
    """The detector that fails is the middle crossing's, which has a witness on each side."""

    async def run(self) -> None:
        """Go round and round, until cancelled."""
        crossings = list(self._panel.crossings)
        while True:
            await self._wait(PAUSE_S)
            await self._hold_trains_for_recovery()
            await self._pass_trains()
            if not self._visitor_has_taken_over:
                await self._show_fallback(crossings[len(crossings) // 2])
            await self._until_trains_have_gone()

    async def _hold_trains_for_recovery(self) -> None:
        """A visitor who has mended a fault cannot confirm the line clear while trains run."""

        def may_run() -> bool:
            return bool(self._bench.view.faults) or not self._latched()

        while not may_run() and not self._visitor_has_taken_over:
            # A stall of the machine latches a fault too, and there may be nobody to recover it.
            self._say("A crossing has latched a fault, so staff confirm the line clear again.")
            for crossing in self._latched():
                await self._panel.recover(crossing)
            await self._wait(PAUSE_S)
        if not may_run():
            self._say("Trains wait until you have recovered each crossing, at its switch panel.")
        await self._until(may_run)

    def _latched(self) -> list[str]:
        return [name for name in self._panel.crossings if self._mode_of(name) in _LATCHED_MODES]

    async def _show_fallback(self, crossing: str) -> None:
        fault = Fault(FaultKind.FAILED, crossing, Detector.OUTBOUND_END)
        await self._make(fault)
        self._say(
            f"{crossing}'s outbound end point has failed. A conventional crossing would now "
            "block the road until someone came."
        )
        await self._wait(PAUSE_S)
        await self._pass_trains()
        if not self._bench.view.roads[crossing].lit and self._mode_of(crossing) == "Fallback":
            self._say(f"{crossing} has reopened the road, on its neighbours' counts.")
        await self._until_trains_have_gone()
        await self._mend(fault)
        self._say("The detector is mended. Its fault stays latched until staff recover it.")
        await self._wait(PAUSE_S)
        if not self._visitor_has_taken_over:
            await self._recover(crossing)
            await self._panel.acknowledge(crossing, "Detector mended")

    async def _pass_trains(self) -> None:
        """Send a train each way, and return when every road has reopened or they have gone."""
        await self._send_a_train_each_way("sets off")
        for lit in (True, False):
            await self._until_roads(lit=lit)

    async def _until_roads(self, *, lit: bool) -> None:
        def is_over() -> bool:
            view = self._bench.view
            return all(road.lit == lit for road in view.roads.values()) or not view.unfinished

        await self._until(is_over)

    def _may_recover(self, crossing: str) -> bool:
        return super()._may_recover(crossing) and not self._bench.view.unfinished
