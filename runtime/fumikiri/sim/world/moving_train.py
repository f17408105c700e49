"""What a train does however it is driven: it waits at its stops, and passes marks on its way."""

import math
from collections.abc import Callable
from typing import Any, Generic, NamedTuple, Self, TypeVar

from fumikiri.railway.line import Line
from fumikiri.sim.scenario import Train
from fumikiri.sim.world.agenda import Agenda, Appointment
from fumikiri.sim.world.dispatcher import TOLERANCE_M
from fumikiri.sim.world.motion import Run, braking_m

PasserT = TypeVar("PasserT")


class Mark(NamedTuple, Generic[PasserT]):
    """A place along a direction, and what happens when a train's head, or its tail, passes it."""

    along_m: float
    passed: Callable[[PasserT], None]


class MovingTrain:
    """A subclass drives it, by giving `_follow_run` each new run."""

    def __init__(
        self,
        train: Train,
        line: Line,
        agenda: Agenda,
        entry_m: float,
        marks: tuple[list[Mark[Self]], list[Mark[Self]]],
    ) -> None:
        self.train = train
        self.entry_m = entry_m
        self._agenda = agenda
        self._head_marks: list[Mark[Any]] = marks[0]
        self._tail_marks: list[Mark[Any]] = marks[1]
        self._stops = [
            (line.along_m(train.direction, stop.at_m), stop.dwell_ms / 1000)
            for stop in reversed(train.stops)
        ]
        self._run = Run((), 0.0, entry_m)
        self._leaves_s: float | None = None
        self._rests_s = math.inf
        self._heads_passed = self._tails_passed = 0
        self._next_review = self._next_mark = Appointment()

    @property
    def state(self) -> tuple[float, float]:
        """The head's distance along the direction, and the speed."""
        return self._run.state(self._agenda.now_s)

    @property
    def stopping_m(self) -> float:
        """Where the head would come to rest if the brakes went on now."""
        head_m, speed_mps = self.state
        return head_m + braking_m(self.train, speed_mps)

    @property
    def waits_from_s(self) -> float:
        """When it came, or will come, to stand for some other reason than its timetable."""
        return self._rests_s if self._leaves_s is None else self._leaves_s

    def _follow_run(self, run: Run) -> None:
        self._run = run
        self._rests_s = run.stop_s if run.legs else min(self._rests_s, run.stop_s)
        self._await_mark()

    def _keep_timetable(self, head_m: float, speed_mps: float) -> None:
        now_s = self._agenda.now_s
        while speed_mps == 0 and self._stops and head_m >= self._stops[-1][0] - TOLERANCE_M:
            if self._leaves_s is None:
                self._leaves_s = now_s + self._stops[-1][1]
            if now_s < self._leaves_s:
                return
            self._rests_s, self._leaves_s = self._leaves_s, None
            self._stops.pop()

    def _await_mark(self) -> None:
        heads = self._head_marks
        head_m = heads[self._heads_passed].along_m if self._heads_passed < len(heads) else math.inf
        tail_m = self._tail_marks[self._tails_passed].along_m + self.train.length_m
        self._next_mark.cancel()
        self._next_mark = self._agenda.at(
            self._run.passing_s(min(head_m, tail_m)),
            self._pass_with_head if head_m <= tail_m else self._pass_with_tail,
        )

    def _pass_with_head(self) -> None:
        self._heads_passed += 1
        self._await_mark()
        self._head_marks[self._heads_passed - 1].passed(self)

    def _pass_with_tail(self) -> None:
        self._tails_passed += 1
        if self._tails_passed < len(self._tail_marks):
            self._await_mark()
        self._tail_marks[self._tails_passed - 1].passed(self)
