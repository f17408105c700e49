"""Which of a feed's services run on a date."""

import calendar
import re
from collections import defaultdict
from typing import NamedTuple, Self

from fumikiri.files.quantities import tidy
from fumikiri.sim.gtfs.feed import Feed, Record

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_DATE = re.compile(r"(\d{4})(\d\d)(\d\d)|(\d{4})[-/.](\d\d?)[-/.](\d\d?)")
_ADDED, _REMOVED = 1, 2


class Day(NamedTuple):
    """A date. Dates compare in order of time."""

    year: int
    month: int
    day: int

    @classmethod
    def parse(cls, written: str) -> Self:
        """From `2017-09-01` or `20170901`. Raises `ValueError`."""
        if found := _DATE.fullmatch(tidy(written)):
            year, month, day = (int(part) for part in found.groups() if part)
            if year and 1 <= month <= 12 and 1 <= day <= calendar.monthrange(year, month)[1]:
                return cls(year, month, day)
        raise ValueError(f"'{written}' is not a date; write it like 2017-09-01")

    @property
    def weekday(self) -> str:
        """The day of the week, as calendar.txt names its column."""
        return _WEEKDAYS[calendar.weekday(*self)]

    def plus(self, days: int) -> "Day":
        """The date so many days later, or earlier."""
        year, month, day = self.year, self.month, self.day + days
        while day < 1:
            year, month = (year, month - 1) if month > 1 else (year - 1, 12)
            day += calendar.monthrange(year, month)[1]
        while day > (length := calendar.monthrange(year, month)[1]):
            year, month, day = (year + month // 12, month % 12 + 1, day - length)
        return Day(year, month, day)

    def __str__(self) -> str:
        return f"{self.year:04}-{self.month:02}-{self.day:02}"


class Calendar:
    """A feed's weekly services and their exceptions. `services` are the ids of them all."""

    def __init__(self, feed: Feed) -> None:
        """Raises `InputError`."""
        self._weeks: list[tuple[Day, Day, Record]] = []
        self._exceptions: dict[Day, list[Record]] = defaultdict(list)
        if feed.has("calendar.txt") or not feed.has("calendar_dates.txt"):
            columns = ("service_id", *_WEEKDAYS, "start_date", "end_date")
            for each in feed.records("calendar.txt", columns):
                self._weeks.append((_day(each, "start_date"), _day(each, "end_date"), each))
        if feed.has("calendar_dates.txt"):
            for each in feed.records(
                "calendar_dates.txt", ("service_id", "date", "exception_type")
            ):
                self._exceptions[_day(each, "date")].append(each)
        self.services = {each["service_id"] for _, _, each in self._weeks}
        self.services |= {each["service_id"] for day in self._exceptions.values() for each in day}

    @property
    def span(self) -> str:
        """A hint that says which dates it covers."""
        days = [*(day for week in self._weeks for day in week[:2]), *self._exceptions]
        return f"its calendar runs from {min(days)} to {max(days)}" if days else ""

    def services_on(self, day: Day) -> set[str]:
        """The ids of the services that run. Raises `InputError`."""
        weeks = (each for first, last, each in self._weeks if first <= day <= last)
        running = {each["service_id"] for each in weeks if each.number(day.weekday)}
        for each in self._exceptions.get(day, ()):
            if (kind := each.number("exception_type")) not in (_ADDED, _REMOVED):
                raise each.refusal("exception_type", "1 to add the day, or 2 to remove it")
            (running.add if kind == _ADDED else running.discard)(each["service_id"])
        return running


def _day(record: Record, column: str) -> Day:
    try:
        return Day.parse(record[column])
    except ValueError:
        raise record.refusal(column, "a date such as 20170901") from None
