"""Each alarm's life: raised, cleared and acknowledged, in either order."""

from collections import deque
from collections.abc import Collection, Iterable
from dataclasses import replace
from datetime import datetime, timedelta

from fumikiri.opcua.contract import Alarm, AlarmState, Event
from fumikiri.opcua.event_ids import EventIds

MAX_ALARMS = 1000
_IDS_OF_AN_OCCURRENCE = 100

Change = tuple[AlarmState, Event]


class AlarmList:
    """Keeps an alarm until it has both cleared and been acknowledged, so that none goes unseen."""

    def __init__(self, controller: str = "") -> None:
        self._states: dict[str, AlarmState] = {}
        self._ids = EventIds(controller)
        self._ids_since_raised: dict[str, deque[str]] = {}

    def retained(self) -> list[AlarmState]:
        """The alarms that need attention, oldest first."""
        return list(self._states.values())

    def find(self, key: str, event_id: str) -> AlarmState | None:
        """The alarm, if the event was of its present occurrence and not of an earlier one."""
        return self._states[key] if event_id in self._ids_since_raised.get(key, ()) else None

    def update(
        self, active: Iterable[Alarm], now: datetime, anew: Collection[str] = ()
    ) -> list[Change]:
        """Take the alarms that are active now, and return what that changed.

        Those whose keys are in `anew` begin now, even if they were active already.
        """
        alarms = {alarm.key: alarm for alarm in active}
        changes = [
            self._keep(replace(state, active=False), "alarm_cleared", now)
            for state in self.retained()
            if state.active and state.key not in alarms
        ]
        for alarm in alarms.values():
            state = self._states.get(alarm.key)
            is_new = alarm.key in anew
            if is_new or state is None or not state.active or alarm.severity > state.severity:
                changes.append(self._raise(alarm, now))
            elif (alarm.message, alarm.severity) != (state.message, state.severity):
                reworded = replace(state, message=alarm.message, severity=alarm.severity)
                changes.append(self._keep(reworded, "alarm_changed", now))
        return changes

    def acknowledge(self, state: AlarmState, user: str, comment: str, now: datetime) -> Change:
        """Note that a user has seen an alarm."""
        seen = replace(state, acknowledged_by=user, comment=comment or state.comment)
        return self._keep(seen, "alarm_acknowledged", now, user, comment)

    def comment(self, state: AlarmState, user: str, comment: str, now: datetime) -> Change:
        """Note what a user says of an alarm."""
        return self._keep(replace(state, comment=comment), "alarm_commented", now, user, comment)

    def _raise(self, alarm: Alarm, now: datetime) -> Change:
        self._forget(alarm.key)
        if len(self._states) >= MAX_ALARMS:
            # An active alarm is never dropped; the controller's files bound how many there are.
            oldest_cleared = next((s.key for s in self._states.values() if not s.active), "")
            self._forget(oldest_cleared)
        state = AlarmState(
            key=alarm.key,
            message=alarm.message,
            severity=int(alarm.severity),
            active=True,
            acknowledged_by=None,
            comment="",
            raised_at=now,
            changed_at=now,
            event_id="",
        )
        return self._keep(state, "alarm_raised", now)

    def _keep(
        self, state: AlarmState, kind: str, now: datetime, user: str = "", comment: str = ""
    ) -> Change:
        now -= timedelta(microseconds=now.microsecond % 1000)  # As fine as the recording's times.
        said = f" ({comment})" if comment else ""
        event = Event(now, kind, f"{state.key}: {state.message}{said}", user)
        raised_at = now if kind == "alarm_raised" else state.raised_at
        event_id = self._ids.next_for(event).hex()
        state = replace(state, raised_at=raised_at, changed_at=now, event_id=event_id)
        if state.active or state.acknowledged_by is None:
            self._states[state.key] = state
            ids = self._ids_since_raised.setdefault(state.key, deque(maxlen=_IDS_OF_AN_OCCURRENCE))
            ids.append(event_id)
        else:
            self._forget(state.key)
        return state, event

    def _forget(self, key: str) -> None:
        self._states.pop(key, None)
        self._ids_since_raised.pop(key, None)
