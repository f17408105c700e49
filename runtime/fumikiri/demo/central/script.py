"""The script of the demo of central control: cross trains, cut a network, and kill the centre."""

from collections.abc import Callable
from typing import NamedTuple

from fumikiri.demo.script import PAUSE_S, Script
from fumikiri.live.process.tasks import until_one_ends
from fumikiri.sim.scenario import Fault, FaultKind
from fumikiri.testbench.central.bench import CENTRE_KILLED, CentralBench
from fumikiri.testbench.panel import Panel

_BEFORE_A_FAULT_S = 30.0
_HEARS_THE_CENTRE = "Network"


class _Episode(NamedTuple):
    fault: Fault
    for_s: float
    opening: str
    ending: str


_EPISODES = (
    _Episode(
        Fault(FaultKind.NETWORK_LOST, "B"),
        25.0,
        "Network B is cut. Only an alarm should follow.",
        "Network B is back.",
    ),
    _Episode(
        CENTRE_KILLED,
        45.0,
        "The centre is killed. Each train must stop within its last path.",
        "The centre starts again, and locks all that it had granted before it grants more.",
    ),
)


class CentralScript(Script):
    """It has a panel of its own, which reads the crossings only while it commissions them."""

    def __init__(self, bench: CentralBench, say: Callable[[str], None]) -> None:
        super().__init__(bench, Panel(bench.installation), say)

    async def commission(self) -> None:
        """Return once every crossing is confirmed clear, and hears the centre."""
        await until_one_ends(self._panel.follow(), super().commission())

    async def run(self) -> None:
        """Go round and round, until cancelled."""
        while True:
            for episode in _EPISODES:
                await self._send_a_train_each_way("asks for a path")
                await self._wait(_BEFORE_A_FAULT_S)
                if not self._visitor_has_taken_over:
                    await self._show(episode)
                await self._until_trains_have_gone()
                await self._wait(PAUSE_S)

    async def _recover(self, crossing: str) -> None:
        await super()._recover(crossing)
        await self._until(lambda: self._mode_of(crossing) == _HEARS_THE_CENTRE)

    async def _show(self, episode: _Episode) -> None:
        await self._make(episode.fault)
        self._say(episode.opening)
        await self._wait(episode.for_s)
        await self._mend(episode.fault)
        self._say(episode.ending)
