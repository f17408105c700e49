"""Results for programs to read: `--json` and `--positions`."""

from collections.abc import Iterable
from typing import TextIO

from fumikiri.files.formats import DataFormat
from fumikiri.files.tables import TableWriter
from fumikiri.sim.results import (
    CentralResult,
    CrossingResult,
    Interval,
    Passage,
    Refusal,
    Result,
    Violation,
)
from fumikiri.sim.world.traffic import TrainPosition

JSON_FORMAT = DataFormat("sim", 1)


def result_as_json(result: Result) -> dict[str, object]:
    """A result as plain data, with times to the millisecond."""
    return {
        "version": JSON_FORMAT.version,
        "duration": result.duration_s,
        "crossings": {name: _crossing(crossing) for name, crossing in result.crossings.items()},
        "passages": [_passage(passage) for passage in result.passages],
        "workers": {name: list(map(list, states)) for name, states in result.workers.items()},
        "violations": [_violation(violation) for violation in result.violations],
        "refusals": [_refusal(refusal) for refusal in result.refusals],
        "unavoidable": [
            {"at": _fine(at_s), "crossing": crossing, "train": train, "speed_mps": _fine(speed_mps)}
            for at_s, crossing, train, speed_mps in result.unavoidable
        ],
    } | (_central(result.central) if result.central else {})


class PositionWriter:
    """Writes a CSV row for each train on the line, at each moment that it is shown."""

    def __init__(self, stream: TextIO) -> None:
        self._table = TableWriter(
            stream, ("t_s", "train", "track", "head_m", "speed_mps", "limit_m")
        )

    def add(self, time_s: int, positions: Iterable[TrainPosition]) -> None:
        """Write one moment's rows. Under local control no train has a limit."""
        for train, track, head_m, speed_mps, limit_m in positions:
            limit = None if limit_m is None else _fine(limit_m)
            self._table.write((time_s, train.id, track, _fine(head_m), _fine(speed_mps), limit))


def _crossing(crossing: CrossingResult) -> dict[str, object]:
    return {
        "warning": _intervals(crossing.warning),
        "gates_down": _intervals(crossing.gates_down),
        "modes": [[_fine(time_s), mode] for time_s, mode in crossing.modes],
        "warning_min_per_hour": _fine(crossing.warning_min_per_hour),
        "longest_warning": _fine(crossing.longest_warning_s),
    }


def _central(central: CentralResult) -> dict[str, object]:
    return {
        "alarms": [
            {"at": at_s, "text": text, "cleared": cleared_s}
            for at_s, text, cleared_s in central.alarms
        ],
    }


def _passage(passage: Passage) -> dict[str, object]:
    return {
        "train": passage.train,
        "crossing": passage.crossing,
        "arrive": _fine(passage.arrive_s),
        "clear": None if passage.clear_s is None else _fine(passage.clear_s),
        "warned": _fine(passage.warned_s),
    }


def _violation(violation: Violation) -> dict[str, object]:
    return {
        "at": _fine(violation.at_s),
        "rule": violation.rule,
        "crossing": violation.crossing or None,
        "worker": violation.worker,
        "train": violation.train,
        "detail": violation.detail,
        "residual_risk": violation.residual_risk,
    }


def _refusal(refusal: Refusal) -> dict[str, object]:
    return {
        "at": _fine(refusal.at_s),
        "crossing": refusal.crossing,
        "action": refusal.action,
        "reason": refusal.reason,
    }


def _intervals(intervals: list[Interval]) -> list[list[float]]:
    return [[_fine(start_s), _fine(end_s)] for start_s, end_s in intervals]


def _fine(value: float) -> float:
    return round(value, 3) + 0.0  # the sum turns -0.0 into 0.0
