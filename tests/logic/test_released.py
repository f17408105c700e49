"""tests/released/ holds the logic of release 1df05f2, and a site that its `plan` wrote."""

import shutil
from dataclasses import replace

import pytest
import yaml

from fumikiri.controller.logic import Logic
from fumikiri.controller.retain import restore_retained
from fumikiri.controller.step import Controller
from fumikiri.engine.compiler import compile_program
from fumikiri.files.paths import shipped
from fumikiri.ladder.loader import load_program
from fumikiri.railway.planning.planner import plan_line
from fumikiri.sim.scenario import Override
from fumikiri.sim.simulation import simulate
from tests.support.crossings import STATION, VALLEY, fault, is_open_at_the_end, modes, story, train
from tests.support.sim import make_line, make_scenario
from tests.support.tools import ROOT

RELEASED = ROOT / "tests" / "released"
LINE = (RELEASED / "line.yaml").read_text()
FILES = [path.relative_to(RELEASED).as_posix() for path in sorted(RELEASED.glob("logic/**/*.yaml"))]


def test_a_site_planned_today_has_the_released_layout_digest():
    site = yaml.safe_load((RELEASED / "site" / "C.yaml").read_text())
    assert plan_line(make_line(LINE)).layout == site["link"]["layout"]


@pytest.mark.slow
@pytest.mark.parametrize("file", [each for each in FILES if not each.endswith("types.yaml")])
def test_every_released_pin_is_still_there(file):
    old, new = (yaml.safe_load(path.read_text()) for path in (RELEASED / file, shipped(file)))
    for section in ("params", "inputs", "outputs"):
        was, now = list(old.get(section, ())), list(new.get(section, ()))
        assert set(was) <= set(now)
        if section != "params":
            # The first pin takes the power, and a released I/O map must account for a program's.
            assert now == was if "program" in old else was[:1] == now[:1]


@pytest.mark.slow
@pytest.mark.parametrize("old", ["C", "BD"])
def test_released_and_mended_neighbours_stand_in_for_each_other(old):
    logic = RELEASED / "logic" / "double_track.yaml"
    failed = fault(5, "C", "failed", "outbound.end"), fault(5, "C", "failed", "inbound.start")
    scenario = make_scenario(LINE, story(500, train(60), train(200, direction="inbound"), *failed))
    result = simulate(replace(scenario, overrides=tuple(Override(name, logic) for name in old)))
    assert result.violations == []
    assert modes(result, "C") == ["Network", "Fallback"]
    assert is_open_at_the_end(result)


@pytest.mark.slow
@pytest.mark.parametrize(("line", "program"), [(STATION, "double_track"), (VALLEY, "single_track")])
def test_a_copy_of_a_released_program_works_on_the_mended_blocks(line, program, tmp_path):
    """Its direction block is the released one too, so that it calls the others by the old pins."""
    logic = shutil.copytree(shipped("logic"), tmp_path / "logic")
    for file in (f"{program}.yaml", "blocks/networked_direction.yaml"):
        shutil.copy(RELEASED / "logic" / file, logic / file)
    scenario = make_scenario(line, story(900, train(30, kmh=72), train(400, kmh=72)))
    result = simulate(replace(scenario, overrides=(Override(logic=logic / f"{program}.yaml"),)))
    assert result.violations == []
    assert is_open_at_the_end(result)


@pytest.mark.slow
@pytest.mark.parametrize("program", ["conventional", "single_track", "utcs/crossing"])
def test_every_value_that_the_released_logic_retained_finds_its_place(program):
    old, new = (
        compile_program(load_program(folder / f"{program}.yaml"))
        for folder in (RELEASED / "logic", shipped("logic"))
    )
    stored = Controller(Logic(old, {})).retained()
    assert b"EndLatch.Cause" in stored
    assert restore_retained(stored, new.layout, Logic(new, {}).new_machine().image) == []
