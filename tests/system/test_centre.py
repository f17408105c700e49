"""A real centre, with real crossings and points."""

import socket

import pytest

from fumikiri.deploy.servers import users_of
from fumikiri.link.telegram import Telegram, fingerprint, seal, unseal
from fumikiri.opcua.client import NotAllowedError
from fumikiri.opcua.contract import Span
from fumikiri.opcua.transport import Login
from fumikiri.opcua.users import Role
from fumikiri.railway.line import Direction
from fumikiri.sim.scenario import Fault, FaultKind
from fumikiri.sim.world.road import GateState, RoadView
from fumikiri.testbench.central.bench import CENTRE_KILLED
from fumikiri.utcs.messages import Report
from fumikiri.utcs.ports import CENTRE, train_peer
from fumikiri.utcs.server.datagrams import datagram
from tests.support.central import ONE_CROSSING, PATIENCE_S, running_line
from tests.support.tools import wait_until

CLOSED = RoadView(lit=True, gates=GateState.DOWN)
B_AT_M, C_AT_M = 200, 720


@pytest.fixture
def line(tmp_path):
    with running_line(tmp_path, ONE_CROSSING) as running:
        yield running


@pytest.fixture
def line_with_a_loop(tmp_path):
    with running_line(tmp_path) as running:
        yield running


def test_only_an_operator_may_restrict_and_the_record_says_who_did(line):
    users = users_of(line.config.document.path)
    users.add("guest", "only looking", Role.VIEWER)
    users.add("sato", "at the desk", Role.OPERATOR)

    def restrict(centre):
        return centre.command("Restrict", "Bank 1.1", 350.0, 400.0, 14.0)

    for login in (None, Login("guest", "only looking")):
        with pytest.raises(NotAllowedError):
            line.ask(restrict, login=login)
    line.ask(restrict, login=Login("sato", "at the desk"))
    line.wait_for(lambda overview: overview["restrictions"], "the restriction")
    assert line.read("Restrictions.Bank 1%2E1.SpeedMps") == 14.0

    def recorded():
        events = line.ask(lambda centre: centre.events(Span(None, None, 100)))
        return [(each.user, each.text) for each in events if each.kind == "restriction_set"]

    ((user, text),) = wait_until(recorded, "the event")
    assert (user, text[:19]) == ("sato", "Bank 1.1: 50.4 km/h")


def test_trains_stop_within_their_paths_without_the_centre_and_its_successor_knows_them(
    line_with_a_loop,
):
    line = line_with_a_loop
    up, down = map(line.send_train, (Direction.OUTBOUND, Direction.INBOUND))

    def both_are_under_way():
        trains = line.truth()
        return len(trains) == 2 and trains[up].limit_m > B_AT_M

    wait_until(both_are_under_way, "a path over B", PATIENCE_S)
    wait_until(lambda: line.read(f"Trains.{up}.LimitM") > B_AT_M, "the path to be a tag")
    line.set_fault(CENTRE_KILLED)
    wait_until(lambda: line.read("CentreLost", "B"), "B to miss the centre")
    limits = {name: each.limit_m for name, each in line.truth().items()}
    assert limits[down] > C_AT_M, "C was to be left without a lock"
    seen_on_b = set()

    def both_stand():
        view = line.bench.view
        if any(t.train.id == up and B_AT_M < t.head_m < B_AT_M + 80 for t in view.trains):
            seen_on_b.add(view.roads["B"])
        return all(each.speed_mps == 0 for each in view.trains)

    wait_until(both_stand, "both trains to stop", PATIENCE_S)
    stands = {name: each.head_m for name, each in line.truth().items()}
    assert B_AT_M < stands[up] <= limits[up] + 0.01
    assert limits[down] - 0.01 <= stands[down] < limits[down] + 10
    assert seen_on_b == {CLOSED}, "B keeps its lock"
    assert line.bench.view.roads["C"] == CLOSED, "C works from its own counter"

    radios_lost = [Fault(FaultKind.RADIO_LOST, train) for train in (up, down)]
    for fault in radios_lost:
        line.set_fault(fault)
    line.set_fault(CENTRE_KILLED, present=False)
    known = line.wait_for(lambda overview: overview["phase"] == "running", "the new centre")
    assert known["trains"][up]["locked_to_m"] >= limits[up]
    assert known["trains"][down]["locked_to_m"] <= limits[down]
    for fault in radios_lost:
        line.set_fault(fault, present=False)
    wait_until(lambda: line.truth()[down].limit_m < C_AT_M, "a path over C", PATIENCE_S)
    assert line.bench.view.violations == ()


def test_a_forged_or_stale_report_is_not_heard_where_a_fresh_one_is(line):
    train = line.send_train(Direction.OUTBOUND)
    peer, radio_lost = train_peer(train), Fault(FaultKind.RADIO_LOST, train)
    line.wait_for(lambda overview: overview["trains"].get(train, {}).get("entered"), "its entry")
    line.set_fault(radio_lost)
    before = line.wait_for(lambda overview: f"Silent.{train}" in overview["alarms"], "silence")
    sequences = iter(range(1, 10_000))

    def report(key, age_ms):
        latest = unseal(line.read("_System.Telegrams.B"), line.config.keys("B"))
        truth = line.truth()[train]
        payload = Report(0, truth.head_m, 2.0, truth.speed_mps, truth.limit_m).pack()
        ends = map(fingerprint, (peer, CENTRE, line.config.plan.layout))
        echo = latest.boot_id, latest.clock_ms - age_ms
        telegram = seal(Telegram(*ends, 7, next(sequences), 0, *echo, payload), key)
        with socket.socket(type=socket.SOCK_DGRAM) as radio:
            radio.sendto(datagram(peer, telegram), line.config.networks["A"])

    report(line.config.keys(peer), age_ms=3000)
    report(line.config.keys(train_peer("another train")), age_ms=0)

    def forgery_is_noticed(overview):
        seen = overview["trains"][train]
        assert (seen["heard"], seen["limit_m"]) == (None, before["trains"][train]["limit_m"])
        return "Forged" in overview["alarms"]

    line.wait_for(forgery_is_noticed, "the alarm")

    def a_fresh_one_is_heard():
        report(line.config.keys(peer), age_ms=0)
        return line.read(f"Trains.{train}.Heard") == "radio"

    wait_until(a_fresh_one_is_heard, "the same report, fresh, to be believed", PATIENCE_S)


def test_losing_one_network_raises_an_alarm_and_paths_go_on_over_the_other(line):
    cut = Fault(FaultKind.NETWORK_LOST, "A")
    line.set_fault(cut)
    line.wait_for(lambda overview: overview["alarms"] == {"Network.A"}, "that alarm alone")
    train = line.send_train(Direction.OUTBOUND)

    def may_cross():
        return train in (trains := line.truth()) and trains[train].limit_m > B_AT_M

    wait_until(may_cross, "a path over B", PATIENCE_S)
    line.set_fault(cut, present=False)
    line.wait_for(lambda overview: not overview["alarms"], "the alarm to clear")
    assert line.bench.view.violations == ()
