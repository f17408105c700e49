"""The whole alarm system around the real rules: receivers, radios, the feed and the phones."""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial

from fumikiri.lookout.centre import Centre
from fumikiri.lookout.limits import FEED_EVERY_MS, LEASE_MS, REPORT_EVERY_MS
from fumikiri.lookout.motion import Sighting
from fumikiri.lookout.screening import OVERSPEED, Screen, Spot
from fumikiri.lookout.spans import Span
from fumikiri.lookout.states import State
from fumikiri.lookout.territory import Territory
from fumikiri.lookout.threats import Body, Occupancy
from fumikiri.sim.lookout.monitor import AlarmMonitor, TrueTrain
from fumikiri.sim.results import Violation

TICK_MS = 1000
APPROACH_M = 3500.0
"""How far beyond each end of the line a simulated train is tracked."""

_WORKER_ERROR_M = 10.0

Reading = tuple[float, float, float | None]
"""What a receiver makes of a train: a place along the track, a distance off it, and a speed."""


class Conditions:
    """The sky and the air. These are perfect; a subclass spoils them."""

    def read_train(self, train: TrueTrain, now_ms: int) -> Reading | None:
        """A train's fix under an open sky, or None."""
        return train.antenna_m, 0.0, abs(train.velocity_mps)

    def read_worker(self, worker: str, at_m: float, now_ms: int) -> float | None:
        """A phone's fix, or None."""
        return at_m

    def train_delay_ms(self, train: str, now_ms: int) -> int | None:
        """How long a train's report takes, or None if it is lost."""
        return 0

    def feed_delay_ms(self, now_ms: int) -> int | None:
        """Likewise for the occupancy feed."""
        return 0

    def worker_delay_ms(self, worker: str, now_ms: int) -> int | None:
        """Likewise for a message to or from a phone."""
        return 0


class _Phone:
    """Shows a state while its lease lasts. Silence is a failure, and never ends an alarm."""

    def __init__(self) -> None:
        self._state = State.FAILURE
        self._until_ms: int | None = None

    def receive(self, state: State, until_ms: int) -> None:
        if self._until_ms is None or until_ms > self._until_ms:
            self._state, self._until_ms = state, until_ms

    def shows(self, now_ms: int) -> State:
        lapsed = self._until_ms is None or now_ms >= self._until_ms
        return State.FAILURE if lapsed and self._state is not State.ALARM else self._state


class Rig:
    """Is told the truth each second, and keeps each worker's states from time 0 on."""

    def __init__(
        self,
        territory: Territory,
        roster: Mapping[str, Body],
        workers_m: Mapping[str, float],
        conditions: Conditions,
        on_violation: Callable[[Violation], None],
    ) -> None:
        self.states: dict[str, list[tuple[float, str]]] = {worker: [] for worker in workers_m}
        self._territory = territory
        self._workers_m = workers_m
        self._conditions = conditions
        self._centre = Centre(territory, roster)
        self._tunnels = [
            Span.between(territory.along_m(each.from_m), territory.along_m(each.to_m))
            for each in territory.line.tunnels
        ]
        distances = territory.distances
        self._monitor = AlarmMonitor(workers_m, distances.alarm, distances.clear, on_violation)
        self._phones = {worker: _Phone() for worker in workers_m}
        self._worker_fixes: dict[str, Sighting] = {}
        self._devices: dict[str, tuple[Screen, list[tuple[int, Reading]]]] = {}
        self._in_the_air: defaultdict[int, list[Callable[[], None]]] = defaultdict(list)

    def tick(self, now_ms: int, trains: Sequence[TrueTrain]) -> None:
        """Run one second."""
        if now_ms > 0:
            shown = {worker: states[-1][1] for worker, states in self.states.items()}
            self._monitor.check(now_ms / 1000, trains, shown)
        for arrive in self._in_the_air.pop(now_ms, ()):
            arrive()
        self._run_devices(now_ms, trains)
        if now_ms % FEED_EVERY_MS == 0:
            occupy = partial(self._centre.occupy, now_ms, self._occupancy(trains))
            self._send(now_ms, self._conditions.feed_delay_ms(now_ms), occupy)
        self._run_phones(now_ms)

    def _run_devices(self, now_ms: int, trains: Sequence[TrueTrain]) -> None:
        before, self._devices = self._devices, {}
        for train in trains:
            number = train.number
            top_mps = max(self._territory.top_mps, abs(train.velocity_mps)) * OVERSPEED
            screen, unsent = self._devices[number] = before.get(number) or (Screen(top_mps), [])
            hidden = any(tunnel.holds(train.antenna_m) for tunnel in self._tunnels)
            if not hidden and (reading := self._conditions.read_train(train, now_ms)):
                unsent.append((now_ms, reading))
            if now_ms % REPORT_EVERY_MS == 0 or number not in before:
                report = partial(self._take_report, number, screen, [*unsent])
                self._send(now_ms, self._conditions.train_delay_ms(number, now_ms), report)
                unsent.clear()

    def _take_report(self, number: str, screen: Screen, fixes: list[tuple[int, Reading]]) -> None:
        for time_ms, (along_m, off_m, speed_mps) in fixes:
            if screen.judge(Spot(time_ms, along_m, off_m, abs(off_m))) is None:
                self._centre.sight(number, Sighting(time_ms, along_m, abs(off_m), speed_mps))

    def _occupancy(self, trains: Sequence[TrueTrain]) -> dict[str, Occupancy]:
        listed = {}
        for train in trains:
            body = Span(train.low_m, train.high_m)
            if held := [each for each in self._territory.sections if each.span.meets(body)]:
                listed[train.number] = Occupancy(held[0].name, held[0].span.joined(held[-1].span))
        return listed

    def _run_phones(self, now_ms: int) -> None:
        conditions = self._conditions
        for worker, at_m in self._workers_m.items():
            if (fix_m := conditions.read_worker(worker, at_m, now_ms)) is not None:
                fix = {worker: Sighting(now_ms, fix_m, _WORKER_ERROR_M)}
                report = partial(self._worker_fixes.update, fix)
                self._send(now_ms, conditions.worker_delay_ms(worker, now_ms), report)
        outlook = self._centre.outlook(now_ms)
        for worker, phone in self._phones.items():
            state = outlook.judge(self._worker_fixes.get(worker)).state
            tell = partial(phone.receive, state, now_ms + LEASE_MS)
            self._send(now_ms, conditions.worker_delay_ms(worker, now_ms), tell)
            states, shown = self.states[worker], phone.shows(now_ms)
            if now_ms >= 0 and (not states or states[-1][1] != shown):
                states.append((now_ms / 1000, shown))

    def _send(self, now_ms: int, delay_ms: int | None, arrive: Callable[[], None]) -> None:
        if delay_ms == 0:
            arrive()
        elif delay_ms is not None:
            self._in_the_air[now_ms + delay_ms + -delay_ms % TICK_MS].append(arrive)
