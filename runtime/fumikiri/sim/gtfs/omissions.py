"""What a feed holds that cannot be run as it stands. A fault is often on thousands of rows."""

from collections import defaultdict

from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.sim.codes import SimCode
from fumikiri.sim.gtfs.feed import Record

_MOST_NAMED = 5


class Omissions:
    """Gives one warning for each cause, at the first row that has it."""

    def __init__(self) -> None:
        self._first: dict[str, Position] = {}
        self._trips: dict[str, dict[str, None]] = defaultdict(dict)

    def note(self, cause: str, row: Record, name: str = "") -> None:
        """Note a row, which has a `trip_id`. `name` is its train's, where that is another."""
        if cause not in self._first:
            self._first[cause] = row.at("trip_id")
        self._trips[cause][name or row["trip_id"]] = None

    def report(self, problems: Diagnostics) -> None:
        """Warn of all that was noted."""
        for cause, where in self._first.items():
            trips = list(self._trips[cause])
            more = f" and {len(trips) - _MOST_NAMED:,} more" * (len(trips) > _MOST_NAMED)
            named = ", ".join(f"'{trip}'" for trip in trips[:_MOST_NAMED])
            problems.warn(SimCode.TRIP_NOT_AS_PUBLISHED, f"{cause}: {named}{more}", where)
