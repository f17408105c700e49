"""The centre: takes fixes and occupancy, and says what each worker must be told."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import NamedTuple

from fumikiri.lookout.limits import LEAD_MS, STALE_MS, WALKING_MPS
from fumikiri.lookout.motion import Sighting
from fumikiri.lookout.spans import Span
from fumikiri.lookout.states import Cause, State
from fumikiri.lookout.territory import Territory, Zone
from fumikiri.lookout.threats import Body, Occupancy, Threat, TrackedTrain, TrainFacts

UNKNOWN_TRAIN = "unknown"
"""Stands for any train that may have been forgotten. A real number has no small letters."""

_CELL_M = 2000.0
_SHOWN_BEYOND_CAUTION_M = 2000.0


class Failure(NamedTuple):
    """A cause, and the train that it is about, if any."""

    cause: Cause
    train: str | None = None


class Judgment(NamedTuple):
    """What one worker is told. `states` are all that apply, from the highest."""

    states: tuple[State, ...]
    failures: Sequence[Failure]
    zones: Sequence[Zone]
    trains: Sequence[tuple[Threat, State]]  # each train nearby, and what its approach calls for

    @property
    def state(self) -> State:
        """The state that is sounded."""
        return self.states[0]


class Centre:
    """Follows every train on a line. It has no clock: each call gives the time."""

    def __init__(self, territory: Territory, roster: Mapping[str, Body]) -> None:
        self.territory = territory
        self.doubt = ""
        """Why a train may have been forgotten. Until that is dismissed, it may be anywhere."""
        self._roster = roster
        self._trains: dict[str, TrackedTrain] = {}
        self._feed_ms: int | None = None
        self._zones: defaultdict[int, list[Zone]] = defaultdict(list)
        for zone in territory.zones:
            for cell in _cells(zone.span.widened(_CELL_M)):
                self._zones[cell].append(zone)

    def facts(self) -> dict[str, TrainFacts]:
        """What the next centre needs of each train."""
        return {number: train.facts() for number, train in list(self._trains.items())}

    def restore(self, trains: Mapping[str, TrainFacts], doubt: str = "") -> None:
        """Take over the last centre's trains. The feed still counts as silent until it speaks."""
        self.doubt = doubt
        for number, facts in trains.items():
            self._tracked(number).restore(facts)

    def sight(self, train: str, fix: Sighting) -> None:
        """Take a train's usable fix."""
        error_m = max(fix.error_m, self.territory.distances.fix_error)
        self._tracked(train).sight(Sighting(fix.time_ms, fix.along_m, error_m, fix.speed_mps))

    def occupy(self, time_ms: int, trains: Mapping[str, Occupancy]) -> None:
        """Take a message of the feed, which lists every train on the line."""
        if self._feed_ms is not None and time_ms <= self._feed_ms:
            return
        self._feed_ms = time_ms
        for number in self._trains.keys() | trains.keys():
            self._tracked(number).occupy(time_ms, trains.get(number))

    def dismiss(self, train: str, now_ms: int) -> bool:
        """Forget a train that a supervisor dismisses, if its device and the feed are silent."""
        if train == UNKNOWN_TRAIN and self.doubt:
            self.doubt = ""
            return True
        threat = self._trains[train].threat(now_ms) if train in self._trains else None
        if vanished := bool(threat and threat.cause is Cause.TRAIN_SILENT and not threat.occupancy):
            del self._trains[train]
        return vanished

    def outlook(self, now_ms: int) -> "Outlook":
        """The line at a moment, from which to judge any number of workers."""
        threats = []
        for number, train in list(self._trains.items()):
            if threat := train.threat(now_ms):
                threats.append(threat)
            else:
                del self._trains[number]
        if self.doubt:
            anywhere, cause = self.territory.cover, Cause.TRAIN_SILENT
            threats.append(Threat(UNKNOWN_TRAIN, None, anywhere, 0, cause, None, None, Body(0, 0)))
        feed_is_silent = self._feed_ms is None or now_ms - self._feed_ms >= STALE_MS
        return Outlook(self.territory, now_ms, threats, self._zones, feed_is_silent)

    def _tracked(self, number: str) -> TrackedTrain:
        if number not in self._trains:
            longest_m = self.territory.distances.longest_train
            body = self._roster.get(number) or Body(longest_m, longest_m)
            self._trains[number] = TrackedTrain(number, body, self.territory)
        return self._trains[number]


class Outlook:
    """Every threat at one moment, filed by place so that a worker is judged by the few nearby."""

    def __init__(
        self,
        territory: Territory,
        now_ms: int,
        threats: Sequence[Threat],
        zones: Mapping[int, Sequence[Zone]],
        feed_is_silent: bool,
    ) -> None:
        self.threats = threats
        self.feed_is_silent = feed_is_silent
        self._now_ms = now_ms
        self._zones = zones
        distances = territory.distances
        self._caution_m, self._alarm_m = distances.caution, distances.alarm
        self._clear_m = distances.clear
        self._near: defaultdict[int, list[Threat]] = defaultdict(list)
        shown_m = distances.caution + _SHOWN_BEYOND_CAUTION_M
        ground = territory.cover.widened(_CELL_M)
        for threat in threats:
            for cell in _cells(threat.reach.widened(shown_m).cut_to(ground)):
                self._near[cell].append(threat)

    def judge(self, worker: Sighting | None) -> Judgment:
        """What to tell a worker, from their last usable fix. An old fix still draws the alarm."""
        failures = [Failure(Cause.FEED_SILENT)] if self.feed_is_silent else []
        if worker is None or self._now_ms - worker.time_ms >= STALE_MS:
            failures.append(Failure(Cause.POSITION_UNKNOWN))
        if worker is None:
            return Judgment((State.FAILURE,), failures, (), ())
        walked_m = WALKING_MPS * (self._now_ms - worker.time_ms + LEAD_MS) / 1000
        here, cell = worker.span.widened(walked_m), int(worker.along_m // _CELL_M)
        zones = [zone for zone in self._zones.get(cell, ()) if zone.span.meets(worker.span)]
        trains, applying = [], set()
        for threat in self._near.get(cell, ()):
            state = self._approach(threat, here)
            trains.append((threat, state))
            applying.add(state)
            if threat.cause and threat.reach.gap_m(here) <= self._caution_m:
                failures.append(Failure(threat.cause, threat.train))
        if failures:
            applying.add(State.FAILURE)
        if zones:
            applying.add(State.PROHIBITED)
        return Judgment(_ranked(frozenset(applying)), failures, zones, trains)

    def _approach(self, threat: Threat, worker: Span) -> State:
        if (extent := threat.extent) is None:
            return State.NORMAL
        above_m, below_m = extent.low_m - worker.high_m, worker.low_m - extent.high_m
        gap_m, away = (above_m, 1) if above_m > below_m else (below_m, -1)
        if gap_m > self._caution_m or (gap_m > self._clear_m and threat.heading == away):
            return State.NORMAL
        return State.ALARM if gap_m <= self._alarm_m else State.CAUTION


@cache
def _ranked(applying: frozenset[State]) -> tuple[State, ...]:
    warnings = applying - {State.NORMAL}
    return tuple(state for state in State if state in warnings) or (State.NORMAL,)


def _cells(span: Span) -> Iterable[int]:
    return range(int(span.low_m // _CELL_M), int(span.high_m // _CELL_M) + 1)
