"""All the trains under central control: those announced to the centre, and those on the line."""

from bisect import insort, insort_left
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from operator import attrgetter

from fumikiri.railway.line import Direction
from fumikiri.sim.scenario import Train
from fumikiri.sim.utcs.runner import Course, Runner
from fumikiri.sim.utcs.schedules import schedule_of
from fumikiri.sim.world.agenda import Agenda
from fumikiri.sim.world.moving_train import Mark, MovingTrain
from fumikiri.sim.world.traffic import Traffic, TrainPosition, trains_running
from fumikiri.utcs.onboard import OnBoard
from fumikiri.utcs.planning import CentralPlan
from fumikiri.utcs.ports import Identity, train_peer

MAX_ANNOUNCED = 20
"""How many trains at one end of the line the centre is told of. Any others wait their turn."""

_EARLIEST_S = -4.0  # the crossings have been recovered by then
_SPARE_NOTICE_S = 10.0
_LARGEST_BOOT_ID = 2**32 - 1
_RUN_BITS = 20
_ALONG = attrgetter("along_m")


class CentralTraffic(Traffic):
    """`runners` holds each announced train by its name on the link, until it has left the line."""

    def __init__(self, plan: CentralPlan, agenda: Agenda, identity: Identity) -> None:
        super().__init__(plan.line, agenda)
        self.runners: dict[str, Runner] = {}
        self.on_exit: Callable[[Train], None] = lambda train: None
        self.on_announce: Callable[[], None] = lambda: None
        self.courses = {
            direction: Course(way, agenda, self.clock_ms, self.signals[direction])
            for direction, way in plan.graph.ways.items()
        }
        for course in self.courses.values():
            course.tail_marks.append(Mark(course.way.exit_m, self._leave))
        self._identity, self._unit_boot_id = identity, identity.boot_id
        self._start_ms = round(agenda.now_s * 1000)
        self._notice_s = plan.line.rules.required_warning_ms / 1000 + _SPARE_NOTICE_S
        self._held_back: dict[Direction, tuple[Train, Iterator[Train]]] = {}

    def clock_ms(self) -> int:
        """The time since the world began, which the on-board units and the schedules go by."""
        return round(self.agenda.now_s * 1000) - self._start_ms

    def watch(
        self,
        direction: Direction,
        at_m: float,
        on_head: Callable[[Train], None],
        on_tail: Callable[[Train], None] | None,
    ) -> None:
        """Be told as each train of a direction passes a kilometrage. Ask before any enters."""
        along_m = self._line.along_m(direction, at_m)
        tail = (lambda runner: on_tail(runner.train)) if on_tail else None
        self.mark(direction, along_m, lambda runner: on_head(runner.train), tail)

    def mark(
        self,
        direction: Direction,
        along_m: float,
        on_head: Callable[[Runner], None],
        on_tail: Callable[[Runner], None] | None,
    ) -> None:
        """As `watch`, for a place along the way."""
        course = self.courses[direction]
        insort(course.head_marks, Mark(along_m, on_head), key=_ALONG)
        if on_tail:
            insort_left(course.tail_marks, Mark(along_m, on_tail), key=_ALONG)

    def run_timetable(self, trains: Iterable[Train]) -> None:
        """Announce each train in time for a crossing at the very end of the line to close."""
        for direction in Direction:
            self._expect(trains_running(direction, trains))

    def send(self, train: Train) -> bool:
        """Let a train in as soon as it has a path, whatever its time. False if too many wait."""
        if train_peer(train.id) in self.runners or self._is_crowded(train.direction):
            return False
        self._announce(replace(train, enter_ms=round(self.agenda.now_s * 1000)))
        return True

    @property
    def unfinished(self) -> list[Train]:
        """The trains that are on the line, or waiting to enter it."""
        due = [each.train for each in self.runners.values() if each.due_s <= self.agenda.now_s]
        return due + [train for train, _ in self._held_back.values()]

    @property
    def on_line(self) -> list[MovingTrain]:
        """The trains that have entered the line, and not left it."""
        return [runner for runner in self.runners.values() if runner.has_entered]

    @property
    def is_empty(self) -> bool:
        """Whether no train is on the line, or announced to the centre."""
        return not self.runners

    def positions(self) -> Iterator[TrainPosition]:
        """Each train of which some part is between the line's ends."""
        for runner in self.runners.values():
            (head_m, speed_mps), way = runner.state, runner.way
            if runner.has_entered and -1e-6 <= head_m <= way.line.length_m + runner.train.length_m:
                track, limit_m = runner.tracks[-1].name, way.at_m(runner.unit.limit_m)
                yield TrainPosition(runner.train, track, way.at_m(head_m), speed_mps, limit_m)

    def look(self) -> None:
        """Have every driver look ahead, and announce a train for which there is room again."""
        for runner in self.runners.values():
            runner.look()
        for direction in [each for each in self._held_back if not self._is_crowded(each)]:
            self._take_next(*self._held_back.pop(direction))

    def _is_crowded(self, direction: Direction) -> bool:
        waiting = (each.train.direction for each in self.runners.values() if not each.has_entered)
        return sum(each is direction for each in waiting) >= MAX_ANNOUNCED

    def _expect(self, timetable: Iterator[Train]) -> None:
        if train := next(timetable, None):
            approach_s = -self.courses[train.direction].way.entry_m / train.speed_mps
            due_s = max(_EARLIEST_S, train.enter_ms / 1000 - approach_s - self._notice_s)
            self.agenda.at(due_s, lambda: self._take_next(train, timetable))

    def _take_next(self, train: Train, timetable: Iterator[Train]) -> None:
        if self._is_crowded(train.direction):
            self._held_back[train.direction] = train, timetable
        else:
            self._announce(train)
            self._expect(timetable)

    def _announce(self, train: Train) -> None:
        course = self.courses[train.direction]
        # Each train's unit starts afresh, even if an earlier train had the same id.
        boot_id = self._unit_boot_id = self._unit_boot_id % _LARGEST_BOOT_ID + 1
        run = self._identity.boot_id << _RUN_BITS | boot_id % 2**_RUN_BITS
        schedule = replace(schedule_of(train, self._line, self._start_ms), run=run)
        unit = OnBoard(schedule, course.way, replace(self._identity, boot_id=boot_id))
        runner = Runner(train, schedule, unit, course)
        self.runners[runner.unit.peer] = runner
        self.agenda.at(runner.due_s, runner.review)
        self.on_announce()

    def _leave(self, runner: Runner) -> None:
        runner.leave()
        del self.runners[runner.unit.peer]
        self._count_finished()
        self.on_exit(runner.train)

    def _signal_changed(self, direction: Direction, along_m: float) -> None:
        for runner in self.runners.values():
            if runner.train.direction is direction and runner.state[0] <= along_m + 1:
                runner.review()
