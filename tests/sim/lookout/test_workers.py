import json

import pytest

from fumikiri.lookout import centre, threats
from fumikiri.sim.lookout.monitor import AlarmMonitor, TrueTrain
from tests.support.lookout_passes import run_pass
from tests.support.sim import line_text, run, run_case
from tests.support.tools import CASES, fumikiri

TRAIN = "id: 1M, direction: outbound, enter: 60 s, speed: 90 km/h, length: 80 m"
PASS = ["normal", "caution", "alarm", "normal"]


def told(extra="", *, trains=(TRAIN,), at="6 km", line=""):
    listed = ", ".join(f"{{{train}}}" for train in trains)
    text = f"duration: 25 min\ntrains: [{listed}]\nworkers: [{{id: gang, at: {at}}}]\n{extra}"
    result = run(line_text(line, tracks="single", length="10 km"), text)
    assert result.violations == []
    times_s, states = zip(*result.workers["gang"], strict=True)
    return times_s, list(states)


@pytest.mark.slow
def test_the_shared_case_warns_a_little_early_and_clears_after_the_tail():
    done = fumikiri("sim", CASES / "lookout/pass.yaml", "--json")
    times_s, states = zip(*json.loads(done.stdout)["workers"]["gang1"], strict=True)
    assert (done.returncode, list(states)) == (0, PASS)
    assert 170 <= times_s[1] <= 180
    assert 230 <= times_s[2] <= 240
    assert 307.2 <= times_s[3] <= 315


@pytest.mark.parametrize("direction", ["outbound", "inbound"])
@pytest.mark.parametrize("at", ["0 m", "10 km"])
def test_a_gang_at_either_end_is_warned_of_trains_beyond_it(direction, at):
    train = TRAIN.replace("outbound", direction).replace("60 s", "5 min")
    assert told(trains=[train], at=at)[1] == PASS


def test_a_train_that_waits_off_the_line_is_followed_without_a_failure():
    opposing = "id: 2M, direction: inbound, enter: 3 min, speed: 90 km/h, length: 200 m"
    assert "failure" not in told(trains=[TRAIN, opposing], at="9 km")[1]


def test_a_tunnel_brings_the_alarm_early_and_no_failure():
    times_s, states = told(line="tunnels: [{name: Hill, from: 3500 m, to: 5 km}]")
    assert states == PASS
    assert times_s[2] < 185


@pytest.mark.parametrize("part", ["train: 1m", "worker: gang"])
@pytest.mark.parametrize("kind", ["radio_lost", "gnss_lost"])
def test_any_silence_is_a_failure_within_ten_seconds_and_passes(part, kind):
    times_s, states = told(f"faults: [{{at: 101 s, for: 30 s, {part}, kind: {kind}}}]")
    assert states == ["normal", "failure", *PASS]
    assert 101 < times_s[1] <= 111


@pytest.mark.parametrize("part", ["train: 1M", "worker: gang"])
@pytest.mark.parametrize("kind", ["radio_lost", "gnss_lost"])
def test_no_silence_ends_an_alarm(part, kind):
    times_s, states = told(f"faults: [{{at: 250 s, for: 40 s, {part}, kind: {kind}}}]")
    assert states == PASS
    assert times_s[3] > 307


def test_a_scenario_sets_its_own_distances():
    times_s, _ = told("lookout: {caution: 1 km, alarm: 500 m}")
    assert 270 <= times_s[2] <= 280


@pytest.mark.slow
def test_seeded_passes_have_no_late_or_missing_alarm():
    passes = [run_pass(seed) for seed in range(150)]
    assert [each.violations for each in passes if each.violations] == []
    assert set().union(*(each.features for each in passes)) == {"tunnel", "stop", "reversal"}


@pytest.fixture
def no_margin(monkeypatch):
    monkeypatch.setattr(threats, "LEAD_MS", -3000)
    monkeypatch.setattr(centre, "LEAD_MS", 0)


@pytest.mark.slow
@pytest.mark.usefixtures("no_margin")
def test_the_monitor_catches_rules_that_have_lost_their_margin():
    (late,) = run_case("lookout/pass.yaml").violations
    assert (late.rule, late.worker, late.train, late.at_s) == ("late_alarm", "gang1", "231D", 240)
    assert sum(bool(run_pass(seed).violations) for seed in range(20)) >= 3


@pytest.mark.parametrize(
    ("head_m", "velocity_mps", "shown", "rules"),
    [
        (4600, 25, ["caution", "caution"], ["late_alarm"]),
        (4600, 25, ["alarm", "prohibited"], ["missing_alarm"]),
        (4600, 25, ["alarm", "failure"], []),
        (6170, 25, ["normal"], ["late_alarm"]),
        (6190, 25, ["normal"], []),
        (7000, -1, ["normal"], ["late_alarm"]),
        (7000, 0, ["normal"] * 6, ["late_alarm"]),
    ],
)
def test_the_monitor_knows_when_an_alarm_is_due(head_m, velocity_mps, shown, rules):
    found = []
    monitor = AlarmMonitor({"gang": 6000}, 1500, 100, found.append)
    train = TrueTrain("1M", head_m - 80, head_m, head_m, velocity_mps)
    for second, state in enumerate(shown):
        monitor.check(second, [train], {"gang": state})
    assert [each.rule for each in found] == rules
