"""Cuts a client's work into slices, because the link's telegrams share the loop.

Whose slice comes next is for `Turns` to decide, under which all such work runs.
"""

import asyncio
from collections.abc import AsyncIterator, Iterable
from time import monotonic
from typing import TypeVar

SLICE_S = 0.002

T = TypeVar("T")


class Pace:
    """Times one piece of work."""

    def __init__(self) -> None:
        self.slices = 0
        self._ends_s = monotonic() + SLICE_S

    @property
    def is_due(self) -> bool:
        """Whether this slice is used up."""
        return monotonic() >= self._ends_s

    async def pause(self) -> None:
        """Let everything else run, and begin a new slice."""
        await asyncio.sleep(0)
        self.slices += 1
        self._ends_s = monotonic() + SLICE_S

    async def over(self, things: Iterable[T]) -> AsyncIterator[T]:
        """Each thing, with a pause before it if one is due."""
        for thing in things:
            if self.is_due:
                await self.pause()
            yield thing
