"""What happened in a step, as data for the log, the recorder and the alarms."""

from enum import StrEnum
from typing import NamedTuple


class EventKind(StrEnum):
    """The kinds of event that a step reports."""

    WRITTEN = "written"
    FORCE_SET = "force_set"
    FORCE_RELEASED = "force_released"
    FORCE_EXPIRED = "force_expired"
    LINK_UP = "link_up"
    LINK_LOST = "link_lost"
    LINK_FOREIGN = "link_foreign"
    PEER_RESTARTED = "peer_restarted"
    TELEGRAM_DROPPED = "telegram_dropped"
    ALARM_RAISED = "alarm_raised"
    ALARM_CLEARED = "alarm_cleared"
    PROPERTY_BROKEN = "property_broken"
    PROGRAM_FAULT = "program_fault"
    LOGIC_STOPPED = "logic_stopped"
    RETAINED_DROPPED = "retained_dropped"
    LOGIC_CHANGED = "logic_changed"
    GUARD_STARTED = "guard_started"
    GUARD_ENDED = "guard_ended"


class Event(NamedTuple):
    """One event. `subject` is the variable, peer, alarm or property that it concerns."""

    at_ms: int
    kind: EventKind
    subject: str
    detail: str = ""
    user: str = ""


class EventLog:
    """Collects events, which the next step stamps with its time and hands out."""

    def __init__(self) -> None:
        self.pending: list[tuple[EventKind, str, str, str]] = []

    def add(self, kind: EventKind, subject: str, detail: str = "", user: str = "") -> None:
        """Note an event."""
        self.pending.append((kind, subject, detail, user))

    def drain(self, now_ms: int) -> tuple[Event, ...]:
        """Hand out what was noted, and forget it."""
        if not self.pending:
            return ()
        events = tuple(Event(now_ms, *fields) for fields in self.pending)
        self.pending.clear()
        return events
