"""The sheets of an `.xlsx` workbook, as the CSV that a spreadsheet would save."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import islice
from pathlib import Path
from typing import Any

import openpyxl

from fumikiri.files.archives import open_archive, unpack
from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import InputError, Position
from fumikiri.files.text import MEGABYTE, read_bytes

MAX_UNPACKED_BYTES = 32 * MEGABYTE
MAX_ROWS = 100_000
MAX_COLUMNS = 256

_COMPOUND_FILE = b"\xd0\xcf\x11\xe0"
_ROW = re.compile(rb"<(?:\w{1,8}:)?row[ >]")
_NO_RESULT = re.compile(
    rb'<c r="(\w+)"(?![^<>]*t="str")[^<>]*><f[^<>]*>[^<]*</f>(?:<v ?/>|<v></v>)?</c>'
)
_LITERAL_IN_FORMAT = re.compile(r'"[^"]*"|[\\_*].')


def read_sheets(path: Path) -> list[Iterator[str]]:
    """The lines of each sheet that is not hidden: one for each row, read only when asked for."""
    content = read_bytes(path, MAX_UNPACKED_BYTES)
    if (archive := open_archive(content)) is None:
        is_old = content.startswith(_COMPOUND_FILE)
        cause = (
            "has a password, or is in the old .xls form"
            if is_old
            else "is no .xlsx file, or is cut short"
        )
        raise _unreadable(cause, path)
    with archive:
        _inspect(archive, path)
    with _reading(path):
        book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
        sheets = book.worksheets
        return [_lines(sheet, path) for sheet in sheets if sheet.sheet_state == "visible"]


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except Exception as error:  # openpyxl raises whatever its parsers happen to raise
        raise _unreadable("is damaged, or is no spreadsheet", path) from error


def _unreadable(cause: str, path: Path) -> InputError:
    hint = "save it again as .xlsx without a password, or as CSV"
    return InputError.of(
        FileCode.UNREADABLE, f"cannot read the workbook: it {cause}", Position(path), hint
    )


def _inspect(archive: zipfile.ZipFile, path: Path) -> None:
    """Refuse what would be slow to parse, or would pass for an empty cell."""
    if sum(member.file_size for member in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise _too_large(path)
    for member in archive.infolist():
        part = unpack(archive, member, path)
        if b"<!ENTITY" in part and member.filename.endswith((".xml", ".rels")):
            raise _unreadable("defines XML entities, which are not allowed", path)
        if len(_ROW.findall(part)) > MAX_ROWS:
            raise _too_large(path)
        if b"</f>" in part and (found := _NO_RESULT.search(part)):
            message = f"the formula in cell {found[1].decode()} has never been calculated"
            hint = "open the workbook in a spreadsheet, and save it"
            raise InputError.of(FileCode.BAD_VALUE, message, Position(path), hint)


def _too_large(path: Path) -> InputError:
    message = (
        f"the workbook is past the limit of {MAX_ROWS:,} rows "
        f"or {MAX_UNPACKED_BYTES // MEGABYTE} MB unpacked"
    )
    return InputError.of(FileCode.TOO_LARGE, message, Position(path), "save it as CSV")


def _lines(sheet: Any, path: Path) -> Iterator[str]:
    sheet.reset_dimensions()  # Some programs state too small a size, which would hide rows.
    rows = sheet.iter_rows()
    for _ in range(0, MAX_ROWS + 1, 100):
        with _reading(path):
            lines = [",".join(map(_cell_text, row[:MAX_COLUMNS])) for row in islice(rows, 100)]
        if not lines:
            return
        yield from lines
    raise _too_large(path)


def _cell_text(cell: Any) -> str:
    value = cell.value
    if type(value) in (int, float) and "%" in _LITERAL_IN_FORMAT.sub("", cell.number_format):
        return f"{value * 100:.15g}%"
    if isinstance(value, float):
        return f"{value:.15g}"  # A spreadsheet shows no more digits: the rest is rounding noise.
    text = "" if value is None else " ".join(str(value).splitlines())
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text
