"""The demo's account of itself: a line for each event, and on a terminal the live picture too."""

import asyncio
from collections.abc import Iterator
from pathlib import Path

from rich.console import Console
from rich.live import Live
from rich.text import Text

from fumikiri.demo.crossings.picture import NO_ANSWER, Picture, mode_of, road_of
from fumikiri.testbench.crossings.bench import Bench
from fumikiri.testbench.panel import Panel

_FRAME_S = 0.2


class ControllerEndedError(Exception):
    """A controller has stopped by itself. The text holds the end of its log."""


def controller_ended(name: str, log: Path) -> ControllerEndedError:
    """The error for a process that has stopped by itself."""
    last_lines = log.read_text(encoding="utf-8", errors="replace").splitlines()[-10:]
    return ControllerEndedError("\n".join([f"{name} has stopped:", *last_lines]))


def timed_line(time_s: float, text: str) -> Text:
    """A line of the account, after the time since the start."""
    minutes, seconds = divmod(int(time_s), 60)
    return Text.assemble((f"{minutes:3}:{seconds:02}  ", "dim"), text)


class Terminal:
    """Where the output is not a terminal, the lines alone are written."""

    def __init__(self, bench: Bench, panel: Panel, console: Console) -> None:
        self._bench, self._panel, self._console = bench, panel, console
        self._modes = dict.fromkeys(panel.crossings, NO_ANSWER)
        self._roads = dict.fromkeys(panel.crossings, "")
        self._violations = set(bench.view.violations)

    def say(self, text: str) -> None:
        """Write one line, after the time since the start."""
        self._console.print(timed_line(self._bench.view.time_s, text), soft_wrap=True)

    async def show(self) -> None:
        """Keep the account up to date until cancelled. Raises `ControllerEndedError`."""
        line = self._bench.installation.plan.line
        with Live(console=self._console, auto_refresh=False, transient=True) as live:
            while not (view := self._bench.view).ended:
                for text in self._news():
                    self.say(text)
                live.update(Picture(line, view, self._panel.crossings), refresh=True)
                await asyncio.sleep(_FRAME_S)
        raise controller_ended(view.ended[0], self._bench.installation.cubicles[view.ended[0]].log)

    def _news(self) -> Iterator[str]:
        view = self._bench.view
        for name, known in self._panel.crossings.items():
            mode, road = mode_of(known), road_of(view.roads[name])
            if mode != self._modes[name]:
                yield f"{name} gives {mode}." if mode == NO_ANSWER else f"{name} is in {mode} mode."
            if road != self._roads[name] and not self._console.is_terminal:
                yield f"{name}: road {road}."
            self._modes[name], self._roads[name] = mode, road
        for violation in view.violations:
            if violation not in self._violations:
                yield f"Safety violation at {violation.crossing}: {violation.detail}"
        self._violations = set(view.violations)
