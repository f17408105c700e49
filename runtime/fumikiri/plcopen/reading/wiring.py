"""A starting I/O map from located variables, and the controller file that goes with it."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from pathlib import Path

from fumikiri.files.diagnostics import Position
from fumikiri.files.quantities import format_duration
from fumikiri.ladder.editing.yaml_text.values import Spread, Value
from fumikiri.plcopen.reading.declarations import Declaration
from fumikiri.program.datatypes import BOOL, ELEMENTARY_TYPES, Elementary, Family
from fumikiri.program.model import Section, Unit, UnitKind

_MODULE = "rack"
_ADDRESSES = 65_536
_ADDRESS = re.compile(r"%[IQ][XBWDL]?(?:[0-9]{1,5}\.)*?([0-9]{1,5})(?:\.([0-9]{1,2}))?")
_TABLES = {"inputs": ("discrete", "input_register"), "outputs": ("coil", "holding_register")}


def io_map(inputs: list[Declaration], outputs: list[Declaration]) -> dict[str, Value] | None:
    """`%IX1.2` is discrete input 10, and `%QW3` holding register 3. None if none is located."""
    points = {"inputs": _points(inputs, "inputs"), "outputs": _points(outputs, "outputs")}
    if not any(points.values()):
        return None
    mapped = points["inputs"] | points["outputs"]
    document: dict[str, Value] = {
        "modules": Spread({_MODULE: {"host": "127.0.0.1", "port": "5020", "unit": "1"}}),
        **{side: Spread(each) for side, each in points.items() if each},
    }
    unwired = [each.name for each in (*inputs, *outputs) if each.name not in mapped]
    return document | ({"unwired": unwired} if unwired else {})


def pins_of(unit: Unit, side: Section) -> list[Declaration]:
    """A checked program's inputs or outputs. A configuration's include those of its programs."""
    pins = []
    for each in unit.variables:
        where = each.position or Position(Path())
        if each.section is side:
            pins.append(Declaration(each.name, "", each.type.name, where, address=each.address))
        elif isinstance(each.type, Unit) and each.type.kind is UnitKind.PROGRAM:
            inner = pins_of(each.type, side)
            pins += (replace(pin, name=f"{each.name}.{pin.name}") for pin in inner)
    return pins


def controller_file(name: str, period_ms: int | None, files: dict[str, str]) -> dict[str, Value]:
    """`files` has the names of its `logic`, and of its `io` if it has any."""
    return {
        "controller": name,
        **files,
        **({"scan": format_duration(period_ms)} if period_ms else {}),
    }


def _points(variables: Iterable[Declaration], side: str) -> dict[str, Value]:
    points: dict[str, Value] = {}
    taken: set[tuple[str, int]] = set()
    places = list(_places(variables, side))
    # Bytes, words and double words each count from 0, and here share one table. One whose place is
    # taken moves only after the rest have theirs, or it would push each of them along.
    for may_move in (False, True):
        for name, scalar, table, wanted in (each for each in places if each[0] not in points):
            number, width = wanted, _width(scalar)
            while any((table, number + offset) in taken for offset in range(width)):
                number += 1
            if (may_move or number == wanted) and number + width <= _ADDRESSES:
                taken.update((table, number + offset) for offset in range(width))
                points[name] = {"module": _MODULE, table: str(number), **_format(scalar)}
    return {name: points[name] for name, *_ in places if name in points}


def _places(
    variables: Iterable[Declaration], side: str
) -> Iterator[tuple[str, Elementary, str, int]]:
    """Each variable that a map can wire, with its type, its table and its number there."""
    for variable in variables:
        found, scalar = _ADDRESS.fullmatch(variable.address), ELEMENTARY_TYPES.get(variable.type)
        if found and scalar and scalar.bits != 8:
            first = int(found[1])
            number = 8 * first + int(found[2]) if found[2] else first * _width(scalar)
            yield variable.name, scalar, _TABLES[side][scalar is not BOOL], number


def _width(scalar: Elementary) -> int:
    return max(1, scalar.bits // 16)


def _format(scalar: Elementary) -> dict[str, str]:
    kind = "float" if scalar.family is Family.REAL else "int" if scalar.is_signed else "uint"
    return {"format": f"{kind}{scalar.bits}"} if scalar.bits > 16 else {}
