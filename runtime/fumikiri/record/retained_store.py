"""The file of retained values. It is replaced whole, so a crash leaves the old one or the new."""

import glob
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from fumikiri.controller.retain import DamagedError, decode_retained
from fumikiri.files.writing import write_atomically
from fumikiri.record.set_aside import set_aside


class Loaded(NamedTuple):
    """What a controller may start with, and why that is nothing if it should have been more."""

    data: bytes | None
    problem: str | None = None


class RetainedStore:
    """One controller's retained values on disk. It blocks, so keep it off the scan's path."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._on_disk: tuple[bytes, object] | None = None

    def load(self) -> Loaded:
        """Read the values. A damaged file is kept aside, and gives none."""
        try:
            self._remove_drafts()
            data = self._path.read_bytes()
            decode_retained(data)
        except FileNotFoundError:
            return Loaded(None)
        except OSError as error:
            return self._give_up(error.strerror or str(error))
        except DamagedError as error:
            return self._give_up(str(error))
        self._on_disk = data, self._stamp()
        return Loaded(data)

    def save(self, data: bytes) -> bool:
        """Write the values, unless the file has them. Raises `OSError`, leaving it whole."""
        if (data, self._stamp()) == self._on_disk:
            return False
        write_atomically(self._path, data)
        self._on_disk = data, self._stamp()
        return True

    def _stamp(self) -> object:
        """Changes if anyone else deletes, replaces or rewrites the file."""
        try:
            found = self._path.stat()
        except OSError:
            return None
        return found.st_ino, found.st_size, found.st_mtime_ns

    def _remove_drafts(self) -> None:
        """A kill in the middle of a save leaves its draft behind."""
        for draft in self._path.parent.glob(f".{glob.escape(self._path.name)}.*.tmp"):
            with suppress(OSError):
                draft.unlink()

    def _give_up(self, why: str) -> Loaded:
        self._on_disk = None
        problem = f"the retained values in {self._path} cannot be used: {why}"
        try:
            return Loaded(None, f"{problem}; the file is kept as {set_aside(self._path).name}")
        except OSError as error:
            return Loaded(None, f"{problem}; nor can it be moved aside: {error.strerror}")
