"""One module's life under a controller: brought in, polled, lost, and brought in again.

There are three states. A healthy module is polled and written to. After one failed request it has a
setback: the request is repeated while the last reading is still young enough, because a single lost
frame should not close a road. Past that it is lost, its inputs read their safe values, and it must
be brought in from the start.

Any request may feed the module's own watchdog, which is the last defence. So where an output cannot
be made safe by writing to it, the session falls silent and lets that watchdog run out.
"""

import time
from collections.abc import Callable
from typing import NamedTuple

from fumikiri.modbus.client import BUSY_WAIT_S, Client
from fumikiri.modbus.connection import Connection
from fumikiri.modbus.faults import (
    BadReplyError,
    BusyError,
    ModuleError,
    NoAnswerError,
    RefusedError,
    SilentError,
    UnreachableError,
    WatchdogError,
)
from fumikiri.modbus.points import IoMap, Module
from fumikiri.modbus.publication import Publication
from fumikiri.modbus.reader import InputReader, Reading
from fumikiri.modbus.timing import Timing, refresh_ms
from fumikiri.modbus.writer import OutputWriter

_WATCHDOG_CHECK_S = 1.0
_RETRY_S = 0.25
# Waiting for a silent unit holds up the others behind the same gateway, so ask it less and less.
_SHARED_RETRIES_S = (0.0, 0.25, 0.5, 1.0, 2.0)
_STARVE_FACTOR = 1.25

_OUT_OF_DATE = "its inputs are out of date: is the module too slow, or this computer overloaded?"
_UNFED = "it was not written to within its watchdog's time, so its outputs may have dropped"
_UNCONFIRMED = "it has not confirmed the safe values"
_STALLED = "the scan stopped for a time, so changes may have been missed"

GiveWay = Callable[[], None]
"""Sends the outputs that are due on the connection's other modules."""


class Report(NamedTuple):
    """A module's state at one moment. It is replaced whole, so the scan reads it with no lock."""

    healthy: bool
    reading: Reading
    answered_at_s: float
    """When the reading would have ended had no request failed, so that repeats add no age."""
    losses: int
    """Lets the scan learn of a loss that was over before it looked."""
    cause: str
    """Why it is lost, or was last."""


class _Setback(NamedTuple):
    """A failure that may pass before the module has to count as lost."""

    error: ModuleError
    since_s: float


class Session:
    """Decides what to ask of one module, and when. Its connection's thread runs it."""

    def __init__(
        self,
        io_map: IoMap,
        module: Module,
        connection: Connection,
        scan: Publication,
        timing: Timing,
    ) -> None:
        inputs, outputs = io_map.inputs_on(module.name), io_map.outputs_on(module.name)
        self.module = module
        self.report = Report(False, Reading({}, {}), 0.0, 0, "it has not answered yet")
        self.tried = False
        self.unsafe_because: str | None = _UNCONFIRMED if outputs else None
        """Why its outputs are not known to be safe; None when they are."""
        self._scan = scan
        self._client = Client(connection, module)
        self._reader = InputReader(self._client, inputs) if inputs or not outputs else None
        self._writer = OutputWriter(self._client, outputs) if outputs else None
        self._is_shared = sum(m.endpoint == module.endpoint for m in io_map.modules.values()) > 1
        self._refresh_s = refresh_ms(module) / 1000
        self._fixed_poll_s = (module.poll_ms or 0) / 1000 if inputs else self._refresh_s
        poll_ms = 1000 * (self._fixed_poll_s or scan.poll_s)
        self._greatest_age_s = timing.greatest_age_ms(poll_ms) / 1000
        self._patience_s = (timing.patience_ms + timing.reading_ms) / 1000
        self._poll_at_s = self._refresh_at_s = self._check_at_s = self._retry_at_s = 0.0
        self._setback: _Setback | None = None
        self._failed_returns = 0
        self._held_safe = self._starved = self._may_have_restarted = False
        self._refreshing = False
        """Whether a refresh has begun, which a setback must not start over."""

    @property
    def is_answering(self) -> bool:
        """Whether it can be asked with no likelihood of holding up the connection."""
        setback = self._setback
        return self.report.healthy and not (setback and isinstance(setback.error, UnreachableError))

    @property
    def due_at_s(self) -> float:
        """When it next has something to do, unless an output changes first."""
        if self._setback or not self.report.healthy:
            return self._retry_at_s
        return min(self._poll_at_s, self._refresh_at_s) if self._writer else self._poll_at_s

    def doubt_about(self, report: Report) -> str | None:
        """Why a healthy report can no longer be trusted. The scan's thread may ask this too."""
        if self._scan.stalled_since(report.answered_at_s):
            return _STALLED
        if time.monotonic() - report.answered_at_s > self._greatest_age_s:
            doubt = _OUT_OF_DATE
        elif self._writer is not None and self._client.is_unfed:
            doubt = _UNFED
        else:
            return None
        setback = self._setback
        return str(setback.error) if setback else doubt

    def serve(self, give_way: GiveWay) -> None:
        """Do what is due: send outputs and poll, or try to bring a lost module back."""
        if not self.report.healthy:
            self._attempt(lambda: self._bring_in(give_way))
        elif self._still_trusted():
            self._attempt(lambda: self._carry_on(give_way))
        self.tried = True

    def send_outputs(self) -> None:
        """Send the outputs that are due and nothing more, in the middle of another's turn."""
        if self._writer and self.report.healthy and not self._setback and self._still_trusted():
            self._attempt(self._send)

    def rest(self) -> None:
        """The scan has stalled: make the outputs safe, then send nothing more."""
        self._lose(_STALLED)
        if self.unsafe_because is not None and time.monotonic() >= self._retry_at_s:
            self.make_safe()

    def make_safe(self) -> ModuleError | None:
        """Write the safe values, and return what prevented it."""
        if self._writer is None:
            return None
        try:
            self._writer.write_safe()
        except ModuleError as error:
            self.unsafe_because = str(error)
            self._retry_after(error)
            if isinstance(error, RefusedError) and not (
                self._starved and isinstance(error, BusyError)
            ):
                # Only its watchdog can drop that output now, and asking again would feed it.
                self._retry_at_s += (self.module.watchdog.time_ms or 0) / 1000 * _STARVE_FACTOR
                self._starved = True
            return error
        self.unsafe_because = None
        return None

    def _attempt(self, work: Callable[[], None]) -> None:
        began_s = time.monotonic()
        try:
            work()
        except ModuleError as error:
            since_s = self._setback.since_s if self._setback else began_s
            if self._may_pass(error) and time.monotonic() - since_s < self._patience_s:
                self._note_setback(error, since_s)
            else:
                self._fail(error)

    def _may_pass(self, error: ModuleError) -> bool:
        if not (self.report.healthy and self._client.may_ask_again):
            return False
        if isinstance(error, NoAnswerError):
            # A silence may hide a restart, after which no watchdog runs.
            return self._writer is None or self._writer.watchdog.shows_a_restart
        return isinstance(error, BusyError | BadReplyError)

    def _note_setback(self, error: ModuleError, since_s: float) -> None:
        self._setback = _Setback(error, since_s)
        self._retry_at_s = time.monotonic() + (0 if isinstance(error, SilentError) else BUSY_WAIT_S)
        if isinstance(error, NoAnswerError):
            self._may_have_restarted = True
            self._refresh_now()

    def _still_trusted(self) -> bool:
        if (doubt := self.doubt_about(self.report)) is None:
            return True
        if self._setback and doubt != _STALLED:
            self._fail(self._setback.error)
        else:
            self._lose(doubt)
        return False

    def _carry_on(self, give_way: GiveWay) -> None:
        if self._setback and time.monotonic() < self._retry_at_s:
            return
        if self._may_have_restarted:
            self._check_watchdog(give_way)
        self._send()
        if self.module.watchdog.can_be_checked and time.monotonic() >= self._check_at_s:
            self._check_watchdog(give_way)
            self._send()
        if time.monotonic() >= self._poll_at_s:
            self._poll(give_way)
        self._setback = None

    def _check_watchdog(self, give_way: GiveWay) -> None:
        if self._writer is not None:
            give_way()
            self._writer.watchdog.check()
        self._check_at_s = time.monotonic() + _WATCHDOG_CHECK_S
        self._may_have_restarted = False

    def _bring_in(self, give_way: GiveWay) -> None:
        with self._client.patiently(give_way):
            if self._writer is not None:
                self._writer.watchdog.ensure_running()
                self._check_at_s = time.monotonic() + _WATCHDOG_CHECK_S
            self._refresh_now()
            self._send()
            self._poll(lambda: None)
        self._held_safe = self._starved = self._may_have_restarted = False
        self._failed_returns = 0
        self._send()

    def _send(self) -> None:
        writer = self._writer
        if writer is None:
            return
        if time.monotonic() >= self._refresh_at_s and not self._refreshing:
            writer.refresh()
            self._refreshing = True
        # If a faulty module were not held safe, each retry would pulse the outputs that work.
        outputs = writer.safe if self._held_safe else self._scan.outputs()
        late_writes = self._client.late_writes
        if not writer.has_sent(outputs):
            self.unsafe_because = _UNCONFIRMED
            self._starved &= self._held_safe  # What its watchdog dropped may now come on again.
            writer.write(outputs)
        if self._refreshing:
            # Counted from its end, or slow writes would leave no time for reading.
            self._refreshing, self._refresh_at_s = False, time.monotonic() + self._refresh_s
        if self.report.healthy and self._client.late_writes != late_writes:
            raise WatchdogError(_UNFED)

    def _refresh_now(self) -> None:
        self._refreshing, self._refresh_at_s = False, 0.0

    def _poll(self, give_way: GiveWay) -> None:
        # A module with outputs alone shows that it is there by confirming their refresh.
        reading, held_up_s = self.report.reading, 0.0
        if self._reader is not None:
            give_way()
            while (complete := self._reader.read_next()) is None:
                self._send()
                give_way()
            reading, held_up_s = complete, self._reader.held_up_s
        if self.report.healthy and (doubt := self.doubt_about(self.report)):
            self._lose(doubt)
            return
        read_at_s = time.monotonic() - held_up_s
        self.report = self.report._replace(healthy=True, reading=reading, answered_at_s=read_at_s)
        fixed_s = self._fixed_poll_s
        self._poll_at_s = read_at_s + fixed_s if fixed_s else self._scan.next_poll_at_s()

    def _fail(self, error: ModuleError) -> None:
        self._failed_returns += not self.report.healthy
        self._lose(str(error))
        self._retry_after(error)
        if not isinstance(error, UnreachableError):
            self._held_safe = True
            self.make_safe()
        elif self._writer is not None:
            self._writer.watchdog.forget()

    def _lose(self, cause: str) -> None:
        losses = self.report.losses + self.report.healthy
        self.report = self.report._replace(healthy=False, losses=losses, cause=cause)
        self._setback = None
        if self._reader is not None:
            self._reader.start_over()

    def _retry_after(self, error: ModuleError) -> None:
        wait_s = _RETRY_S
        if self._is_shared and isinstance(error, SilentError | BusyError):
            wait_s = _SHARED_RETRIES_S[min(self._failed_returns, len(_SHARED_RETRIES_S) - 1)]
        self._retry_at_s = time.monotonic() + wait_s
