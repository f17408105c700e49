"""A state folder that one process owns, even if the disk is full or the folder is deleted."""

import errno
import fcntl
import os
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path

from fumikiri.files.diagnostics import InputError, Position, shown_path
from fumikiri.live.process.codes import LiveCode

LOSS_ALARM_S = 600
"""How long the alarm stays once a folder that was deleted has been made again."""

# These can pass. Any other error says that `state:` is wrong.
_DISK_FAULTS = (errno.ENOSPC, errno.EDQUOT, errno.EROFS, errno.EIO)


class StateFolder:
    """The lock is on the folder itself, so it needs no room on the disk."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._descriptor: int | None = None
        self._fault: str | None = None
        self._lost_at_s: float | None = None

    @property
    def trouble(self) -> str | None:
        """What is wrong with it, as the text of an alarm."""
        if self._fault:
            return f"The state folder cannot be used: {self._fault}"
        if self._lost_at_s is not None and time.monotonic() - self._lost_at_s < LOSS_ALARM_S:
            return "The state folder was deleted or replaced; check its users and certificates"
        return None

    def review(self) -> OSError | None:
        """Make and lock the folder unless it is still held, and give what prevents that."""
        try:
            if not self._is_held():
                if self._descriptor is not None:
                    self._lost_at_s = time.monotonic()
                self._take()
        except OSError as error:
            is_taken = isinstance(error, BlockingIOError)
            self._fault = "another process has it" if is_taken else _cause(error)
            return error
        self._fault = None
        return None

    def close(self) -> None:
        """Let another process have it."""
        descriptor, self._descriptor = self._descriptor, None
        if descriptor is not None:
            os.close(descriptor)

    def _is_held(self) -> bool:
        if self._descriptor is None or not self._path.exists():
            return False
        return os.path.samestat(os.fstat(self._descriptor), self._path.stat())

    def _take(self) -> None:
        self.close()
        self._path.mkdir(mode=0o750, parents=True, exist_ok=True)
        self._descriptor = os.open(self._path, os.O_RDONLY | os.O_DIRECTORY)
        try:
            fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError:
            self.close()
            raise


@contextmanager
def owning_state_folder(path: Path, position: Position) -> Iterator[StateFolder]:
    """Hold the folder, so that no second controller writes in it. Raises `InputError`."""
    with closing(StateFolder(path)) as folder:
        error = folder.review()
        if isinstance(error, BlockingIOError):
            message = f"a controller is already running with the state folder {shown_path(path)}"
            hint = "ask it with 'fumikiri status', or give this one its own 'state:' folder"
            raise InputError.of(LiveCode.ALREADY_RUNNING, message, position, hint)
        if error and error.errno not in _DISK_FAULTS:
            message = f"cannot use the state folder {shown_path(path)}: {_cause(error)}"
            hint = "name a folder that this user may write in with 'state:'"
            raise InputError.of(LiveCode.STATE_UNUSABLE, message, position, hint) from error
        yield folder


def _cause(error: OSError) -> str:
    return (error.strerror or str(error)).lower()
