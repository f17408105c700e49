"""Alarms on the logic's own variables. What they mean is the controller file's business."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum

from fumikiri.controller.conditions import Condition
from fumikiri.controller.events import EventKind, EventLog
from fumikiri.controller.values import show_value
from fumikiri.engine.machine import NEVER
from fumikiri.engine.slots import Image, Slot


class Severity(StrEnum):
    """How urgent an alarm is."""

    LOW = "low"
    MEDIUM = "medium"
    HIGH = "high"
    CRITICAL = "critical"

    @property
    def level(self) -> int:
        """Its place on OPC UA's scale of 1 to 1,000."""
        return {"low": 200, "medium": 500, "high": 800, "critical": 1000}[self.value]


@dataclass(frozen=True)
class Alarm:
    """Raised once `condition` has held for `delay_ms`, and cleared as soon as it does not."""

    name: str
    condition: Condition
    delay_ms: int = 0
    text: str = ""
    severity: Severity = Severity.MEDIUM
    show: Slot | None = None
    """The variable whose value, at the moment of raising, follows the text."""


class AlarmWatch:
    """Which alarms are active, and which are waiting out their delay."""

    def __init__(
        self, alarms: Sequence[Alarm], log: EventLog, left_active: Mapping[str, str]
    ) -> None:
        self.alarms = alarms
        self._left_active = left_active
        self._active: dict[str, str] = {}
        """What follows the text of each active alarm."""
        self._log = log
        self._true_since_ms: dict[str, int] = {}

    def update(self, image: Image, now_ms: int) -> int:
        """Judge each alarm, and say when the next delay runs out."""
        due_ms = NEVER
        for alarm in self.alarms:
            if not alarm.condition.holds(image):
                if alarm.name in self._true_since_ms:
                    self._clear(alarm)
            elif alarm.name not in self._active:
                raise_at_ms = self._true_since_ms.setdefault(alarm.name, now_ms) + alarm.delay_ms
                if now_ms < raise_at_ms:
                    due_ms = min(due_ms, raise_at_ms)
                else:
                    self._raise(alarm, image)
        if self._left_active:
            self._clear_those_left_active()
        return due_ms

    def messages(self) -> dict[str, str]:
        """What the operator reads of each active alarm, by its name."""
        return {
            a.name: a.text + self._active[a.name] for a in self.alarms if a.name in self._active
        }

    def replace(self, alarms: Sequence[Alarm]) -> None:
        """Watch other alarms from now on. Those that keep their name keep their state."""
        successors = {alarm.name: alarm for alarm in alarms}
        for alarm in self.alarms:
            if (new := successors.get(alarm.name)) is None:
                self._clear(alarm)
            elif alarm.name in self._active and new.severity.level > alarm.severity.level:
                self._log.add(EventKind.ALARM_RAISED, new.name, new.text + self._active[new.name])
        self.alarms = alarms

    def _raise(self, alarm: Alarm, image: Image) -> None:
        shown = f": {show_value(alarm.show, alarm.show.read(image))}" if alarm.show else ""
        self._active[alarm.name] = shown
        self._log.add(EventKind.ALARM_RAISED, alarm.name, alarm.text + shown)

    def _clear_those_left_active(self) -> None:
        for name, message in self._left_active.items():
            if name not in self._active:
                self._log.add(EventKind.ALARM_CLEARED, name, message)
        self._left_active = {}

    def _clear(self, alarm: Alarm) -> None:
        self._true_since_ms.pop(alarm.name, None)
        if (shown := self._active.pop(alarm.name, None)) is not None:
            self._log.add(EventKind.ALARM_CLEARED, alarm.name, alarm.text + shown)
