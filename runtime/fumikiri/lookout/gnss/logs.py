"""Reading a log of fixes, whichever kind it is."""

import re
from collections.abc import Iterator
from pathlib import Path

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.files.tables import MAX_BYTES, WORKBOOK_SUFFIXES
from fumikiri.files.text import decode, read_bytes, with_plain_line_ends
from fumikiri.lookout.gnss.fix import Fix
from fumikiri.lookout.gnss.gpx import read_gpx
from fumikiri.lookout.gnss.nmea import read_nmea
from fumikiri.lookout.gnss.rows import read_rows
from fumikiri.lookout.gnss.stamps import rolled_over_ms

_SENTENCE = re.compile(rb"\$[A-Z]{2}(RMC|GGA|GLL|GSV|GSA),")
_HEAD_BYTES = 8192


def load_fixes(path: Path, problems: Diagnostics | None = None) -> list[Fix]:
    """Read CSV, xlsx, NMEA or GPX, told apart by content. Raises `InputError`."""
    problems = Diagnostics() if problems is None else problems
    fixes = list(_past_rollovers(_read(path, problems), path, problems))
    if not fixes and not problems.error_count:
        problems.error(FileCode.EMPTY, "there is no fix in this file", Position(path))
    problems.raise_errors()
    return fixes


def _past_rollovers(fixes: Iterator[Fix], path: Path, problems: Diagnostics) -> Iterator[Fix]:
    """Each fix in the same 1,024 weeks as the one before, since only the differences matter."""
    last_ms, has_warned = None, False
    for fix in fixes:
        shift_ms = 0 if last_ms is None else rolled_over_ms(fix.time_ms, last_ms)
        if shift_ms and not has_warned:
            message = "the date jumps by 1,024 weeks, as at a GPS week rollover"
            problems.warn(FileCode.BAD_ROW, message, Position(path, fix.line), "it is read past")
            has_warned = True
        last_ms = fix.time_ms + shift_ms
        yield fix._replace(time_ms=last_ms) if shift_ms else fix


def _read(path: Path, problems: Diagnostics) -> Iterator[Fix]:
    if path.suffix.lower() in WORKBOOK_SUFFIXES:
        return read_rows(path, problems)
    content = read_bytes(path, MAX_BYTES)
    # A receiver may put binary messages between its sentences.
    is_raw_nmea = _SENTENCE.search(content, 0, _HEAD_BYTES)
    text = content.decode("latin-1") if is_raw_nmea else decode(content, path)
    text = with_plain_line_ends(text)
    if is_raw_nmea or _SENTENCE.search(text[:_HEAD_BYTES].encode()):
        return read_nmea(text, path, problems)
    if text.lstrip().startswith("<"):
        return read_gpx(text, path, problems)
    return read_rows(path, problems)
