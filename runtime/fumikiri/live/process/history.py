"""The recording, as OPC UA's history asks for it.

A local's history is worked out by running the logic again, which can take long. So a process of its
own does the reading, where it cannot hold up the link or the scan's watchdog.
"""

import asyncio
import itertools
import json
import time
from asyncio.subprocess import Process
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime, timedelta
from pathlib import Path

from fumikiri.controller.refusal import RefusedError
from fumikiri.live.process import history_worker
from fumikiri.live.process.children import describe_exit, start_child
from fumikiri.live.process.history_worker import Answer, Question, Why, question_line, read_answer
from fumikiri.live.process.parts import Working
from fumikiri.opcua.contract import Event, Sample, Span
from fumikiri.record.batch import LoggedEvent
from fumikiri.why.steps import Explanation, Unknown
from fumikiri.why.wiring import Wiring

ANSWER_LIMIT_S = 60
MAX_QUESTIONS = 32
"""With one more, the one that has waited longest is refused."""
READER_LINGER_S = 20.0
"""Questions come in runs, so the reader stays this long before it gives its memory back."""

_ANY_QUESTION = Question(None, None, None, 1, newest_first=True)
_REVIEW_S = 0.2
_TITLE = "the process that reads the recording"
_EPOCH = datetime.fromtimestamp(0, UTC)
_MILLISECOND = timedelta(milliseconds=1)


class _Reader:
    """One process, and the questions that it has yet to answer."""

    def __init__(self, process: Process) -> None:
        self._process = process
        self._numbers = itertools.count()
        self.waiting: dict[int, asyncio.Future[Answer]] = {}
        self.listening = asyncio.create_task(self._listen())
        """It ends with the process, and says how that ended."""

    async def ask(self, question: Question | Why) -> Answer:
        if len(self.waiting) >= MAX_QUESTIONS:
            busy = Answer(refusal="too many are reading history; ask for a shorter period")
            self._settle(next(iter(self.waiting)), busy)
        number = next(self._numbers)
        answer = self.waiting[number] = asyncio.Future[Answer]()
        self._send(number, question)
        try:
            return await answer
        finally:
            self.waiting.pop(number, None)
            self._send(number, None)

    def kill(self) -> None:
        with suppress(ProcessLookupError):
            self._process.kill()

    def _send(self, number: int, question: Question | Why | None) -> None:
        if (questions := self._process.stdin) and not questions.is_closing():
            questions.write(question_line(number, question))

    def _settle(self, number: int, answer: Answer) -> None:
        if (asked := self.waiting.pop(number, None)) and not asked.done():
            asked.set_result(answer)

    async def _listen(self) -> str:
        with suppress(ValueError):
            while self._process.stdout and (line := await self._process.stdout.readline()):
                self._settle(*read_answer(line))
        with suppress(TimeoutError):
            await asyncio.wait_for(self._process.wait(), _REVIEW_S)
        self.kill()
        ending = f"{_TITLE} {describe_exit(await self._process.wait())}"
        for number in list(self.waiting):
            self._settle(number, Answer(refusal=ending))
        return ending


class History:
    """Any question may raise `RefusedError`."""

    def __init__(self, recording: Path, is_recorded: bool = True) -> None:
        self._path = recording
        self._is_recorded = is_recorded
        self._reader: _Reader | None = None
        self._starting = asyncio.Lock()
        self._asked_at_s = 0.0
        self._failure: str | None = None

    async def samples(self, name: str, span: Span) -> list[Sample]:
        """One variable's recorded changes."""
        found = await self._ask(name, span)
        return [Sample(time_of(wall_ms), value, good) for wall_ms, value, good in found.samples]

    async def events(self, span: Span) -> list[Event]:
        """The recorded events."""
        return list(map(_event_of, (await self._ask(None, span)).events))

    async def explanation(self, name: str, at: datetime | None, wiring: Wiring) -> str:
        """Why a variable had its value at a time, or has it now, as a JSON document."""
        if not (self._is_recorded and self._path.exists()):
            why = Unknown.NOT_RECORDED if self._is_recorded else Unknown.RECORDER_OFF
            return json.dumps(Explanation(unknown=why).document())
        at_ms = None if at is None else (at - _EPOCH) // _MILLISECOND
        return (await self._look_up(Why(name, at_ms, asdict(wiring)))).explanation

    async def look_after_reader(self, working: Working) -> None:
        """Run until cancelled, and end an idle reader. Raises `RefusedError` if one fails."""
        try:
            if self._failure:
                await self._exchange(_ANY_QUESTION)
            while not self._failure:
                working()
                await asyncio.sleep(_REVIEW_S)
                await self._review_reader()
            raise RefusedError(self._failure)
        except asyncio.CancelledError:
            await self._end_reader()
            raise

    async def _ask(self, variable: str | None, span: Span) -> Answer:
        if not self._is_recorded:
            raise RefusedError("this controller's recorder is turned off")
        if not self._path.exists():
            return Answer()
        # Both ends round inwards: a page that goes on just after a record must not repeat it.
        question = Question(
            variable=variable,
            start_ms=None if span.start is None else -((_EPOCH - span.start) // _MILLISECOND),
            end_ms=None if span.end is None else (span.end - _EPOCH) // _MILLISECOND,
            limit=span.limit,
            newest_first=span.newest_first,
        )
        return await self._look_up(question)

    async def _look_up(self, question: Question | Why) -> Answer:
        answer = await self._exchange(question)
        if answer.refusal:
            raise RefusedError(answer.refusal)
        return answer

    async def _exchange(self, question: Question | Why) -> Answer:
        try:
            async with asyncio.timeout(ANSWER_LIMIT_S):
                reader = await self._running_reader()
                answer = await reader.ask(question)
        except TimeoutError:
            if self._reader and not self._reader.waiting:
                await self._end_reader()  # It may be frozen.
            message = f"reading took more than {ANSWER_LIMIT_S} s; ask for a shorter period"
            raise RefusedError(message) from None
        finally:
            self._asked_at_s = time.monotonic()
        self._failure = reader.listening.result() if reader.listening.done() else None
        return answer

    async def _running_reader(self) -> _Reader:
        async with self._starting:
            if self._reader is None or self._reader.listening.done():
                try:
                    process = await start_child(_TITLE, history_worker.__name__, str(self._path))
                except RefusedError as refusal:
                    self._failure = str(refusal)
                    raise
                self._reader = _Reader(process)
            return self._reader

    async def _review_reader(self) -> None:
        if (reader := self._reader) is None or reader.waiting:
            return
        if reader.listening.done():
            self._reader, self._failure = None, reader.listening.result()
        elif time.monotonic() - self._asked_at_s > READER_LINGER_S:
            await self._end_reader()

    async def _end_reader(self) -> None:
        reader, self._reader = self._reader, None
        if reader:
            reader.kill()
            await asyncio.wait([reader.listening])


def _event_of(logged: LoggedEvent) -> Event:
    text = ": ".join(filter(None, (logged.subject, logged.detail)))
    return Event(time_of(logged.wall_ms), logged.kind, text, logged.user)


def time_of(wall_ms: int) -> datetime:
    """A time of the recording's."""
    return _EPOCH + wall_ms * _MILLISECOND
