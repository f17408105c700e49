"""Times and dates as text. A date has no time zone, and uses the Gregorian calendar."""

import re

from fumikiri.program.datatypes import DATE, DT, TOD, Elementary

DAY_MS = 86_400_000
# The start of the year 0 and the end of 9999, between which a date can be written.
FIRST_MOMENT_MS, LAST_MOMENT_MS = -719_528 * DAY_MS, 2_932_897 * DAY_MS - 1

# Years here start in March, so that a leap day is the last of its year.
_DAYS_IN_400_YEARS = 146_097
_DAYS_BEFORE_1970 = 719_468
_UNITS_MS = {"d": DAY_MS, "h": 3_600_000, "m": 60_000, "s": 1000, "ms": 1}
_DAY = r"(?P<year>\d{4})[-/](?P<month>\d\d?)[-/](?P<day>\d\d?)"
_CLOCK = r"(?P<hour>\d\d?):(?P<minute>\d\d?)(?::(?P<second>\d\d?)(?:\.(?P<part>\d{1,9}))?)?"
_FORMS = {
    DATE: (_DAY, "2027-01-31"),
    TOD: (_CLOCK, "14:30:00"),
    DT: (f"{_DAY}[-T ]{_CLOCK}", "2027-01-31-14:30:00"),
}


def parse_moment(text: str, kind: Elementary) -> int:
    """Read a DATE, a TOD or a DT that has no prefix. Raises `ValueError`."""
    pattern, example = _FORMS[kind]
    found = re.fullmatch(pattern, text, re.ASCII | re.IGNORECASE)
    if found is None:
        raise ValueError(f"a {kind.name} looks like {example}")
    parts = found.groupdict("0")
    day_ms = 0 if kind is TOD else _day_ms(*(int(parts[each]) for each in ("year", "month", "day")))
    return day_ms + (0 if kind is DATE else _clock_ms(parts))


def format_moment(value_ms: int, kind: Elementary) -> str:
    """A DATE, a TOD or a DT as `parse_moment` reads it."""
    days, clock_ms = divmod(value_ms, DAY_MS)
    day = "{:04}-{:02}-{:02}".format(*_civil(days))
    seconds, ms = divmod(clock_ms, 1000)
    clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}"
    clock += f".{ms:03}" if ms else ""
    return {DATE: day, TOD: clock, DT: f"{day}-{clock}"}[kind]


def format_span(span_ms: int) -> str:
    """A TIME as it stands after `T#`, such as `-1m30s`. Zero gives ""."""
    parts, rest_ms = ["-"] * (span_ms < 0), abs(span_ms)
    for unit, unit_ms in _UNITS_MS.items():
        count, rest_ms = divmod(rest_ms, unit_ms)
        parts += [f"{count}{unit}"] if count else []
    return "".join(parts)


def _day_ms(year: int, month: int, day: int) -> int:
    years, months = divmod(year * 12 + month - 3, 12)
    days = years * 365 + years // 4 - years // 100 + years // 400
    days += (153 * months + 2) // 5 + day - 1 - _DAYS_BEFORE_1970
    if _civil(days) != (year, month, day):
        raise ValueError("the calendar has no such day")
    return days * DAY_MS


def _clock_ms(parts: dict[str, str]) -> int:
    hour, minute, second = (int(parts[each]) for each in ("hour", "minute", "second"))
    if hour > 23 or minute > 59 or second > 59:
        raise ValueError("a day runs from 00:00:00 to 23:59:59.999")
    if parts["part"][3:].strip("0"):
        raise ValueError("a time of day counts whole milliseconds")
    return ((hour * 60 + minute) * 60 + second) * 1000 + int(parts["part"][:3].ljust(3, "0"))


def _civil(days: int) -> tuple[int, int, int]:
    centuries, rest = divmod(4 * (days + _DAYS_BEFORE_1970) + 3, _DAYS_IN_400_YEARS)
    years, rest = divmod(rest // 4 * 4 + 3, 1461)
    months, rest = divmod(rest // 4 * 5 + 2, 153)
    year, month = divmod((centuries * 100 + years) * 12 + months + 2, 12)
    return year, month + 1, rest // 5 + 1
