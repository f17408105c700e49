"""The path search: how far along its route each train may run, and what to ask for next.

Asking and granting are kept apart. A forecast decides when to ask for points and crossings, late
enough to keep roads open, but a path passes one only once its terminal has proved the lock. So a
wrong forecast costs time, never safety. The trap is to free track when a path is cut back: the
train may not have heard, or may be unable to stop. So `limit_m` is what the train is told, while
`furthest_m` is what stays locked for it, and only the train's own report can shorten that.
"""

import math
from bisect import bisect_left, bisect_right
from collections.abc import Mapping
from typing import NamedTuple

from fumikiri.utcs.claims import Claims
from fumikiri.utcs.forecast import forecast
from fumikiri.utcs.lineside import Control, CrossingControl
from fumikiri.utcs.memory import Grant
from fumikiri.utcs.messages import PathEnd
from fumikiri.utcs.refusals import Reason
from fumikiri.utcs.track import FOLLOWING_MARGIN_M, POINTS_STANDOFF_M, TrackGraph
from fumikiri.utcs.tracking import Tracker
from fumikiri.utcs.trains import Tracked

_TRANSPORT_MS = 1000


class _End(NamedTuple):
    along_m: float
    why: PathEnd
    name: str = ""


class _Reach(NamedTuple):
    """What must be asked for now: all that lies before either place.

    Asking any later would break the timing rules at `head_m`, or make the train brake for
    `stopping_m`.
    """

    head_m: float
    stopping_m: float


_NOTHING = _Reach(-math.inf, -math.inf)


class PathSearch:
    """A path grows as its way is proved, and shrinks only if something in it stops being proved."""

    def __init__(
        self, graph: TrackGraph, tracker: Tracker, controls: Mapping[str, Control], cycle_ms: int
    ) -> None:
        self.claims = Claims(graph, self._hears)
        self._graph = graph
        self._tracker = tracker
        self._controls = controls
        # A request may leave a cycle late, and its answer may wait for another.
        slack_ms, rules = 2 * cycle_ms + _TRANSPORT_MS, graph.line.rules
        self._warning_ms = rules.required_warning_ms + slack_ms
        self._closing_ms = rules.gate_delay_ms + rules.gate_travel_ms + slack_ms

    def release_passed(self, train: Tracked) -> None:
        """Free the tracks, points and crossings that the train's tail has left."""
        self.claims.release_passed(train)
        for place in [place for place in train.locks if place.clear_m <= train.tail_m]:
            self._controls[place.name].release(train, place)

    def release_all(self, train: Tracked) -> None:
        """Free everything, because the train has left the line."""
        self.claims.release_all(train)
        for place in list(train.locks):
            self._controls[place.name].release(train, place)

    def restore(self, grants: list[tuple[Tracked, Grant]], now_ms: int) -> None:
        """Give each train the path that the last centre did, and lock all that it crosses."""
        for train, grant in sorted(grants, key=lambda each: -each[1].furthest_m):
            train.limit_m = train.furthest_m = grant.furthest_m
            if grant.head_m > train.way.entry_m:
                train.has_entered, train.estimated_ms = True, now_ms
                train.head_m = train.front_m = grant.head_m
                train.tail_m = grant.tail_m
            train.calls = [call for call in train.calls if call[0] >= train.head_m]
            self.claims.restore(train, grant.loops)
            self._tracker.restore(train)
            for place in train.way.lockable_between(train.tail_m, train.furthest_m):
                self._controls[place.name].ask(train, place)

    def reroute(self, train: Tracked, station: str, *, loop: bool) -> None:
        """Change a route, unless a path is already granted over it. Raises `RefusedError`."""
        number, stretch = next(s for s in enumerate(train.way.stretches) if s[1].station == station)
        if train.furthest_m > stretch.start_m:
            raise Reason.PATH_GRANTED.error(station=station)
        track = stretch.side if loop and stretch.side else stretch.main
        claim = next((each for each in train.claims if each.stretch == number), None)
        if claim and claim.track is not track:
            self.claims.swap(claim, track)
            self._tracker.forget_proof(train, stretch.start_m)
            for place in [each for each in train.locks if each.at_m >= stretch.start_m]:
                self._controls[place.name].release(train, place)
        (train.wished_loops.add if loop else train.wished_loops.discard)(station)

    def search(self, train: Tracked, now_ms: int) -> None:
        """Set the train's limit, and say why it is there."""
        reach = self._reach(train, now_ms) if train.in_contact else _NOTHING
        end = self._claim(train, reach)
        leader, behind_m = _nearest_leader(train)
        if leader and behind_m < end.along_m:
            end = _End(behind_m, PathEnd.TRAIN_AHEAD, leader.id)
        if gone := self.claims.just_beyond(train):
            end = min(end, _End(gone.tail_m - FOLLOWING_MARGIN_M, PathEnd.TRAIN_AHEAD, gone.id))
        hindered, withdrawn = self._control(train, reach, leader, behind_m)
        end = self._within_contact(train, min(end, hindered) if hindered else end)
        if withdrawn:
            end, train.limit_m = withdrawn, withdrawn.along_m
            train.shrunk_serial = train.command.serial + 1
        elif not train.in_contact:
            # It gets nothing new, but gets back what an emergency took and is still locked for it.
            end = min(end, _End(train.furthest_m, PathEnd.SILENT))
            train.limit_m = max(train.limit_m, end.along_m)
        elif end.along_m > train.limit_m:
            train.limit_m = end.along_m
            train.furthest_m = max(train.furthest_m, train.limit_m)
        train.end, train.end_at = end.why, end.name

    def count_at_crossings(self, train: Tracked) -> None:
        """Tell each crossing near the train whether it is held in the approach, or is departing."""
        way, near_m = train.way, train.way.road_reach_m
        first = bisect_left(way.roads_at_m, train.tail_m - near_m)
        to_m = train.head_m + near_m if train.in_contact else train.furthest_m + near_m
        for road in way.roads[first : bisect_right(way.roads_at_m, to_m)]:
            control = self._controls[road.name]
            if isinstance(control, CrossingControl):
                if (
                    train.has_entered
                    and road.start_m < train.head_m
                    and train.tail_m < road.clear_m
                ):
                    control.held.append(way.direction)
                departing = road.at_m < train.furthest_m and train.tail_m < road.far_start_m
                if departing and self._graph.is_single:
                    control.departing.append(way.direction)

    def _hears(self, train: Tracked, along_m: float) -> bool:
        by_radio = train.has_radio and not train.way.dark_around(along_m)
        return by_radio or self._tracker.has_circuit(train, along_m)

    def _reach(self, train: Tracked, now_ms: int) -> _Reach:
        head_m = forecast(train, now_ms, self._warning_ms)[0]
        stopping_m = forecast(train, now_ms, self._closing_ms)[1]
        # Nothing reaches a train where there is no radio, so it needs the whole way through first.
        while (dark := train.way.dark_around(stopping_m)) and not self._hears(train, stopping_m):
            stopping_m = dark[1] + FOLLOWING_MARGIN_M
        return _Reach(head_m, stopping_m)

    def _claim(self, train: Tracked, reach: _Reach) -> _End:
        needed_m = max(reach) + POINTS_STANDOFF_M
        while (claimed_to_m := train.claimed_to_m) < math.inf:
            stop_m = claimed_to_m - POINTS_STANDOFF_M
            if needed_m <= claimed_to_m:
                self.claims.give_up_turn(train)
                return _End(stop_m, PathEnd.NOT_NEEDED_YET)
            if hindrance := self.claims.extend(train):
                return _End(stop_m, *hindrance)
        braking_m = train.schedule.speed_mps**2 / (2 * train.brake_mps2)
        run_out_m = train.schedule.length_m + braking_m + FOLLOWING_MARGIN_M
        return _End(train.way.exit_m + run_out_m, PathEnd.ROUTE_END)

    def _control(
        self, train: Tracked, reach: _Reach, leader: Tracked | None, behind_m: float
    ) -> tuple[_End | None, _End | None]:
        """Ask for what is due. Gives the first place not proved, and the same if it once was."""
        way, claimed_to_m = train.way, train.claimed_to_m
        hindered = withdrawn = None
        wanted_to_m = -math.inf
        # A train that is on a road or on points is better off clear of them.
        reached_m = max(train.head_m, train.report.head_m if train.report else -math.inf)
        for index in range(bisect_left(way.lockable_at_m, reached_m), len(way.lockable)):
            place = way.lockable[index]
            if place.at_m >= claimed_to_m:
                break
            control = self._controls[place.name]
            is_due = place.at_m <= reach.head_m or place.stop_m < reach.stopping_m
            in_turn = leader is None or place.stop_m <= behind_m or place in leader.locks
            if is_due and in_turn and place not in train.locks:
                control.ask(train, place)
            if is_due and in_turn:
                wanted_to_m = place.at_m
            if why := control.hindrance(train, place):
                end = _End(place.stop_m, why, place.name)
                hindered = min(hindered, end) if hindered else end
                if place.at_m < train.limit_m:
                    withdrawn = hindered
                if place not in train.locks or control.is_out_of_order:
                    break
        if train.locks and (train.speed_mps == 0 or not train.in_contact):
            self._withdraw_locks(train, wanted_to_m)
        return hindered, withdrawn

    def _withdraw_locks(self, train: Tracked, wanted_to_m: float) -> None:
        """Open the roads, and free the points, that the train is proved unable to reach."""
        for place in [
            p for p in train.locks if wanted_to_m < p.at_m and train.furthest_m <= p.at_m
        ]:
            self._controls[place.name].release(train, place)

    def _within_contact(self, train: Tracked, end: _End) -> _End:
        """A path ends where the train can be given the next, and can be told from other trains."""
        way = train.way
        dark = way.dark_around(end.along_m) if way.dark else None
        clear_to_m = self._tracker.clear_to_m(train) if train.reads_rails else None
        if clear_to_m is not None and clear_to_m < end.along_m and (dark or not train.by_radio):
            heard_to_m = dark[0] if dark and train.by_radio else -math.inf
            why = end.why if end.why is PathEnd.TRAIN_AHEAD else PathEnd.TRACK_CIRCUIT
            name = end.name if why is end.why else ""
            end = _End(max(clear_to_m, heard_to_m) - POINTS_STANDOFF_M, why, name)
            dark = way.dark_around(end.along_m)
        if dark and not self._hears(train, end.along_m):
            return _End(dark[0] - POINTS_STANDOFF_M, PathEnd.NO_RADIO, end.name)
        return end


def _nearest_leader(train: Tracked) -> tuple[Tracked | None, float]:
    """The train ahead, and where to stop behind it. One yet to enter a track bars all of it."""
    nearest, behind_m = None, math.inf
    for claim in train.claims:
        if claim.ahead:
            start_m = train.way.stretches[claim.stretch].start_m
            stop_m = max(start_m, claim.ahead.tail_m) - FOLLOWING_MARGIN_M
            if stop_m < behind_m:
                nearest, behind_m = claim.ahead, stop_m
    return nearest, behind_m
