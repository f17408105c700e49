import asyncio

import pytest

from fumikiri.controller.refusal import RefusedError
from fumikiri.files.paths import shipped
from fumikiri.ladder.loader import load_program, parse_program
from fumikiri.web.editor.scenario_run import on_line
from fumikiri.web.editor.scenarios import Order, ScenarioRunner, find_scenarios
from fumikiri.web.editor.trial import Trial
from tests.support.tools import CASES

SLOWER = ("T#1s", "T#2s")
INPUTS = "t_ms,Go\n0,1\n1000,\n2000,\n"


def trial_of(project, old="", new="", start=None):
    return Trial(project.program().unit, project.program(old, new).unit, 10, start or {})


def test_a_trial_names_the_moment_at_which_an_output_first_differed(project):
    trial = trial_of(project, *SLOWER, start={"Dwell": 1000})
    trial.step({"Go": "TRUE"}, 1500)
    state = trial.state(["Wait.ET", "Ram", "Unknown"])
    assert state["values"] == {"Wait.ET": 1490, "Ram": True}
    difference = {"name": "Done", "sinceMs": 1010, "running": "TRUE", "draft": "FALSE"}
    assert state["differences"] == [difference]
    trial.step({}, 1000)
    assert trial.state([])["differences"] == [difference | {"draft": "TRUE"}]


def test_the_controllers_parameters_outlast_a_change_of_the_draft(project):
    trial = trial_of(project, start={"Dwell": 300, "Go": True})
    trial.step({"Go": "FALSE"}, 0)
    trial.change_to(project.program(*SLOWER).unit)
    trial.step({}, 300)
    state = trial.state(["Dwell", "Done"])
    assert (state["values"], state["differences"]) == ({"Dwell": 300, "Done": True}, [])


def test_a_trial_remembers_a_broken_rule(project):
    trial = trial_of(project, "[Hold.Held, Wait: {PT: Dwell}]", "[Halt]")
    trial.step({"Halt": "TRUE"}, 0)
    trial.step({"Halt": "FALSE"}, 0)
    assert trial.state([])["broken"] == ["Only a pressed part is done"]


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [("Ram", "1", "only the logic"), ("Go", "7", "not a BOOL"), ("Goo", "1", "did you mean")],
)
def test_a_trial_refuses_a_bad_write(project, name, text, cause):
    with pytest.raises(RefusedError, match=cause):
        trial_of(project).step({name: text}, 0)


def test_only_scenarios_that_suit_the_program_are_offered(project):
    project.write("tests/go.csv", INPUTS)
    project.write("tests/other.csv", "t_ms,Start\n0,1\n")
    project.write("peak.yaml", "scenario: Peak\n")
    assert list(find_scenarios(project.folder, project.program().unit)) == ["tests/go.csv"]
    crossing = load_program(shipped("logic/double_track.yaml"))
    assert "peak.yaml" in find_scenarios(project.folder, crossing)


@pytest.mark.slow
def test_a_table_of_inputs_is_run_on_both_versions_in_another_process(project):
    units = project.program().unit, project.program(*SLOWER).unit
    order = Order(project.write("go.csv", INPUTS), "P", *units)
    answer = asyncio.run(ScenarioRunner().compare(order))
    assert answer["differences"] == [
        {"name": "Done", "sinceMs": 1000, "running": "1", "draft": "0"}
    ]


def test_a_scenario_is_ended_at_its_time_limit_and_none_runs_beside_it(project):
    unit, runner = project.program().unit, ScenarioRunner(limit_s=0.001)
    order = Order(project.write("go.csv", INPUTS), "P", unit, unit)

    async def both():
        runs = runner.compare(order), runner.compare(order)
        return await asyncio.gather(*runs, return_exceptions=True)

    first, second = map(str, asyncio.run(both()))
    assert "took more than" in first
    assert "another scenario" in second


@pytest.mark.slow
def test_a_scenario_shows_the_violations_of_a_draft_that_keeps_the_lamps_off():
    path = shipped("logic/double_track.yaml")
    running = load_program(path)
    dark = "  - name: Never light the lamps\n    then: [LampsOff := TRUE]\nalways:"
    draft = parse_program(path.read_text(encoding="utf-8").replace("always:", dark), path)
    answer = on_line(Order(CASES / "table2/normal.yaml", "C", running, draft))
    assert (answer["same"], answer["crossings"], answer["running"]["count"]) == (False, ["C"], 0)
    unsafe = [each for each in answer["draft"]["violations"] if each["rule"] != "stranded"]
    assert {each["crossing"] for each in unsafe} == {"C"}
