"""What a demo of controllers prints: where everything is, and then a line for each event."""

import asyncio
from abc import ABC, abstractmethod
from collections.abc import Mapping

from rich.console import Console
from rich.text import Text

from fumikiri.engine.backend import default_backend
from fumikiri.sim.world.road import RoadView
from fumikiri.testbench.bench import Bench

_LOOK_EVERY_S = 0.2
_LOG_LINES_SHOWN = 10


class ControllerEndedError(Exception):
    """A controller or the centre has stopped by itself. The text holds the end of its log."""


class Commentary(ABC):
    """Watches a bench, and says what has changed."""

    def __init__(self, bench: Bench, console: Console) -> None:
        self._bench, self._console = bench, console

    def introduction(self, what: str, servers: Mapping[str, str], pages: Mapping[str, str]) -> Text:
        """What has been started, and the addresses of its servers and pages, by label."""
        login, folder = self._bench.installation.login, self._bench.installation.folder
        addresses = {
            **servers,
            "OPC UA user": f"{login.user}, password {login.password} (reading needs no login)",
            "Files and logs": f"{folder} (removed at the end)",
            **pages,
        }
        width = max(map(len, addresses))
        return Text.assemble(
            (f"Fumikiri demo: {what}, {default_backend()} engine.", "bold"),
            *(f"\n  {label:{width}}  {address}" for label, address in addresses.items()),
            "\nCtrl-C stops everything.\n",
        )

    def say(self, text: str) -> None:
        """Write one line, after the time since the start."""
        minutes, seconds = divmod(int(self._bench.view.time_s), 60)
        self._console.print(Text.assemble((f"{minutes:3}:{seconds:02}  ", "dim"), text))

    async def run(self) -> None:
        """Keep up with the bench until cancelled. Raises `ControllerEndedError`."""
        while not (ended := self._bench.view.ended):
            self._update()
            await asyncio.sleep(_LOOK_EVERY_S)
        log = self._bench.installation.cubicles[ended[0]].log
        lines = log.read_text(encoding="utf-8", errors="replace").splitlines()[-_LOG_LINES_SHOWN:]
        raise ControllerEndedError("\n".join([f"{ended[0]} has stopped:", *lines]))

    @abstractmethod
    def _update(self) -> None:
        """Show what has changed since the last call."""


def road_of(road: RoadView) -> str:
    """What road users see."""
    return "warning" if road.lit else "open"
