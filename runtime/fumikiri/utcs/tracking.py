"""Tracking: what reports and track circuits prove about where each train is."""

import math
from collections.abc import Mapping

from fumikiri.utcs.circuits import Block, CircuitLayout
from fumikiri.utcs.messages import Report, boot_of
from fumikiri.utcs.ports import MAX_AGE_MS
from fumikiri.utcs.rails import CircuitWatch
from fumikiri.utcs.trains import Tracked

MAX_ERROR_M = 100.0

_SPEED_TOLERANCE_MPS = 0.5
_AT_PLATFORM_M = 3.0
_JOINT_M = 1e-3


def take_report(train: Tracked, report: Report | None, made_after_ms: int, now_ms: int) -> None:
    """Believe a genuine report, unless no train could have made it. Then the train is silent."""
    train.implausible = _impossibility(train, report, now_ms) if report else "it is not a report"
    if report and report.head_m + report.error_m >= train.head_m:
        train.is_recognised = True
    if report is None or train.implausible:
        return
    train.report, train.reported_ms = report, made_after_ms
    if report.head_m > train.way.entry_m:
        train.has_entered = True
        train.head_m = max(train.head_m, report.head_m - report.error_m)
        train.tail_m = max(train.tail_m, train.head_m - train.schedule.length_m)
        train.front_m, train.speed_mps, train.estimated_ms = report.head_m, report.speed_mps, now_ms
    if train.furthest_m > train.limit_m and _acknowledges(train, report):
        train.furthest_m = min(train.furthest_m, max(train.limit_m, report.limit_m))


def _acknowledges(train: Tracked, report: Report) -> bool:
    same_centre = boot_of(report.serial) == boot_of(train.command.serial)
    return same_centre and train.shrunk_serial <= report.serial <= train.command.serial


def _impossibility(train: Tracked, report: Report, now_ms: int) -> str:
    schedule, last = train.schedule, train.report
    if report.error_m > MAX_ERROR_M:
        return "its error bound is too wide"
    if report.speed_mps > schedule.speed_mps + _SPEED_TOLERANCE_MPS:
        return "it is faster than the train can run"
    if report.head_m + report.error_m < train.head_m:
        return "it is behind the last"
    if report.head_m - report.error_m > max(train.furthest_m, train.way.entry_m):
        return "it is beyond the train's path"
    if last:
        elapsed_s = (now_ms - train.reported_ms) / 1000
        was_mps = last.speed_mps if last.head_m > train.way.entry_m else schedule.speed_mps
        best_mps = min(schedule.speed_mps, was_mps + schedule.accelerate_mps2 * elapsed_s)
        best_mps += _SPEED_TOLERANCE_MPS
        run_m = report.head_m - report.error_m - last.head_m - last.error_m
        if report.speed_mps > best_mps or run_m > best_mps * elapsed_s:
            return "the train cannot have gained so much since the last"
    return ""


class Tracker:
    """Brings each train's bounds and estimate up to date, once a cycle."""

    def __init__(self, layout: CircuitLayout, watches: Mapping[str, CircuitWatch]) -> None:
        self._layout = layout
        self._watches = watches

    def update(self, train: Tracked, now_ms: int) -> None:
        """A silent train's bounds stay as they were, so it occupies the whole of its last path."""
        train.by_radio = (
            train.report is not None
            and not train.implausible
            and now_ms - train.reported_ms <= MAX_AGE_MS
        )
        on_rails = None
        if self._watches and train.reads_rails:
            self._prove_clear(train)
            on_rails = self._follow_circuits(train)
        train.in_contact = train.by_radio or on_rails is not None
        if not train.has_entered:
            train.front_m = train.way.entry_m - train.top_mps * max(0, train.due_ms - now_ms) / 1000
            train.estimated_ms = now_ms
        elif on_rails and not train.by_radio:
            _reckon(train, on_rails, now_ms)
        if train.calls:
            _keep_timetable(train, now_ms)

    def clear_to_m(self, train: Tracked) -> float | None:
        """Where the circuits stop being proved clear for a train, if they do."""
        blocks = self._layout.blocks[train.way.direction]
        return blocks[train.clear_blocks].start_m if train.clear_blocks < len(blocks) else None

    def has_circuit(self, train: Tracked, along_m: float) -> bool:
        """Whether the train takes commands from the rails at a place."""
        blocks = self._layout.blocks[train.way.direction] if train.reads_rails else ()
        index = self._layout.index_at(train.way.direction, along_m)
        return bool(blocks and blocks[index].terminal)

    def terminals_near(self, train: Tracked) -> set[str]:
        """The terminals whose rails may be under the train's head before its next command."""
        direction = train.way.direction
        first = self._layout.index_at(direction, train.head_m - _JOINT_M)
        ahead_m = max(train.front_m, train.head_m) + train.top_mps * MAX_AGE_MS / 1000
        blocks = self._layout.blocks[direction][
            first : self._layout.index_at(direction, ahead_m) + 1
        ]
        return {block.terminal for block in blocks if block.terminal}

    def silent_terminals(self) -> list[str]:
        """The track-circuit terminals whose circuits are unknown."""
        return [name for name, watch in self._watches.items() if not watch.occupied]

    def restore(self, train: Tracked) -> None:
        """After a restart: a train without radio was given only circuits proved clear for it."""
        if self._watches and train.furthest_m > train.way.entry_m:
            blocks = self._layout.blocks[train.way.direction]
            index = self._layout.index_at(train.way.direction, train.furthest_m)
            leaders_m = [claim.ahead.tail_m for claim in train.claims if claim.ahead]
            is_shared = blocks[index].end_m > min(leaders_m, default=math.inf) + _JOINT_M
            train.clear_blocks = index if is_shared and train.has_radio else index + 1

    def forget_proof(self, train: Tracked, from_m: float) -> None:
        """Have the circuits proved afresh from a place on, because the route has changed."""
        index = self._layout.index_at(train.way.direction, from_m + _JOINT_M)
        train.clear_blocks = min(train.clear_blocks, index)

    def _is_occupied(self, train: Tracked, block: Block) -> bool | None:
        claim = train.claim_at(block.end_m - _JOINT_M)
        if claim is None or not block.terminal:
            return None
        return self._watches[block.terminal].occupied.get((block.number, claim.track.name))

    def _prove_clear(self, train: Tracked) -> None:
        """Whatever occupies a circuit that was clear, behind the train ahead, is this train."""
        blocks = self._layout.blocks[train.way.direction]
        while train.clear_blocks < len(blocks):
            block = blocks[train.clear_blocks]
            if block.end_m > train.tail_m:
                claim = train.claim_at(block.end_m - _JOINT_M)
                if claim is None:
                    return
                followed = claim.ahead is not None and claim.ahead.tail_m < block.end_m - _JOINT_M
                is_ours = train.has_entered and block.start_m <= train.head_m
                is_clear = is_ours or self._is_occupied(train, block) is False
                if block.terminal and (followed or not is_clear):
                    return
            train.clear_blocks += 1

    def _follow_circuits(self, train: Tracked) -> Block | None:
        """The circuit that its head is in. Its tail moves only up to one that it still occupies."""
        blocks = self._layout.blocks[train.way.direction]
        first = self._layout.index_at(train.way.direction, train.tail_m + _JOINT_M)
        under_head, all_clear = None, True
        for index in range(first, train.clear_blocks):
            block = blocks[index]
            occupied = self._is_occupied(train, block)
            if block.start_m >= train.furthest_m or (under_head and occupied is False):
                break
            if occupied:
                train.tail_m = (
                    max(train.tail_m, block.start_m) if all_clear and index else train.tail_m
                )
                under_head = block if block.end_m > train.head_m else None
            all_clear &= occupied is False
        if under_head:
            train.has_entered = True
            train.head_m = max(train.head_m, under_head.start_m + _JOINT_M)
            train.tail_m = max(train.tail_m, train.head_m - train.schedule.length_m)
        elif not train.has_entered and blocks[0].terminal:
            return blocks[0] if self._watches[blocks[0].terminal].occupied else None
        return under_head


def _reckon(train: Tracked, block: Block, now_ms: int) -> None:
    """Between joints, take the train to run as early as it can."""
    run_m = train.top_mps * (now_ms - train.estimated_ms) / 1000
    front_m = min(max(train.front_m, block.start_m) + run_m, block.end_m)
    stop_m = min(train.furthest_m, train.calls[-1][0]) if train.calls else train.furthest_m
    train.front_m = max(train.head_m, min(front_m, stop_m))
    train.speed_mps = 0.0 if front_m >= stop_m else train.top_mps
    train.estimated_ms = now_ms


def _keep_timetable(train: Tracked, now_ms: int) -> None:
    stop_m, dwell_ms = train.calls[-1]
    arrived = train.speed_mps == 0 and train.front_m >= stop_m - _AT_PLATFORM_M
    if arrived and train.departs_ms is None:
        train.departs_ms = now_ms + dwell_ms
    dwelt = train.departs_ms is not None and now_ms >= train.departs_ms
    if dwelt or train.head_m > stop_m + _AT_PLATFORM_M:
        train.calls.pop()
        train.departs_ms = None
