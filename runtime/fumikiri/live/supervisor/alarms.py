"""The alarms that are active: the runtime's own, and those that the controller file defines."""

from collections.abc import Collection, Iterable, Iterator, Mapping

from fumikiri.controller.alarms import Alarm as DefinedAlarm
from fumikiri.controller.alarms import Severity
from fumikiri.controller.events import EventKind
from fumikiri.live.scan.pacing import Timing
from fumikiri.live.supervisor.overview import ActiveAlarm
from fumikiri.live.supervisor.scan_runner import Down, Running
from fumikiri.opcua.contract import Alarm

OVERRUN_WINDOW_MS = 10_000
OVERRUN_PERCENT = 10
MOST_INPUT_ALARMS = 32
"""Further invalid inputs share one alarm, so that a dead meter cannot flood the list."""
ALARM_CHANGES = (EventKind.ALARM_RAISED, EventKind.ALARM_CLEARED)

_SEVERITIES = {
    "Scan": Severity.CRITICAL,
    "LogicStopped": Severity.CRITICAL,
    "Always": Severity.CRITICAL,
    "Link": Severity.MEDIUM,
    "Overruns": Severity.MEDIUM,
}


class AlarmList:
    """Works out the active alarms from one state after another."""

    def __init__(self) -> None:
        self.recorded_by_scan: Collection[str] = ()
        """The keys of the controller file's alarms among those that `active` last gave."""
        self._of_last_scan: list[ActiveAlarm] = []
        self._window_start = Timing()
        self._missed_percent = 0

    def active(
        self,
        state: Running | Down,
        troubles: Mapping[str, str | None],
        others: Iterable[Alarm] = (),
    ) -> list[ActiveAlarm]:
        """Most urgent first. `troubles` says what is wrong with the disk and the services."""
        alarms = [_alarm(key, text) for key, text in troubles.items() if text]
        alarms += (ActiveAlarm(key=a.key, message=a.message, severity=a.severity) for a in others)
        if isinstance(state, Down):
            self._window_start = Timing()
            if not state.is_first_start:
                alarms.append(_alarm("Scan", f"The scan {state.cause}"))
        else:
            self._of_last_scan = [*_of_scan(state), *self._overruns(state)]
            self.recorded_by_scan = state.snapshot.status.alarms.keys()
        # A scan that dies has cured nothing, so its alarms stand until the next one speaks.
        return sorted(alarms + self._of_last_scan, key=lambda alarm: -alarm.severity)

    def _overruns(self, state: Running) -> Iterator[ActiveAlarm]:
        now, then = state.snapshot.timing, self._window_start
        missed = now.missed_scans - then.missed_scans
        due = now.scans - then.scans + missed
        if due * state.version.project.config.scan_ms >= OVERRUN_WINDOW_MS:
            self._window_start, self._missed_percent = now, 100 * missed // due
        if self._missed_percent >= OVERRUN_PERCENT:
            text = f"More than {OVERRUN_PERCENT}% of scans are being missed"
            yield _alarm("Overruns", text)


def _of_scan(state: Running) -> Iterator[ActiveAlarm]:
    status = state.snapshot.status
    for module, cause in state.snapshot.inputs.lost.items():
        yield _alarm(f"Module.{module}", f"Lost {cause}")
    yield from _of_invalid_inputs(state.snapshot.inputs.invalid)
    for link in status.links:
        if not link.usable:
            text = f"No usable telegram from {link.peer}"
            yield _alarm(f"Link.{link.peer}", text)
    if status.forces:
        forced = ", ".join(f"{force.name} by {force.user}" for force in status.forces)
        yield _alarm("Forces", f"Forced: {forced}")
    if status.stopped:
        text = f"The loop at {status.stopped.position} did not end, so every output is held safe"
        yield _alarm("LogicStopped", text)
    elif status.guard_stopped:
        text = (
            f"In the logic before the last change, the loop at {status.guard_stopped.position} "
            "did not end, so the guarded outputs are held safe"
        )
        yield _alarm("LogicStopped", text)
    if status.program_fault and not status.stopped:
        text = "The logic divided by zero or went outside a range; the log says where"
        yield _alarm("ProgramFault", text)
    if status.broken:
        yield _alarm("Always", f"Broken: {'; '.join(status.broken)}")
    for defined in state.version.project.config.alarms:
        if message := status.alarms.get(defined.name):
            yield ActiveAlarm(key=defined.name, message=message, severity=defined.severity.level)


def _of_invalid_inputs(invalid: Mapping[str, str]) -> Iterator[ActiveAlarm]:
    names = list(invalid)
    for name in names[:MOST_INPUT_ALARMS]:
        text = f"{name} is invalid, and reads its safe value: {invalid[name]}"
        yield _alarm(f"Input.{name}", text)
    if further := names[MOST_INPUT_ALARMS:]:
        yield _alarm("InvalidInputs", f"Also invalid: {', '.join(further)}")


def severity_of(key: str, defined: Iterable[DefinedAlarm] = ()) -> int:
    """That of one of the controller file's alarms, or else of one of the runtime's."""
    usual = _SEVERITIES.get(key.partition(".")[0], Severity.HIGH)
    return next((alarm.severity for alarm in defined if alarm.name == key), usual).level


def _alarm(key: str, message: str) -> ActiveAlarm:
    return ActiveAlarm(key=key, message=message, severity=severity_of(key))
