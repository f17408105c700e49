"""Set FUMIKIRI_SEEDS=500 for a wide sweep."""

import os

import pytest

from tests.support import random_traffic as trouble
from tests.support.crossings import is_open_at_the_end, tag
from tests.support.random_traffic import draw

SEEDS = range(int(os.environ.get("FUMIKIRI_SEEDS", "3")))
LINES = {
    "double": {},
    "double with a station": {"stations": True},
    "single": {"tracks": "single"},
    "single with a loop": {"tracks": "single", "loops": True},
}


def runs(line, add_trouble):
    for seed in SEEDS:
        drawn = draw(seed, **LINES[line])
        add_trouble(drawn)
        yield drawn.run(), f"seed {seed}\n{drawn.line}\n{drawn.text}"


def unsafe(simulation):
    """A loop can leave a road closed before any fault has come, and `plan` says so."""
    has_loop = any(each.loop_m for each in simulation.scenario.line.stations)
    violations = simulation.result().violations
    return [each for each in violations if not (has_loop and each.rule == "closed_needlessly")]


@pytest.mark.slow
@pytest.mark.parametrize("line", LINES)
@pytest.mark.parametrize(
    "add_trouble",
    [
        trouble.announced_fault,
        trouble.link_fault,
        trouble.controller_fault,
        trouble.two_announced_faults,
        trouble.announced_fault_and_outage,
    ],
)
def test_faults_that_announce_themselves_give_no_violation(line, add_trouble):
    for simulation, files in runs(line, add_trouble):
        assert unsafe(simulation) == [], files


@pytest.mark.slow
@pytest.mark.parametrize("line", LINES)
@pytest.mark.parametrize(
    "add_trouble",
    [trouble.silent_fault, trouble.passing_detector_fault, trouble.announced_and_silent_faults],
)
def test_silent_faults_give_no_violation_but_the_named_risks(line, add_trouble, record_property):
    for simulation, files in runs(line, add_trouble):
        for violation in unsafe(simulation):
            assert violation.residual_risk, f"{violation}\n{files}"
            record_property("residual risk", violation.residual_risk.value)


@pytest.mark.slow
@pytest.mark.parametrize("line", list(LINES)[:3])
@pytest.mark.parametrize("add_trouble", [trouble.nothing, trouble.careless_recoveries])
def test_sound_equipment_shows_no_fault_and_every_road_reopens(line, add_trouble):
    for simulation, files in runs(line, add_trouble):
        result = simulation.result()
        assert result.violations == [], files
        assert is_open_at_the_end(result), files
        assert not any(tag(simulation, name, "DetectorFault") for name in result.crossings), files


@pytest.mark.parametrize("line", ["double", "single"])
def test_recoveries_along_the_line_reopen_every_road_after_a_repair(line):
    for simulation, files in runs(line, trouble.repair):
        assert is_open_at_the_end(simulation.result()), files
