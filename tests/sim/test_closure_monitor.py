from dataclasses import replace

import pytest

from fumikiri.sim.scenario import Override
from fumikiri.sim.simulation import Simulation, simulate
from tests.support.released import hazard, with_released_logic
from tests.support.sim import line_text, make_scenario, with_holding_logic, with_plain_logic
from tests.support.utcs import train

LINE = line_text("crossings: [{name: C, at: 2300 m}]", tracks="single")
# The plain logic takes it, as it leaves over the outbound start point, for a train that never
# comes. It has left the line by 220 s.
INBOUND = train("in", direction="inbound")
FORCE = (
    "actions: [{at: 0, for: 1 s, crossing: C, action: force, variable: LampsOff, value: 'FALSE'}]"
)


def scenario(extra="", duration="10 min", trains=INBOUND, **params):
    text = f"duration: {duration}\ntrains: [{trains}]\n{extra}"
    return with_plain_logic(make_scenario(LINE, text), **params)


def closures(result):
    return [each.at_s for each in result.violations if each.rule == "closed_needlessly"]


def test_a_closure_is_reported_once_however_many_trains_come_and_go():
    trains = train("t", "2 min", more="every: 6 min")
    assert closures(
        simulate(with_holding_logic(scenario(duration="20 min", trains=trains), Hold="0 s"))
    ) == [60]


def test_a_road_that_reopened_is_reported_again():
    trains = ", ".join([INBOUND, train("out", "6 min"), train("again", "12 min", "inbound")])
    assert len(closures(simulate(scenario(duration="20 min", trains=trains)))) == 2


@pytest.mark.parametrize("duration", ["220 s", "10 min"])
@pytest.mark.parametrize(("longest", "count"), [("100 s", 0), ("130 s", 1)])
def test_a_road_has_a_minute_to_reopen_even_if_the_run_ends_sooner(duration, longest, count):
    simulation = Simulation(scenario(duration=duration, Longest=longest))
    simulation.run_until(600_000)
    assert len(closures(simulation.result())) == count


def test_a_road_may_stay_closed_while_a_train_is_on_the_line():
    assert closures(simulate(scenario(duration="200 s"))) == []


@pytest.mark.parametrize(
    ("extra", "count"),
    [
        ("faults: [{at: 0, for: 1 s, crossing: C, kind: link_lost}]", 0),
        ("faults: [{at: 9 min, crossing: C, kind: link_lost}]", 1),
        (FORCE, 0),
    ],
)
def test_only_a_fault_that_came_first_is_an_excuse(extra, count):
    assert len(closures(simulate(scenario(extra)))) == count


def test_swapped_wires_are_a_fault():
    plain = scenario()
    swapped = Override("C", swaps=(("OutboundStartClear", "OutboundEndOccupied"),))
    result = simulate(replace(plain, overrides=(*plain.overrides, swapped)))
    assert result.crossings["C"].warning[-1][1] == 600
    assert closures(result) == []


@pytest.mark.slow
def test_the_released_logic_leaves_a_road_closed_under_central_control():
    result = simulate(with_released_logic(hazard("utcs-closed-no-fault")))
    assert [(each.rule, each.crossing) for each in result.violations] == [
        ("closed_needlessly", "D")
    ]
