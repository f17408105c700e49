"""One scan process as the supervisor sees it, with the watchdog that ends it if it freezes."""

import select
import signal
import socket
import subprocess
import threading
import time
from collections.abc import Iterator

from fumikiri.live import scan
from fumikiri.live.process.children import child_command, describe_exit
from fumikiri.live.process.pipe import Pipe, PipeClosedError
from fumikiri.live.process.stop_signals import signals_deferred
from fumikiri.live.scan.messages import Boot, FromScan, Snapshot, ToScan

FROZEN_AFTER_MS = 1000
"""How long past its period a running scan may stay silent."""
START_LIMIT_MS = 30_000
STOP_LIMIT_S = 2.5
"""How long a scan that is told to stop has to write safe outputs, before it is killed."""

_POLL_MS = 50


class ScanProcess:
    """Starts at once. Any thread may `send`; one thread reads `messages` and then calls `end`."""

    def __init__(self, boot: Boot) -> None:
        ours, theirs = socket.socketpair()
        self._pipe: Pipe[FromScan, ToScan] = Pipe(ours)
        with theirs, signals_deferred():
            self._process = subprocess.Popen(
                [*child_command(scan.__name__), str(theirs.fileno())],
                pass_fds=[theirs.fileno()],
                stdin=subprocess.DEVNULL,
                stdout=subprocess.DEVNULL,
            )
        self.process_id = self._process.pid
        self._running_limit_ms = FROZEN_AFTER_MS + boot.scan_ms
        self._lock = threading.Lock()
        self._closed = self._froze = False
        self.send(boot)

    def send(self, message: ToScan) -> bool:
        """Hand over a message without waiting. False if it was dropped."""
        with self._lock:
            if self._closed or not self._pipe.send(message):
                return False
            self._pipe.flush()
            return True

    def messages(self, stop: threading.Event) -> Iterator[FromScan]:
        """Everything that it says, until it ends or stays silent for too long."""
        limit_ms, silent_ms = START_LIMIT_MS, 0
        stop_by_s: float | None = None
        while silent_ms < limit_ms if stop_by_s is None else time.monotonic() < stop_by_s:
            if stop.is_set() and stop_by_s is None:
                stop_by_s = time.monotonic() + STOP_LIMIT_S
                self._process.terminate()
                self._process.send_signal(signal.SIGCONT)
            # Silence is counted in polls, not by the clock: the supervisor's own pauses, as when
            # the whole machine is suspended, are no evidence against the scan.
            writers = [self._pipe] if self._pipe.has_unsent else []
            readable, writable, _ = select.select([self._pipe], writers, [], _POLL_MS / 1000)
            try:
                with self._lock:
                    self._pipe.flush()
                    received = self._pipe.receive()
            except PipeClosedError:
                return
            # A message may arrive between the poll and the read.
            silent_ms = 0 if readable or writable or received else silent_ms + _POLL_MS
            for message in received:
                if isinstance(message, Snapshot):
                    limit_ms = self._running_limit_ms
                yield message
        self._froze = True

    def end(self) -> str:
        """Make sure that the process has gone, and say how it went."""
        with self._lock:
            self._closed = True
            self._pipe.close()
        try:
            status = self._process.wait(0 if self._froze else STOP_LIMIT_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
            self._process.wait()
            return "froze, and was killed"
        return describe_exit(status) if status else "was told to stop"
