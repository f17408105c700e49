"""Requests to one module, made in the way that it accepts, and repeated if it is busy."""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from itertools import count
from typing import TypeVar

from fumikiri.modbus.connection import Connection
from fumikiri.modbus.faults import (
    ILLEGAL_FUNCTION,
    BadReplyError,
    BusyError,
    ModuleError,
    RefusedError,
)
from fumikiri.modbus.points import Module, Writes
from fumikiri.modbus.tables import Table, Words

BUSY_WAIT_S = 0.02
# After these the caller decides, because it may have newer outputs or other modules to serve.
_REPEATS_AT_ONCE = 2

_Answer = TypeVar("_Answer")


class Client:
    """One module's share of a connection."""

    def __init__(self, connection: Connection, module: Module) -> None:
        self.module = module
        self.late_writes = 0
        """How many writes were confirmed only when its watchdog might have run out."""
        self.learnt_writes: dict[Table, Writes] = {}
        """The way to write each table for which it turned out to lack a function."""
        self.wasted_s = 0.0
        """All the time between a request that failed and the next that did not."""
        self._failing_since_s: float | None = None
        self._connection = connection
        self._written_at_s = float("-inf")
        self._failures = 0
        self._patient_until_s = 0.0
        self._give_way: Callable[[], None] | None = None

    @property
    def may_ask_again(self) -> bool:
        """Whether `retries` allows another try at the request that has just failed."""
        return self.module.retries is None or self._failures <= self.module.retries

    @property
    def is_unfed(self) -> bool:
        """Whether its watchdog's time has passed with no write, the one sure way to feed it."""
        time_ms = self.module.watchdog.time_ms
        return time_ms is not None and time.monotonic() - self._written_at_s >= time_ms / 1000

    @contextmanager
    def patiently(self, give_way: Callable[[], None] | None = None) -> Iterator[None]:
        """For a sequence that cannot be resumed: wait out *busy*, for one timeout in all.

        `give_way` is called before each request, to serve the connection's other modules.
        """
        self._failures, self._give_way = 0, give_way
        self._patient_until_s = time.monotonic() + self.module.timeout_ms / 1000
        try:
            yield
        finally:
            self._patient_until_s, self._give_way = 0.0, None

    def read(self, table: Table, address: int, count: int = 1) -> Words:
        """Read consecutive bits or registers."""
        return self._ask(partial(self._connection.read, self.module, table, address, count))

    def write(self, table: Table, address: int, words: Words) -> None:
        """Write consecutive coils or registers, with whichever function the module has."""
        usual = Writes.SINGLE if len(words) == 1 else Writes.MULTIPLE
        way = self.module.writes or self.learnt_writes.get(table, usual)
        try:
            self._write(way, table, address, words)
        except RefusedError as error:
            if error.code != ILLEGAL_FUNCTION or self.module.writes is not None:
                raise
            self._write(way.other, table, address, words)
            self.learnt_writes[table] = way.other

    def close_relay_for(self, address: int, steps: int) -> None:
        """Write a timed coil."""
        self._command(partial(self._connection.close_relay_for, self.module, address, steps))

    def _write(self, way: Writes, table: Table, address: int, words: Words) -> None:
        write = partial(self._connection.write, self.module, table)
        if way is Writes.MULTIPLE:
            self._command(partial(write, address, words, as_multiple=True))
            return
        refusals = []
        for at, word in enumerate(words, address):
            try:
                self._command(partial(write, at, (word,)))
            except RefusedError as error:
                if error.code == ILLEGAL_FUNCTION or isinstance(error, BusyError):
                    raise
                refusals.append(error)  # The addresses after it still need their values.
        if refusals:
            raise refusals[0]

    def _command(self, request: Callable[[], None]) -> None:
        self._ask(request)
        self.late_writes += self.is_unfed
        self._written_at_s = time.monotonic()

    def _ask(self, request: Callable[[], _Answer]) -> _Answer:
        repeats = count()
        while True:
            if self._give_way is not None:
                self._give_way()
            began_s = time.monotonic()
            try:
                answer = request()
            except ModuleError as error:
                self._failures += 1
                self._failing_since_s = self._failing_since_s or began_s
                if not isinstance(error, BusyError | BadReplyError):
                    if isinstance(error, RefusedError):
                        self._failures = 0  # A refusal is an answer.
                    raise
                if not (self.may_ask_again and self._wait_to_repeat(error, next(repeats))):
                    raise
            else:
                self.wasted_s += began_s - (self._failing_since_s or began_s)
                self._failures, self._failing_since_s = 0, None
                return answer

    def _wait_to_repeat(self, error: ModuleError, repeats: int) -> bool:
        if repeats < _REPEATS_AT_ONCE:
            return True
        if isinstance(error, BusyError) and time.monotonic() < self._patient_until_s:
            time.sleep(BUSY_WAIT_S)
            return True
        return False
