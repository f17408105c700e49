"""One train under central control: its on-board unit, and a driver who keeps to the pattern."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field

from fumikiri.railway.speeds import SpeedSection
from fumikiri.sim.scenario import Train
from fumikiri.sim.world.agenda import Agenda
from fumikiri.sim.world.dispatcher import TOLERANCE_M
from fumikiri.sim.world.motion import plan_run
from fumikiri.sim.world.moving_train import Mark, MovingTrain
from fumikiri.sim.world.signals import Signals
from fumikiri.utcs.messages import PathEnd
from fumikiri.utcs.onboard import OnBoard
from fumikiri.utcs.schedule import Schedule
from fumikiri.utcs.track import Track, Way

_FAR_M = 2e6
# To wait off the line for one of these would keep the train that it waits for from ever arriving.
_ENTER_SLOWLY_FOR = (PathEnd.OPPOSING_TRAIN, PathEnd.NO_BERTH, PathEnd.NO_RADIO)


@dataclass(frozen=True)
class Course:
    """What every train of one direction meets. The marks are in order, and end with the exit."""

    way: Way
    agenda: Agenda
    clock_ms: Callable[[], int]
    signals: Signals
    head_marks: list[Mark["Runner"]] = field(default_factory=list)
    tail_marks: list[Mark["Runner"]] = field(default_factory=list)


class Runner(MovingTrain):
    """`tracks` are those that the points have really sent it over, one for each stretch so far."""

    def __init__(self, train: Train, schedule: Schedule, unit: OnBoard, course: Course) -> None:
        self.way = way = course.way
        marks = course.head_marks, course.tail_marks
        super().__init__(train, way.line, course.agenda, way.entry_m, marks)
        self.schedule, self.unit = schedule, unit
        self.has_entered = False
        self.tracks: list[Track] = [way.stretches[0].main]
        self.due_s = max(0.0, train.enter_ms / 1000 + way.entry_m / train.speed_mps)
        self._course = course
        self._signal_m = math.inf

    @property
    def is_dwelling(self) -> bool:
        """Whether it stands because its timetable says so."""
        return self._leaves_s is not None

    @property
    def stopping_m(self) -> float:
        """Where the head would come to rest if the brakes went on now, on these gradients."""
        return self.unit.brakes.stopping_m(*self.state)

    def track_at(self, along_m: float) -> Track:
        """The track that it took, or is on, at a place."""
        return self.tracks[min(len(self.tracks) - 1, self.way.stretch_at(along_m))]

    def look(self) -> None:
        """What the driver does each cycle, with no new command."""
        overran = self._signal_m < self._run.stop_m - TOLERANCE_M
        if not self.has_entered or overran or self.unit.command.timed_roads:
            self.review()

    def review(self) -> None:
        """Drive by the pattern as it now is, or come onto the line if the path allows."""
        if self.has_entered:
            self._steer(*self.state)
        elif self._agenda.now_s >= self.due_s:
            self._try_to_enter()

    def leave(self) -> None:
        """End the journey."""
        self._next_review.cancel()

    def _next_stop_m(self, head_m: float) -> float:
        self._signal_m = self._course.signals.next_stop_m(head_m)
        return min(self._stops[-1][0] if self._stops else head_m + _FAR_M, self._signal_m)

    def _try_to_enter(self) -> None:
        entry_m, unit = self.way.entry_m, self.unit
        command, stop_m = unit.command, self._next_stop_m(entry_m)
        full_mps = unit.brakes.pattern(entry_m, stop_m, command.restrictions).speed_mps(entry_m)
        is_free = unit.brakes.stopping_m(entry_m, full_mps) <= command.limit_m + TOLERANCE_M
        if command.limit_m > entry_m and (is_free or command.end in _ENTER_SLOWLY_FOR):
            self.has_entered = True
            pattern = unit.supervise(entry_m, 0.0, self._course.clock_ms(), stop_m)
            self._steer(entry_m, pattern.speed_mps(entry_m))

    def _steer(self, head_m: float, speed_mps: float) -> None:
        now_s = self._agenda.now_s
        self._keep_timetable(head_m, speed_mps)
        stop_m = self._next_stop_m(head_m)
        pieces = self.unit.supervise(head_m, speed_mps, self._course.clock_ms(), stop_m).pieces
        sections = [SpeedSection(each.from_m, each.to_m, each.ceiling_mps) for each in pieces]
        brakes_mps2 = [each.brake_mps2 for each in pieces]
        self._follow_run(plan_run(self.train, now_s, speed_mps, sections, brakes_mps2))
        self._next_review.cancel()
        if self._leaves_s is not None:
            self._next_review = self._agenda.at(self._leaves_s, self.review)
        elif self._stops and self._run.stop_m >= self._stops[-1][0] - TOLERANCE_M:
            self._next_review = self._agenda.at(self._run.stop_s, self.review)
