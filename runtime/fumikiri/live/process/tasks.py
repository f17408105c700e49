"""Running the parts of a process side by side."""

import asyncio
from collections.abc import Awaitable

from fumikiri.live.process.stop_signals import StopSignals
from fumikiri.opcua.cancelling import end_tasks


def stop_event() -> asyncio.Event:
    """An event that is set when the process is told to stop. Call it on the main thread's loop."""
    stop, loop = asyncio.Event(), asyncio.get_running_loop()
    StopSignals(lambda: loop.is_closed() or loop.call_soon_threadsafe(stop.set))
    return stop


async def until_one_ends(*parts: Awaitable[object]) -> None:
    """Cancel the rest as soon as one part ends, and raise what it raised."""
    tasks = [asyncio.ensure_future(part) for part in parts]
    try:
        finished, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
    finally:
        await end_tasks(tasks)
    for task in finished:
        task.result()
