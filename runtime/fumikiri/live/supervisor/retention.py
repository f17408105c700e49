"""Keeping the retained values on disk, from a thread that nothing waits for."""

import threading
import time
from collections.abc import Callable

from fumikiri.record.retained_store import RetainedStore

PAUSE_BETWEEN_SAVES_S = 0.4
"""Spares the flash memory, and still puts each change on disk within a second."""
SLOW_AFTER_S = 1.0

_PAUSE_BETWEEN_LOOKS_S = 0.1
_LAST_SAVE_S = 2.0


class Retention:
    """Saves the latest values that it was given. A failed save is tried again."""

    def __init__(self, store: RetainedStore) -> None:
        self._store = store
        self._wanted: Callable[[], bytes] | None = None
        self._failure: str | None = None
        self._saving_since_s: float | None = None
        self._unsaved = threading.Event()
        self._closing = threading.Event()
        self._thread = threading.Thread(target=self._keep_saving, name="retain", daemon=True)
        self._thread.start()

    @property
    def trouble(self) -> str | None:
        """Why the disk is behind, if it is."""
        since_s = self._saving_since_s
        if since_s is not None and time.monotonic() - since_s > SLOW_AFTER_S:
            return f"the disk is slow: a save has taken more than {SLOW_AFTER_S:g} s"
        return self._failure

    def keep(self, retained: Callable[[], bytes]) -> None:
        """Have the values that this gives saved soon, if they have changed."""
        self._wanted = retained
        self._unsaved.set()

    def close(self) -> None:
        """Save the last values, waiting a bounded time for the disk."""
        self._closing.set()
        self._unsaved.set()
        self._thread.join(_LAST_SAVE_S)

    def _keep_saving(self) -> None:
        while not self._closing.is_set():
            self._unsaved.wait()
            self._unsaved.clear()
            used_disk = self._save()
            self._closing.wait(PAUSE_BETWEEN_SAVES_S if used_disk else _PAUSE_BETWEEN_LOOKS_S)
        self._save()

    def _save(self) -> bool:
        if self._wanted is None:
            return False
        retained, used_disk = self._wanted(), True
        self._saving_since_s = time.monotonic()
        try:
            used_disk = self._store.save(retained)
            self._failure = None
        except OSError as error:
            self._failure = (error.strerror or str(error)).lower()
            self._unsaved.set()
        self._saving_since_s = None
        return used_disk
