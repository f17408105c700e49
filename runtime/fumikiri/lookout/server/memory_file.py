"""The server's memory on disk. Whatever goes wrong with it ends in doubt, never in silence."""

import os
import threading
import time
import zlib
from contextlib import suppress
from pathlib import Path

import structlog

from fumikiri.files.diagnostics import InputError
from fumikiri.files.formats import NewerFormatError
from fumikiri.files.text import MEGABYTE, read_bytes
from fumikiri.files.writing import write_atomically
from fumikiri.lookout.server.memory import MEMORY_FORMAT, Memory
from fumikiri.record.set_aside import set_aside

FILE_NAME = "memory.dat"
MARKER_NAME = "memory.kept"
"""Tells a memory that has been deleted from one that there never was."""

_MAX_BYTES = 64 * MEGABYTE
_RETRY_S = 1.0
_SLOW_S = 3.0
_CLOSE_S = 1.0
_BEHIND_NS = 0
"""The time of change that marks a file as out of date. Setting it needs no room on the disk."""

log = structlog.get_logger(__name__)


class MemoryFile:
    """Writes from a thread, so that a slow or full disk never delays an alarm."""

    def __init__(self, state_dir: Path) -> None:
        self._path, self._marker = state_dir / FILE_NAME, state_dir / MARKER_NAME
        self._latest: Memory | None = None
        self._failure = ""
        self._writing_since_s: float | None = None
        self._wanted, self._closing = threading.Event(), threading.Event()
        self._writer = threading.Thread(target=self._keep_writing, name="memory", daemon=True)

    @property
    def fault(self) -> str:
        """Why the file is behind, if it is."""
        since_s = self._writing_since_s
        is_slow = since_s is not None and time.monotonic() - since_s > _SLOW_S
        return self._failure or ("the disk is too slow" if is_slow else "")

    def open(self, blank: Memory) -> Memory:
        """What the last server knew, carried to `blank`. Writing starts now."""
        memory = self._read(blank)
        if not self._write(memory):
            # Then the last server may not have been able to write either.
            memory = memory.doubted(f"{FILE_NAME} cannot be written: {self._failure}")
            self.save(memory)
        self._writer.start()
        return memory

    def save(self, memory: Memory) -> None:
        """Have it written soon, in place of any that still waits."""
        self._latest = memory
        self._wanted.set()

    def close(self) -> None:
        """Write what is waiting, if the disk allows that soon."""
        self._closing.set()
        self._wanted.set()
        self._writer.join(_CLOSE_S)

    def _read(self, blank: Memory) -> Memory:
        if not os.path.lexists(self._path):
            was_kept = os.path.lexists(self._marker)
            return blank.doubted(f"{FILE_NAME} has been deleted") if was_kept else blank
        try:
            memory = _decoded(read_bytes(self._path, _MAX_BYTES)).carried_to(blank)
            is_behind = self._path.stat().st_mtime_ns == _BEHIND_NS
        except (InputError, OSError, ValueError) as error:
            with suppress(OSError):
                set_aside(self._path)
            if isinstance(error, NewerFormatError):
                return blank.doubted(f"{FILE_NAME} cannot be read: {error}")
            return blank.doubted(f"{FILE_NAME} is damaged or unreadable")
        return memory.doubted("the last server could not store it") if is_behind else memory

    def _keep_writing(self) -> None:
        written, is_last = None, False
        while not is_last:
            self._wanted.wait(_RETRY_S if self._failure else None)
            self._wanted.clear()
            is_last, memory = self._closing.is_set(), self._latest
            if memory and memory is not written and self._write(memory):
                written = memory

    def _write(self, memory: Memory) -> bool:
        self._writing_since_s = time.monotonic()
        try:
            self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            write_atomically(self._path, _encoded(memory), private=True)
            if not self._marker.exists():
                self._marker.touch()
        except OSError as error:
            with suppress(OSError):
                os.utime(self._path, ns=(_BEHIND_NS, _BEHIND_NS))
            if (failure := (error.strerror or str(error)).lower()) != self._failure:
                log.error("the memory cannot be written", cause=failure)
            self._failure = failure
        else:
            self._failure = ""
        self._writing_since_s = None
        return not self._failure


def _encoded(memory: Memory) -> bytes:
    body = memory.model_dump_json().encode()
    return body + f"\n{zlib.crc32(body):08x}\n".encode()


def _decoded(data: bytes) -> Memory:
    body, _, checksum = data.partition(b"\n")
    MEMORY_FORMAT.checked(body)
    if checksum.strip() != f"{zlib.crc32(body):08x}".encode():
        raise ValueError("its checksum is wrong")
    return Memory.model_validate_json(body)
