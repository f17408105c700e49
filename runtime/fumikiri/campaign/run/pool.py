"""Work spread over local processes or a Dask cluster, which goes on when a worker dies."""

import logging
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import (
    FIRST_COMPLETED,
    CancelledError,
    Executor,
    Future,
    ProcessPoolExecutor,
    wait,
)
from concurrent.futures.process import BrokenProcessPool
from itertools import islice
from typing import Protocol, TypeVar

Item = TypeVar("Item")
Answer = TypeVar("Answer")

_CONNECT_S = 10


class PoolError(Exception):
    """The work cannot go on. The text says why."""


class Pool(Protocol):
    """Where work is done. `death` is what a task raises when its worker has died."""

    executor: Executor
    death: type[Exception]

    @property
    def width(self) -> int:
        """How many tasks can run at once."""

    def mend(self) -> None:
        """Get ready for more work after a death."""

    def close(self) -> None:
        """Drop the work that has not begun, and let go of the workers."""


class LocalPool:
    """Processes on this machine: by default, one for each core."""

    def __init__(self, workers: int | None = None) -> None:
        self.width = workers or _cores()
        self.death: type[Exception] = BrokenProcessPool
        self.executor = self._start()

    def mend(self) -> None:
        """One death breaks the whole executor, so start another."""
        self.close()
        self.executor = self._start()

    def close(self) -> None:
        """End the processes."""
        self.executor.shutdown(cancel_futures=True)

    def _start(self) -> Executor:
        return ProcessPoolExecutor(self.width, multiprocessing.get_context("spawn"), _follow_parent)


class ClusterPool:
    """The workers of a Dask scheduler. Raises `PoolError` if it does not answer."""

    def __init__(self, address: str) -> None:
        from distributed import Client, KilledWorker

        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        try:
            self._client = Client(address, timeout=_CONNECT_S, set_as_default=False)
        except (OSError, ValueError, TypeError) as error:
            raise PoolError(f"no Dask scheduler answers at '{address}': {error}") from error
        self.death: type[Exception] = KilledWorker
        self.executor: Executor = self._client.get_executor(pure=False)

    @property
    def width(self) -> int:
        """The workers' threads, which come and go."""
        return sum(self._client.nthreads().values())

    def mend(self) -> None:
        """The scheduler sees to that."""

    def close(self) -> None:
        """Disconnect. The cluster runs on."""
        self._client.close()


def spread(
    work: Callable[[Sequence[Item]], list[Answer]],
    items: Sequence[Item],
    pool: Pool,
    batch_size: int,
) -> Iterator[tuple[Item, Answer | None]]:
    """Each item with its answer, as they come. Raises `PoolError`.

    Whatever was running when a worker died is tried again, alone. If that dies too, it gets None.
    """
    waiting = (items[at : at + batch_size] for at in range(0, len(items), batch_size))
    running: dict[Future[list[Answer]], Sequence[Item]] = {}
    suspects: list[Item] = []
    try:
        while True:
            room = 0 if suspects else max(0, 2 * pool.width + 1 - len(running))
            for batch in islice(waiting, room):
                running[_submit(pool, work, batch)] = batch
            if not running:
                return
            for future in wait(running, return_when=FIRST_COMPLETED).done:
                batch = running.pop(future)
                if isinstance(future.exception(), pool.death):
                    suspects += batch
                else:
                    yield from zip(batch, future.result(), strict=True)
            if suspects and not running:
                yield from _one_by_one(work, suspects, pool)
                suspects = []
    except CancelledError as error:
        raise PoolError("the scheduler has gone, or has dropped the work") from error
    except Exception as error:
        raise PoolError(f"the workers cannot go on: {type(error).__name__}: {error}") from error


def _one_by_one(
    work: Callable[[Sequence[Item]], list[Answer]], items: list[Item], pool: Pool
) -> Iterator[tuple[Item, Answer | None]]:
    pool.mend()
    for item in items:
        try:
            yield item, _submit(pool, work, [item]).result()[0]
        except pool.death:
            pool.mend()
            yield item, None


def _submit(
    pool: Pool, work: Callable[[Sequence[Item]], list[Answer]], batch: Sequence[Item]
) -> Future[list[Answer]]:
    try:
        return pool.executor.submit(work, batch)
    except pool.death as death:
        refused: Future[list[Answer]] = Future()
        refused.set_exception(death)
        return refused


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _follow_parent() -> None:
    """Leave Ctrl-C to the parent, and never outlive it."""

    def end_with_parent() -> None:
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=end_with_parent, daemon=True).start()
