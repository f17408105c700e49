"""Where things are along the line, for the track diagram. Places are kilometrages."""

import math
import re
from dataclasses import dataclass, replace
from pathlib import Path

from fumikiri.files.diagnostics import InputError
from fumikiri.files.quantities import parse_number
from fumikiri.files.tables import Row, Table, read_table
from fumikiri.railway.line import Direction, Stretch, Tracks
from fumikiri.railway.planning.names import controller_names
from fumikiri.railway.planning.plans import LinePlan
from fumikiri.railway.planning.wiring import Contact
from fumikiri.web.codes import WebCode

_KINDS = {
    Contact.START_OCCUPIED: "start",
    Contact.LATER_START_OCCUPIED: "later start",
    Contact.END_OCCUPIED: "end",
}
_COLUMNS = ("crossing", "direction", "detector", "at_m", "from_road_m")
_MARGIN_M = 100.0
# Written before a name that a spreadsheet would take for a formula.
_DEFUSING_QUOTE = re.compile("^'(?=[-=+@\uff1d\uff0b\uff0d\uff20])")


@dataclass(frozen=True)
class DetectorPlace:
    """A train detector. `kind` is `start`, `later start` or `end`."""

    direction: Direction
    kind: str
    at_m: float


@dataclass(frozen=True)
class CrossingPlace:
    """A road, and the name of the controller that protects it."""

    name: str
    controller: str
    at_m: float
    detectors: list[DetectorPlace]


@dataclass(frozen=True)
class StationPlace:
    """A station, with the length of its passing loop if it has one."""

    name: str
    at_m: float
    loop_m: float | None


@dataclass(frozen=True)
class Geometry:
    """Outbound trains run from `from_m` to `to_m`. A schedule does not tell the `tracks`."""

    name: str
    from_m: float
    to_m: float
    crossings: list[CrossingPlace]
    tracks: Tracks | None = None
    stations: tuple[StationPlace, ...] = ()
    tunnels: tuple[Stretch, ...] = ()


def geometry_of_plan(plan: LinePlan) -> Geometry:
    """All that a line file tells."""
    line, controllers = plan.line, controller_names(each.name for each in plan.crossings)
    crossings = [
        CrossingPlace(
            each.name,
            controllers[each.name],
            each.crossing.at_m,
            [
                DetectorPlace(wire.direction, _KINDS[wire.device], wire.at_m)
                for wire in each.wires
                if wire.direction and isinstance(wire.device, Contact) and wire.device in _KINDS
            ],
        )
        for each in plan.crossings
    ]
    stations = tuple(StationPlace(each.name, each.at_m, each.loop_m) for each in line.stations)
    return Geometry(
        line.name, line.from_m, line.to_m, crossings, line.tracks, stations, line.tunnels
    )


def load_schedule(path: Path) -> Geometry | None:
    """What the detector schedule of a planned folder tells, if any. Raises `InputError`."""
    table = read_table(path, _COLUMNS)
    rows_of: dict[str, list[Row]] = {}
    for row in table.rows:
        name = _DEFUSING_QUOTE.sub("", row.cells[_column(table, "crossing")])
        rows_of.setdefault(name, []).append(row)
    if not rows_of:
        return None
    crossings, sign = [], 1.0
    for name, rows in rows_of.items():
        start, end = (_outbound(table, rows, kind) for kind in ("start", "end"))
        end_m = _number(table, end, "at_m")
        sign = math.copysign(1, end_m - _number(table, start, "at_m"))
        road_m = end_m - sign * _number(table, end, "from_road_m")
        detectors = [_detector(table, row) for row in rows]
        crossings.append(CrossingPlace(name, name, road_m, detectors))
    # Alike names were numbered along the line, and the rows may have been sorted since.
    crossings.sort(key=lambda crossing: sign * crossing.at_m)
    controllers = controller_names(each.name for each in crossings)
    along_m = [sign * each.at_m for crossing in crossings for each in crossing.detectors]
    ends_m = sign * (min(along_m) - _MARGIN_M), sign * (max(along_m) + _MARGIN_M)
    return Geometry("", *ends_m, [replace(c, controller=controllers[c.name]) for c in crossings])


def _outbound(table: Table, rows: list[Row], kind: str) -> Row:
    for row in rows:
        detector = _detector(table, row)
        if (detector.direction, detector.kind) == (Direction.OUTBOUND, kind):
            return row
    raise _bad(table, rows[0], "crossing", f"this crossing has no outbound {kind} point")


def _detector(table: Table, row: Row) -> DetectorPlace:
    direction = Direction(_word(table, row, "direction", list(Direction)))
    kind = _word(table, row, "detector", list(_KINDS.values()))
    return DetectorPlace(direction, kind, _number(table, row, "at_m"))


def _word(table: Table, row: Row, column: str, allowed: list[str]) -> str:
    word = row.cells[_column(table, column)].lower()
    if word not in allowed:
        raise _bad(table, row, column, f"'{word}' is not one of: {', '.join(allowed)}")
    return word


def _number(table: Table, row: Row, column: str) -> float:
    try:
        cell = row.cells[_column(table, column)]
        return float(parse_number(cell, decimal_comma=table.decimal_comma))
    except (ValueError, OverflowError) as error:
        raise _bad(table, row, column, str(error)) from error


def _column(table: Table, name: str) -> int:
    return table.column(name) or 0


def _bad(table: Table, row: Row, column: str, message: str) -> InputError:
    position = table.at(row, _column(table, column))
    return InputError.of(WebCode.BAD_SCHEDULE, message, position, "plan again, or give --line")
