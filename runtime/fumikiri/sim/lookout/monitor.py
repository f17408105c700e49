"""The independent monitor of the workers' alarm, which judges from true positions.

It knows nothing of fixes, margins or faults: only where the trains are and what each phone shows.
"""

from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

from fumikiri.sim.results import Rule, Violation

_WARNINGS = ("alarm", "failure")
_STANDING_S = 5.0


class TrueTrain(NamedTuple):
    """Places are metres from the line's `from`, and `velocity_mps` is negative towards it."""

    number: str
    low_m: float
    high_m: float
    antenna_m: float
    velocity_mps: float


class AlarmMonitor:
    """An alarm is due for a near train, unless it is clear of the worker and moving away.

    A failure counts as a warning, since both send a gang off the track.
    """

    def __init__(
        self,
        workers_m: Mapping[str, float],
        alarm_m: float,
        clear_m: float,
        on_violation: Callable[[Violation], None],
    ) -> None:
        self._workers_m = workers_m
        self._alarm_m = alarm_m
        self._clear_m = clear_m
        self._on_violation = on_violation
        self._stood_since_s: dict[str, float] = {}
        self._warned: dict[tuple[str, str], bool] = {}

    def check(self, time_s: float, trains: Iterable[TrueTrain], shown: Mapping[str, str]) -> None:
        """Judge what the phones have been showing, up to this moment."""
        stood_before, self._stood_since_s = self._stood_since_s, {}
        before, self._warned = self._warned, {}
        for train in trains:
            if train.velocity_mps == 0:
                self._stood_since_s[train.number] = stood_before.get(train.number, time_s)
            for worker, at_m in self._workers_m.items():
                gap_m = max(0.0, train.low_m - at_m, at_m - train.high_m)
                if gap_m > self._alarm_m or not self._threatens(time_s, train, at_m, gap_m):
                    continue
                pair = worker, train.number
                self._warned[pair] = shown[worker] in _WARNINGS
                if not self._warned[pair] and before.get(pair, True):
                    rule = Rule.MISSING_ALARM if pair in before else Rule.LATE_ALARM
                    detail = f"{worker} was at '{shown[worker]}' with the train {gap_m:.0f} m away"
                    self._on_violation(
                        Violation(time_s, rule, "", train.number, detail, worker=worker)
                    )

    def _threatens(self, time_s: float, train: TrueTrain, at_m: float, gap_m: float) -> bool:
        approaches = train.velocity_mps * (at_m - train.low_m) > 0
        stands = time_s - self._stood_since_s.get(train.number, time_s) >= _STANDING_S
        return gap_m < self._clear_m or approaches or stands
