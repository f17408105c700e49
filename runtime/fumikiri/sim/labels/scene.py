"""What was true when a rule was broken, in the terms that the residual risks are worded in."""

import math
from collections.abc import Collection
from functools import cached_property

from fumikiri.railway.line import Detector, Direction
from fumikiri.railway.planning.plans import DirectionPlan
from fumikiri.sim.labels.replay import Closing, Passing, Replay, Spot
from fumikiri.sim.results import Violation
from fumikiri.sim.scenario import SILENT_FAULTS, ActionKind, Fault, FaultKind, Train

Faults = frozenset[Fault]

_SAME_INSTANT_S = 1e-6


class Scene:
    """One violation, at a crossing that the replay has a record of. Times are in seconds."""

    def __init__(self, violation: Violation, replay: Replay) -> None:
        self.rule, self.crossing, self.at_s = violation.rule, violation.crossing, violation.at_s
        self.line = replay.scenario.line
        self.plan = replay.crossings[self.crossing]
        self.params = replay.installed.setups[self.crossing].logic.params
        self.obeys_centre = replay.scenario.is_central and not self.plan.crossing.autonomous
        self.release_s = self.plan.crossing.release_ms / 1000
        self._train_id, self._replay = violation.train, replay

    @cached_property
    def train(self) -> Train:
        """The train that it befell. Ask only for a rule that names one."""
        return next(each for each in self._replay.scenario.trains if each.id == self._train_id)

    @property
    def approach(self) -> DirectionPlan:
        """The crossing's plan for the train's direction."""
        return self.plan.directions[self.train.direction]

    @property
    def start(self) -> Detector:
        """The start point of the train's direction."""
        return Detector.start(self.train.direction)

    @property
    def end(self) -> Detector:
        """The end point of the train's direction."""
        return Detector.end(self.train.direction)

    def faults(
        self,
        crossing: str,
        kinds: Collection[FaultKind],
        since_s: float,
        until_s: float = math.inf,
        detector: Detector | None = None,
    ) -> Faults:
        """A crossing's faults that were present at some time in a span, before the violation."""
        until_s = min(until_s, self.at_s + _SAME_INSTANT_S)
        return frozenset(
            fault
            for fault in self._replay.scenario.faults
            if fault.subject == crossing
            and fault.kind in kinds
            and detector in (None, fault.detector)
            and fault.at_ms / 1000 <= until_s
            and fault.until_ms / 1000 >= since_s
        )

    def passings(self, crossing: str, place: Detector | Spot) -> list[Passing]:
        """The trains of either direction that had reached a place, in order."""
        record = self._replay.passings[crossing, place]
        return [each for each in record if each.head_s <= self.at_s + _SAME_INSTANT_S]

    def closings(self) -> list[Closing]:
        """Each time that the gates were let fall, since a recovery last cleared the latches."""
        recoveries_s = (
            each.at_ms / 1000
            for each in self._replay.scenario.actions
            if each.kind is ActionKind.RECOVER and each.crossing == self.crossing
        )
        since_s = max((each for each in recoveries_s if each < self.at_s), default=-math.inf)
        closings = self._replay.closings[self.crossing]
        return [each for each in closings if since_s <= each.from_s <= self.at_s]

    def could_stop(self, time_s: float) -> bool:
        """Whether the train could still stop at the special signal at a moment."""
        is_before = time_s < self.reached_s(self.crossing, Spot.ROAD)
        return is_before and self.train not in self._replay.too_near(self.crossing, time_s)

    def reached_s(self, crossing: str, place: Detector | Spot) -> float:
        """When the train reached a place; or the time of the violation, if it had not."""
        passings = self.passings(crossing, place)
        return next((each.head_s for each in passings if each.train == self.train), self.at_s)

    def counted_out_s(self, train: Train) -> float:
        """When a sound end point would have counted a train out; infinity if not yet."""
        return self._left_s.get(train, math.inf) + self.release_s

    def was_in(self, crossing: str, modes: Collection[str], since_s: float) -> bool:
        """Whether a crossing was in one of some modes at any time from then to the violation."""
        changes = [each for each in self._replay.modes[crossing] if each[0] <= self.at_s]
        earlier = [mode for time_s, mode in changes if time_s <= since_s]
        later = [mode for time_s, mode in changes if time_s > since_s]
        return any(mode in modes for mode in earlier[-1:] + later)

    def busy_since_s(self, crossing: str) -> float:
        """Since when there had always been a train between that start point and our end point.

        A miscount lasts that long, because each train's exit counts out the one behind it.
        """
        since_s = self.reached_s(crossing, self.start)
        for each in reversed(self._entries(crossing)):
            if each.head_s < since_s <= self.counted_out_s(each.train):
                since_s = each.head_s
        return since_s

    def hiding_faults(self, crossing: str) -> Faults:
        """The silent faults of a start point that hid this train, or one that it was counted for.

        On single track that may be a departure since the last entry, which leaves a mask waiting.
        """
        since_s = self.busy_since_s(crossing)
        earlier_s = [each.head_s for each in self._entries(crossing) if each.head_s < since_s]
        last_entry_s = max(earlier_s, default=-math.inf)
        return frozenset(
            fault
            for each in self.passings(crossing, self.start)
            if each.head_s > last_entry_s
            for fault in self.faults(
                crossing,
                SILENT_FAULTS,
                each.head_s - self.release_s,
                each.tail_s + self.release_s,
                self.start,
            )
        )

    @cached_property
    def _left_s(self) -> dict[Train, float]:
        return {
            each.train: each.tail_s
            for way in Direction
            for each in self.passings(self.crossing, Detector.end(way))
            if each.train.direction is way
        }

    def _entries(self, crossing: str) -> list[Passing]:
        passings = self.passings(crossing, self.start)
        return [each for each in passings if each.train.direction is self.train.direction]
