from dataclasses import replace

import pytest

from fumikiri.sim.labels import labeller
from fumikiri.sim.results import ResidualRisk, Rule
from fumikiri.sim.risks import Risk
from fumikiri.sim.scenario import DETECTOR_FAULTS, FaultKind, Override
from fumikiri.sim.scenario_run import ScenarioRun
from fumikiri.sim.simulation import Simulation, simulate
from tests.support.released import hazard, with_released_logic
from tests.support.sim import TABLE2_LINE, line_text, make_scenario, with_plain_logic
from tests.support.utcs import train

ALONE = line_text("crossings: [{name: C, at: 2300 m}]")
AUTONOMOUS = line_text("crossings: [{name: C, at: 2300 m, autonomous: true}]")
FAST, SLOW = train("t", "60 s"), train("t", "60 s", speed="30 km/h")


def fault(kind, when="at: 10 s", crossing="C", detector=None):
    on = f", detector: outbound.{detector}" if detector else ""
    return f"{{{when}, crossing: {crossing}, kind: {kind}{on}}}"


SILENT_START = fault("stuck_clear", detector="start")
DEAD_LAMPS = fault("lamp_failed", "at: 145 s")
PHANTOM = fault("stuck_occupied", "at: 9 s, for: 1 s", detector="start")
FALSE_EXIT = fault("stuck_occupied", "at: 322 s, for: 1 s", detector="end")


def scenario(line, trains, *faults, extra=""):
    text = f"duration: 10 min\ntrains: [{trains}]\nfaults: [{', '.join(faults)}]\n{extra}"
    return make_scenario(line, text)


def risks(scenario, crossing="C", rule=None):
    return {
        each.residual_risk
        for each in simulate(scenario).violations
        if each.crossing == crossing and rule in (None, each.rule)
    }


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "crossing", "risk"),
    [
        ("start-miss-two", "A", ResidualRisk.SILENT_START),
        ("start-stuck-occupied", "A", ResidualRisk.SILENT_START),
        ("guard-off-label", "C", ResidualRisk.SILENT_START_GUARD_OFF),
        ("false-exit-next-train", "A", ResidualRisk.FALSE_EXIT),
        ("pair-less-safe", "C", ResidualRisk.SILENT_WITNESS),
        ("obstacle-power", "A", ResidualRisk.DARK_SPECIAL_SIGNAL),
        ("stale-label", "C", None),
        ("guard-vetoed", "C", None),
        ("pair-two-witnesses", "C", None),
        ("end-dropout", "C", None),
        ("recover-in-front", "A", None),
        ("obstacle-ignored", "A", None),
        ("stranded-fault", "A", None),
    ],
)
def test_a_hazard_on_the_released_logic_has_only_the_label_that_is_true(case, crossing, risk):
    assert risks(with_released_logic(hazard(case)), crossing) == {risk}


@pytest.mark.parametrize(
    "second",
    [
        fault("link_lost"),
        fault("power_lost", crossing="B"),
        fault("failed", crossing="B", detector="start"),
        fault("stuck_clear", crossing="B", detector="start"),
    ],
)
def test_a_silent_start_point_whose_guard_is_out_is_named_so(second):
    found = risks(scenario(TABLE2_LINE, FAST, SILENT_START, second))
    assert found == {ResidualRisk.SILENT_START_GUARDS_OUT}


def test_a_guard_that_is_unheard_is_no_excuse_if_it_would_have_been_too_late_anyway():
    unheard = scenario(TABLE2_LINE, FAST, SILENT_START, fault("link_lost"))
    late = Override("C", params={"OutboundWitnesses.Up1.GuardWait": "T#40s"})
    assert risks(replace(unheard, overrides=(late,)), rule=Rule.SHORT_WARNING) == {None}


def test_a_far_start_point_that_misses_a_departure_is_a_silent_start_point():
    close = line_text("crossings: [{name: C, at: 800 m}]", tracks="single", length="3500 m")
    trains = f"{train('away', direction='inbound')}, {train('t', '150 s')}"
    missed = fault("stuck_clear", "at: 140 s, for: 12 s", detector="start")
    assert risks(with_released_logic(scenario(close, trains, missed))) == {
        ResidualRisk.SILENT_START
    }


def test_a_false_exit_needs_something_else_on_the_road_where_exits_are_proved():
    lorry = fault("obstacle", "at: 321 s, for: 2 s")
    alone = scenario(TABLE2_LINE, SLOW, FALSE_EXIT)
    assert risks(alone) == set()
    assert risks(with_released_logic(alone)) == {ResidualRisk.FALSE_EXIT}
    with_lorry = scenario(TABLE2_LINE, SLOW, FALSE_EXIT, lorry)
    assert risks(with_lorry) == {ResidualRisk.FALSE_EXIT_ROAD_IN_USE}


def test_the_same_tests_hold_under_central_control():
    central = scenario(AUTONOMOUS, FAST, SILENT_START, extra="control: utcs")
    assert risks(with_plain_logic(central)) == {ResidualRisk.SILENT_START}
    assert risks(with_plain_logic(central, Wait="1 h")) == {None}


@pytest.mark.parametrize(
    ("line", "faults", "params"),
    [
        (TABLE2_LINE, [SILENT_START], {}),
        (ALONE, [SILENT_START], {"Wait": "20 s"}),
        (ALONE, [fault("stuck_occupied", "at: 130 s, for: 1 s", detector="end")], {}),
        (ALONE, [PHANTOM], {"Longest": "1 min"}),
        (ALONE, [fault("lamp_failed", "at: 10 s, for: 5 s")], {"Wait": "20 s"}),
        (ALONE, [fault("lamp_failed", "at: 150 s, for: 1 s")], {"Wait": "20 s"}),
        (TABLE2_LINE, [fault("gate_stuck", crossing="D")], {"Wait": "20 s"}),
    ],
)  # fmt: skip
def test_what_sound_logic_would_have_met_is_not_put_down_to_a_risk(line, faults, params):
    broken = with_plain_logic(scenario(line, FAST, *faults), **params)
    assert risks(broken, rule=Rule.SHORT_WARNING) == {None}


def test_a_dead_controller_is_no_excuse_for_logic_that_would_not_have_lit_the_signal():
    dead = scenario(ALONE, FAST, fault("obstacle"), fault("power_lost", "at: 140 s"))
    assert risks(dead) == {ResidualRisk.DARK_SPECIAL_SIGNAL}
    assert risks(with_plain_logic(dead)) == {None}


@pytest.mark.parametrize(("case", "excused"), [("lamps-dead", set()), ("gates-stuck", {"T-1"})])
def test_failed_lamps_or_gates_excuse_no_train_that_could_have_been_stopped(case, excused):
    found = simulate(with_released_logic(hazard(case))).violations
    assert len({each.train for each in found if each.train}) == 3
    assert {each.train for each in found if each.train and each.residual_risk} == excused


@pytest.mark.parametrize(
    "faults",
    [
        [fault("lamp_failed", "at: 285 s, for: 1 s")],
        [fault("lamp_failed"), fault("power_lost")],
        [fault("gate_stuck"), fault("power_lost")],
    ],
)
def test_they_excuse_one_that_no_controller_could_have_stopped(faults):
    stop = train("t", "60 s", speed="36 km/h")
    assert risks(scenario(ALONE, stop, *faults)) == {ResidualRisk.LAMPS_OR_GATES}


@pytest.mark.parametrize(("at", "risk"), [("117 s", ResidualRisk.HIDDEN_OBSTACLE), ("100 s", None)])
def test_a_passing_train_excuses_only_an_obstacle_that_it_hid_until_too_late(at, risk):
    trains = f"{train('t', '53 s')}, {train('other', '10 s', 'inbound')}"
    struck = simulate(with_plain_logic(scenario(ALONE, trains, fault("obstacle", f"at: {at}"))))
    assert [each.residual_risk for each in struck.violations if each.train == "t"] == [risk]


def test_a_guard_that_doubts_a_slow_departure_has_lost_its_count():
    roads = "crossings: [{name: B, at: 1400 m}, {name: C, at: 1460 m}]"
    line = line_text(roads, tracks="single", length="2800 m", speed="130 km/h")
    leaving, coming = train("l", "10 s", "inbound", speed="60 km/h"), train("t", "220 s")
    silent = scenario(line, f"{leaving}, {coming}", SILENT_START)
    assert risks(silent) == {ResidualRisk.SILENT_START_GUARDS_OUT}


def test_a_dead_controller_accounts_for_a_train_that_would_have_queued_at_the_signal():
    trains = f"{FAST}, {train('u', '90 s')}"
    dead = scenario(ALONE, trains, fault("obstacle"), fault("power_lost", "at: 100 s"))
    found = [(each.train, each.residual_risk) for each in simulate(dead).violations]
    assert found == [(name, ResidualRisk.DARK_SPECIAL_SIGNAL) for name in "tu"]


def test_a_broken_always_has_no_label():
    broken = with_plain_logic(scenario(ALONE, FAST, DEAD_LAMPS), LampTime="33 s")
    assert risks(broken, rule=Rule.ALWAYS) == {None}


@pytest.mark.parametrize("other", [fault("lamp_failed", "at: 146 s"), SILENT_START])
def test_two_faults_that_are_each_enough_do_not_hide_each_other(other):
    both = with_plain_logic(scenario(ALONE, FAST, DEAD_LAMPS, other))
    assert risks(both, rule=Rule.SHORT_WARNING) == {ResidualRisk.LAMPS_OR_GATES}


def test_a_violation_has_not_gone_away_if_its_train_never_gets_there(monkeypatch):
    """Without the power cut, B's special signal would stop the train before C."""
    blocked = fault("obstacle", crossing="B"), fault("power_lost", crossing="B")
    two = line_text("crossings: [{name: B, at: 1900 m}, {name: C, at: 2300 m}]")
    planted = with_plain_logic(scenario(two, FAST, *blocked), Wait="1 h")
    planted = replace(planted, overrides=(replace(planted.overrides[0], crossing="C"),))
    risk = Risk(
        ResidualRisk.DARK_SPECIAL_SIGNAL,
        (Rule.SHORT_WARNING,),
        lambda scene: (scene.faults("B", [FaultKind.POWER_LOST], 0),),
    )
    monkeypatch.setattr(labeller, "RISKS", [risk])
    assert risks(planted, rule=Rule.SHORT_WARNING) == {None}


def test_a_risk_that_is_added_for_stranded_trains_faces_the_same_test(monkeypatch):
    name = ResidualRisk.SILENT_START
    risk = Risk(name, (Rule.STRANDED,), lambda scene: (scene.faults("A", DETECTOR_FAULTS, 0),))
    monkeypatch.setattr(labeller, "RISKS", [risk])
    assert risks(with_released_logic(hazard("stranded-fault")), "A") == {name}


def test_many_violations_of_one_fault_cost_one_replay_and_one_rerun(monkeypatch):
    many = train("t", more="every: 1 min")
    simulation = Simulation(with_plain_logic(scenario(ALONE, many, SILENT_START)))
    made, make = [], ScenarioRun.__init__
    monkeypatch.setattr(
        ScenarioRun, "__init__", lambda *args, **options: made.append(make(*args, **options))
    )
    for time_ms in (300_000, 600_000):
        simulation.run_until(time_ms)
        violations = simulation.result().violations
        assert {each.residual_risk for each in violations} == {ResidualRisk.SILENT_START}
    assert (len(violations), len(made)) == (27, 2)
