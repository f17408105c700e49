"""A campaign's scenario as a file that reads back to the same run."""

from collections.abc import Mapping

from fumikiri.files.quantities import format_duration, parse_speed_mps
from fumikiri.files.writing import dump_yaml
from fumikiri.railway.line import Line
from fumikiri.sim.scenario import (
    DEFAULT_ACCELERATE_MPS2,
    DEFAULT_BRAKE_MPS2,
    DEVICE_FAULTS,
    Action,
    Fault,
    FaultKind,
    Override,
    Scenario,
    Stop,
    Train,
)

_Entry = dict[str, object]

_SUBJECT_KEYS = {
    FaultKind.POINTS_FAILED: "station",
    FaultKind.NETWORK_LOST: "network",
    **dict.fromkeys(DEVICE_FAULTS, "train"),
}


def format_scenario(scenario: Scenario, whole: Line, line_file: str, logic_file: str = "") -> str:
    """The YAML. `line_file` names `whole`, and `logic_file` the logic of any override."""
    line = scenario.line
    is_whole = (line.from_m, line.to_m) == (whole.from_m, whole.to_m)
    document = {
        "scenario": scenario.name,
        "line": line_file,
        "stretch": None if is_whole else {"from": _metres(line.from_m), "to": _metres(line.to_m)},
        "duration": format_duration(scenario.duration_ms),
        "control": "utcs" if scenario.is_central else None,
        "fallback": scenario.fallback.value,
        "constant_warning": None if scenario.constant_warning else False,
        "trains": [_train(each) for each in scenario.trains],
        "faults": [_fault(each) for each in scenario.faults],
        "actions": [_action(each) for each in scenario.actions],
        "overrides": [_override(each, logic_file) for each in scenario.overrides],
    }
    return dump_yaml(without_blanks(document))


def _train(train: Train) -> _Entry:
    def unusual(rate_mps2: float, usual_mps2: float) -> str | None:
        return None if rate_mps2 == usual_mps2 else f"{_exactly(rate_mps2)} m/s2"

    entry = {
        "id": train.id,
        "direction": train.direction.value,
        "enter": format_duration(train.enter_ms),
        "speed": _speed(train.speed_mps),
        "length": _metres(train.length_m),
        "accelerate": unusual(train.accelerate_mps2, DEFAULT_ACCELERATE_MPS2),
        "brake": unusual(train.brake_mps2, DEFAULT_BRAKE_MPS2),
        "class": train.told_class and train.told_class.value,
        "stops": [_stop(each) for each in train.stops],
    }
    return without_blanks(entry)


def _stop(stop: Stop) -> _Entry:
    track = "loop" if stop.on_loop else None
    return without_blanks(
        {"at": _metres(stop.at_m), "for": format_duration(stop.dwell_ms), "track": track}
    )


def _fault(fault: Fault) -> _Entry:
    entry = {
        "at": format_duration(fault.at_ms),
        "for": fault.for_ms and format_duration(fault.for_ms),
        _SUBJECT_KEYS.get(fault.kind, "crossing"): fault.subject,
        "detector": fault.detector and fault.detector.value,
        "kind": fault.kind.value,
    }
    return without_blanks(entry)


def _action(action: Action) -> _Entry:
    entry = {
        "at": format_duration(action.at_ms),
        "for": action.for_ms and format_duration(action.for_ms),
        "crossing": action.crossing,
        "action": action.kind.value,
        "variable": action.variable,
        "value": action.value,
    }
    return without_blanks(entry)


def _override(override: Override, logic_file: str) -> _Entry:
    entry = {
        "crossing": override.crossing,
        "logic": override.logic and logic_file,
        "params": dict(override.params),
        "swap": [list(pair) for pair in override.swaps],
    }
    return without_blanks(entry)


def without_blanks(entry: Mapping[str, object]) -> _Entry:
    """An entry less the keys that a file would leave out."""
    return {key: value for key, value in entry.items() if value not in (None, "", [], {})}


def _speed(speed_mps: float) -> str:
    in_kmh = f"{round(speed_mps * 3.6)} km/h"
    return in_kmh if parse_speed_mps(in_kmh) == speed_mps else f"{_exactly(speed_mps)} m/s"


def _metres(distance_m: float) -> str:
    return f"{_exactly(distance_m)} m"


def _exactly(number: float) -> str:
    return repr(float(number)).removesuffix(".0")
