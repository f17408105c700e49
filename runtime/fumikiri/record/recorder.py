"""The recorder's half in the supervisor: a thread that meets the disk, so that nobody else must."""

import sqlite3
import threading
import time
from collections import deque
from datetime import datetime
from pathlib import Path

from fumikiri.controller.settings import RecorderSettings
from fumikiri.record.batch import Batch, LoggedEvent
from fumikiri.record.writer import RecordingWriter

MAX_WAITING = 2400
"""Ten minutes of batches."""

_SLOW_S = 2.0
_RETRY_S = 0.5
_CLOSE_S = 2.0


class Recorder:
    """Writes in the background, keeping what it cannot write yet. Only `close` ever waits."""

    def __init__(self, path: Path, settings: RecorderSettings) -> None:
        self._writer = RecordingWriter(path, settings)
        self._enabled = settings.enabled
        self._waiting: deque[tuple[float, Batch | LoggedEvent]] = deque()
        self._changed = threading.Condition()
        self._closing = threading.Event()
        self._failure: str | None = None
        self._thread = threading.Thread(target=self._write_all, name="recorder", daemon=True)
        self._thread.start()

    def submit(self, batch: Batch) -> bool:
        """Queue a batch. False says that it was dropped, which leaves a gap."""
        return self._queue(batch)

    def log(
        self, kind: str, subject: str, detail: str = "", user: str = "", at: datetime | None = None
    ) -> None:
        """Record an event from outside the step. It happens now, unless a time is given."""
        wall_ms = round(at.timestamp() * 1e6) // 1000 if at else time.time_ns() // 1_000_000
        self._queue(LoggedEvent(wall_ms, kind, subject, detail, user))

    @property
    def trouble(self) -> str | None:
        """What is wrong with the disk right now, as the text of an alarm."""
        with self._changed:
            behind_s = time.monotonic() - self._waiting[0][0] if self._waiting else 0
        if failure := self._failure:
            return f"The recording cannot be written: {failure}"
        return "The disk is too slow for the recording" if behind_s > _SLOW_S else None

    def close(self) -> None:
        """Write what is waiting, if the disk allows that within a few seconds."""
        self._closing.set()
        with self._changed:
            self._changed.notify()
        self._thread.join(_CLOSE_S)

    def _queue(self, item: Batch | LoggedEvent) -> bool:
        if not self._enabled:
            return True
        with self._changed:
            if len(self._waiting) >= MAX_WAITING:
                return False
            self._waiting.append((time.monotonic(), item))
            self._changed.notify()
        return True

    def _write_all(self) -> None:
        while item := self._next():
            try:
                if isinstance(item, Batch):
                    self._writer.append(item)
                else:
                    self._writer.log(item)
            except (sqlite3.Error, OSError) as error:
                self._failure = str(error)
                if self._closing.is_set():
                    break
                self._closing.wait(_RETRY_S)
            else:
                self._failure = None
                with self._changed:
                    self._waiting.popleft()
        self._writer.close()

    def _next(self) -> Batch | LoggedEvent | None:
        with self._changed:
            self._changed.wait_for(lambda: self._waiting or self._closing.is_set())
            return self._waiting[0][1] if self._waiting else None
