"""What a simulation found. Times are seconds from its start."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import NamedTuple

Interval = tuple[float, float]


class Rule(StrEnum):
    """A safety rule that a crossing can break."""

    SHORT_WARNING = "short_warning"
    LATE_GATES = "late_gates"
    OPEN_UNDER_TRAIN = "open_under_train"
    GATES_BEFORE_LIGHTS = "gates_before_lights"
    OBSTACLE_STRUCK = "obstacle_struck"
    STRANDED = "stranded"
    CLOSED_NEEDLESSLY = "closed_needlessly"
    ALWAYS = "always"
    LOGIC_STOPPED = "logic_stopped"
    COLLISION = "collision"
    PAST_LIMIT = "past_limit"
    OVERSPEED = "overspeed"
    POINTS_MOVED_UNDER_TRAIN = "points_moved_under_train"
    ENTERED_UNPROTECTED_CROSSING = "entered_unprotected_crossing"
    DEADLOCK = "deadlock"
    LATE_ALARM = "late_alarm"
    MISSING_ALARM = "missing_alarm"


class ResidualRisk(StrEnum):
    """A kind of fault that no crossing logic can see in time. `sim.risks` has the test of each.

    Journals and reports store the text, so a text that is reworded must stay readable here.
    """

    SILENT_START = "a silent start point with no witness upstream"
    SILENT_START_GUARD_OFF = "a silent start point where the guard is off"
    SILENT_START_GUARDS_OUT = (
        "a silent start point while each guard was faulty, unheard or had lost its count"
    )
    FALSE_EXIT = (
        "a passing false occupation of an end point, later than the train could have arrived"
    )
    FALSE_EXIT_ROAD_IN_USE = (
        "a passing false occupation of an end point, as something else crossed the road"
    )
    DOUBLE_EXIT = "an end point that counts one train twice, as another crosses the road"
    SILENT_WITNESS = "a Fallback witness that fails silently"
    LAMPS_OR_GATES = "failed lamps or gates"
    DARK_SPECIAL_SIGNAL = "an obstacle while the controller is dead or cut off from its I/O"
    HIDDEN_OBSTACLE = "an obstacle that another train hides"


@dataclass(slots=True)
class Passage:
    """One train at one road. `clear_s` is None while it is still there."""

    train: str
    crossing: str
    arrive_s: float
    warned_s: float
    clear_s: float | None = None
    has_stops: bool = False


@dataclass(frozen=True)
class Violation:
    """A broken rule. A `residual_risk` may account for it, and it is a violation all the same."""

    at_s: float
    rule: Rule
    crossing: str
    train: str | None
    detail: str
    residual_risk: ResidualRisk | None = None
    worker: str | None = None


@dataclass(frozen=True)
class Refusal:
    """An action that a controller did not carry out."""

    at_s: float
    crossing: str
    action: str
    reason: str


@dataclass
class CrossingResult:
    """What one road saw, and its controller's modes. Without history, the lists stay empty."""

    warning: list[Interval] = field(default_factory=list)
    gates_down: list[Interval] = field(default_factory=list)
    modes: list[tuple[float, str]] = field(default_factory=list)
    warning_min_per_hour: float = 0.0
    longest_warning_s: float = 0.0
    least_warned_s: float | None = None
    trains: int = 0
    last_mode: str = ""


class Unavoidable(NamedTuple):
    """A train met an obstacle that had come too late for it to be stopped."""

    at_s: float
    crossing: str
    train: str
    speed_mps: float


class Alarm(NamedTuple):
    """One of the centre's alarms. `cleared_s` is None while it stands."""

    at_s: float
    text: str
    cleared_s: float | None = None


@dataclass
class CentralResult:
    """What only central control finds."""

    alarms: list[Alarm] = field(default_factory=list)


@dataclass(frozen=True)
class Result:
    """All that a run found. `trains_finished` have left the far end of the line."""

    duration_s: float
    crossings: dict[str, CrossingResult]
    passages: list[Passage]
    violations: list[Violation]
    refusals: list[Refusal]
    trains_finished: int
    trains_running: tuple[str, ...]
    workers: dict[str, list[tuple[float, str]]] = field(default_factory=dict)
    central: CentralResult | None = None
    unavoidable: list[Unavoidable] = field(default_factory=list)
