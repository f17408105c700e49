"""Sharing the event loop between clients, so that no crowd of them can hold up a telegram.

asyncio gives every ready task a step in each round, so a hundred busy clients make a round a
hundred steps long, and a telegram needs several rounds. Here all clients together get one step in a
round. It goes to whoever has cost the least lately: a neighbour, or an operator who has come.
"""

import asyncio
import heapq
import itertools
import math
import time
import types
from collections.abc import Coroutine, Generator
from typing import Any, TypeVar

HALF_LIFE_S = 10.0

Result = TypeVar("Result")


class Account:
    """The time that one client has cost. What lies further back counts for less."""

    def __init__(self) -> None:
        self.head_start_s = 0.0
        self._spent_s = 0.0
        self._at_s = time.monotonic()

    def rank(self) -> float:
        """As if it had come later by what it has cost, so that even the dearest gets its turn."""
        return time.monotonic() + self._balance_s() - self.head_start_s

    def charge(self, seconds: float) -> None:
        """Add to it."""
        self._spent_s, self._at_s = self._balance_s() + seconds, time.monotonic()

    def _balance_s(self) -> float:
        return self._spent_s * math.exp2((self._at_s - time.monotonic()) / HALF_LIFE_S)


class Turns:
    """A lock that goes to the waiter with the lowest rank, and then only in the next round."""

    def __init__(self) -> None:
        self._is_taken = False
        self._waiting: list[tuple[float, int, asyncio.Future[None]]] = []
        self._arrivals = itertools.count()

    async def take(self, rank: float) -> None:
        """Wait for the turn, which must then be passed on."""
        if not self._is_taken:
            self._is_taken = True
            return
        granted = asyncio.get_running_loop().create_future()
        heapq.heappush(self._waiting, (rank, next(self._arrivals), granted))
        try:
            await granted
        except asyncio.CancelledError:
            if not granted.cancelled():
                self.pass_on()
            raise

    def pass_on(self) -> None:
        """End the turn."""
        asyncio.get_running_loop().call_soon(self._grant_next)

    async def run(self, account: Account, work: Coroutine[Any, Any, Result]) -> Result:
        """Await `work`, taking a turn for each stretch between two of its waits."""
        try:
            return await self._step_through(account, work)
        finally:
            work.close()

    @types.coroutine
    def _step_through(
        self, account: Account, work: Coroutine[Any, Any, Result]
    ) -> Generator[Any, None, Result]:
        thrown: BaseException | None = None
        while True:
            try:
                if thrown is None:
                    yield from self.take(account.rank()).__await__()
                    self.pass_on()
            except asyncio.CancelledError as cancellation:
                thrown = cancellation
            began_s = time.perf_counter()
            try:
                awaited = work.send(None) if thrown is None else work.throw(thrown)
            except StopIteration as end:
                result: Result = end.value
                return result
            finally:
                account.charge(time.perf_counter() - began_s)
            thrown = None
            try:
                if awaited is not None:  # A bare yield only offers the loop, as the next turn will.
                    yield awaited
            except (Exception, asyncio.CancelledError) as error:
                thrown = error

    def _grant_next(self) -> None:
        while self._waiting:
            *_, granted = heapq.heappop(self._waiting)
            if not granted.cancelled():
                granted.set_result(None)
                return
        self._is_taken = False
