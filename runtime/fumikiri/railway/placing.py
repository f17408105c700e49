"""Where a crossing's detectors go: as the line file gives them, or as the rules would."""

import math

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.files.quantities import format_duration
from fumikiri.railway.codes import RailwayCode
from fumikiri.railway.line import Crossing, Detector, Direction, Line, Tracks
from fumikiri.railway.line_file import ByDirection, CrossingEntry
from fumikiri.railway.lists import Entry
from fumikiri.railway.quantities import format_metres

DEFAULT_END_M = 20.0
_CLEAR_OF_LOOP_M = 30.0
# More than any train's acceleration, to cover one that is still rolling as its way is cleared.
_KEENEST_START_MPS2 = 2.0


def place_crossing(line: Line, entry: Entry[CrossingEntry], problems: Diagnostics) -> Crossing:
    """A crossing with its four detectors, on a line that has its speeds and stations."""
    given = entry.value
    start_m = {
        way: _clear_of_loops_m(line, entry, way, _start_m(line, entry, way, problems), problems)
        for way in Direction
    }
    end_m = {direction: _given_m(given.end, direction) or DEFAULT_END_M for direction in Direction}
    crossing = Crossing(
        given.name,
        given.at,
        start_m,
        end_m,
        given.release,
        given.guard,
        entry.at(),
        given.autonomous,
        {way: metres for way in Direction if (metres := _given_m(given.special_signal, way))},
    )
    for way, signal_m in crossing.special_signal_m.items():
        if signal_m >= start_m[way]:
            message = f"a train that stops at the {way} special signal would never be counted in"
            hint = f"put it less than {format_metres(start_m[way])} before the road"
            where = entry.at("special_signal", way)
            problems.error(RailwayCode.SIGNAL_BEFORE_START, message, where, hint)
    low_m, high_m = sorted((line.from_m, line.to_m))
    for detector in Detector if low_m <= given.at <= high_m else ():
        at_m = line.detector_at_m(crossing, detector)
        if not low_m <= at_m <= high_m:
            message = f"detector {detector} of '{given.name}' lies off the line"
            hint = f"trains are run on to {format_metres(at_m)} for it"
            problems.warn(RailwayCode.DETECTOR_OFF_THE_LINE, message, entry.at("at"), hint)
    return crossing


def _given_m(given: float | ByDirection | None, direction: Direction) -> float | None:
    if isinstance(given, ByDirection):
        return given.outbound if direction is Direction.OUTBOUND else given.inbound
    return given


def _start_m(
    line: Line, entry: Entry[CrossingEntry], direction: Direction, problems: Diagnostics
) -> float:
    """A start point's distance: as given, checked against the rules, or as they would place it."""
    rules, speeds = line.rules, line.speeds(direction)
    road_m = line.along_m(direction, entry.value.at)
    design_m, least_m = (
        float(math.ceil(round(speeds.distance_before_m(road_m, run_ms / 1000), 6)))
        for run_ms in (
            max(rules.design_warning_ms, rules.least_approach_ms),
            rules.least_approach_ms,
        )
    )
    start_m = _given_m(entry.value.start, direction)
    if start_m is None:
        return design_m
    warning_ms = round(speeds.running_s(road_m - start_m, road_m) * 1000)
    gives = (
        f"a start point {format_metres(start_m)} before '{entry.value.name}' gives "
        f"{warning_ms // 100 / 10:g} s of warning at line speed"
    )
    design = f"{format_metres(design_m)} gives the design warning"
    where = entry.at("start", direction)
    if warning_ms < rules.required_warning_ms:
        message = (
            f"{gives}, and the {rules.name} rules need {format_duration(rules.required_warning_ms)}"
        )
        hint = f"make it at least {format_metres(least_m)}; {design}"
        problems.error(RailwayCode.START_TOO_CLOSE, message, where, hint)
    elif warning_ms < rules.design_warning_ms:
        message = f"{gives}, less than the design warning"
        problems.warn(RailwayCode.BELOW_DESIGN_WARNING, message, where, design)
    return start_m


def _clear_of_loops_m(
    line: Line,
    entry: Entry[CrossingEntry],
    direction: Direction,
    start_m: float,
    problems: Diagnostics,
) -> float:
    """Move a start point out beyond a loop, where one train could hide another from it.

    On single track that is so just short of the loop too: a train that starts out of it could reach
    the start point before the one that it waited for has been released.
    """
    release_s = max(entry.value.release / 1000, 1)
    starting_m = _KEENEST_START_MPS2 * release_s**2 / 2 if line.tracks is Tracks.SINGLE else 0
    road_m = line.along_m(direction, entry.value.at)
    loops = [(road_m - line.along_m(direction, s.at_m), s) for s in line.stations if s.loop_m]
    for centre_m, station in sorted(loops, key=lambda loop: loop[0]):
        reach_m = (station.loop_m or 0) / 2
        if not centre_m - reach_m - starting_m <= start_m <= centre_m + reach_m:
            continue
        start_m = float(math.ceil(centre_m + reach_m + _CLEAR_OF_LOOP_M))
        if _given_m(entry.value.start, direction) is not None:
            message = (
                f"the {direction} start point of '{entry.value.name}' lies in or by the loop at "
                f"'{station.name}', where one train could hide another and leave it unwarned"
            )
            hint = f"{format_metres(start_m)} is used instead"
            problems.warn(RailwayCode.START_IN_LOOP, message, entry.at("start", direction), hint)
    return start_m
