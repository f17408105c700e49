"""The times in a log of fixes."""

import re
from datetime import UTC, datetime, time, timedelta

from fumikiri.files.quantities import parse_number, tidy

DAY_MS = 86_400_000
ROLLOVER_MS = 1024 * 7 * DAY_MS
"""GPS counts its weeks in ten bits. A receiver that loses count is out by 1,024 of them."""
UNDATED_UNTIL_MS = 3652 * DAY_MS
"""GPS began in 1980, so an earlier time is from a log that gives no date."""

_EPOCH = datetime.fromtimestamp(0, UTC)
_MILLISECOND = timedelta(milliseconds=1)
_SECONDS_UNTIL = 10**11
"""A count since 1970 that is past this must be milliseconds: in seconds it is the year 5138."""

_CLOCK = r"(\d{1,2}):(\d\d)(?::(\d\d)(?:[.,](\d+))?)? ?(am|pm)?"
_TIME_OF_DAY = re.compile(rf"{_CLOCK}z?")
_DATE = r"(\d+|[a-z]{3,9})[-/.年 ](\d+|[a-z]{3,9}),?[-/.月 ](\d+)"
_DATED = re.compile(rf"{_DATE}[日t, ]+{_CLOCK} ?(z|utc|[+-][\d:]+)?")


class StampReader:
    """Reads one log's times in order. One with no zone is taken as UTC: only differences count."""

    def __init__(self, *, decimal_comma: bool = False) -> None:
        self._decimal_comma = decimal_comma
        self._last_ms: int | None = None

    def read_ms(self, text: str) -> int:
        """A date and time, a time of day, or a count of seconds. Raises `ValueError`."""
        plain = tidy(text)
        try:
            if clock := _TIME_OF_DAY.fullmatch(plain):
                return self.on_nearest_day_ms(_time_of(*clock.groups()))
            if not (dated := _DATED.fullmatch(plain)):
                count = parse_number(plain, decimal_comma=self._decimal_comma)
                if abs(count) > _SECONDS_UNTIL * 1000:
                    raise OverflowError
                return round(count if abs(count) > _SECONDS_UNTIL else count * 1000)
            clock_time = _time_of(*dated.groups()[3:8])
            if not re.fullmatch(r"\d{4}", dated[1]):
                # Its day or its month may come first, so go by the clock alone.
                return self.on_nearest_day_ms(clock_time)
            day = f"{dated[1]}-{dated[2]:0>2}-{dated[3]:0>2}"
            zone = (dated[9] or "z").replace("utc", "z").upper()
            return self.dated_ms(datetime.fromisoformat(f"{day}T{clock_time}{zone}"))
        except (ValueError, OverflowError):
            example = "write one like 2026-05-01T07:30:00.400Z"
            raise ValueError(f"'{text}' is not a time; {example}") from None

    def dated_ms(self, moment: datetime) -> int:
        """A moment that has a zone."""
        self._last_ms = (moment - _EPOCH) // _MILLISECOND
        return self._last_ms

    def on_nearest_day_ms(self, clock: time) -> int:
        """A time of day, on the day that puts it nearest to the time before."""
        time_ms = (datetime.combine(_EPOCH, clock, UTC) - _EPOCH) // _MILLISECOND
        if self._last_ms is not None:
            time_ms += round((self._last_ms - time_ms) / DAY_MS) * DAY_MS
        self._last_ms = time_ms
        return time_ms


def format_stamp(time_ms: int) -> str:
    """ISO 8601 in UTC; just the time of day, for a log that has no date."""
    text = (_EPOCH + time_ms * _MILLISECOND).isoformat(timespec="milliseconds")
    day, clock = text.removesuffix("+00:00").removesuffix(".000").split("T")
    return clock if time_ms < UNDATED_UNTIL_MS else f"{day}T{clock}Z"


def _time_of(
    hour: str, minute: str, second: str | None, part: str | None, half: str | None
) -> time:
    hours = int(hour) % 12 + (12 if half == "pm" else 0) if half else int(hour)
    return time(hours, int(minute), int(second or 0), int(f"{part or ''}000000"[:6]))


def rolled_over_ms(time_ms: int, near_ms: int) -> int:
    """What to add to a time that whole rollovers have moved from within a day of another, or 0."""
    shift_ms = round((near_ms - time_ms) / ROLLOVER_MS) * ROLLOVER_MS
    return shift_ms if abs(time_ms + shift_ms - near_ms) <= DAY_MS else 0
