"""A scenario under way, and the verdict on it."""

from collections.abc import Callable
from dataclasses import replace

from fumikiri.controller.step import Controller
from fumikiri.files.diagnostics import Diagnostics
from fumikiri.sim.aftermath import late_violations
from fumikiri.sim.labels.labeller import Labeller
from fumikiri.sim.results import Passage, Result, Violation
from fumikiri.sim.scenario import Scenario
from fumikiri.sim.scenario_run import ScenarioRun, install


def simulate(scenario: Scenario) -> Result:
    """Run a scenario to its end."""
    return Simulation(scenario).finish()


class Simulation(ScenarioRun):
    """A scenario under way, which its caller runs on, and may look into, a moment at a time.

    Before time 0 the controllers power up, pass their self-test and are recovered, as on site. With
    `keep_history` off, only totals and violations are kept, so that memory stays flat however long
    it runs; `on_passage` is still told of each train's arrival at each road. `every_scan` leaves
    out no scan and no heartbeat, and gives the same result far more slowly. `on_boot` is given
    each controller before its first scan, to attach an observer.
    """

    def __init__(
        self,
        scenario: Scenario,
        problems: Diagnostics | None = None,
        *,
        keep_history: bool = True,
        on_passage: Callable[[Passage], None] | None = None,
        every_scan: bool = False,
        on_boot: Callable[[Controller], None] | None = None,
    ) -> None:
        super().__init__(
            scenario,
            install(scenario, Diagnostics() if problems is None else problems),
            keep_history=keep_history,
            on_passage=on_passage,
            every_scan=every_scan,
            on_boot=on_boot,
        )
        self._labeller: Labeller | None = None
        self._verdict: Result | None = None

    def run_until(self, time_ms: int) -> None:
        """Run on to a moment, or to the scenario's end if that is sooner."""
        self.run_to(min(time_ms, self.scenario.duration_ms))

    def result(self) -> Result:
        """What has been found so far, and at the end the full verdict. It disturbs nothing.

        If a train waits at the end, or a road is closed, a copy is run from time 0 to see why.
        """
        if self.now_ms < self.scenario.duration_ms:
            return self._labelled(self.findings(), [])
        return self._judge(lambda: self.without(()))

    def finish(self) -> Result:
        """Run to the end and give the full verdict, at less cost than `result`.

        It needs no copy, because it runs on itself. So do not look into it afterwards.
        """
        self.run_until(self.scenario.duration_ms)
        return self._judge(self._as_spare)

    def _judge(self, spare: Callable[[], ScenarioRun]) -> Result:
        if self._verdict is None:
            found = self.findings()
            self._verdict = self._labelled(found, late_violations(self, spare))
        return self._verdict

    def _labelled(self, found: Result, late: list[Violation]) -> Result:
        if violations := found.violations + late:
            self._labeller = self._labeller or Labeller(self)
            violations = self._labeller.labelled(violations)
        return replace(found, violations=violations)

    def _as_spare(self) -> ScenarioRun:
        self._on_passage = None
        return self
