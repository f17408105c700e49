"""An event loop in a thread of its own, so that no page can delay a simulated module."""

import asyncio
import threading
from collections.abc import AsyncIterator, Callable, Coroutine
from contextlib import AsyncExitStack, asynccontextmanager
from typing import TypeVar

_Result = TypeVar("_Result")


class BenchThread:
    """Use it inside `running`, from any other event loop."""

    def __init__(self) -> None:
        self._loop = asyncio.new_event_loop()
        self._stopping = asyncio.Event()

    async def do(self, work: Coroutine[object, object, _Result]) -> _Result:
        """Run a coroutine in the thread, and give its result."""
        return await asyncio.wrap_future(asyncio.run_coroutine_threadsafe(work, self._loop))

    @asynccontextmanager
    async def running(
        self, start: Callable[[AsyncExitStack], Coroutine[object, object, None]]
    ) -> AsyncIterator[None]:
        """All that `start` opens on its stack is closed, in the thread, at the end."""
        thread = threading.Thread(target=self._run_loop, name="bench")
        thread.start()
        opened = AsyncExitStack()
        try:
            await self.do(start(opened))
            yield
        finally:
            closing = asyncio.run_coroutine_threadsafe(opened.aclose(), self._loop)
            closing.add_done_callback(lambda _: self._loop.call_soon_threadsafe(self._stopping.set))
            thread.join()  # Blocking, so that no cancellation can leave a controller behind.
            closing.result()

    def _run_loop(self) -> None:
        with asyncio.Runner(loop_factory=lambda: self._loop) as runner:
            runner.run(self._stopping.wait())
