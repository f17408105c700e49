"""NMEA 0183. A receiver describes each fix in several sentences that share its time."""

from collections.abc import Iterator
from datetime import UTC, date, datetime, time
from pathlib import Path
from typing import Any

from pynmeagps import NMEAMessageError, NMEAParseError, NMEAReader, NMEATypeError

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.lookout.gnss.fix import Fix, Quality
from fumikiri.lookout.gnss.stamps import DAY_MS, StampReader, format_stamp

MAX_SENTENCE = 512

_KNOT_MPS = 1852 / 3600
_ERROR_PER_HDOP_M = 10.0
_WITH_POSITION = ("RMC", "GGA", "GLL", "GNS")
_UNSAFE = "U"
_WORST_FIRST = (Quality.NONE, Quality.EXTRAPOLATED, Quality.MEASURED)
_QUALITIES = {
    **dict.fromkeys((0, 7, 8, "V", "N", "M", "S", "U"), Quality.NONE),  # manual, simulated, unsafe
    **dict.fromkeys((6, "E"), Quality.EXTRAPOLATED),
}
# The navigational status of NMEA 4.10 has letters of its own. Its S is "safe", and its V says only
# that the receiver does not judge.
_NOT_FAULTS_IN_STATUS = ("S", "V")


class NmeaDecoder:
    """Turns sentences into fixes. A fix is complete when the next one starts, or on `flush`."""

    def __init__(self) -> None:
        self._stamps = StampReader()
        self._open: Fix | None = None

    def feed(self, sentence: str, line: int = 1) -> Fix | None:
        """Take a sentence, and give the fix that it ends. Raises `ValueError` if it is damaged."""
        message = _parse(sentence)
        clock, day = getattr(message, "time", None), getattr(message, "date", None)
        if not isinstance(clock, time):
            return None
        if message.msgID == "GNS" and getattr(message, "navStatus", None) != _UNSAFE:
            return None  # It is read only for that verdict, which GGA and GLL cannot give.
        if isinstance(day, date):
            time_ms = self._stamps.dated_ms(datetime.combine(day, clock, UTC))
        else:
            time_ms = self._stamps.on_nearest_day_ms(clock)
        fix, before = _fix_of(message, time_ms, line), self._open
        if before and (time_ms - before.time_ms) % DAY_MS == 0:
            self._open = _merged(before, fix)
            return None
        self._open = fix
        return before

    def flush(self) -> Fix | None:
        """The fix that is still open."""
        fix, self._open = self._open, None
        return fix


def read_nmea(text: str, path: Path, problems: Diagnostics) -> Iterator[Fix]:
    """A log's fixes. A damaged sentence is left out with a warning, as serial lines drop bytes."""
    decoder = NmeaDecoder()
    for number, line in enumerate(text.split("\n"), 1):
        try:
            fix = decoder.feed(line, number)
        except ValueError as error:
            position = Position(path, number, source_line=line[:MAX_SENTENCE])
            problems.warn(FileCode.BAD_ROW, str(error), position, "it is left out")
            continue
        if fix:
            yield fix
    if fix := decoder.flush():
        yield fix


def _parse(line: str) -> Any:
    """A sentence that has a position, or None. Loggers put their own text before the `$`."""
    sentence = line[line.find("$") :].strip() if "$" in line else ""
    if sentence[3:6] not in _WITH_POSITION or sentence[1] == "P":
        return None
    if len(sentence) > MAX_SENTENCE or not sentence.isascii():
        raise ValueError("this sentence is garbled")
    body, star, checksum = sentence.partition("*")
    if not star:
        raise ValueError("this sentence has no checksum")
    try:
        return NMEAReader.parse(f"{body}*{checksum[:2].upper()}\r\n".encode())
    except (NMEAParseError, NMEAMessageError, NMEATypeError) as error:
        cause = "a bad checksum" if "checksum" in str(error) else "a field that cannot be read"
        raise ValueError(f"this sentence has {cause}") from None


def _fix_of(message: Any, time_ms: int, line: int) -> Fix:
    def number(name: str, scale: float = 1.0) -> float | None:
        value = getattr(message, name, None)
        return value * scale if isinstance(value, int | float) and abs(value) < 1e6 else None

    latitude, longitude = number("lat"), number("lon")
    stamp = format_stamp(time_ms)
    if latitude is None or longitude is None:
        return Fix(time_ms, 0.0, 0.0, Quality.NONE, stamp=stamp, line=line)
    marks = [getattr(message, name, None) for name in ("quality", "status", "posMode")]
    if (status := getattr(message, "navStatus", None)) not in _NOT_FAULTS_IN_STATUS:
        marks.append(status)
    qualities = [_QUALITIES.get(mark or 0) for mark in marks if mark not in (None, "")]
    quality = min((each or Quality.MEASURED for each in (None, *qualities)), key=_WORST_FIRST.index)
    speed_mps, error_m = number("spd", _KNOT_MPS), number("HDOP", _ERROR_PER_HDOP_M)
    return Fix(time_ms, latitude, longitude, quality, speed_mps, error_m, stamp, line)


def _merged(earlier: Fix, later: Fix) -> Fix:
    return later._replace(
        quality=min(earlier.quality, later.quality, key=_WORST_FIRST.index),
        speed_mps=earlier.speed_mps if later.speed_mps is None else later.speed_mps,
        error_m=earlier.error_m if later.error_m is None else later.error_m,
        line=earlier.line,
    )
