"""The centre as a pure step. `Centre.step` lists the phases of a cycle.

It has no socket, clock or file, so the simulator tests the very code that runs a line. Messages
only update what is known. Every grant is made in `step`, after every train has been tracked, so
no path rests on half a cycle's news. The trap is a restart: trains still hold the last centre's
paths, and its telegrams may still be under way. So `step` tells its caller to store a grant before
sending it, and a new centre grants nothing until those telegrams have expired and it has asked
again for the locks under every old path.
"""

from collections.abc import Sequence
from dataclasses import replace
from enum import StrEnum
from itertools import count
from typing import NamedTuple

from fumikiri.controller.refusal import RefusedError
from fumikiri.utcs.commands import write_command
from fumikiri.utcs.epochs import FIRST_EPOCH, epoch_after, epoch_of, first_sequence
from fumikiri.utcs.frames import Frame, FrameCodec
from fumikiri.utcs.lineside import Control, CrossingControl, PointsControl
from fumikiri.utcs.memory import Grant, Memory, encode_memory
from fumikiri.utcs.messages import REPORT_FORMAT, Report
from fumikiri.utcs.planning import CentralPlan
from fumikiri.utcs.ports import MAX_AGE_MS, Identity, Port, train_peer
from fumikiri.utcs.rails import CircuitWatch
from fumikiri.utcs.refusals import Reason
from fumikiri.utcs.routes import loop_objection, objections
from fumikiri.utcs.schedule import Restriction, Schedule
from fumikiri.utcs.search import PathSearch
from fumikiri.utcs.tracking import Tracker, take_report
from fumikiri.utcs.trains import Tracked

MAX_TRAINS = 5000
MAX_RESTRICTIONS = 100
CYCLE_MS = 1000
"""The longest cycle that keeps the links fresh."""

_ROUNDING_M = 1.0


class Phase(StrEnum):
    """A centre that has restarted grants nothing until it is `RUNNING`."""

    ROLL_CALL = "roll call"
    RELOCKING = "relocking"
    RUNNING = "running"


class Cycle(NamedTuple):
    """What one step asks of its caller.

    If `must_save`, store `Centre.memory()` durably first. Then send each telegram to its peer, on
    every network.
    """

    telegrams: list[tuple[str, bytes]]
    must_save: bool


class Centre:
    """`memory` is the last centre's, or `Memory()` for a line known to be empty.

    With None, nothing is known. Every train that may be on the line must then be admitted before
    the first step, every temporary restriction imposed again, and each train must report by radio.

    `epoch` is the least that this start may take. Once `unremembered` names a train, the memory is
    proved out of date: replace this centre with one that has none.

    Each restriction and each train's route has a stamp, which is new whenever it is set. A command
    that gives the stamp that its user has `seen` is refused if that is no longer the one.
    """

    def __init__(
        self,
        plan: CentralPlan,
        identity: Identity,
        memory: Memory | None,
        cycle_ms: int = CYCLE_MS,
        epoch: int = FIRST_EPOCH,
    ) -> None:
        self.plan = plan
        self.phase = Phase.ROLL_CALL
        self.trains: dict[str, Tracked] = {}
        self.restrictions = dict(memory.restrictions) if memory else {}
        self.controls: dict[str, Control] = {}
        self.terminals: dict[str, Control | CircuitWatch] = {}
        self._identity = identity
        self._stamps = count(1)
        self.restriction_stamps = {name: self._new_stamp() for name in self.restrictions}
        self._by_peer: dict[str, Tracked] = {}
        self.unremembered: str | None = None
        self._now_ms = self._link_now_ms = self._cycles = 0
        self._phase_since_ms: int | None = None
        self._changed = False
        self._watches = self._connect()
        self.tracker = Tracker(plan.circuits, self._watches)
        self.search = PathSearch(plan.graph, self.tracker, self.controls, cycle_ms)
        self._enter_epoch(max(epoch, epoch_after(memory.epoch if memory else 0)))
        self._grants: dict[str, Grant] | None = None
        self._roll_reports: dict[str, Report] = {}
        if memory:
            self._grants = {schedule.train: grant for schedule, grant in memory.trains}
            for schedule, _ in memory.trains:
                self.admit(schedule)
            self.phase = Phase.ROLL_CALL if memory.trains else Phase.RUNNING

    def admit(self, schedule: Schedule) -> None:
        """Take a train, unless it is known. They come in order of entry. Raises `RefusedError`."""
        if known := self.trains.get(schedule.train):
            self._follow_run(known, schedule)
            return
        if len(self.trains) >= MAX_TRAINS:
            raise RefusedError(f"the centre already has {MAX_TRAINS:,} trains")
        if objection := next(objections(self.plan.line, schedule), ""):
            raise RefusedError(objection)
        peer, way = train_peer(schedule.train), self.plan.graph.ways[schedule.direction]
        # A train gets at most one telegram and one command in a cycle. Counting on from the cycles
        # puts these above all that it had before, should it have been retired by mistake.
        port, serial = self._identity.port_to(peer), (self._identity.boot_id << 32) + self._cycles
        port.channel.skip_to(first_sequence(self._epoch) + self._cycles)
        train = Tracked(schedule, way, port, serial)
        train.route_stamp = self._new_stamp()
        self.trains[train.id] = self._by_peer[peer] = train
        self.search.claims.expect(train)
        self._changed = True

    def retire(self, train: str) -> None:
        """Drop a train, once the next area has confirmed that all of it has left the line."""
        if tracked := self.trains.pop(train, None):
            del self._by_peer[train_peer(train)]
            self.search.release_all(tracked)
            self._changed = True

    def expect(self, schedules: Sequence[Schedule]) -> None:
        """Admit these trains, and retire every other. Raises `RefusedError`."""
        for train in self.trains.keys() - {schedule.train for schedule in schedules}:
            self.retire(train)
        for schedule in schedules:
            self.admit(schedule)

    def reroute(self, train: str, station: str, *, loop: bool, seen: str | None = None) -> None:
        """Send a train over a station's loop, or its main track. Raises `RefusedError`."""
        if train not in self.trains:
            raise Reason.NO_TRAIN.error(train=train)
        tracked = self.trains[train]
        if seen not in (None, tracked.route_stamp):
            raise Reason.ROUTE_CHANGED.error(train=train)
        length_m = tracked.schedule.length_m if loop else 0
        if objection := loop_objection(self.plan.line, station, length_m):
            raise RefusedError(objection)
        if self.phase is not Phase.RUNNING:
            raise Reason.RESTARTING.error()
        self.search.reroute(tracked, station, loop=loop)
        tracked.route_stamp, self._changed = self._new_stamp(), True

    def check_restriction(self, restriction: Restriction) -> None:
        """Raises `RefusedError` unless it lies on the line, and a command can carry its speed."""
        low_m, high_m = sorted((self.plan.line.from_m, self.plan.line.to_m))
        from_m, to_m, speed_mps = restriction
        if not (low_m <= from_m <= high_m and low_m <= to_m <= high_m and from_m != to_m):
            raise Reason.BAD_PLACES.error()
        if not 1 / 3.6 <= speed_mps <= 600 / 3.6:
            raise Reason.BAD_SPEED.error()

    def restrict(self, name: str, restriction: Restriction) -> None:
        """Impose a temporary restriction, or replace one of that name. Raises `RefusedError`."""
        self.check_restriction(restriction)
        if name not in self.restrictions and len(self.restrictions) >= MAX_RESTRICTIONS:
            raise Reason.TOO_MANY.error(most=MAX_RESTRICTIONS)
        self.restrictions[name], self.restriction_stamps[name] = restriction, self._new_stamp()
        self._changed = True

    def lift(self, name: str, seen: str | None = None) -> None:
        """End a temporary restriction. Raises `RefusedError`."""
        if name not in self.restrictions:
            raise Reason.NO_RESTRICTION.error(name=name)
        if seen not in (None, self.restriction_stamps[name]):
            raise Reason.RESTRICTION_CHANGED.error(name=name)
        del self.restrictions[name], self.restriction_stamps[name]
        self._changed = True

    def receive(
        self, peer: str, network: str, data: bytes, now_ms: int, link_now_ms: int | None = None
    ) -> None:
        """Take bytes that claim to come from a peer. Whatever is not genuine changes nothing."""
        if train := self._by_peer.get(peer):
            payload = train.port.receive(network, data, now_ms)
            if payload is not None and (latest := train.port.channel.latest):
                self._outrank_earlier_starts(train.port)
                report = Report.unpack(train.port.content(payload, REPORT_FORMAT))
                self._take_report(train, report, latest.echo_clock_ms, now_ms)
        elif terminal := self.terminals.get(peer):
            link_now_ms = now_ms if link_now_ms is None else link_now_ms
            if (payload := terminal.port.receive(network, data, link_now_ms)) is not None:
                terminal.take(payload)
                self._outrank_earlier_starts(terminal.port)

    def step(self, now_ms: int, link_now_ms: int | None = None) -> Cycle:
        """Run one cycle. A simulator may give the terminals' links a clock of their own."""
        link_now_ms = now_ms if link_now_ms is None else link_now_ms
        self._now_ms, self._link_now_ms = now_ms, link_now_ms
        self._cycles += 1
        for terminal in self.terminals.values():
            if not terminal.port.channel.usable(link_now_ms):
                terminal.forget()
            elif isinstance(terminal, CrossingControl):
                terminal.note_time(now_ms)
        if self.phase is not Phase.RUNNING:
            self._restart(now_ms)
        trains = self.trains.values() if self.phase is not Phase.ROLL_CALL else ()

        # 1. Track every train, and free what it has passed.
        for train in trains:
            self.tracker.update(train, now_ms)
            self.search.release_passed(train)

        # 2 to 4. Search, control and command.
        for train in trains:
            if self.phase is Phase.RUNNING:
                granted = train.furthest_m, train.loops
                self.search.search(train, now_ms)
                self._changed |= granted != (train.furthest_m, train.loops)
                write_command(train, self.restrictions.values(), self.controls, now_ms)
            self.search.count_at_crossings(train)
        must_save, self._changed = self._changed and self.phase is not Phase.ROLL_CALL, False
        return Cycle(self._telegrams(now_ms, link_now_ms), must_save)

    def memory(self) -> bytes | None:
        """What the next centre needs, or None while this one knows no more than it was given."""
        if self.phase is Phase.ROLL_CALL:
            return None
        trains = self.trains.values()
        return encode_memory(self.plan.layout, self._epoch, trains, self.restrictions, self._now_ms)

    @property
    def awaited(self) -> list[str]:
        """The trains that must yet report before anything is granted."""
        if self.phase is not Phase.ROLL_CALL or self._grants is not None:
            return []
        return [train for train in self.trains if train not in self._roll_reports]

    def heard_ports(self) -> list[Port]:
        """The ports of the terminals and trains whose last telegram is still fresh."""
        clocked = [(each.port, self._link_now_ms) for each in self.terminals.values()]
        clocked += [(each.port, self._now_ms) for each in self.trains.values()]
        return [port for port, now_ms in clocked if port.channel.usable(now_ms)]

    def _new_stamp(self) -> str:
        return f"{self._identity.boot_id:x}-{next(self._stamps)}"

    def _connect(self) -> dict[str, CircuitWatch]:
        plan, identity = self.plan, self._identity
        points = {each.name for each in plan.graph.points}
        for name, peer in plan.terminals.items():
            port = identity.port_to(peer)
            self.terminals[peer] = self.controls[name] = (
                PointsControl(port, identity.boot_id)
                if name in points
                else CrossingControl(port, identity.boot_id, plan.line.rules)
            )
        watches = {
            peer: CircuitWatch(circuits, identity.port_to(peer))
            for peer, circuits in plan.circuits.terminals.items()
        }
        self.terminals |= watches
        return watches

    def _enter_epoch(self, epoch: int) -> None:
        self._epoch = epoch
        for watch in self._watches.values():
            watch.port.channel.skip_to(first_sequence(epoch))
        for train in self.trains.values():
            train.port.channel.skip_to(first_sequence(epoch))
            train.frame = b""

    def _outrank_earlier_starts(self, port: Port) -> None:
        latest = port.channel.latest
        if latest and (epoch := epoch_after(epoch_of(latest))) > self._epoch:
            self._enter_epoch(epoch)
            self._changed = True

    def _follow_run(self, train: Tracked, listed: Schedule) -> None:
        train.is_superseded = not listed.is_same_journey(train.schedule)
        if train.is_superseded:
            raise RefusedError("an earlier run under that id still holds its track")
        if listed.run and listed.run != train.schedule.run:
            train.schedule, train.frame = replace(train.schedule, run=listed.run), b""
            self._changed = True

    def _holds_forgotten_path(self, train: Tracked, report: Report) -> bool:
        """Every path is stored before it is sent, so a sound memory covers any that is held."""
        if self._grants is None or train.report or not report.serial:
            return False
        grant = self._grants.get(train.id)
        known_m = max(train.furthest_m, grant.furthest_m) if grant else train.furthest_m
        return report.head_m < train.way.exit_m and report.limit_m > known_m + _ROUNDING_M

    def _take_report(
        self, train: Tracked, report: Report | None, made_after_ms: int, now_ms: int
    ) -> None:
        if report and self._holds_forgotten_path(train, report):
            self.unremembered = train.id
        if self.phase is not Phase.ROLL_CALL:
            take_report(train, report, made_after_ms, now_ms)
        elif report and made_after_ms >= (self._phase_since_ms or 0) + MAX_AGE_MS:
            self._roll_reports[train.id] = report

    def _restart(self, now_ms: int) -> None:
        """Each phase lasts until the telegrams that were under way at its start are dead."""
        since_ms = now_ms if self._phase_since_ms is None else self._phase_since_ms
        self._phase_since_ms = since_ms
        if now_ms - since_ms <= MAX_AGE_MS or self.awaited:
            return
        self._phase_since_ms = now_ms
        if self.phase is Phase.RELOCKING:
            self.phase = Phase.RUNNING
            return
        grants = self._grants
        if grants is None:
            grants = {
                name: _as_reported(train, self._roll_reports[name])
                for name, train in self.trains.items()
            }
        known = [
            (self.trains[name], grant) for name, grant in grants.items() if name in self.trains
        ]
        self.search.restore(known, now_ms)
        self.phase, self._changed = Phase.RELOCKING, True

    def _telegrams(self, now_ms: int, link_now_ms: int) -> list[tuple[str, bytes]]:
        telegrams = []
        for peer, train in self._by_peer.items():
            if train.has_radio and (data := train.port.channel.send(train.radio_payload, now_ms)):
                telegrams.append((peer, data))
            if self._watches and train.reads_rails and train.payload:
                frame = train.frame or self._frame(train, peer)
                for name in self.tracker.terminals_near(train):
                    self._watches[name].transmit(frame, has_radio=train.by_radio)
        # Until it knows what they are locked for, the centre stays lost to the terminals.
        for peer, terminal in self.terminals.items() if self.phase is not Phase.ROLL_CALL else ():
            if data := terminal.port.channel.send(terminal.order(), link_now_ms):
                telegrams.append((peer, data))
        return telegrams

    def _frame(self, train: Tracked, peer: str) -> bytes:
        frame = Frame(train.schedule.run, self._identity.boot_id, self._epoch, train.payload)
        train.frame = FrameCodec(peer, self._identity).seal(frame)
        return train.frame


def _as_reported(train: Tracked, report: Report) -> Grant:
    head_m = report.head_m - report.error_m
    furthest_m = max(report.limit_m, report.head_m)
    return Grant(head_m - train.schedule.length_m, head_m, furthest_m, report.loops)
