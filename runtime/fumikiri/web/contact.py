"""The HMI's own alarm for a controller that does not answer, which cannot raise one itself."""

from collections import deque
from datetime import UTC, datetime

from fumikiri.controller.alarms import Severity
from fumikiri.opcua.contract import AlarmState, Event, Span
from fumikiri.web.summary import Summary

ALARM_KEY = "Unreachable"
MAX_EVENTS = 200

_MESSAGE = "The controller does not answer the HMI"


class Contact:
    """Follows one controller's summaries. Its events are kept in memory only."""

    def __init__(self) -> None:
        self._events: deque[Event] = deque(maxlen=MAX_EVENTS)
        self._lost_at: datetime | None = None

    def note(self, summary: Summary) -> None:
        """Take the latest summary."""
        is_lost = not summary.online and bool(summary.trouble)
        if is_lost == (self._lost_at is not None):
            return
        now = datetime.now(UTC)
        now = now.replace(microsecond=now.microsecond // 1000 * 1000)  # As fine as other events.
        self._lost_at = now if is_lost else None
        kind = "alarm_raised" if is_lost else "alarm_cleared"
        self._events.append(Event(now, kind, f"{ALARM_KEY}: {_MESSAGE}"))

    def events_in(self, span: Span) -> list[Event]:
        """Each loss and return, newest first."""
        return [
            event
            for event in reversed(self._events)
            if (span.start or event.at) <= event.at <= (span.end or event.at)
        ]

    def with_alarm(self, summary: Summary) -> Summary:
        """The summary as pages get it. The alarm has no id, and cannot be acknowledged."""
        if (at := self._lost_at) is None:
            return summary
        alarm = AlarmState(ALARM_KEY, _MESSAGE, Severity.CRITICAL.level, True, None, "", at, at, "")
        return summary.model_copy(update={"alarms": [alarm, *summary.alarms]})
