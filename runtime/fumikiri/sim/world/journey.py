"""One train on the line, and how it is driven."""

import math
from dataclasses import dataclass

from fumikiri.railway.line import Line, Tracks
from fumikiri.railway.speeds import SpeedSection
from fumikiri.sim.scenario import Train
from fumikiri.sim.world.agenda import Agenda
from fumikiri.sim.world.dispatcher import TOLERANCE_M, Authority, Dispatcher
from fumikiri.sim.world.motion import braking_m, highest_speeds, plan_run
from fumikiri.sim.world.moving_train import Mark, MovingTrain
from fumikiri.sim.world.signals import Signals

REACTION_S = 1.0
"""How often a driver looks again while waiting, or while close behind another train."""

_CRAWL_MPS = 1.0
# A train that a signal holds in a loop must not bar the one that the signal is waiting for.
_GIVES_WAY_AFTER_S = 60.0
_BEYOND_ANY_BRAKING_M = 2e6


@dataclass(frozen=True)
class Course:
    """What every train of one direction meets. The marks are in order, and end with the exit."""

    line: Line
    agenda: Agenda
    dispatcher: Dispatcher
    signals: Signals
    entry_m: float
    head_marks: list[Mark["Journey"]]
    tail_marks: list[Mark["Journey"]]


class Journey(MovingTrain):
    """Drives a train as fast as its stops, its authority, the signals and the train ahead allow."""

    def __init__(self, train: Train, course: Course) -> None:
        marks = course.head_marks, course.tail_marks
        super().__init__(train, course.line, course.agenda, course.entry_m, marks)
        self.authority = Authority(course.dispatcher, self)
        self._course = course
        self._is_double = course.line.tracks is Tracks.DOUBLE
        self._speeds = course.line.speeds(train.direction)
        self._horizon_m = course.line.length_m + _BEYOND_ANY_BRAKING_M
        self._planned_for: tuple[float, float] | None = None

    @property
    def tail_m(self) -> float:
        """The tail's distance along the direction."""
        return self.state[0] - self.train.length_m

    def enter(self) -> bool:
        """Come onto the line at speed, if the braking distance is free."""
        train, entry_m = self.train, self._course.entry_m
        stop_m = min(self._timetabled_m, self._course.signals.next_stop_m(entry_m))
        stopping_m = entry_m + braking_m(train, self._highest_speed_mps(entry_m, stop_m))
        if not self.authority.extend(stopping_m):
            return False
        while self.authority.end_m < stopping_m and self.authority.extend(stopping_m):
            pass
        stop_m = min(stop_m, self.authority.end_m, self.authority.following_limit_m())
        speed_mps = self._highest_speed_mps(entry_m, max(entry_m, stop_m))
        self._steer(entry_m, speed_mps)
        return True

    def review(self) -> None:
        """Look at the line ahead, and drive accordingly."""
        self._steer(*self.state)

    def leave(self) -> None:
        """End the journey."""
        self._next_review.cancel()
        self.authority.release()

    @property
    def _timetabled_m(self) -> float:
        return self._stops[-1][0] if self._stops else self._horizon_m

    def _steer(self, head_m: float, speed_mps: float) -> None:
        now_s = self._agenda.now_s
        stopping_m = head_m + braking_m(self.train, speed_mps)
        self._keep_timetable(head_m, speed_mps)
        signal_m = self._course.signals.next_stop_m(head_m)
        is_held = self._is_double and speed_mps == 0 and signal_m <= head_m + TOLERANCE_M
        if gives_way := is_held and now_s >= self.waits_from_s + _GIVES_WAY_AFTER_S:
            self.authority.give_way(head_m)
        refused = not gives_way and self._extend_authority(speed_mps, stopping_m)
        waits_at_platform = refused and speed_mps == 0 and self._may_wait_at(head_m)
        behind_m, cap_mps, look_s = self._follow(head_m)
        end_m = head_m if waits_at_platform else self.authority.end_m
        target_m = min(self._timetabled_m, end_m, signal_m, behind_m)
        if (target_m, cap_mps) != self._planned_for:
            self._planned_for = target_m, cap_mps
            stop_m = stopping_m if stopping_m > target_m + TOLERANCE_M else max(target_m, head_m)
            sections = self._sections(head_m, stop_m, cap_mps)
            self._follow_run(plan_run(self.train, now_s, speed_mps, sections))
        due_s = [look_s, self._run.passing_s(signal_m + TOLERANCE_M)]
        if refused:
            due_s.append(now_s + REACTION_S)
        elif self._leaves_s is not None:
            due_s = [self._leaves_s]  # until then, the train ahead makes no difference
        elif self._stops and target_m == self._timetabled_m:
            due_s.append(self._run.stop_s)
        elif target_m == end_m:
            due_s.append(self._run.braking_s)
        if self._is_double and target_m == signal_m and not gives_way:
            due_s.append(max(now_s + REACTION_S, self.waits_from_s + _GIVES_WAY_AFTER_S))
        self._next_review.cancel()
        self._next_review = self._agenda.at(min(due_s), self.review)

    def _may_wait_at(self, head_m: float) -> bool:
        return self._course.dispatcher.waiting_place_m(self.train.direction, head_m) == head_m

    def _extend_authority(self, speed_mps: float, stopping_m: float) -> bool:
        """Ask for more track at the last moment that needs no braking. True if it is refused."""
        authority = self.authority
        while authority.end_m < self._timetabled_m and (
            stopping_m >= authority.end_m - TOLERANCE_M
            or (speed_mps == 0 and authority.is_within_loop)
        ):
            if not authority.extend(stopping_m):
                return True
        return False

    def _follow(self, head_m: float) -> tuple[float, float, float]:
        """For the train ahead: where to stop, the speed to keep to, and when to look again.

        A tail never moves back, so a train that could always stop behind where it last saw the
        tail is safe whatever its leader does.
        """
        train, now_s = self.train, self._agenda.now_s
        limit_m = self.authority.following_limit_m()
        spare_s = (limit_m - head_m - braking_m(train, train.speed_mps)) / train.speed_mps
        if spare_s >= REACTION_S:
            return math.inf, train.speed_mps, now_s + max(REACTION_S, spare_s - REACTION_S)
        lost_mps = train.brake_mps2 * REACTION_S
        room_m = max(0.0, limit_m - head_m)
        steady_mps = math.sqrt(lost_mps**2 + 2 * train.brake_mps2 * room_m) - lost_mps
        return limit_m, min(train.speed_mps, max(steady_mps, _CRAWL_MPS)), now_s + REACTION_S

    def _highest_speed_mps(self, head_m: float, stop_m: float) -> float:
        return highest_speeds(self.train, self._sections(head_m, stop_m, self.train.speed_mps))[0]

    def _sections(self, head_m: float, stop_m: float, cap_mps: float) -> list[SpeedSection]:
        if self.train.speed_mps > self._speeds.highest_mps:
            # The scenario asks for a train that breaks the limit, so it heeds none.
            return [SpeedSection(head_m, stop_m, cap_mps)]
        return [
            SpeedSection(section.from_m, section.to_m, min(section.speed_mps, cap_mps))
            for section in self._speeds.sections(head_m, stop_m)
        ]
