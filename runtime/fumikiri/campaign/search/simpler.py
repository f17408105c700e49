"""The runs that are one step simpler than a given one."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import TypeVar

from fumikiri.campaign.search.runs import Run
from fumikiri.campaign.search.sketch import USUAL_RULES, LineSketch, RoadSketch, StationSketch
from fumikiri.campaign.search.traffic import FIRST_ENTRY_MS, may_stop
from fumikiri.files.diagnostics import InputError
from fumikiri.files.quantities import parse_speed_mps
from fumikiri.railway.line import Fallback, Line
from fumikiri.sim.scenario import (
    CENTRAL_FAULTS,
    DEFAULT_ACCELERATE_MPS2,
    DEFAULT_BRAKE_MPS2,
    DEVICE_FAULTS,
    Fault,
    FaultKind,
    Scenario,
    Stop,
    Train,
)
from fumikiri.sim.utcs.schedules import loop_around, schedule_of
from fumikiri.utcs.routes import brake_objection

Part = TypeVar("Part")


def simpler_runs(run: Run) -> Iterator[Run]:
    """Those that drop a part come first, and those that only tidy one come last."""
    scenario, sketch = run.scenario, run.sketch
    candidates = [Run(each, sketch) for each in _with_less_traffic(scenario)]
    candidates += [Run(scenario, each) for each in (_with_less_line(sketch) if sketch else ())]
    candidates += [Run(each, sketch) for each in _with_plainer_traffic(scenario)]
    candidates += [Run(scenario, each) for each in (_with_plainer_line(sketch) if sketch else ())]
    return (each for each in candidates if each != run)


def made_whole(run: Run) -> Run | None:
    """A simpler run with its sketch's line in its scenario; or None if the parts no longer fit."""
    try:
        line = run.sketch.line if run.sketch else run.scenario.line
    except InputError:
        return None
    trains = sorted(run.scenario.trains, key=lambda train: train.enter_ms)
    scenario = replace(run.scenario, line=line, trains=tuple(trains))
    fits = all(_has_subject(each, scenario) for each in scenario.faults) and all(
        _can_run(each, line, scenario.is_central) for each in trains
    )
    return replace(run, scenario=scenario) if fits else None


def _has_subject(fault: Fault, scenario: Scenario) -> bool:
    if fault.kind in DEVICE_FAULTS:
        return any(each.id == fault.subject for each in scenario.trains)
    if fault.kind is FaultKind.POINTS_FAILED:
        return any(each.name == fault.subject and each.loop_m for each in scenario.line.stations)
    names = [each.name for each in scenario.line.crossings]
    return fault.kind in CENTRAL_FAULTS or fault.subject in names


def _can_run(train: Train, line: Line, is_central: bool) -> bool:
    places_m = [line.along_m(train.direction, each.at_m) for each in train.stops]
    return (
        0 < train.speed_mps <= line.speeds(train.direction).highest_mps
        and places_m == sorted(set(places_m))
        and all(loop_around(line, each) for each in train.stops if each.on_loop)
        and all(may_stop(train, each, line, is_central=is_central) for each in train.stops)
        and not (is_central and brake_objection(line, schedule_of(train, line)))
    )


def _with_less_traffic(scenario: Scenario) -> Iterator[Scenario]:
    def with_fewer_stops(train: Train) -> Iterator[Train]:
        return (replace(train, stops=each) for each in _without_one(train.stops))

    trains = tuple(scenario.trains)
    yield from (replace(scenario, faults=each) for each in _without_one(scenario.faults))
    yield from (replace(scenario, trains=each) for each in _without_one(trains))
    yield from (replace(scenario, trains=each) for each in _varied(trains, with_fewer_stops))


def _with_less_line(sketch: LineSketch) -> Iterator[LineSketch]:
    yield from (replace(sketch, roads=each) for each in _without_one(sketch.roads) if each)
    yield from (replace(sketch, stations=each) for each in _without_one(sketch.stations))
    yield from (replace(sketch, speeds=each) for each in _without_one(sketch.speeds))


def _with_plainer_traffic(scenario: Scenario) -> Iterator[Scenario]:
    trains, faults = tuple(scenario.trains), scenario.faults
    yield replace(scenario, fallback=Fallback.TIMED)
    yield replace(scenario, constant_warning=True)
    idle_ms = min((each.enter_ms for each in trains), default=0) - FIRST_ENTRY_MS
    if idle_ms > 0:
        yield replace(
            scenario,
            trains=tuple(replace(each, enter_ms=each.enter_ms - idle_ms) for each in trains),
            faults=tuple(replace(each, at_ms=max(0, each.at_ms - idle_ms)) for each in faults),
        )
    yield from (replace(scenario, trains=each) for each in _varied(trains, _plainer_train))
    yield from (replace(scenario, faults=each) for each in _varied(faults, _plainer_fault))


def _with_plainer_line(sketch: LineSketch) -> Iterator[LineSketch]:
    yield replace(sketch, rules=USUAL_RULES)
    yield from (replace(sketch, roads=each) for each in _varied(sketch.roads, _plainer_road))
    yield from (replace(sketch, stations=s) for s in _varied(sketch.stations, _plainer_station))


def _plainer_train(train: Train) -> Iterator[Train]:
    yield replace(train, told_class=None)
    yield replace(train, accelerate_mps2=DEFAULT_ACCELERATE_MPS2)
    yield replace(train, brake_mps2=DEFAULT_BRAKE_MPS2)
    yield replace(train, enter_ms=round(train.enter_ms, -4))
    yield replace(train, speed_mps=parse_speed_mps(f"{round(train.speed_mps * 3.6, -1)} km/h"))
    yield from (replace(train, stops=each) for each in _varied(train.stops, _plainer_stop))


def _plainer_stop(stop: Stop) -> Iterator[Stop]:
    yield replace(stop, on_loop=False)
    yield replace(stop, dwell_ms=min(stop.dwell_ms, 30_000))


def _plainer_fault(fault: Fault) -> Iterator[Fault]:
    yield replace(fault, at_ms=round(fault.at_ms, -3))
    yield replace(fault, for_ms=fault.for_ms and max(1000, round(fault.for_ms, -3)))


def _plainer_road(road: RoadSketch) -> Iterator[RoadSketch]:
    yield replace(road, start_m=None)
    yield replace(road, end_m=None)
    yield replace(road, release_ms=None)
    yield replace(road, guard=None)
    yield replace(road, at_m=round(road.at_m, -1))


def _plainer_station(station: StationSketch) -> Iterator[StationSketch]:
    yield replace(station, loop_m=None)
    yield replace(station, dwell_ms=None)


def _without_one(parts: tuple[Part, ...]) -> Iterator[tuple[Part, ...]]:
    return (parts[:index] + parts[index + 1 :] for index in range(len(parts)))


def _varied(
    parts: tuple[Part, ...], variants: Callable[[Part], Iterator[Part]]
) -> Iterator[tuple[Part, ...]]:
    for index, part in enumerate(parts):
        yield from ((*parts[:index], each, *parts[index + 1 :]) for each in variants(part))
