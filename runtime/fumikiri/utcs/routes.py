"""Whether a train can run the route that it is given, and a restriction can bind it."""

from collections.abc import Iterator

from fumikiri.railway.line import Direction, Equipment, Line
from fumikiri.railway.quantities import format_kmh, format_metres
from fumikiri.utcs.pattern import LEAST_BRAKE_MPS2, weakest_brake_mps2
from fumikiri.utcs.refusals import Reason
from fumikiri.utcs.schedule import Restriction, Schedule
from fumikiri.utcs.track import BERTH_CLEARANCE_M

_ROUNDING_MPS = 0.01


def loop_objection(line: Line, station: str, length_m: float) -> str:
    """Why a train cannot wait in a station's loop, as `message; hint`, or "" if it can."""
    loop_m = next((each.loop_m for each in line.stations if each.name == station), None)
    if not loop_m:
        loops = ", ".join(each.name for each in line.stations if each.loop_m) or "none"
        return Reason.NO_LOOP.sentence(station=station, loops=loops)
    if length_m + BERTH_CLEARANCE_M > loop_m:
        return Reason.TOO_LONG.sentence(
            length=format_metres(length_m),
            loop=format_metres(loop_m),
            station=station,
            needed=format_metres(length_m + BERTH_CLEARANCE_M),
        )
    return ""


def equipment_objection(line: Line, equipment: Equipment) -> str:
    """Why a train so equipped could not be tracked along the line, or "" if it could."""
    if equipment.has_radio:
        return ""
    fitted_to_m, far_end_m = sorted((line.from_m, line.to_m))
    for section in sorted(line.track_circuits, key=lambda each: each.from_m):
        if section.from_m <= fitted_to_m:
            fitted_to_m = max(fitted_to_m, section.to_m)
    if fitted_to_m >= far_end_m:
        return ""
    return (
        f"the train has no radio, and track circuits end at {format_metres(fitted_to_m)}; "
        "give it `equipment: both`, or add to the line's `track_circuits`"
    )


def brake_objection(line: Line, schedule: Schedule) -> str:
    """Why a train could not be stopped everywhere, or "" if it could."""
    if weakest_brake_mps2(line, schedule) >= min(LEAST_BRAKE_MPS2, schedule.brake_mps2):
        return ""
    return "the train's brakes cannot stop it on the steepest falling gradient; raise `brake`"


def line_speed_over(line: Line, restriction: Restriction) -> float:
    """The highest line speed between a restriction's ends, in either direction."""
    ends_m = restriction.from_m, restriction.to_m
    return max(
        section.speed_mps
        for way in Direction
        for section in line.speeds(way).sections(*sorted(line.along_m(way, m) for m in ends_m))
    )


def speed_objection(line: Line, restriction: Restriction) -> str:
    """Why a restriction must be a slip of the pen, or "" if it need not be."""
    highest_mps = line_speed_over(line, restriction)
    if restriction.speed_mps <= highest_mps + _ROUNDING_MPS:
        return ""
    return Reason.ABOVE_LINE_SPEED.sentence(
        speed=format_kmh(restriction.speed_mps), highest=format_kmh(highest_mps)
    )


def objections(line: Line, schedule: Schedule) -> Iterator[str]:
    """Every reason to refuse a train."""
    found = [equipment_objection(line, schedule.equipment), brake_objection(line, schedule)]
    found += [loop_objection(line, each, schedule.length_m) for each in sorted(schedule.loops)]
    return filter(None, found)
