"""The hazard cases, and the released logic, on which they still go wrong."""

from dataclasses import replace

from fumikiri.campaign.spots import plan_of
from fumikiri.sim.scenario import Override
from fumikiri.sim.scenario_loader import load_scenario
from fumikiri.sim.setups import shipped_program
from tests.support.tools import CASES, ROOT


def hazard(name):
    return load_scenario(CASES / "hazards" / name / "scenario.yaml")


def with_released_logic(scenario):
    """Each crossing gets the released copy of the program that planning gives it."""
    released = ROOT / "tests" / "released"
    overrides = (
        Override(each.name, shipped_program(released / each.program.removeprefix("builtin:")))
        for each in plan_of(scenario.line, is_central=scenario.is_central).crossings
    )
    return replace(scenario, overrides=(*overrides, *scenario.overrides))
