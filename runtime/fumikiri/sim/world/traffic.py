"""All the trains: who waits to enter, who is on the line, and where."""

import math
from bisect import insort, insort_left
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from fumikiri.railway.line import Detector, Direction, Line, Tracks
from fumikiri.sim.scenario import Train
from fumikiri.sim.world.agenda import Agenda
from fumikiri.sim.world.dispatcher import Dispatcher
from fumikiri.sim.world.journey import REACTION_S, Course, Journey
from fumikiri.sim.world.moving_train import Mark, MovingTrain
from fumikiri.sim.world.signals import Signal, Signals

MAX_WAITING = 1000
"""How many trains may be sent on demand and wait at one end of the line."""

_ALONG = attrgetter("along_m")


class TrainPosition(NamedTuple):
    """Where a train is. `head_m` is a kilometrage."""

    train: Train
    track: str
    head_m: float
    speed_mps: float
    limit_m: float | None = None  # the end of its path, under central control


class Standstill(NamedTuple):
    """A train that waits. `head_m` is along its direction, or minus infinity until it enters."""

    train: Train
    head_m: float
    since_s: float


class Traffic:
    """Runs trains along a line, and tells those who watch it where they pass."""

    def __init__(self, line: Line, agenda: Agenda) -> None:
        self.dispatcher = Dispatcher(line)
        self.signals = {way: Signals(partial(self._signal_changed, way)) for way in Direction}
        self.finished = 0
        self.on_empty: list[Callable[[], None]] = []
        self._shared_signals: dict[tuple[Direction, float], Signal] = {}
        self._line = line
        self.agenda = agenda
        self._running: dict[Direction, list[Journey]] = {way: [] for way in Direction}
        self._entrances = {way: _Entrance(agenda, partial(self._admit, way)) for way in Direction}
        self._courses = {way: self._course(way) for way in Direction}

    def watch(
        self,
        direction: Direction,
        at_m: float,
        on_head: Callable[[Train], None],
        on_tail: Callable[[Train], None] | None,
    ) -> None:
        """Be told as each train of a direction passes a kilometrage. Ask before any enters."""
        course, along_m = self._courses[direction], self._line.along_m(direction, at_m)
        mark: Mark[Journey] = Mark(along_m, lambda journey: on_head(journey.train))
        insort(course.head_marks, mark, key=_ALONG)
        if on_tail:
            mark = Mark(along_m, lambda journey: on_tail(journey.train))
            insort_left(course.tail_marks, mark, key=_ALONG)  # so that the exit stays last

    def signal(self, direction: Direction, at_m: float) -> Signal:
        """The signal at a kilometrage: the same one for all who ask."""
        signal = Signal(self.signals[direction], self._line.along_m(direction, at_m))
        return self._shared_signals.setdefault((direction, at_m), signal)

    def run_timetable(self, trains: Iterable[Train]) -> None:
        """Run trains at their times. They are in order of entry, and are read as they fall due."""
        for direction, entrance in self._entrances.items():
            entrance.follow(trains_running(direction, trains), -self._courses[direction].entry_m)

    def send(self, train: Train) -> bool:
        """Let a train in as soon as the line is free, whatever its time. False if too many wait."""
        return self._entrances[train.direction].add(train)

    @property
    def unfinished(self) -> list[Train]:
        """The trains that are on the line, or waiting to enter it."""
        running = [journey.train for journeys in self._running.values() for journey in journeys]
        return running + [train for each in self._entrances.values() for train in each.waiting]

    @property
    def on_line(self) -> list[MovingTrain]:
        """The trains that have entered the line, and not left it."""
        return [journey for journeys in self._running.values() for journey in journeys]

    @property
    def is_empty(self) -> bool:
        """Whether no train is on the line, or about to enter it."""
        is_awaited = any(each.waiting for each in self._entrances.values())
        return not is_awaited and not any(self._running.values())

    def standstills(self) -> list[Standstill]:
        """The trains that stand although their timetable would have them run."""
        movers = {each.train: each for each in self.on_line}
        everyone = (
            Standstill(train, mover.state[0], mover.waits_from_s)
            if (mover := movers.get(train))
            else Standstill(train, -math.inf, train.enter_ms / 1000)
            for train in self.unfinished
        )
        return [each for each in everyone if each.since_s <= self.agenda.now_s]

    def positions(self) -> Iterator[TrainPosition]:
        """Each train of which some part is between the line's ends."""
        line = self._line
        for direction, journeys in self._running.items():
            for journey in journeys:
                head_m, speed_mps = journey.state
                if -1e-6 <= head_m <= line.length_m + journey.train.length_m:
                    track = journey.authority.track_at(head_m)
                    yield TrainPosition(
                        journey.train, track, line.at_m(direction, head_m), speed_mps
                    )

    def _course(self, direction: Direction) -> Course:
        """A course that reaches any detector beyond the line's ends."""
        line = self._line
        places_m = [
            line.along_m(direction, line.detector_at_m(crossing, detector))
            for crossing in line.crossings
            for detector in Detector
        ]
        tail_marks: list[Mark[Journey]] = [
            Mark(boundary_m, lambda journey: journey.authority.release())
            for boundary_m in self.dispatcher.boundaries_m(direction)
        ]
        run_on_m = self._run_on_m(direction)
        exit_m = max([line.length_m, *(place_m + run_on_m for place_m in places_m)])
        tail_marks.append(Mark(exit_m, self._exit))
        entry_m = min([0.0, *places_m])
        signals = self.signals[direction]
        return Course(line, self.agenda, self.dispatcher, signals, entry_m, [], tail_marks)

    def _run_on_m(self, direction: Direction) -> float:
        """How far beyond the last detector a train holds the single line.

        An opposing train enters at speed, and must not appear on the spot that this one just left.
        """
        line = self._line
        if line.tracks is not Tracks.SINGLE:
            return 0.0
        parting_s = max((crossing.parting_s for crossing in line.crossings), default=0.0)
        return parting_s * line.speeds(direction).highest_mps

    def _admit(self, direction: Direction, train: Train) -> bool:
        journey = Journey(train, self._courses[direction])
        if entered := journey.enter():
            self._running[direction].append(journey)
        return entered

    def _exit(self, journey: Journey) -> None:
        journey.leave()
        self._running[journey.train.direction].remove(journey)
        self._count_finished()

    def _count_finished(self) -> None:
        self.finished += 1
        if self.is_empty:
            for notify in self.on_empty:
                notify()

    def _signal_changed(self, direction: Direction, along_m: float) -> None:
        for journey in self._running[direction]:
            if journey.state[0] <= along_m + 1:
                journey.review()


def trains_running(direction: Direction, trains: Iterable[Train]) -> Iterator[Train]:
    """Those of one direction."""
    return (train for train in trains if train.direction is direction)


class _Entrance:
    """One end of the line. Trains come in by turns, each as soon as it is due and let in."""

    def __init__(self, agenda: Agenda, admit: Callable[[Train], bool]) -> None:
        self._agenda = agenda
        self._admit = admit
        self.waiting: deque[Train] = deque()
        self._timetable: Iterator[Train] = iter(())
        self._timetabled: Train | None = None
        self._approach_m = 0.0

    def follow(self, timetable: Iterator[Train], approach_m: float) -> None:
        self._timetable = timetable
        self._approach_m = approach_m
        self._expect_next()

    def add(self, train: Train) -> bool:
        if len(self.waiting) >= MAX_WAITING and train is not self._timetabled:
            return False
        self.waiting.append(train)
        if len(self.waiting) == 1:
            self._let_in()
        return True

    def _expect_next(self) -> None:
        self._timetabled = train = next(self._timetable, None)
        if train:
            due_s = max(0.0, train.enter_ms / 1000 - self._approach_m / train.speed_mps)
            self._agenda.at(due_s, partial(self.add, train))

    def _let_in(self) -> None:
        while self.waiting and self._admit(self.waiting[0]):
            if self.waiting.popleft() is self._timetabled:
                self._expect_next()
        if self.waiting:
            self._agenda.at(self._agenda.now_s + REACTION_S, self._let_in)
