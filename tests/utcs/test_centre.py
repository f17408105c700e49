"""The centre alone, with the test speaking for the trains."""

import json
import zlib
from dataclasses import replace

import pytest

from fumikiri.controller.refusal import RefusedError
from fumikiri.railway.line import Direction
from fumikiri.utcs.alarms import keyed_alarms
from fumikiri.utcs.centre import Centre, Phase
from fumikiri.utcs.memory import Grant, Memory, decode_memory
from fumikiri.utcs.messages import Command, Report
from fumikiri.utcs.planning import plan_central
from fumikiri.utcs.ports import Identity, derived_key, train_peer
from fumikiri.utcs.schedule import Call, Restriction, Schedule
from tests.support.formats import SAMPLES
from tests.support.sim import make_line
from tests.support.utcs import LOOP, line

PLAN = plan_central(make_line(line()))
SAMPLE = SAMPLES / "utcs-memory/v1.dat"


def identity(fleet_key=b"fleet", boot_id=1):
    return Identity(PLAN.layout, lambda peer: derived_key(fleet_key, peer), boot_id)


def schedule(name):
    return Schedule(name, Direction.OUTBOUND, 0, 25.0, 100, 0.7, 0.8)


class Bench:
    """A leader that stands with its head at 2,000 m, and a follower at 1,000 m."""

    def __init__(self):
        grants = {"leader": Grant(1898, 1998, 3000, ()), "follower": Grant(898, 998, 1100, ())}
        memory = Memory(tuple((schedule(name), grant) for name, grant in grants.items()))
        self.centre = Centre(PLAN, identity(), memory)
        self.ports = {name: identity().port_of(train_peer(name)) for name in grants}
        self.now_ms = 0
        self.commands = {}
        for _ in range(10):
            self.cycle(self.telegram("leader", 2000))

    def telegram(self, name, head_m, speed_mps=0.0, error_m=2.0):
        report = Report(0, head_m, error_m, speed_mps, head_m)
        return self.ports[name].channel.send(report.pack(), self.now_ms + 1000)

    def cycle(self, from_leader=None):
        """The follower's limit, after a cycle in which these bytes came in the leader's name."""
        from_follower = self.telegram("follower", 1000)
        self.now_ms += 1000
        self.centre.receive("train:follower", "A", from_follower, self.now_ms)
        if from_leader:
            self.centre.receive("train:leader", "A", from_leader, self.now_ms)
        for peer, data in self.centre.step(self.now_ms).telegrams:
            name = peer.removeprefix("train:")
            if payload := self.ports[name].receive("A", data, self.now_ms):
                self.commands[name] = Command.unpack(payload)
        return self.commands["follower"].limit_m if self.commands else None


BEHIND_THE_LEADER_M = 2000 - 2 - 100 - 50


def test_a_genuine_report_lengthens_the_path_of_the_train_behind():
    bench = Bench()
    assert bench.cycle() == BEHIND_THE_LEADER_M
    assert bench.cycle(bench.telegram("leader", 2001, 1.0)) == BEHIND_THE_LEADER_M + 1


@pytest.mark.parametrize(
    ("report", "why"),
    [
        ((2100, 1.0), "cannot have gained so much"),
        ((2001, 20.0), "cannot have gained so much"),
        ((2001, 90.0), "faster than the train can run"),
        ((9000, 1.0), "beyond the train's path"),
        ((1500, 0.0), "behind the last"),
        ((2001, 1.0, 500.0), "too wide"),
        ((2001, 1.0, -900.0), "not a report"),
        ((float("nan"), 1.0), "not a report"),
    ],
)
def test_an_impossible_report_lengthens_no_path_and_raises_an_alarm(report, why):
    bench = Bench()
    assert bench.cycle(bench.telegram("leader", *report)) == BEHIND_THE_LEADER_M
    assert any(why in alarm for alarm in keyed_alarms(bench.centre).values())


def test_a_stale_report_lengthens_no_path():
    bench = Bench()
    held_up = bench.telegram("leader", 2001, 1.0)
    for _ in range(3):
        bench.cycle()
    assert bench.cycle(held_up) == BEHIND_THE_LEADER_M


def test_a_damaged_or_forged_report_lengthens_no_path():
    bench = Bench()
    genuine = bench.telegram("leader", 2001, 1.0)
    for index in range(len(genuine)):
        damaged = bytes(byte ^ (at == index) for at, byte in enumerate(genuine))
        bench.centre.receive("train:leader", "A", damaged, bench.now_ms)
    assert bench.cycle(bench.telegram("follower", 2001, 1.0)) == BEHIND_THE_LEADER_M
    assert bench.cycle(genuine) == BEHIND_THE_LEADER_M + 1


def test_the_centre_asks_to_be_saved_before_it_sends_a_longer_path():
    bench = Bench()
    assert not bench.centre.step(bench.now_ms + 1).must_save
    bench.centre.receive("train:leader", "A", bench.telegram("leader", 2001, 1.0), bench.now_ms + 2)
    assert bench.centre.step(bench.now_ms + 2).must_save
    grants = {s.train: g for s, g in decode_memory(bench.centre.memory(), PLAN.layout, 0).trains}
    assert grants["follower"].furthest_m == BEHIND_THE_LEADER_M + 1


def test_memory_that_is_damaged_or_of_another_line_is_no_memory():
    saved = Bench().centre.memory()
    assert decode_memory(saved, "another", 0) is None
    for damaged in (b"", saved[:-20], saved.replace(b"1848", b"1148")):
        assert decode_memory(damaged, PLAN.layout, 0) is None


@pytest.mark.parametrize("version", [0, 2.5, 3.0, "3", None])
def test_whole_memory_of_no_known_version_is_no_memory(version):
    def stored_as(version):
        content = json.loads(Bench().centre.memory().partition(b"\n")[0])
        body = json.dumps(content | {"version": version}).encode()
        return decode_memory(body + f"\n{zlib.crc32(body):08x}\n".encode(), PLAN.layout, 0)

    assert stored_as(2) is not None
    assert stored_as(version) is None


def test_a_memory_of_version_1_still_opens():
    memory = decode_memory(SAMPLE.read_bytes(), "sample", 60_000)
    expected = replace(schedule("a"), enter_ms=50_000, calls=(Call(2000, 30_000),), loops={"Toro"})
    assert memory.trains == ((expected, Grant(898, 998, 1795, (1,))),)
    assert memory.restrictions == {"works": Restriction(100, 200, 5)}


def test_a_centre_that_knows_nothing_offers_no_memory_and_sends_its_terminals_nothing():
    centre = Centre(plan_central(make_line(line(LOOP))), identity(), None)
    centre.admit(schedule("a"))
    cycles = [centre.step(time_s * 1000) for time_s in range(20)]
    assert {peer for cycle in cycles for peer, _ in cycle.telegrams} == {"train:a"}
    assert not any(cycle.must_save for cycle in cycles)
    assert (centre.phase, centre.awaited, centre.memory()) == (Phase.ROLL_CALL, ["a"], None)


@pytest.mark.parametrize(
    ("request_", "words"),
    [
        (lambda c: c.admit(replace(schedule("b"), loops={"Nowhere"})), "no loop at 'Nowhere'"),
        (lambda c: c.admit(replace(schedule("b"), loops={"Toro"}, length_m=500)), "too long"),
        (lambda c: c.reroute("b", "Toro", loop=True), "no train 'b'"),
        (lambda c: c.reroute("a", "Nowhere", loop=False), "no loop"),
        (lambda c: c.restrict("x", Restriction(0, 5000, 5)), "on the line"),
        (lambda c: c.restrict("x", Restriction(0, 100, float("nan"))), "speed"),
        (lambda c: c.lift("x"), "no restriction"),
    ],
)
def test_a_request_that_cannot_be_met_is_refused_with_its_reason(request_, words):
    centre = Centre(plan_central(make_line(line(LOOP))), identity(), Memory())
    centre.admit(schedule("a"))
    with pytest.raises(RefusedError, match=words):
        request_(centre)
    assert (list(centre.trains), centre.restrictions) == (["a"], {})
