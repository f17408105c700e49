"""The one thread that checks, draws and scans, so that the server's own is free for live values."""

import asyncio
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

from fumikiri.files.gc_pause import collector_paused
from fumikiri.serving.api import ApiError
from fumikiri.web.editor.sweeping import Sweeper

MAX_WAITING = 64
SWEEP_AFTER_S = 5

Result = TypeVar("Result")


class Worker:
    """Does one job at a time, so what jobs share needs no lock."""

    def __init__(self) -> None:
        self._thread = ThreadPoolExecutor(1, "ladder")
        self._waiting = 0
        self._sweeper = Sweeper()
        self._sweep: asyncio.TimerHandle | None = None

    async def do(self, job: Callable[[], Result]) -> Result:
        """The job's result. Past `MAX_WAITING` jobs it is refused at once."""
        if self._waiting >= MAX_WAITING:
            raise ApiError(503, "ladder_busy", "the server is busy with other ladder pages")
        self._waiting += 1
        unswept = self._sweeper.unswept
        try:
            return await asyncio.get_running_loop().run_in_executor(self._thread, self._run, job)
        finally:
            self._waiting -= 1
            if self._sweeper.unswept > unswept:
                self._sweep_later()

    def _run(self, job: Callable[[], Result]) -> Result:
        with collector_paused():
            result = job()
            self._sweeper.put_off()
            return result

    def _sweep_later(self) -> None:
        if self._sweep:
            self._sweep.cancel()
        loop = asyncio.get_running_loop()
        self._sweep = loop.call_later(SWEEP_AFTER_S, self._thread.submit, self._sweeper.sweep)
