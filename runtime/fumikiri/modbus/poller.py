"""The thread that serves the modules at one host and port."""

import threading
import time
from collections.abc import Sequence
from functools import partial

from fumikiri.modbus.client import BUSY_WAIT_S
from fumikiri.modbus.connection import Connection
from fumikiri.modbus.faults import BusyError, RefusedError
from fumikiri.modbus.points import IoMap, Module
from fumikiri.modbus.publication import Publication
from fumikiri.modbus.session import Session
from fumikiri.modbus.timing import STOP_MS, Timing

_STALL_CHECK_S = 0.05
_LAST_ANSWER_S = 0.25
"""How long a stop waits for the request that is in flight."""
_STOP_SHARES = 3
"""At a stop, a module may take this part of the time that is left, if others are waiting."""


class Poller:
    """Runs each session in turn on one connection, and ends by making their outputs safe."""

    def __init__(self, io_map: IoMap, modules: Sequence[Module], scan: Publication) -> None:
        self._connection = Connection(modules[0].framing)
        timing = Timing(io_map, modules)
        self.sessions = [Session(io_map, m, self._connection, scan, timing) for m in modules]
        self.all_tried = threading.Event()
        self.thread = threading.Thread(
            target=self._run, name=f"modbus {modules[0].location}", daemon=True
        )
        self._scan = scan
        self._writing = [each for each in self.sessions if io_map.outputs_on(each.module.name)]
        self._woken = threading.Event()
        self._stop_by_s: float | None = None

    def outputs_changed(self) -> None:
        """Have the new outputs sent now."""
        if self._writing:
            self._woken.set()

    def ask_to_stop(self) -> None:
        """Have the thread write safe values and end. It sends nothing after `STOP_MS`."""
        self._connection.give_up_at_s = time.monotonic() + _LAST_ANSWER_S
        self._stop_by_s = time.monotonic() + STOP_MS / 1000
        self._woken.set()

    def _run(self) -> None:
        with self._connection:
            try:
                while self._stop_by_s is None:
                    wait_s = self._rest() if self._scan.stalled() else self._serve()
                    if self._woken.wait(wait_s):
                        self._woken.clear()
            finally:
                self._leave_safe(self._stop_by_s or time.monotonic() + STOP_MS / 1000)

    def _serve(self) -> float:
        doubtful = [session for session in self.sessions if not session.is_answering]
        for session in self.sessions:
            if session.is_answering and self._stop_by_s is None:
                session.serve(partial(self._send_outputs_but, session))
        # One of these a round, so that dead units cannot starve a live one of its turn.
        due = [session for session in doubtful if session.due_at_s <= time.monotonic()]
        if due and self._stop_by_s is None:
            next_up = min(due, key=lambda session: (not session.report.healthy, session.due_at_s))
            self._send_outputs_but(next_up)
            next_up.serve(partial(self._send_outputs_but, next_up))
            if all(session.tried for session in self.sessions):
                self.all_tried.set()
        due_at_s = min(session.due_at_s for session in self.sessions)
        return max(0.0, due_at_s - time.monotonic())

    def _send_outputs_but(self, served: Session) -> None:
        for session in self._writing:
            if session is not served:
                session.send_outputs()

    def _rest(self) -> float:
        for session in self.sessions:
            session.rest()
        self._connection.close()
        return _STALL_CHECK_S

    def _leave_safe(self, deadline_s: float) -> None:
        """Each module gets a second try, as its connection may have been bad; a busy one, more."""
        waiting = sorted(self._writing, key=lambda session: not session.is_answering)
        tried = set()
        while waiting and (left_s := deadline_s - time.monotonic()) > 0:
            share_s = left_s / min(len(waiting), _STOP_SHARES)
            session = waiting.pop(0)
            if session.module.pause_ms:
                share_s = left_s  # Its pauses alone may take more than a share.
            self._connection.give_up_at_s = time.monotonic() + share_s
            error = session.make_safe()
            if isinstance(error, BusyError):
                time.sleep(BUSY_WAIT_S)
                waiting.append(session)
            elif error and not isinstance(error, RefusedError) and session not in tried:
                waiting.append(session)
            tried.add(session)
