"""The crossings' modes and roads as lines of text and, on a terminal, as a live picture."""

from collections.abc import Iterator

from rich.console import Console
from rich.live import Live

from fumikiri.demo.commentary import Commentary, road_of
from fumikiri.demo.crossings.picture import NO_ANSWER, Picture, mode_of
from fumikiri.testbench.bench import Bench
from fumikiri.testbench.panel import Panel


class CrossingsCommentary(Commentary):
    """Where the output is not a terminal, the lines alone are written."""

    def __init__(self, bench: Bench, panel: Panel, console: Console) -> None:
        super().__init__(bench, console)
        self._panel = panel
        self._live = Live(console=console, auto_refresh=False, transient=True)
        self._modes = dict.fromkeys(panel.crossings, NO_ANSWER)
        self._roads = dict.fromkeys(panel.crossings, "")
        self._violations = set(bench.view.violations)

    async def run(self) -> None:
        """Keep the picture beneath the lines, and take it away at the end."""
        with self._live:
            await super().run()

    def _update(self) -> None:
        for text in self._news():
            self.say(text)
        line = self._bench.installation.plan.line
        self._live.update(Picture(line, self._bench.view, self._panel.crossings), refresh=True)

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
