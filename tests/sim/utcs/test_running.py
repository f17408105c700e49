import csv
import json
from dataclasses import replace

import pytest

from fumikiri.files import paths
from fumikiri.sim.scenario_loader import load_scenario
from fumikiri.sim.simulation import Simulation, simulate
from fumikiri.utcs.overview import overview, why_path_ends
from tests.support.tools import CASES, fumikiri
from tests.support.utcs import LOOP, ROAD, Run, central_scenario, line, train

MIXED = CASES / "utcs" / "mixed.yaml"
CIRCUITS = "track_circuits: [{from: 0, to: 4 km}]\n"


def closed_s(result):
    return sum(end - start for each in result.crossings.values() for start, end in each.warning)


def test_the_centre_closes_roads_ten_seconds_less_and_delays_no_train():
    scenario = load_scenario(MIXED)
    central, local = simulate(scenario), simulate(replace(scenario, is_central=False))
    assert central.violations == []
    assert len(central.passages) == 9
    arrivals_s = [each.arrive_s for each in local.passages]
    assert [each.arrive_s for each in central.passages] == pytest.approx(arrivals_s)
    assert (closed_s(local) - closed_s(central)) / 9 >= 10


@pytest.mark.slow
def test_the_command_writes_each_limit_and_no_train_passes_it(tmp_path):
    done = fumikiri("sim", MIXED, "--json", "--positions", tmp_path / "p.csv")
    assert (done.returncode, json.loads(done.stdout)["unavoidable"]) == (0, [])
    rows = list(csv.DictReader((tmp_path / "p.csv").read_text().splitlines()))
    assert all(float(row["head_m"]) <= float(row["limit_m"]) for row in rows)
    assert {2270, 4970, 6470} < {float(row["limit_m"]) for row in rows}


@pytest.mark.slow
@pytest.mark.parametrize("name", ["utcs_branch", "utcs_faults", "utcs_quiet"])
def test_each_shipped_example_runs_clean_and_leaves_its_roads_open(name):
    scenario = load_scenario(paths.resolve(f"builtin:config/scenarios/{name}.yaml"))
    result = simulate(scenario)
    assert (result.violations, result.trains_running, result.refusals) == ([], (), [])
    for crossing in result.crossings.values():
        assert crossing.warning[-1][1] < result.duration_s


@pytest.mark.slow
def test_leaving_out_idle_scans_and_heartbeats_changes_nothing():
    faults = "faults: [{at: 70 s, for: 9 s, kind: centre_lost}]"
    stopping = train("a", more="stops: [{at: Toro, for: 5 s, track: loop}]")
    on_line = line(LOOP + "crossings: [{name: C, at: 1000 m}]", "single")
    scenario = replace(central_scenario(on_line, [stopping], faults), duration_ms=130_000)
    slow = Simulation(scenario, every_scan=True)
    slow.run_until(scenario.duration_ms)
    assert slow.result().passages
    assert slow.result() == simulate(scenario)


def test_a_follower_keeps_its_path_a_margin_behind_the_tail_ahead():
    run = Run(line(), [train("slow", speed="36 km/h"), train("fast", enter="70 s")]).until(300)
    assert why_path_ends(run.centre.trains["fast"]) == "behind slow"
    for time_s, follower in run.seen["fast"].items():
        assert follower.limit_m <= run.seen["slow"][time_s].head_m - 80 - 50
    assert run.now("slow").head_m - run.now("fast").head_m < 250
    run.to_the_end()


def test_a_stopping_train_leaves_the_road_open_while_it_dwells():
    station = "stations: [{name: Halt, at: 1800 m}]\n"
    run = Run(line(ROAD + station), [train("a", more="stops: [{at: Halt, for: 2 min}]")]).until(150)
    assert (run.now("a").speed_mps, run.read("C", "OutboundTrains")) == (0, 1)
    assert not run.read("C", "Warning")
    result = run.to_the_end()
    assert closed_s(result) < 45
    assert sum(each.speed_mps == 0 for each in run.seen["a"].values()) <= 121


def test_a_train_let_go_just_short_of_a_road_is_kept_from_reaching_it_too_soon():
    faults = "faults: [{at: 0, for: 3 min, crossing: C, kind: gate_stuck}]"
    # The special signal would hold the train too, and hide what the centre does.
    faults += "\noverrides: [{params: {GatesDownBefore: 0 s}}]"
    run = Run(line(ROAD), [train("a", more="accelerate: 1.2 m/s2")], faults).until(179)
    assert run.now("a").head_m == pytest.approx(1970)
    result = run.to_the_end()
    assert 15 <= result.passages[0].arrive_s - result.crossings["C"].gates_down[0][0] < 19


@pytest.mark.parametrize("equipment", ["radio", "track_circuits"])
def test_opposing_trains_cross_at_a_loop_on_their_scheduled_tracks(equipment):
    trains = [
        train("up", more=f"equipment: {equipment}"),
        train("down", direction="inbound", more=f"equipment: {equipment}, via: [Toro]"),
    ]
    run = Run(line(LOOP + CIRCUITS, "single"), trains)
    run.to_the_end()
    assert (run.tracks("up"), run.tracks("down")) == ({"single"}, {"single", "Toro.loop"})


def test_with_no_loop_an_opposing_train_waits_off_the_line_and_is_not_starved():
    stream = train("up", more="every: 1 min, count: 6")
    run = Run(line(tracks="single"), [stream, train("down", "30 s", "inbound")]).until(60)
    assert why_path_ends(run.centre.trains["down"]) == "the track is granted to up-1"
    run.to_the_end()
    assert max(run.seen["up-1"]) < min(run.seen["down"]) < min(run.seen["up-2"])


def test_a_train_too_long_for_a_loop_is_given_the_line_right_through_it():
    trains = [train("long", length="600 m"), train("down", "20 s", "inbound")]
    run = Run(line(LOOP, "single"), trains)
    run.to_the_end()
    assert min(each.speed_mps for each in run.seen["long"].values()) == 25


def test_on_double_track_an_express_overtakes_a_train_in_the_loop():
    local = train("local", more="stops: [{at: Toro, for: 3 min, track: loop}]")
    run = Run(line(LOOP), [local, train("express", "2 min")])
    run.to_the_end()
    assert max(run.seen["express"]) < max(run.seen["local"])


@pytest.mark.parametrize(("at", "taken"), [("0", True), ("60 s", True), ("85 s", False)])
def test_an_operator_can_change_a_route_until_a_path_is_granted_over_it(at, taken):
    change = f"reroutes: [{{at: {at}, train: a, station: Toro, track: loop}}]"
    run = Run(line(LOOP, "single"), [train("a", "20 s")], change)
    reasons = [each.reason for each in run.to_the_end().refusals]
    assert ("Toro.loop" in run.tracks("a")) == taken
    refusal = "a: its path is already granted over the points at 'Toro'"
    assert reasons == ([] if taken else [refusal])


def test_restrictions_bind_the_whole_train_and_a_temporary_one_ends():
    on_line = line("speeds: [{from: 1000 m, to: 1200 m, speed: 54 km/h}]")
    temporary = "restrictions: [{from: 3000 m, to: 3100 m, speed: 18 km/h, at: 30 s, for: 5 min}]"
    run = Run(on_line, [train("a"), train("b", "6 min")], temporary)
    run.to_the_end()

    def speeds(name, from_m, to_m):
        return {round(p.speed_mps, 3) for p in run.seen[name].values() if from_m < p.head_m < to_m}

    assert speeds("a", 1000, 1280) == speeds("b", 1000, 1280) == {15}
    assert (speeds("a", 3000, 3180), speeds("b", 3000, 3180)) == ({5}, {25})


@pytest.mark.slow
def test_a_line_moves_from_track_circuits_to_radio_a_section_at_a_time():
    finished_s = []
    for radio_km in range(5):
        circuits = f"[{{from: {radio_km} km, to: 4 km}}]" if radio_km < 4 else "[]"
        radio = f"[{{from: 0, to: {radio_km} km}}]" if radio_km else "[]"
        on_line = line(f"{ROAD}track_circuits: {circuits}\nradio: {radio}")
        run = Run(on_line, [train("a", speed="54 km/h"), train("b", "40 s")])
        heard = set()
        for time_s in range(20, 270, 5):
            trains = overview(run.until(time_s).centre)["trains"]
            heard |= {each["heard"] for each in trains if each["entered"]}
        assert ("radio" in heard) == (radio_km > 0)
        assert ("track circuits" in heard) == (radio_km < 4)
        run.to_the_end()
        finished_s.append(max(run.seen["b"]))
    assert finished_s[-1] < finished_s[0]


def test_both_kinds_of_train_follow_each_other_on_one_line():
    kinds = ["radio", "track_circuits", "radio", "both", "track_circuits"]
    trains = [
        train(f"t{n}", f"{10 + 20 * n} s", speed=f"{50 + 10 * n} km/h", more=f"equipment: {kind}")
        for n, kind in enumerate(kinds)
    ]
    assert len(Run(line(ROAD + CIRCUITS), trains).to_the_end().passages) == 5


def test_on_a_quiet_line_a_path_covers_the_section_and_its_crossings_work_alone():
    quiet = (
        "stations: [{name: A, at: 400 m, loop: 300 m}, {name: B, at: 3600 m, loop: 300 m}]\n"
        "radio: [{from: 0, to: 700 m}, {from: 3200 m, to: 4 km}]\n"
        "crossings: [{name: C, at: 2000 m, autonomous: true}]"
    )
    trains = [train("up", more="stops: [{at: A}]"), train("down", "40 s", "inbound")]
    run = Run(line(quiet, "single"), trains)
    result = run.to_the_end()
    for name, sign, least_m in (("up", 1, 3200), ("down", -1, 700)):
        limits_m = [p.limit_m for p in run.seen[name].values() if 700 < p.head_m < 3200]
        assert all((limit_m - least_m) * sign >= 0 for limit_m in limits_m)
    assert [round(each.warned_s) for each in result.passages] == [30, 30]


def test_the_overview_is_plain_data_that_says_why_each_path_ends():
    on_line = line(LOOP + "crossings: [{name: C, at: 1000 m}]", "single")
    run = Run(on_line, [train("a", more="via: [Toro]")]).until(25)
    seen = json.loads(json.dumps(overview(run.centre)))
    (only,) = seen["trains"]
    assert (only["limit_m"], only["why"]) == (970, "C has not allowed passing")
    assert (only["curve"][0], only["curve"][-1]) == ([375, 25], [970, 0])
    assert seen["crossings"][0]["locked_for"] == ["a"]
    assert [t["name"] for t in seen["tracks"] if t["held_for"]] == ["single", "Toro.loop"]


def test_the_margin_behind_a_train_holds_across_points():
    leader = train("a", more="stops: [{at: 1900 m, for: 4 min}]")
    run = Run(line(LOOP), [leader, train("b", "100 s")]).until(300)
    assert run.now("b").head_m <= 1900 - 80 - 50
    run.to_the_end()
