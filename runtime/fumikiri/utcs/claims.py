"""Who holds each track. A track serves one direction at a time, in the order of its claims.

On single track a train claims plain line only together with a berth in the next loop at which it
can wait, and each loop has one berth for each direction. So a train on plain line can always clear
it, and opposing trains never deadlock.
"""

from collections import defaultdict, deque
from collections.abc import Callable, Collection
from operator import attrgetter
from typing import NamedTuple

from fumikiri.controller.refusal import RefusedError
from fumikiri.railway.line import Direction
from fumikiri.utcs.messages import PathEnd
from fumikiri.utcs.refusals import Reason
from fumikiri.utcs.track import BERTH_CLEARANCE_M, POINTS_STANDOFF_M, Stretch, Track, TrackGraph
from fumikiri.utcs.trains import Claim, Tracked


class Hindrance(NamedTuple):
    """Why a claim was refused, and the train or station concerned."""

    end: PathEnd
    name: str


class Claims:
    """`hears` says whether a train can be given a command at a place."""

    def __init__(self, graph: TrackGraph, hears: Callable[[Tracked, float], bool]) -> None:
        self._is_single = graph.is_single
        self._hears = hears
        self._holders: defaultdict[Track, deque[Claim]] = defaultdict(deque)
        self._entering: dict[Direction, deque[Tracked]] = {way: deque() for way in Direction}
        self._next_in_turn: dict[Track, Tracked] = {}

    def expect(self, train: Tracked) -> None:
        """Queue a train at its end of the line."""
        self._entering[train.way.direction].append(train)

    def extend(self, train: Tracked) -> Hindrance | None:
        """Claim the tracks as far as the train's next place to wait: all of them, or none."""
        if leader := self._yet_to_go(train):
            return Hindrance(PathEnd.TRAIN_AHEAD, leader.id)
        stretches = [train.way.stretches[number] for number in self._next_leg(train)]
        choices = [self._choose(train, stretch) for stretch in stretches]
        tracks = [choice for choice in choices if isinstance(choice, Track)]
        for choice in choices:
            if isinstance(choice, Hindrance):
                self._wait_for_turn(train, stretches, choices)
                return choice
        for track in tracks:
            self._take(train, track)
        return None

    def restore(self, train: Tracked, loops: Collection[int]) -> None:
        """Give back to a train what its path needs, after a restart. Leaders must come first."""
        if train.furthest_m <= train.way.entry_m:
            return
        self._entering[train.way.direction].remove(train)
        train.claimed = train.way.stretch_at(train.tail_m)
        while not train.claims or train.claimed_to_m < train.furthest_m:
            for number in self._next_leg(train):
                stretch = train.way.stretches[number]
                self._take(
                    train, stretch.side if stretch.side and number in loops else stretch.main
                )

    def release_passed(self, train: Tracked) -> None:
        """Free the tracks that the train's tail has left."""
        while train.claims and train.way.stretches[train.claims[0].stretch].end_m <= train.tail_m:
            self._give_up(train.claims[0])

    def release_all(self, train: Tracked) -> None:
        """Free all that a train holds or waits for, because it has left the line."""
        while train.claims:
            self._give_up(train.claims[0])
        if train in self._entering[train.way.direction]:
            self._entering[train.way.direction].remove(train)
        self.give_up_turn(train)

    def give_up_turn(self, train: Tracked) -> None:
        """Let others go first, because the train is in no state to."""
        for track in [track for track, each in self._next_in_turn.items() if each is train]:
            del self._next_in_turn[track]

    def swap(self, claim: Claim, track: Track) -> None:
        """Move a claim to the other track of its loop. Raises `RefusedError`."""
        train = claim.train
        if objection := self.swap_objection(claim, track):
            raise RefusedError(objection)
        place = train.claims.index(claim)
        self._give_up(claim)
        train.claims.insert(place, self._hold(train, claim.stretch, track))

    def swap_objection(self, claim: Claim, track: Track) -> str:
        """Why a claim cannot move to the other track of its loop, or "" if it can."""
        if (follower := self._holders[claim.track][-1].train) is not claim.train:
            return Reason.FOLLOWED.sentence(train=follower.id)
        others = self._holders[track]
        return Reason.TRACK_HELD.sentence(train=others[0].train.id) if others else ""

    def just_beyond(self, train: Tracked) -> Tracked | None:
        """The nearest train that has gone on past the end of this one's claims."""
        if train.claimed == len(train.way.stretches):
            return None
        stretch = train.way.stretches[train.claimed]
        queues = (self._holders[track] for track in (stretch.main, stretch.side) if track)
        last = (queue[-1].train for queue in queues if queue)
        gone = [each for each in last if each.way is train.way and each.tail_m >= stretch.start_m]
        return min(gone, key=attrgetter("tail_m"), default=None)

    def holders(self, track: Track) -> list[str]:
        """The trains that hold a track, the first in front."""
        return [claim.train.id for claim in self._holders[track]]

    def _yet_to_go(self, train: Tracked) -> Tracked | None:
        """A train before this one, which must make the same claim first."""
        if not train.claimed:
            first = self._entering[train.way.direction][0]
            return None if first is train else first
        leader = train.claims[-1].ahead
        return leader if leader and leader.claimed <= train.claimed else None

    def _next_leg(self, train: Tracked) -> range:
        stretches, last = train.way.stretches, train.claimed
        while self._is_single and last < len(stretches) - 1 and not self._may_wait(train, last):
            last += 1
        return range(train.claimed, last + 1)

    def _may_wait(self, train: Tracked, number: int) -> bool:
        start_m, end_m, _, side, _ = train.way.stretches[number]
        fits = train.schedule.length_m + BERTH_CLEARANCE_M <= end_m - start_m
        return side is not None and fits and self._hears(train, end_m - POINTS_STANDOFF_M)

    def _choose(self, train: Tracked, stretch: Stretch) -> Track | Hindrance:
        wanted, other = stretch.main, stretch.side
        if other and stretch.station in train.wished_loops:
            wanted, other = other, wanted
        if other and self._is_single:
            holders = [claim.train for track in (wanted, other) for claim in self._holders[track]]
            if any(each.way is train.way for each in holders):
                return Hindrance(PathEnd.NO_BERTH, stretch.station)
            return other if self._holders[wanted] else wanted
        holders_there = self._holders[wanted]
        first = holders_there[0].train if holders_there else self._next_in_turn.get(wanted, train)
        if first.way is train.way:
            first = self._next_in_turn.get(wanted, train)
        return wanted if first.way is train.way else Hindrance(PathEnd.OPPOSING_TRAIN, first.id)

    def _wait_for_turn(
        self, train: Tracked, stretches: list[Stretch], choices: list[Track | Hindrance]
    ) -> None:
        """A train that lacks only one track has it next, so that no stream of others starves it."""
        self.give_up_turn(train)
        first, *rest = choices
        track = stretches[0].side or stretches[0].main
        holders = self._holders[track]
        lacks_only_it = isinstance(first, Hindrance) and all(isinstance(c, Track) for c in rest)
        if lacks_only_it and holders and holders[0].train.way is not train.way:
            self._next_in_turn.setdefault(track, train)

    def _take(self, train: Tracked, track: Track) -> None:
        entering = self._entering[train.way.direction]
        if not train.claimed and entering and entering[0] is train:
            entering.popleft()
        if self._next_in_turn:
            self.give_up_turn(train)
        train.claims.append(self._hold(train, train.claimed, track))
        train.claimed += 1

    def _hold(self, train: Tracked, number: int, track: Track) -> Claim:
        holders = self._holders[track]
        holders.append(Claim(number, track, train, holders[-1].train if holders else None))
        if track is train.way.stretches[number].side:
            train.loops = (*train.loops, number)
        return holders[-1]

    def _give_up(self, claim: Claim) -> None:
        train, holders = claim.train, self._holders[claim.track]
        place = holders.index(claim)
        del holders[place]
        if place < len(holders):
            holders[place].ahead = claim.ahead
        train.claims.remove(claim)
        train.loops = tuple(number for number in train.loops if number != claim.stretch)
