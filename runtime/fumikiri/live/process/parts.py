"""The parts of a process that may fail alone. Each raises an alarm, and is started again."""

import asyncio
import time
from collections.abc import Awaitable, Callable
from functools import partial

import structlog

from fumikiri.controller.refusal import RefusedError
from fumikiri.files.diagnostics import InputError, printable
from fumikiri.record.recorder import Recorder

RETRY_PAUSES_S = (0.1, 0.5, 1.0, 2.0)
"""Each early failure of a part is followed by the next longer pause."""

_SETTLED_AFTER_S = 5.0
_FORESEEN = (OSError, InputError, RefusedError)

Working = Callable[[], None]
"""A part calls this whenever it has shown that it works, which clears its alarm."""

_log = structlog.get_logger()


class Parts:
    """Keeps parts running. `troubles` has the message of each that is down, by its alarm's key."""

    def __init__(self, recorder: Recorder | None) -> None:
        self.troubles: dict[str, str] = {}
        self._recorder = recorder

    async def keep(self, name: str, title: str, run: Callable[[Working], Awaitable[None]]) -> None:
        """Run one part until cancelled. `title` is what its alarm calls it."""
        key, early_failures = f"Service.{name}", 0
        while True:
            started_s = time.monotonic()
            failure = await _failure_of(run(partial(self._clear, key)))
            self._raise(key, f"{title} is down: {_cause(failure)}", failure)
            if time.monotonic() - started_s > _SETTLED_AFTER_S:
                early_failures = 0
            await asyncio.sleep(RETRY_PAUSES_S[early_failures])
            early_failures = min(early_failures + 1, len(RETRY_PAUSES_S) - 1)

    def _raise(self, key: str, message: str, failure: BaseException) -> None:
        if self.troubles.get(key) != message:
            self.troubles[key] = message
            trace = {} if isinstance(failure, _FORESEEN) else {"exc_info": failure}
            _log.error("service down", subject=key, detail=message, **trace)
            if self._recorder:
                self._recorder.log("service_down", key, message)

    def _clear(self, key: str) -> None:
        if self.troubles.pop(key, None):
            _log.info("service back", subject=key)
            if self._recorder:
                self._recorder.log("service_back", key)


async def _failure_of(part: Awaitable[None]) -> BaseException:
    """How a part ended. Only a cancellation that was asked of this task passes through."""
    failure: BaseException = RuntimeError("it ended by itself")
    try:
        await part
    except (Exception, asyncio.CancelledError) as error:
        failure = error
    if (task := asyncio.current_task()) and task.cancelling():
        raise asyncio.CancelledError
    return failure


def _cause(failure: BaseException) -> str:
    if isinstance(failure, InputError):
        return failure.diagnostics[0].message
    if isinstance(failure, OSError):
        return (failure.strerror or str(failure) or type(failure).__name__).lower()
    return printable(str(failure) if isinstance(failure, RefusedError) else repr(failure))[:200]
