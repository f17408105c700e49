"""The process that reads the recording: numbered questions come in, and answers go out.

Each is a line of JSON. A number with no question withdraws it. The questions take turns, a minute
of the recording at a time, and the one that has had the least goes first. So a short one never
waits for a long one.

It adds to the controller's memory while it lives, so it loads neither LLVM nor pydantic.
"""

import json
import os
import sys
import threading
import time
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from fumikiri.engine.backend import Backend
from fumikiri.files.diagnostics import InputError
from fumikiri.live.process.memory import share_one_heap
from fumikiri.record.batch import LoggedEvent
from fumikiri.record.events import read_events
from fumikiri.record.history import History, Sample
from fumikiri.record.moments import Moments
from fumikiri.record.recorded_past import Replays
from fumikiri.record.why import explain_recorded
from fumikiri.why.wiring import Wiring

_LOWER_PRIORITY = 5
_replays = Replays()


class Question(NamedTuple):
    """Asks for the changes of `variable`, or with none for the events."""

    variable: str | None
    start_ms: int | None
    end_ms: int | None
    limit: int
    newest_first: bool


class Why(NamedTuple):
    """Asks why `variable` had its value at `at_ms`, or has it now. `wiring` is plain data."""

    variable: str
    at_ms: int | None
    wiring: Mapping[str, Any]


_QUESTIONS: dict[str, type[Question | Why]] = {"Question": Question, "Why": Why}


class Answer(NamedTuple):
    """What was found, or why nothing could be."""

    samples: Sequence[Sample] = ()
    events: Sequence[LoggedEvent] = ()
    refusal: str | None = None
    explanation: str = ""
    """A JSON document."""


class _WithdrawnError(Exception):
    """Nobody waits for this answer any longer."""


class _Turns:
    """Lets one question's thread run at a time."""

    def __init__(self) -> None:
        self._changed = threading.Condition()
        self._spent_s: dict[int, float] = {}
        self._running: int | None = None
        self._since_s = 0.0

    def enter(self, number: int) -> None:
        with self._changed:
            self._spent_s[number] = 0.0

    def withdraw(self, number: int) -> None:
        with self._changed:
            self._spent_s.pop(number, None)
            self._changed.notify_all()

    def take(self, number: int, _progress: float = 0.0) -> None:
        """End this question's turn if it has one, and wait for its next."""
        with self._changed:
            self.give_up(number)
            self._changed.wait_for(lambda: number not in self._spent_s or self._is_next(number))
            if number not in self._spent_s:
                raise _WithdrawnError
            self._running, self._since_s = number, time.monotonic()

    def give_up(self, number: int) -> None:
        with self._changed:
            if self._running == number:
                self._running = None
                if number in self._spent_s:
                    self._spent_s[number] += time.monotonic() - self._since_s
                self._changed.notify_all()

    def _is_next(self, number: int) -> bool:
        return self._running is None and number == min(self._spent_s, key=self._spent_s.__getitem__)


def question_line(number: int, question: Question | Why | None) -> bytes:
    """A question as it is sent. None withdraws it."""
    return json.dumps([number, type(question).__name__, question]).encode() + b"\n"


def read_answer(line: bytes) -> tuple[int, Answer]:
    """An answer, with its question's number. Raises `ValueError`."""
    number, (samples, events, *texts) = json.loads(line)
    found = list(map(Sample._make, samples)), list(map(LoggedEvent._make, events))
    return number, Answer(*found, *texts)


def answer(recording: Path, question: Question | Why, progress: Callable[[float], None]) -> Answer:
    """Look one thing up. `progress` is called between segments."""
    try:
        if isinstance(question, Why):
            return Answer(explanation=_explanation(recording, question, partial(progress, 0.0)))
        bounds, order = (question.start_ms, question.end_ms, question.limit), question.newest_first
        if question.variable is None:
            return Answer(events=read_events(recording, *bounds, newest_first=order))
        history = History(recording, Backend.PYTHON, progress)
        return Answer(samples=history.values(question.variable, *bounds, newest_first=order))
    except InputError as error:
        return Answer(refusal=error.diagnostics[0].message)


def _explanation(path: Path, why: Why, pause: Callable[[], None]) -> str:
    with Moments(path) as recording:
        explanation = explain_recorded(
            recording,
            why.variable,
            Wiring.from_plain(why.wiring),
            at_ms=why.at_ms,
            now_ms=time.time_ns() // 1_000_000,
            replays=_replays,
            pause=pause,
        )
    return json.dumps(explanation.document())


def _answer_in_turns(turns: _Turns, recording: Path, number: int, question: Question | Why) -> None:
    with suppress(_WithdrawnError):
        try:
            turns.take(number)
            found = answer(recording, question, partial(turns.take, number))
            print(json.dumps([number, found]), flush=True)
        finally:
            turns.withdraw(number)
            turns.give_up(number)


def main() -> None:
    """Answer questions about the recording that the argument names, until there are no more."""
    os.nice(_LOWER_PRIORITY)
    share_one_heap()
    threading.excepthook = _end_with_the_thread
    turns, recording = _Turns(), Path(sys.argv[1])
    for line in sys.stdin.buffer:
        number, kind, question = json.loads(line)
        if question is None:
            turns.withdraw(number)
        else:
            turns.enter(number)
            arguments = turns, recording, number, _QUESTIONS[kind](*question)
            threading.Thread(target=_answer_in_turns, args=arguments, daemon=True).start()
    os._exit(0)  # Python's own exit could wait for a thread that is printing.


def _end_with_the_thread(failure: threading.ExceptHookArgs) -> None:
    """The supervisor then raises an alarm, and starts another reader."""
    threading.__excepthook__(failure)
    os._exit(1)


if __name__ == "__main__":
    main()
