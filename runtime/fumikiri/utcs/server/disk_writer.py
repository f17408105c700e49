"""Writing from an event loop to a disk that may hang."""

import asyncio
import threading
from collections.abc import Callable
from concurrent.futures import Future

DEADLINE_S = 2.0


class DiskWriter:
    """Makes one write at a time, so that a late one never replaces a newer one.

    Each has a daemon thread. The loop's own pool would keep the process from ever stopping.
    """

    def __init__(self) -> None:
        self._turn = asyncio.Lock()
        self._last: Future[None] | None = None

    async def write(self, action: Callable[[], object]) -> None:
        """Raises what `action` does, or `TimeoutError`, which is an `OSError`."""
        too_slow = TimeoutError(f"the disk takes more than {DEADLINE_S:g} s")
        async with self._turn:
            if self._last and not self._last.done():
                raise too_slow
            outcome: Future[None] = Future()
            outcome.set_running_or_notify_cancel()
            try:
                threading.Thread(target=_perform, args=(action, outcome), daemon=True).start()
            except RuntimeError as error:
                raise OSError(str(error)) from error
            self._last = outcome
            try:
                await asyncio.wait_for(asyncio.wrap_future(outcome), DEADLINE_S)
            except TimeoutError:
                raise too_slow from None


def _perform(action: Callable[[], object], outcome: Future[None]) -> None:
    try:
        action()
    except Exception as error:
        outcome.set_exception(error)
    else:
        outcome.set_result(None)
