"""One scan process as the supervisor sees it, with the watchdog that ends it if it freezes."""

import select
import signal
import socket
import subprocess
import threading
import time
from collections.abc import Iterator
from pathlib import Path

from fumikiri.live import scan
from fumikiri.live.process.children import child_command, describe_exit
from fumikiri.live.process.pipe import Pipe, PipeClosedError
from fumikiri.live.process.stop_signals import signals_deferred
from fumikiri.live.scan.messages import Boot, FromScan, Snapshot, ToScan

FROZEN_AFTER_MS = 1000
"""How long past its period a running scan may stay silent."""
LOOPING_LIMIT_MS = 60_000
"""The same for one that may be inside a loop, for as long as it is seen to compute.

The logic ends an endless loop itself and names its line, but it can take seconds to count that
far. Meanwhile the I/O threads see the stall, and hold the outputs safe.
"""

START_LIMIT_MS = 30_000
STOP_LIMIT_S = 2.5
"""How long a scan that is told to stop has to write safe outputs, before it is killed."""

_POLL_MS = 50
_LOOKS_AFTER_MS = 250
_USER_TIME_FIELD = 11


class ScanProcess:
    """Starts at once. Any thread may `send`; one thread reads `messages` and then calls `end`."""

    def __init__(self, boot: Boot) -> None:
        self.may_loop = False
        """Whether it has been given any logic that could have a loop."""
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
        looping_ms, ticks = 0, None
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
            if not silent_ms:
                looping_ms, ticks = 0, None
            elif self.may_loop and looping_ms < LOOPING_LIMIT_MS and silent_ms >= _LOOKS_AFTER_MS:
                earlier, ticks = ticks, _processor_ticks(self.process_id)
                if earlier is not None and ticks != earlier:
                    looping_ms, silent_ms = looping_ms + silent_ms, 1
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


def _processor_ticks(process_id: int) -> int | None:
    """How long a process's main thread has computed, on a system that tells."""
    try:
        stat = Path(f"/proc/{process_id}/task/{process_id}/stat").read_bytes()
    except OSError:
        return None
    return int(stat.rpartition(b")")[2].split()[_USER_TIME_FIELD])
