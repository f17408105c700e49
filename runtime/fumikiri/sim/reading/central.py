"""The parts of a scenario that concern central control, checked against the line."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fumikiri.files.diagnostics import Position
from fumikiri.files.quantities import tidy
from fumikiri.railway.line import Tracks
from fumikiri.railway.line_loader import check_on_line
from fumikiri.sim.reading.context import Context
from fumikiri.sim.scenario import (
    CENTRAL_FAULTS,
    FaultKind,
    Reroute,
    Scenario,
    Service,
    TimedRestriction,
    Timetable,
    Train,
)
from fumikiri.sim.utcs.schedules import loop_around, schedule_of
from fumikiri.utcs.centre import MAX_RESTRICTIONS
from fumikiri.utcs.codes import UtcsCode
from fumikiri.utcs.routes import (
    brake_objection,
    equipment_objection,
    loop_objection,
    speed_objection,
)
from fumikiri.utcs.schedule import Restriction

_NEEDS_CENTRE = "this means nothing under local control; add `control: utcs`, or remove it"
_CANNOT_REPORT = (
    "a train without radio cannot report to a centre that has lost its memory; "
    "give it `equipment: both`, or make the fault `centre_lost`"
)


def with_central_parts(
    scenario: Scenario, services: Sequence[Service], context: Context
) -> Scenario:
    """Add the routes, restrictions and route changes. Under local control, refuse them."""
    reader = _Reader(context)
    if context.document.value.control != "utcs":
        reader.refuse_all()
        return scenario
    published = [Service(train) for train in context.published]
    both_ways = len({each.train.direction for each in (*services, *published)}) > 1
    routed = tuple(reader.routed(index, each, both_ways) for index, each in enumerate(services))
    for each in published:
        reader.check_train(each.train, both_ways, "gtfs")
    routed += tuple(published)
    return replace(
        scenario,
        is_central=True,
        trains=Timetable(routed),
        restrictions=tuple(reader.restrictions()),
        reroutes=tuple(reader.reroutes(routed)),
    )


class _Reader:
    def __init__(self, context: Context) -> None:
        document = context.document
        self._given, self._at, self._key_at = document.value, document.at, document.key_at
        self._line, self._known, self._problems = context.line, context.known, context.problems

    def refuse_all(self) -> None:
        given = self._given
        places = [self._key_at(key) for key in ("restrictions", "reroutes") if getattr(given, key)]
        places += [self._key_at("trains", i, "via") for i, t in enumerate(given.trains) if t.via]
        places += [
            self._at("faults", index, "kind")
            for index, fault in enumerate(given.faults)
            if fault.kind in CENTRAL_FAULTS
        ]
        for where in places:
            self._error(UtcsCode.NEEDS_CENTRAL_CONTROL, _NEEDS_CENTRE, where)

    def routed(self, index: int, service: Service, both_ways: bool) -> Service:
        given = self._given.trains[index]
        via = [
            self._loop(name, given.length, self._at("trains", index, "via", number))
            for number, name in enumerate(given.via)
        ]
        train = replace(service.train, via=tuple(via))
        self.check_train(train, both_ways, "trains", index)
        return replace(service, train=train)

    def check_train(self, train: Train, both_ways: bool, *location: str | int) -> None:
        line = self._line
        # On single track, a train that stops at a loop may have to be crossed there.
        crossed = both_ways and line.tracks is Tracks.SINGLE
        for stop in train.stops:
            if (station := loop_around(line, stop)) and (stop.on_loop or crossed):
                self._loop(station.name, train.length_m, self._at(*location, "length"))
        objection = equipment_objection(line, train.equipment)
        if not train.equipment.has_radio and any(
            fault.kind is FaultKind.MEMORY_LOST for fault in self._given.faults
        ):
            objection = objection or _CANNOT_REPORT
        self._error(UtcsCode.CANNOT_BE_TRACKED, objection, self._at(*location, "equipment"))
        objection = brake_objection(line, schedule_of(train, line))
        self._error(UtcsCode.BRAKES_TOO_WEAK, objection, self._at(*location, "brake"))

    def restrictions(self) -> Iterator[TimedRestriction]:
        if len(self._given.restrictions) > MAX_RESTRICTIONS:
            message = f"a scenario has at most {MAX_RESTRICTIONS} restrictions"
            self._error(UtcsCode.BAD_RESTRICTION, message, self._key_at("restrictions"))
        for index, given in enumerate(self._given.restrictions):
            for key, at_m in (("from", given.from_), ("to", given.to)):
                where = self._at("restrictions", index, key)
                check_on_line(self._line, "the restriction", at_m, where, self._problems)
            if given.from_ == given.to:
                message = "the restriction has no length; `from` and `to` must differ"
                self._error(
                    UtcsCode.BAD_RESTRICTION, message, self._at("restrictions", index, "to")
                )
            restriction = Restriction(given.from_, given.to, given.speed)
            if given.from_ != given.to and (objection := speed_objection(self._line, restriction)):
                where, hint = self._at("restrictions", index, "speed"), "it slows no train"
                self._problems.warn(UtcsCode.BAD_RESTRICTION, objection, where, hint)
            yield TimedRestriction(restriction, given.at, given.for_)

    def reroutes(self, services: Sequence[Service]) -> Iterator[Reroute]:
        for index, given in enumerate(self._given.reroutes):
            where, errors = self._at("reroutes", index, "train"), self._problems.error_count
            name = tidy(self._known("train", given.train, where))
            stems = name, name.rpartition("-")[0]
            named = (each for each in services if tidy(each.train.id) in stems)
            train = next((t for each in named for t in each if tidy(t.id) == name), None)
            if train:
                length_m = train.length_m if given.track == "loop" else 0
                station = self._loop(
                    given.station, length_m, self._at("reroutes", index, "station")
                )
                yield Reroute(given.at, train.id, train.enter_ms, station, given.track == "loop")
            elif errors == self._problems.error_count:
                message = f"'{given.train}' is not one train; name one of the series, like '701M-2'"
                self._error(UtcsCode.NO_SUCH_ROUTE, message, where)

    def _loop(self, written: str, length_m: float, where: Position) -> str:
        errors = self._problems.error_count
        station = self._known("station", written, where)
        if errors == self._problems.error_count:
            missing = loop_objection(self._line, station, -math.inf)
            code = UtcsCode.NO_SUCH_ROUTE if missing else UtcsCode.TOO_LONG_FOR_LOOP
            self._error(code, loop_objection(self._line, station, length_m), where)
        return station

    def _error(self, code: UtcsCode, objection: str, where: Position) -> None:
        if objection:
            message, _, hint = objection.partition("; ")
            self._problems.error(code, message, where, hint)
