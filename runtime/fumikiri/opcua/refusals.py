"""Putting refused changes on record, at a rate at which no client can fill the recording."""

import time
from collections import Counter
from collections.abc import Callable
from datetime import UTC, datetime

from asyncua.ua.status_codes import StatusCodes

from fumikiri.controller.refusal import CHANGE_REFUSED
from fumikiri.files.diagnostics import printable
from fumikiri.opcua.contract import Event

WINDOW_S = 60.0
MAX_PER_USER = 60
"""A user's further refusals in one window are recorded as a count."""

STATUS_REASONS: dict[int, str] = {
    StatusCodes.BadNodeIdUnknown: "there is no such variable",
    StatusCodes.BadNotWritable: "the variable is not writable",
    StatusCodes.BadTypeMismatch: "the value is of another type",
    StatusCodes.BadOutOfRange: "the value is out of range",
    StatusCodes.BadInvalidState: "the controller cannot take that value now",
    StatusCodes.BadEventIdUnknown: "the alarm has gone, or has been raised again since",
    StatusCodes.BadConditionBranchAlreadyAcked: "the alarm has been acknowledged already",
    StatusCodes.BadHistoryOperationUnsupported: "that is not a recorded variable",
    StatusCodes.BadDataUnavailable: "the recording cannot be read",
}

_LONGEST_TEXT = 500


class RefusalLog:
    """All anonymous clients count as one user, so they cannot use up anyone else's share."""

    def __init__(
        self, record: Callable[[Event], None], clock: Callable[[], float] = time.monotonic
    ) -> None:
        self._record, self._clock = record, clock
        self._counts: Counter[str] = Counter()
        self._window_ends_s = 0.0

    def add(self, user: str, change: str, reason: str) -> None:
        """Record that a user asked for a change, and why it was not made."""
        self.review()
        if not self._counts:
            self._window_ends_s = self._clock() + WINDOW_S
        self._counts[user] += 1
        if self._counts[user] <= MAX_PER_USER:
            self._write(user, f"{change[:_LONGEST_TEXT]}: {reason[:_LONGEST_TEXT]}")

    def review(self) -> None:
        """Close the window if its time is up. Call it now and then."""
        if self._clock() >= self._window_ends_s:
            self.close_window()

    def close_window(self) -> None:
        """Record the counts that are waiting."""
        for user, count in self._counts.items():
            if count > MAX_PER_USER:
                self._write(user, f"{count - MAX_PER_USER} more in the last minute")
        self._counts.clear()

    def _write(self, user: str, text: str) -> None:
        self._record(Event(datetime.now(UTC), CHANGE_REFUSED, printable(text), user))
