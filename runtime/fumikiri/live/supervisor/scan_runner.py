"""Keeping a scan running: one process at a time, restarted when it dies or freezes.

The runner has the main thread to itself, so that no amount of OPC UA work delays the watchdog, the
recording or the retained values.
"""

import asyncio
import itertools
import threading
import time
from collections.abc import Mapping
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass
from typing import Protocol

from fumikiri.controller.refusal import RefusedError
from fumikiri.controller.retain import encode_retained
from fumikiri.files.diagnostics import InputError
from fumikiri.live.scan import messages
from fumikiri.live.supervisor.scan_process import ScanProcess
from fumikiri.live.supervisor.versions import Version
from fumikiri.modbus.driver import IoDriver

MAX_WAITING_REQUESTS = 64
RESTART_PAUSES_S = (0.1, 0.5, 1.0, 2.0, 4.0)
"""Each scan process that fails early is followed by the next longer pause."""

_SETTLED_AFTER_S = 5.0
_SAFE_WRITE_S = 1.0
_PAUSE_STEP_S = 0.05


@dataclass(frozen=True)
class Running:
    """The scan's latest snapshot, and the version whose layout its image has."""

    version: Version
    snapshot: messages.Snapshot
    process_id: int

    def retained(self) -> bytes:
        """The retained values. Thousands take milliseconds to encode, so the scan never does."""
        return encode_retained(self.version.project.config.layout, self.snapshot.state)


@dataclass(frozen=True)
class Down:
    """No scan is running. `cause` completes the words "the scan"."""

    cause: str
    is_first_start: bool = False


class Listener(Protocol):
    """Hears of the scan, on the runner's thread. It must not wait."""

    def state_changed(self, before: Running | Down, now: Running | Down) -> None:
        """There is a new snapshot, or the scan has ended."""

    def heard(self, message: messages.FromScan) -> None:
        """The scan sent anything else but a reply."""


class ScanRunner:
    """Owns the scan process. `live` is what runs now, and what a restarted scan will run."""

    def __init__(
        self, version: Version, retained: bytes | None, listener: Listener, stop: threading.Event
    ) -> None:
        self.live = version
        self.state: Running | Down = Down("is starting", is_first_start=True)
        self.restarts = 0
        self._offered = version
        self._retained = retained
        self._alarms_left_active: Mapping[str, str] = {}
        self._listener = listener
        self._stop = stop
        self._scan: ScanProcess | None = None
        self._numbers = itertools.count()
        self._waiting: dict[int, Future[str | None]] = {}
        self._lock = threading.Lock()

    def run(self) -> None:
        """Keep a scan running until `stop` is set. Raises `InputError` if none ever starts."""
        early_failures = 0
        while True:
            started_s = time.monotonic()
            self._run_one_scan()
            settled = time.monotonic() - started_s > _SETTLED_AFTER_S
            early_failures = 0 if settled else min(early_failures + 1, len(RESTART_PAUSES_S) - 1)
            self._pause(RESTART_PAUSES_S[early_failures])
            if self._stop.is_set():
                return
            self.restarts += 1

    def running(self) -> Running:
        """The present state, or `RefusedError` if the scan is down."""
        state = self.state
        if isinstance(state, Down):
            raise RefusedError(f"the scan {state.cause}; try again when it is running")
        return state

    def deliver(self, peer: str, telegram: bytes) -> None:
        """Pass on what a peer sent. Without a scan it is dropped, as a lost telegram may be."""
        if scan := self._scan:
            scan.send(messages.Telegram(peer, telegram))

    async def ask(self, action: messages.Action, user: str = "") -> Running:
        """Have the scan do something, and return the state after it. Raises `RefusedError`."""
        answer: Future[str | None] = Future()
        answer.set_running_or_notify_cancel()  # Once sent, it cannot be taken back.
        with self._lock:
            self.running()
            request = messages.Request(next(self._numbers), action, user)
            has_room = len(self._waiting) < MAX_WAITING_REQUESTS
            if not (has_room and self._scan and self._scan.send(request)):
                raise RefusedError("too many requests are waiting for the scan")
            self._waiting[request.number] = answer
        if refusal := await asyncio.wrap_future(answer):
            raise RefusedError(refusal)
        return self.running()

    async def change_to(self, version: Version, user: str, *, anyway: bool) -> None:
        """Make an online change. It becomes `live` only when the scan shows it running."""
        self._offered = version
        if self._scan:
            self._scan.may_loop |= version.may_loop
        link = version.project.config.link
        await self.ask(messages.ChangeLogic(version.number, version.build, link, anyway), user)

    def _pause(self, seconds: float) -> None:
        """Not the event's own `wait`: the signal handler would need the lock that it holds."""
        end_s = time.monotonic() + seconds
        while time.monotonic() < end_s and not self._stop.is_set():
            time.sleep(_PAUSE_STEP_S)

    def _run_one_scan(self) -> None:
        try:
            scan = self._scan = ScanProcess(self._boot())
        except OSError as error:
            self._go_down(f"cannot start: {(error.strerror or str(error)).lower()}")
            return
        scan.may_loop = self.live.may_loop
        last_words: messages.Stopped | messages.CannotStart | None = None
        try:
            for message in scan.messages(self._stop):
                self._route(message, scan)
                if isinstance(message, messages.Stopped | messages.CannotStart):
                    last_words = message
        finally:
            ending = scan.end()
        if isinstance(last_words, messages.CannotStart):
            if not self.restarts:
                raise InputError(last_words.diagnostics)
            ending = f"cannot start: {last_words.diagnostics[0].message}"
        elif last_words and last_words.crash:
            ending = f"failed: {last_words.crash.strip().splitlines()[-1]}"
        self._go_down(ending)
        if last_words is None:
            self._write_safe_outputs()

    def _boot(self) -> messages.Boot:
        project = self.live.project
        return messages.Boot(
            name=project.config.name,
            scan_ms=project.config.scan_ms,
            io_map=project.io_map,
            link=project.config.link,
            shadow=project.is_shadow,
            record=project.config.settings.recorder.enabled,
            version=self.live.number,
            build=self.live.build,
            retained=self._retained,
            alarms_left_active=self._alarms_left_active,
        )

    def _route(self, message: messages.FromScan, scan: ScanProcess) -> None:
        if isinstance(message, messages.Snapshot):
            if message.version != self.live.number:
                self.live = self._offered
            self._enter(Running(self.live, message, scan.process_id))
        elif isinstance(message, messages.Reply):
            with self._lock:
                answer = self._waiting.pop(message.number)
            answer.set_result(message.refusal)
        else:
            self._listener.heard(message)

    def _enter(self, state: Running | Down) -> None:
        before, self.state = self.state, state
        self._listener.state_changed(before, state)

    def _go_down(self, cause: str) -> None:
        if isinstance(self.state, Running):
            self._retained = self.state.retained()
            self._alarms_left_active = self.state.snapshot.status.alarms
        with self._lock:
            self._scan = None
            self._enter(Down(cause))
            unanswered, self._waiting = self._waiting, {}
        for answer in unanswered.values():
            answer.set_result(f"the scan {cause} before it answered")

    def _write_safe_outputs(self) -> None:
        """Do what a killed scan could not, for modules that have no watchdog to do it."""
        project = self.live.project
        if project.is_shadow:
            return
        driver = IoDriver(project.io_map, scan_ms=project.config.scan_ms)
        # If the modules have a new owner already, their outputs are no longer ours to write. If no
        # socket or thread can be had, their watchdogs must do it.
        with suppress(InputError, OSError, RuntimeError), driver:
            driver.wait_until_polled(_SAFE_WRITE_S)
            self._listener.heard(messages.Stopped(driver.stop(), None))
