"""Old frames and telegrams, put back on the rails or the air."""

from dataclasses import replace

import pytest

from fumikiri.link.telegram import Telegram, fingerprint, seal
from fumikiri.railway.line import Direction, Equipment
from fumikiri.utcs.centre import Centre
from fumikiri.utcs.epochs import epoch_at
from fumikiri.utcs.memory import Memory, decode_memory
from fumikiri.utcs.messages import Command, PathEnd, boot_of
from fumikiri.utcs.onboard import OnBoard
from fumikiri.utcs.planning import plan_central
from fumikiri.utcs.ports import CENTRE, Identity, derived_key
from fumikiri.utcs.rails import CircuitTerminal
from fumikiri.utcs.schedule import Restriction, Schedule
from tests.support.sim import make_line
from tests.support.utcs import line

PLAN = plan_central(make_line(line("track_circuits: [{from: 0, to: 4 km}]")))
TRAIN = Schedule("a", Direction.OUTBOUND, 0, 25.0, 100, 0.7, 0.8, run=1)
BY_RAILS = replace(TRAIN, equipment=Equipment.TRACK_CIRCUITS)


def identity(boot_id):
    return Identity(PLAN.layout, lambda peer: derived_key(b"fleet", peer), boot_id)


class Day:
    """A centre, its track circuits and a train at the line's end. All that is sent is recorded."""

    def __init__(self, schedule, boot_id, epoch=1):
        self.schedule, self.now_ms = schedule, 0
        self.unit = OnBoard(schedule, PLAN.graph.ways[schedule.direction], identity(boot_id + 1))
        self.has_radio, self.reads_rails = schedule.equipment.has_radio, True
        self.frames, self.telegrams = [], []
        self.power_terminals(boot_id + 2)
        self.centre = Centre(PLAN, identity(boot_id), Memory(), epoch=epoch)

    def power_terminals(self, boot_id):
        named = PLAN.circuits.terminals.items()
        self.terminals = {n: CircuitTerminal(n, each, identity(boot_id)) for n, each in named}

    def restart(self, boot_id, epoch=1, stored=None):
        memory = decode_memory(stored or self.centre.memory(), PLAN.layout, self.now_ms)
        self.centre = Centre(PLAN, identity(boot_id), memory, epoch=epoch)
        return self

    def run(self, seconds):
        centre, unit = self.centre, self.unit
        for self.now_ms in range(self.now_ms + 1000, self.now_ms + 1000 * seconds + 1, 1000):  # noqa: B020
            centre.admit(self.schedule)
            sent = {name: each.report((), self.now_ms) for name, each in self.terminals.items()}
            if self.has_radio:
                sent[unit.peer] = unit.report(0.0, 0.0, self.now_ms)
            for peer, data in sent.items():
                centre.receive(peer, "A", data, self.now_ms)
            for peer, data in centre.step(self.now_ms).telegrams:
                if peer in self.terminals:
                    self.terminals[peer].receive("A", data, self.now_ms)
                elif self.has_radio:
                    self.telegrams.append(data)
                    unit.hear_radio("A", data, self.now_ms)
            self.frames += (frames := next(iter(self.terminals.values())).frames(self.now_ms))
            for frame in frames if self.reads_rails else ():
                unit.hear_rails(frame, self.now_ms)
        return self

    def takes_any(self, recording):
        return any(self.unit.hear_rails(each, self.now_ms) for each in recording)

    def obeys(self, boot_id):
        """Whether a new order from that centre reaches the train."""
        speed_mps = 5 + self.now_ms / 1e5
        self.centre.restrict("test", Restriction(0, 100, speed_mps))
        command = self.run(3).unit.command
        ordered = [each.speed_mps for each in command.restrictions] == [speed_mps]
        return ordered and boot_of(command.serial) == boot_id


@pytest.mark.parametrize("schedule", [TRAIN, BY_RAILS], ids=lambda each: each.equipment)
@pytest.mark.parametrize("boot_id", [10, 20], ids=["the same centre", "another"])
def test_nothing_from_yesterday_gives_a_path_or_shuts_the_centre_out(schedule, boot_id):
    yesterday = Day(TRAIN, 10, epoch=900).run(10)
    assert yesterday.unit.command.limit_m > 0
    recording = yesterday.frames + yesterday.telegrams
    today = Day(replace(schedule, run=2), boot_id, epoch=5)
    assert not today.takes_any(recording)
    assert not today.run(10).takes_any(recording)
    assert today.obeys(boot_id)


def test_a_frame_that_names_no_run_is_refused_and_counted():
    day = Day(BY_RAILS, 10)
    command = Command((10 << 32) + 1, 3000, PathEnd.ROUTE_END)
    addresses = map(fingerprint, (CENTRE, "train:a", PLAN.layout))
    first_version = Telegram(*addresses, 10, command.serial, 0, 0, 0, command.pack())
    assert not day.takes_any([seal(first_version, identity(1).keys("train:a"))])
    assert day.unit.unnumbered_frames == 1


def test_frames_and_telegrams_do_not_pass_for_each_other():
    day = Day(TRAIN, 10).run(10)
    unheard = OnBoard(TRAIN, PLAN.graph.ways[TRAIN.direction], identity(11))
    assert not any(unheard.hear_rails(each, 0) for each in day.telegrams)
    day.has_radio = day.reads_rails = False
    day.run(5)
    assert not any(day.unit.hear_radio("A", each, day.now_ms) for each in day.frames)
    day.has_radio = True
    assert day.obeys(10)


@pytest.mark.parametrize("schedule", [TRAIN, BY_RAILS], ids=lambda each: each.equipment)
def test_a_centre_that_the_train_never_heard_cannot_come_back_after_a_later_one(schedule):
    day = Day(schedule, 30)
    day.has_radio = day.reads_rails = False
    unheard = list(day.run(10).frames)
    day.has_radio, day.reads_rails = schedule is TRAIN, schedule is BY_RAILS
    assert day.restart(20).run(10).obeys(20)
    day.has_radio, day.reads_rails = False, True
    day.now_ms += 5000
    assert unheard
    assert not day.takes_any(unheard)
    assert day.run(3).obeys(20)


def test_fresh_radio_wins_over_the_rails_whatever_their_epoch():
    other = Day(TRAIN, 50, epoch=10**6).run(10)
    day = Day(TRAIN, 10)
    assert day.takes_any(other.frames)
    assert day.run(5).obeys(10)
    assert not day.takes_any(Day(TRAIN, 60, epoch=10**7).run(10).frames)


@pytest.mark.parametrize("witness", ["store", "clock", "terminals"])
def test_a_train_on_the_rails_follows_a_new_centre_if_anything_tells_of_the_last(witness):
    day = Day(BY_RAILS, 10, epoch=epoch_at(1000)).run(10)
    old_store = day.centre.memory()
    assert day.restart(20, epoch_at(2000)).run(10).obeys(20)
    if witness != "terminals":
        day.power_terminals(99)
    clock_s = 3000 if witness == "clock" else -5
    day.restart(30, epoch_at(clock_s), None if witness == "store" else old_store)
    assert day.run(12).obeys(30)


def test_a_clock_that_was_once_far_ahead_stops_no_later_start():
    day = Day(BY_RAILS, 10, epoch=epoch_at(1e12)).run(10)
    assert day.restart(20, epoch_at(1000)).run(10).obeys(20)


@pytest.mark.parametrize("by_radio", [True, False])
def test_a_train_that_is_retired_and_admitted_again_hears_at_once(by_radio):
    day = Day(TRAIN if by_radio else BY_RAILS, 10)
    day.reads_rails = not by_radio
    for _ in range(10):
        assert day.run(2).obeys(10)
    day.centre.retire("a")
    assert day.obeys(10)


@pytest.mark.parametrize(("late_ms", "lost"), [(500, []), (30_000, ["B"])])
def test_a_network_is_lost_once_its_telegrams_come_too_late_to_be_believed(late_ms, lost):
    centre, train = identity(1).port_to("train:a"), identity(2).port_of("train:a")
    sent = {}
    for now_ms in range(0, 40_000, 500):
        train.receive("A", centre.channel.send(b"", now_ms), now_ms)
        sent[now_ms] = train.channel.send(b"", now_ms)
        centre.receive("A", sent[now_ms], now_ms)
        centre.receive("B", sent.get(now_ms - late_ms, b""), now_ms)
    assert centre.lost_networks() == lost
