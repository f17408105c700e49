"""A line file's lists, whether written in place or kept in a table of their own."""

import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, Generic, TypeVar

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import Diagnostics, InputError, Position, did_you_mean
from fumikiri.files.json_text import parse_json
from fumikiri.files.models import Document, FileModel, validate
from fumikiri.files.quantities import parse_distance_m, parse_duration_ms, parse_speed_mps, tidy
from fumikiri.files.tables import MAX_BYTES, read_table
from fumikiri.files.text import read_text
from fumikiri.files.yaml_tree import Mapping, Node, Scalar
from fumikiri.railway.codes import RailwayCode
from fumikiri.railway.line_file import ListFile
from fumikiri.railway.quantities import parse_slope

MAX_ENTRIES = 10_000

_BARE_NUMBER = re.compile(r"[+-]?[\d.,' ]+(e[+-]?\d+)?")
_TOTALS = re.compile(r"((grand|sub)[ -]?)?totals?:?|sum:?|[合小総]?計")
_DISTANCE, _TIME = (parse_distance_m, "m"), (parse_duration_ms, "ms")
_QUANTITIES = {
    **dict.fromkeys(("at", "from", "to", "start", "end", "loop", "length", "antenna"), _DISTANCE),
    **dict.fromkeys(("release", "dwell"), _TIME),
    "speed": (parse_speed_mps, "m/s"),
    "gradient": (parse_slope, "m/m"),
}

EntryT = TypeVar("EntryT", bound=FileModel)


@dataclass(frozen=True)
class Entry(Generic[EntryT]):
    """One item of a list. `at("start")` is where that key's value was written."""

    value: EntryT
    at: Callable[..., Position]


@dataclass(frozen=True)
class _Record:
    """One row of a table, or one feature: the text and the place of each key that it fills."""

    cells: dict[str, tuple[str, Position]]
    position: Position
    decimal_comma: bool = False


def read_list(
    document: Document[Any], key: str, model: type[EntryT], problems: Diagnostics
) -> list[Entry[EntryT]]:
    """The sound entries of one of a line's lists. The others are reported to `problems`."""
    given: list[EntryT] | ListFile | str = getattr(document.value, key)
    try:
        if isinstance(given, list):
            _refuse_too_many(len(given), document.at(key))
            return [Entry(item, partial(document.at, key, i)) for i, item in enumerate(given)]
        source = ListFile(file=given) if isinstance(given, str) else given
        return list(_read_file(document, key, source, model, problems))
    except InputError as error:
        problems.extend(error.diagnostics)
        return []


def _read_file(
    document: Document[Any],
    key: str,
    source: ListFile,
    model: type[EntryT],
    problems: Diagnostics,
) -> Iterator[Entry[EntryT]]:
    fields = {field.alias or name: field for name, field in model.model_fields.items()}
    chosen = _by_key(source.columns, list(fields), partial(document.key_at, key, "columns"))
    units = _by_key(source.units, list(fields), partial(document.key_at, key, "units"))
    columns = {name: chosen.get(name, name) for name in fields}
    required = [columns[name] for name in fields if name in chosen or fields[name].is_required()]
    path = document.resolve(source.file, key, "file")
    read = _read_features if path.suffix.lower() in (".geojson", ".json") else _read_rows
    for record in read(path, columns, required):
        with suppress(InputError):  # It is in `problems`, and other rows are still worth reading.
            node = _as_node(record, units, problems)
            row = Document(validate(node, model, problems), path, node)
            yield Entry(row.value, row.at)


def _by_key(
    given: dict[str, str], keys: list[str], at: Callable[[str], Position]
) -> dict[str, str]:
    for written in given:
        if tidy(written) not in keys:
            hint = did_you_mean(written, keys) or f"use {', '.join(keys)}"
            raise InputError.of(FileCode.UNKNOWN_KEY, f"unknown key '{written}'", at(written), hint)
    return {tidy(written): value for written, value in given.items()}


def _read_rows(path: Path, columns: dict[str, str], required: list[str]) -> Iterator[_Record]:
    table = read_table(path, required, stop_after=MAX_ENTRIES + 1)
    _refuse_too_many(len(table.rows), Position(path, table.rows[-1].line if table.rows else 1))
    indexes = {key: i for key, name in columns.items() if (i := table.column(name)) is not None}
    for row in table.rows:
        cells = {
            key: (row.cells[i], table.at(row, i)) for key, i in indexes.items() if row.cells[i]
        }
        if "name" in cells and _TOTALS.fullmatch(tidy(cells["name"][0])):
            message, hint = "this looks like a row of totals", "delete it, or give it another name"
            raise InputError.of(FileCode.BAD_ROW, message, cells["name"][1], hint)
        yield _Record(cells, table.at(row, 0), table.decimal_comma)


def _read_features(path: Path, columns: dict[str, str], required: list[str]) -> Iterator[_Record]:
    """The properties of a GeoJSON file's features, as if they were the rows of a table."""
    text = read_text(path, MAX_BYTES)
    # Parsing is slow, so count first. The collection's `crs` has properties too.
    _refuse_too_many(text.count('"properties"') - 1, Position(path))
    collection = parse_json(text, path)
    try:
        features = [dict(feature["properties"]) for feature in collection["features"]]
    except (KeyError, TypeError, ValueError):
        message = "this is not a GeoJSON collection of features with properties"
        raise InputError.of(RailwayCode.BAD_LIST, message, Position(path)) from None
    _refuse_too_many(len(features), Position(path))
    positions = _positions_of('"properties"', text, path)
    for properties in features:
        position = next(positions, Position(path))
        if lacking := [name for name in required if name not in properties]:
            hint = did_you_mean(lacking[0], map(str, properties))
            raise InputError.of(
                FileCode.MISSING_COLUMN, f"no property '{lacking[0]}'", position, hint
            )
        filled = {key: name for key, name in columns.items() if properties.get(name) is not None}
        yield _Record({key: (str(properties[filled[key]]), position) for key in filled}, position)


def _positions_of(word: str, text: str, path: Path) -> Iterator[Position]:
    for number, line in enumerate(text.split("\n"), 1):
        for found in re.finditer(word, line):
            yield Position(path, number, found.start() + 1)


def _as_node(record: _Record, units: dict[str, str], problems: Diagnostics) -> Mapping:
    """A record as if it had been written in the line file, with its quantities spelt plainly."""
    pairs: list[tuple[Scalar, Node]] = []
    for key, (written, position) in record.cells.items():
        text = written
        if key in _QUANTITIES:
            parse, base_unit = _QUANTITIES[key]
            bare = _BARE_NUMBER.fullmatch(tidy(written))
            text = f"{written} {units[key]}" if bare and key in units else written
            try:
                text = f"{parse(text, decimal_comma=record.decimal_comma):.12f} {base_unit}"
            except ValueError as error:
                message, _, hint = str(error).partition("; ")
                if bare and key not in units:
                    hint += f", or add `units: {{{key}: ...}}` beside `file` in the line file"
                raise problems.fatal(FileCode.BAD_VALUE, message, position, hint) from None
        pairs.append((Scalar(key, position), Scalar(text, position)))
    return Mapping(pairs, record.position)


def _refuse_too_many(count: int, position: Position) -> None:
    if count > MAX_ENTRIES:
        message = f"this list has more than the limit of {MAX_ENTRIES:,} entries"
        raise InputError.of(RailwayCode.BAD_LIST, message, position, "split the line")
