"""What traffic control tells the centre: each train's route, and temporary speed restrictions."""

from dataclasses import asdict, dataclass
from typing import Any, NamedTuple

from fumikiri.railway.line import Direction, Equipment


class Call(NamedTuple):
    """A timetabled stop, with the head at a kilometrage."""

    at_m: float
    dwell_ms: int


@dataclass(frozen=True)
class Schedule:
    """One train. It passes its end of the line at `enter_ms`, on the centre's clock.

    `calls` are in running order. `loops` names the stations at which it takes the passing track.

    `run` tells this journey from every other under the same id, and is 0 if it has no number. The
    on-board unit is given it too. A journey that is given a new number names its `former_run`.
    """

    train: str
    direction: Direction
    enter_ms: int
    speed_mps: float
    length_m: float
    accelerate_mps2: float
    brake_mps2: float
    equipment: Equipment = Equipment.BOTH
    calls: tuple[Call, ...] = ()
    loops: frozenset[str] = frozenset()
    run: int = 0
    former_run: int = 0

    def is_same_journey(self, earlier: "Schedule") -> bool:
        """Whether it goes on with an earlier schedule of its train, as far as the numbers tell."""
        return not (self.run and earlier.run) or earlier.run in (self.run, self.former_run)


class Restriction(NamedTuple):
    """A temporary speed restriction on every track between two kilometrages."""

    from_m: float
    to_m: float
    speed_mps: float


def schedule_to_data(schedule: Schedule, now_ms: int) -> dict[str, Any]:
    """A schedule ready for JSON. Its time is relative to now, as the reader has another clock."""
    relative = {"enter_ms": schedule.enter_ms - now_ms, "loops": sorted(schedule.loops)}
    return asdict(schedule) | relative


def schedule_from_data(data: dict[str, Any], now_ms: int) -> Schedule:
    """The reverse. Raises `KeyError`, `TypeError` or `ValueError` if it is something else."""
    typed = {
        "direction": Direction(data["direction"]),
        "equipment": Equipment(data["equipment"]),
        "enter_ms": data["enter_ms"] + now_ms,
        "calls": tuple(Call(*call) for call in data["calls"]),
        "loops": frozenset(data["loops"]),
    }
    return Schedule(**data | typed)
