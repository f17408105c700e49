"""Full garbage collections, at moments that the server chooses.

One holds every thread, and so the link, for as long as it takes to visit every object. Python
starts one whenever many objects have been made: amid each large request, when it takes longest.
"""

import asyncio
import gc
import math

from fumikiri.opcua.turns import Turns

COLLECT_EVERY_S = 30.0
_NEVER = 2**31 - 1


async def collect_between(large_requests: Turns) -> None:
    """Run until cancelled. Young objects are still collected as usual."""
    young, middle, old = gc.get_threshold()
    gc.set_threshold(young, middle, _NEVER)
    try:
        while True:
            await asyncio.sleep(COLLECT_EVERY_S)
            await large_requests.take(-math.inf)
            gc.collect()
            large_requests.pass_on()
    finally:
        if old != _NEVER:  # Or another server in this process had set it.
            gc.set_threshold(young, middle, old)
