import gc
import random
from dataclasses import replace

import pytest

from fumikiri.railway.line import Detector
from fumikiri.sim.scenario import (
    CONTROLLER_FAULTS,
    DETECTOR_FAULTS,
    LINK_FAULTS,
    ROADSIDE_FAULTS,
)
from fumikiri.sim.simulation import Simulation, simulate
from tests.support.sim import TABLE2_LINE, line_text, make_scenario, run, run_case, start

ONE_TRAIN = """
duration: 5 min
trains: [{id: t, direction: outbound, enter: 60 s, speed: 90 km/h, length: 80 m}]
"""


def with_fault(fault):
    return run(TABLE2_LINE, f"{ONE_TRAIN}faults: [{{crossing: C, {fault}}}]")


def test_a_passage_has_the_times_that_follow_from_the_layout():
    result = run_case("table2/normal.yaml")
    seen = result.crossings["C"]
    assert (seen.warning[0], seen.gates_down[0], seen.modes) == (
        (122, 158),
        (132, 158),
        [(0, "Network")],
    )
    assert seen.warning_min_per_hour == pytest.approx(8.4)
    assert (len(result.passages), result.trains_finished, result.violations) == (42, 14, [])


def test_a_train_that_enters_at_time_0_finds_the_crossings_ready():
    result = run(TABLE2_LINE, ONE_TRAIN.replace("60 s", "0"))
    assert result.crossings["B"].warning == [(50, 86)]


def test_a_warning_and_a_passage_that_the_end_cuts_short_are_still_reported():
    result = run(TABLE2_LINE, ONE_TRAIN.replace("5 min", "153 s"))
    assert result.crossings["C"].warning == [(122, 153)]
    assert (result.passages[-1].crossing, result.passages[-1].clear_s) == ("C", None)
    assert result.trains_running == ("t",)


@pytest.mark.parametrize(("kind", "warns_s"), [("power_lost", 10), ("frozen", 11), ("io_lost", 11)])
def test_a_controller_that_stops_writing_closes_the_road_by_the_watchdog(kind, warns_s):
    result = with_fault(f"at: 10 s, kind: {kind}")
    assert result.crossings["C"].warning == [(warns_s, 300)]
    assert result.crossings["C"].gates_down == [(warns_s + 10, 300)]
    assert result.crossings["C"].last_mode == "Failure"
    assert result.violations == []


def test_a_freeze_shorter_than_the_watchdog_goes_unnoticed():
    assert with_fault("at: 10 s, for: 900 ms, kind: frozen") == run(TABLE2_LINE, ONE_TRAIN)


def test_a_controller_that_froze_while_a_train_passed_its_start_point_still_warns():
    result = with_fault("at: 120 s, for: 8 s, kind: frozen")
    [passage] = [each for each in result.passages if each.crossing == "C"]
    assert (passage.warned_s, result.violations) == (31, [])


def test_a_controller_starts_again_with_a_new_boot_id_and_its_retained_values():
    latched = "{at: 230 s, for: 5 s, crossing: C, detector: outbound.end, kind: failed}"
    power_cut = "{at: 250 s, for: 9 s, crossing: C, kind: power_lost}"
    simulation = start(TABLE2_LINE, f"{ONE_TRAIN}faults: [{latched}, {power_cut}]")
    simulation.run_until(249_000)
    before, fresh = simulation.controller("C"), start(TABLE2_LINE, ONE_TRAIN).controller("C")
    simulation.run_until(265_000)
    after = simulation.controller("C")
    kept = [
        s.name for s in before.machine.layout.slots if s.retain and before.read(s) != fresh.read(s)
    ]
    assert after is not before
    assert kept
    assert [after.read(name) for name in kept] == [before.read(name) for name in kept]
    links = {link.peer: link for link in simulation.controller("B").status().links}
    assert (links["C"].usable, links["C"].boot_id) == (True, 2)


@pytest.mark.parametrize("kind", LINK_FAULTS)
def test_each_link_fault_makes_the_crossing_local_until_it_ends(kind):
    result = with_fault(f"at: 20 s, for: 200 s, kind: {kind}")
    (_, first), (lost_s, second), (back_s, third) = result.crossings["C"].modes
    assert (first, second, third) == ("Network", "Local", "Network")
    assert 20 < lost_s <= 21.5
    assert 220 < back_s <= 222
    assert result.crossings["C"].warning == [(122, 158)]


def test_an_obstacle_holds_the_train_short_of_the_road_until_it_is_gone():
    result = with_fault("at: 100 s, for: 120 s, kind: obstacle")
    assert [each.arrive_s > 220 for each in result.passages] == [False, True, True]


def random_scenario(chance, kinds):
    """Trains, faults and a recovery packed into two minutes, so that every scan can be run."""
    stations = chance.choice(["", "stations: [{name: S, at: 700 m, dwell: 10 s}]"])
    line = line_text(
        "crossings: [{name: B, at: 800 m}, {name: C, at: 1050 m}, {name: D, at: 1250 m}]\n"
        + stations,
        tracks=chance.choice(["single", "double"]),
        length="2050 m",
    )
    stops = "[{at: S}]" if stations else "[]"
    faults = [
        f"{{at: {chance.randrange(70_000)} ms, for: {chance.choice([700, 1403, 9000, 30_000])} ms, "
        f"crossing: {chance.choice('BCD')}, kind: {kind}, "
        f"detector: {chance.choice(list(Detector)) if kind in DETECTOR_FAULTS else ''}}}"
        for kind in kinds
    ]
    return make_scenario(
        line,
        f"""duration: 100 s
faults: [{", ".join(faults)}]
actions: [{{at: 95 s, crossing: C, action: recover}}]
trains:
  - {{id: a, direction: outbound, enter: {chance.randrange(5000)} ms, speed: 87 km/h,
     length: 63 m, stops: {stops}}}
  - {{id: b, direction: inbound, enter: 9 s, speed: {chance.randint(60, 90)} km/h,
     length: 110 m}}""",
    )


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_leaving_out_scans_and_heartbeats_gives_the_same_result_as_running_them_all(seed):
    kinds = (*DETECTOR_FAULTS, *LINK_FAULTS, *CONTROLLER_FAULTS, *ROADSIDE_FAULTS)[seed::4]
    scenario = random_scenario(random.Random(seed), kinds)
    quick, thorough = Simulation(scenario), Simulation(scenario, every_scan=True)
    for simulation in (quick, thorough):
        simulation.run_until(scenario.duration_ms)
    assert quick.result() == thorough.result()
    assert quick.result().passages
    for name in "BCD":
        assert (
            quick.controller(name).machine.outputs() == thorough.controller(name).machine.outputs()
        )
        assert 0 < 5 * quick.controller(name).scans < thorough.controller(name).scans


def test_running_a_moment_at_a_time_gives_the_same_result_as_running_straight_through():
    scenario = random_scenario(random.Random(9), LINK_FAULTS)
    simulation = Simulation(scenario)
    for time_ms in range(0, 101_000, 333):
        simulation.run_until(time_ms)
    assert simulation.result() == simulate(scenario)


@pytest.mark.slow
def test_without_history_the_totals_are_the_same_and_nothing_accumulates():
    text = ONE_TRAIN.replace("5 min", "6 h").replace("80 m}", "80 m, every: 4 min}")
    scenario = make_scenario(line_text("crossings: [{name: C, at: 2300 m}]"), text)
    warnings_s = []
    simulation = Simulation(
        scenario, keep_history=False, on_passage=lambda each: warnings_s.append(each.warned_s)
    )

    def objects_at(hours):
        simulation.run_until(hours * 3_600_000)
        gc.collect()
        return len(gc.get_objects())

    early = objects_at(1)
    assert objects_at(6) - early < 20
    kept = simulate(scenario).crossings["C"]
    assert simulation.result().crossings["C"] == replace(kept, warning=[], gates_down=[], modes=[])
    assert warnings_s == [30] * 90
