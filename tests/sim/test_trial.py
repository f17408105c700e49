import json
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from fumikiri.files.diagnostics import InputError
from fumikiri.files.paths import shipped
from fumikiri.sim.scenario_loader import load_scenario
from fumikiri.sim.simulation import simulate
from fumikiri.sim.trial import run_trial
from tests.support.sim import parse_scenario
from tests.support.tools import fumikiri

TRIAL = shipped("config/scenarios/long_trial.yaml")
DAY_MS = 86_400_000


@pytest.mark.slow
def test_the_shipped_trial_has_the_field_trial_s_trains_each_a_little_different():
    scenario = load_scenario(TRIAL)
    trains = list(scenario.trains)
    stopping = [train for train in trains if train.stops]
    assert (len(stopping), len(trains)) == (23_700, 38_500)
    assert [t.enter_ms for t in trains] == sorted(t.enter_ms for t in trains)
    assert trains[-1].enter_ms < scenario.duration_ms - 600_000
    speeds = [train.speed_mps * 3.6 for train in stopping]
    dwells = [train.stops[0].dwell_ms / 1000 for train in stopping]
    assert [round(x) for x in (min(speeds), max(speeds), min(dwells), max(dwells))] == [
        70,
        90,
        20,
        40,
    ]


def test_a_seed_gives_the_same_trains_and_another_gives_others():
    def first_train(seed):
        text = TRIAL.read_text().replace("seed: 2016", f"seed: {seed}")
        return next(iter(parse_scenario(text, TRIAL).trains))

    assert first_train(1) == first_train(1) != first_train(2)


@pytest.mark.parametrize(("old", "new"), [("20 km/h", "90 km/h"), ("enter: 2 min", "enter: 1 h")])
def test_variation_that_would_stop_or_reorder_trains_is_refused(old, new):
    with pytest.raises(InputError, match=r"S003: this must be"):
        parse_scenario(TRIAL.read_text().replace(old, new), TRIAL)


@pytest.mark.slow
def test_the_histograms_hold_the_same_warnings_as_a_full_history():
    scenario = replace(load_scenario(TRIAL), duration_ms=DAY_MS // 2)
    constant, fixed = run_trial(scenario)
    warned = [each.warned_s for each in simulate(scenario).passages if "local" in each.train]
    spread = constant.warnings["stopping"]
    assert (spread.trains, spread.least_s, spread.most_s) == (len(warned), min(warned), max(warned))
    assert spread.percentile_s(100) == int(max(warned)) + 1
    assert spread.mean_s < fixed.warnings["stopping"].mean_s - 30
    assert constant.result.violations == fixed.result.violations == []


@pytest.mark.slow
def test_the_command_gives_json_and_a_plot_in_which_names_stay_text(tmp_path):
    text = TRIAL.read_text().replace("237 d", "3 h").replace("../", "builtin:config/")
    (tmp_path / "s.yaml").write_text(text.replace("38,500 trains", "<b> & trains"))
    done = fumikiri("trial", "s.yaml", "--json", "--plot", "p.svg", cwd=tmp_path)
    runs = json.loads(done.stdout)["runs"]
    assert [run["warnings"]["stopping"]["trains"] for run in runs] == [13, 13]
    words = "".join(ElementTree.parse(tmp_path / "p.svg").getroot().itertext())
    assert "<b> & trains" in words
    assert "13 stopping trains" in words
    assert fumikiri("trial", "s.yaml", "--crossing", "Shine", cwd=tmp_path).returncode == 2
