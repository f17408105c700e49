"""Stranded trains. C's logic holds every train at its special signal, for ever or for a while."""

import pytest

from fumikiri.sim.reports.page import format_page
from fumikiri.sim.reports.traces import Traces
from fumikiri.sim.scenario_run import ScenarioRun
from fumikiri.sim.simulation import Simulation, simulate
from tests.support.released import hazard, with_released_logic
from tests.support.sim import line_text, make_scenario, with_holding_logic
from tests.support.utcs import train

ROADS = "crossings: [{name: C, at: 1500 m%s}, {name: D, at: 3500 m}]"
FIRST = train("a")
SECOND = train("b", "40 s")
FORCE = "actions: [{at: 0, %s crossing: C, action: force, variable: SpecialSignal, value: 'TRUE'}]"


def sound(trains=FIRST, extra="", roads=ROADS % "", duration="3 min"):
    return make_scenario(line_text(roads), f"duration: {duration}\ntrains: [{trains}]\n{extra}")


def stranded(result):
    return [(each.train, each.crossing) for each in result.violations if each.rule == "stranded"]


def test_a_train_held_for_ever_is_stranded_from_when_it_stopped_and_so_is_its_queue():
    scenario = with_holding_logic(sound(f"{FIRST}, {SECOND}"))
    result = simulate(scenario)
    assert stranded(result) == [("a", "C"), ("b", "")]
    assert result.violations[0].at_s == pytest.approx(84.4, abs=0.1)
    page = format_page(scenario, result, Traces(scenario.duration_ms))
    assert "it stands at a signal at 1470 m, and can never move again" in page


def test_the_released_logic_strands_a_short_train_after_a_fault_that_has_ended():
    assert stranded(simulate(with_released_logic(hazard("stranded-fault")))) == [("T1", "A")]


def test_trains_that_go_on_running_elsewhere_hide_nothing():
    crawler = train("in", direction="inbound", speed="10 km/h")
    assert stranded(simulate(with_holding_logic(sound(f"{FIRST}, {crawler}")))) == [("a", "C")]


@pytest.mark.parametrize(
    "scenario",
    [
        lambda: with_holding_logic(sound(), Hold="8 min"),
        lambda: sound(train("a", more="stops: [{at: 900 m, for: 2 h}]") + f", {SECOND}"),
        lambda: sound(extra="faults: [{at: 0, for: 2 h, crossing: C, kind: obstacle}]"),
        lambda: sound(extra="faults: [{at: 0, crossing: C, kind: obstacle}]"),
        lambda: sound(extra=FORCE % "for: 2 h,"),
        lambda: sound(extra=FORCE % ""),
        lambda: sound(extra="control: utcs\nfaults: [{at: 0, crossing: C, kind: obstacle}]"),
    ],
    ids=["timer", "long stop", "fault", "lasting fault", "force", "endless force", "utcs"],
)
def test_a_train_that_waits_for_a_reason_is_not_stranded(scenario):
    simulation = Simulation(scenario())
    simulation.run_until(180_000)
    assert simulation.world.traffic.standstills()
    assert stranded(simulation.result()) == []


def test_a_lasting_fault_elsewhere_is_no_excuse():
    elsewhere = "faults: [{at: 0, crossing: D, kind: obstacle}]"
    assert stranded(simulate(with_holding_logic(sound(extra=elsewhere)))) == [("a", "C")]


def test_a_train_is_stranded_under_central_control_too():
    scenario = sound(extra="control: utcs", roads=ROADS % ", autonomous: true")
    assert stranded(simulate(with_holding_logic(scenario))) == [("a", "C")]


def test_the_verdict_disturbs_nothing_and_is_the_same_without_a_copy():
    scenario, passages = with_holding_logic(sound(), Hold="8 min"), []
    simulation = Simulation(scenario, on_passage=passages.append)
    simulation.run_until(scenario.duration_ms)
    result = simulation.result()
    assert simulation.world.agenda.now_s == 180
    assert Simulation(scenario, on_passage=passages.append).finish() == result
    assert (passages, result.trains_running) == ([], ("a",))


def test_a_clean_run_is_run_once_though_it_ends_with_trains_running_and_dwelling(monkeypatch):
    dwelling = train("b", direction="inbound", more="stops: [{at: 4500 m, for: 1 h}]")
    simulation = Simulation(sound(f"{FIRST}, {dwelling}"))
    simulation.run_until(180_000)
    monkeypatch.delattr(ScenarioRun, "run_to")
    assert simulation.result().trains_running == ("a", "b")
