"""What the supervisor does with all that the scan reports: log it, record it, and pass it on."""

import asyncio
import threading
from collections import deque
from collections.abc import Mapping

import structlog

from fumikiri.controller.events import Event, EventKind
from fumikiri.live.scan import messages
from fumikiri.live.supervisor.alarms import ALARM_CHANGES
from fumikiri.live.supervisor.retention import Retention
from fumikiri.live.supervisor.scan_runner import Down, Running
from fumikiri.modbus.driver import Inputs
from fumikiri.record.batch import SCAN_DOWN, STOPPED, Batch
from fumikiri.record.recorder import Recorder

MAX_ALARM_CHANGES = 100
"""How many wait to be shown. More would let chattering alarms hold up the link."""

_ROUTINE = {
    EventKind.WRITTEN,
    EventKind.FORCE_RELEASED,
    EventKind.LINK_UP,
    EventKind.ALARM_CLEARED,
    EventKind.LOGIC_CHANGED,
    EventKind.GUARD_ENDED,
}

_log = structlog.get_logger()


class Wakeup:
    """Lets another thread wake a task. However often it does, one call waits in the loop."""

    def __init__(self, loop: asyncio.AbstractEventLoop) -> None:
        self._loop = loop
        self._event = asyncio.Event()
        self._pending = False

    def ring(self) -> None:
        """Wake the task, from any thread."""
        if not self._pending:
            self._pending = True
            self._loop.call_soon_threadsafe(self._event.set)

    async def wait(self) -> None:
        """Return once it has been rung since the last return."""
        await self._event.wait()
        self._event.clear()
        self._pending = False


class ScanListener:
    """The runner's listener. `telegrams` holds the newest unsent one for each peer."""

    def __init__(
        self,
        retention: Retention,
        recorder: Recorder | None,
        stop: threading.Event,
        loop: asyncio.AbstractEventLoop,
    ) -> None:
        self.telegrams: dict[str, bytes] = {}
        self._alarm_changes: deque[tuple[int, Event]] = deque(maxlen=MAX_ALARM_CHANGES)
        self.new_telegram = Wakeup(loop)
        self.new_state = Wakeup(loop)
        self._stop = stop
        self._retention = retention
        self._recorder = recorder

    def state_changed(self, before: Running | Down, now: Running | Down) -> None:
        """Save what must last, and log what has changed."""
        self.new_state.ring()
        if isinstance(now, Down):
            if self._stop.is_set():
                self.note(STOPPED, "scan", "it was told to stop")
            else:
                self.note(SCAN_DOWN, "scan", now.cause, is_fault=True)
            return
        self._retention.keep(now.retained)
        if isinstance(before, Down):
            priority = "real-time" if now.snapshot.realtime else "ordinary"
            detail = f"process {now.process_id}, {priority} priority"
            self.note("scan_started", now.snapshot.status.logic_hash, detail)
        was = before.snapshot.inputs if isinstance(before, Running) else Inputs({}, frozenset(), {})
        self._note_faults(was.lost, now.snapshot.inputs.lost, "module_lost", "module_back")
        self._note_faults(was.invalid, now.snapshot.inputs.invalid, "input_invalid", "input_valid")

    def heard(self, message: messages.FromScan) -> None:
        """Send one of the scan's messages where it belongs."""
        if isinstance(message, messages.Telegram):
            self.telegrams[message.peer] = message.data
            self.new_telegram.ring()
        elif isinstance(message, messages.Events):
            for event in message.events:
                _log_step_event(event)  # The recorder gets these in its batches.
                if event.kind in ALARM_CHANGES:
                    self._alarm_changes.append((message.wall_ms, event))
        elif isinstance(message, Batch) and self._recorder:
            self._recorder.submit(message)
        elif isinstance(message, messages.Stopped):
            if message.crash:
                _log.error("scan failed", exception=message.crash)
            for module, cause in message.unconfirmed.items():
                self.note("safe_outputs_unconfirmed", module, cause, is_fault=True)

    def take_alarm_changes(self, until_ms: int) -> list[tuple[int, Event]]:
        """Those of the file's alarms up to a scan, each after its time of day. From any thread."""
        changes, taken = self._alarm_changes, []
        while changes and changes[0][1].at_ms <= until_ms:
            taken.append(changes.popleft())
        return taken

    def note(
        self, kind: str, subject: str, detail: str = "", user: str = "", *, is_fault: bool = False
    ) -> None:
        """Log and record an event that the step itself knows nothing of."""
        _write_log(kind, subject, detail, user, is_fault=is_fault)
        if self._recorder:
            self._recorder.log(kind, subject, detail, user)

    def _note_faults(
        self, before: Mapping[str, str], now: Mapping[str, str], begun: str, ended: str
    ) -> None:
        for subject in before.keys() - now.keys():
            self.note(ended, subject)
        for subject in now.keys() - before.keys():
            self.note(begun, subject, now[subject], is_fault=True)


def _log_step_event(event: Event) -> None:
    is_fault = event.kind not in _ROUTINE
    _write_log(event.kind, event.subject, event.detail, event.user, is_fault=is_fault)


def _write_log(kind: str, subject: str, detail: str, user: str, *, is_fault: bool) -> None:
    fields = {"subject": subject, "detail": detail, "user": user}
    write = _log.warning if is_fault else _log.info
    write(kind.replace("_", " "), **{key: text for key, text in fields.items() if text})
