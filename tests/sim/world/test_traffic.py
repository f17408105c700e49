import random
from collections import defaultdict
from itertools import combinations, pairwise

import pytest

from fumikiri.railway.line import Direction
from fumikiri.railway.planning.planner import plan_line
from fumikiri.sim.scenario import Fault, FaultKind, Stop, Train
from fumikiri.sim.world.traffic import MAX_WAITING
from fumikiri.sim.world.world import World
from tests.support.sim import line_text, make_line

OUT, IN = Direction
LOOP = "stations: [{name: Toro, at: 2500 m, loop: 400 m}]"


def train(name="t", direction=OUT, enter_s=0, speed=25.0, length=80.0, **more):
    return Train(name, direction, round(enter_s * 1000), speed, length, **more)


def world_of(text, *trains):
    world = World(plan_line(make_line(text)))
    world.traffic.run_timetable(sorted(trains, key=lambda each: each.enter_ms))
    return world


def passing_times(world, at_m):
    """Each train's time at a place, filled in as the world runs."""
    times = {}
    for direction in Direction:
        world.traffic.watch(
            direction, at_m, lambda train: times.update({train.id: world.agenda.now_s}), None
        )
    return times


def at(world, time_s):
    world.agenda.advance(time_s)
    return {each.train.id: each for each in world.traffic.positions()}


def test_a_head_passes_its_end_of_the_line_at_its_time_and_keeps_its_speed():
    world = world_of(line_text(), train("out", OUT, 60), train("in", IN, 10, speed=20))
    times = passing_times(world, 2300)
    assert at(world, 9) == {}
    assert [each[1:4] for each in at(world, 60).values()] == [
        ("outbound", 0, 25),
        ("inbound", 4000, 20),
    ]
    assert at(world, 265) == {}
    assert times == {"out": 152, "in": 145}


def test_a_stop_costs_the_dwell_and_what_braking_and_accelerating_lose():
    world = world_of(line_text(), train(stops=(Stop(2000, 30_000),)))
    times = passing_times(world, 4000)
    stands_s = 80 + 25 / 0.8 / 2
    assert at(world, stands_s - 5)["t"][2:4] == pytest.approx((1990, 4))
    assert at(world, stands_s + 29.9)["t"][2:4] == (2000, 0)
    world.agenda.advance(300)
    assert times["t"] == pytest.approx(160 + 30 + 25 / 0.8 / 2 + 25 / 0.7 / 2)


def test_a_train_brakes_in_time_for_a_slow_section_unless_it_is_faster_than_the_line():
    text = line_text("speeds: [{from: 2000 m, to: 2500 m, speed: 36 km/h}]")
    world = world_of(text, train("sound"), train("reckless", IN, speed=50))
    entries, exits = passing_times(world, 2000), passing_times(world, 2500)
    world.agenda.advance(400)
    assert exits["sound"] - entries["sound"] == pytest.approx(50)
    assert entries["reckless"] - exits["reckless"] == pytest.approx(10)


def test_a_train_enters_slowly_enough_for_a_stop_just_inside_the_line():
    world = world_of(line_text(), train(stops=(Stop(40, 60_000),)))
    assert at(world, 0)["t"].speed_mps == pytest.approx(8)
    assert at(world, 30)["t"][2:4] == (40, 0)


def test_a_follower_stands_50_m_behind_a_standing_train_and_then_goes_on():
    world = world_of(line_text(), train("a", stops=(Stop(2000, 200_000),)), train("b", OUT, 40))
    assert at(world, 250)["b"][2:4] == pytest.approx((2000 - 80 - 50, 0))
    assert at(world, 600) == {}


def test_a_follower_with_room_to_spare_is_not_slowed():
    world = world_of(line_text(), train("a"), train("b", OUT, 23))
    times = passing_times(world, 4900)
    world.agenda.advance(400)
    assert times["b"] - times["a"] == pytest.approx(23)


def test_a_train_waits_off_the_line_until_its_braking_distance_is_free():
    world = world_of(line_text(), train("a"), train("b", OUT, 1))
    times = passing_times(world, 0)
    world.agenda.advance(100)
    free_s = (80 + 50 + 25**2 / 1.6) / 25
    assert free_s <= times["b"] <= free_s + 1


def test_on_single_track_a_train_waits_until_the_opposing_one_has_left():
    world = world_of(line_text(tracks="single"), train("out"), train("in", IN, 30))
    times = passing_times(world, 5000)
    assert at(world, 100)["out"].track == "single"
    assert [each.id for each in world.traffic.unfinished] == ["out", "in"]
    world.agenda.advance(500)
    assert 203.2 <= times["in"] <= 204.2


def test_opposing_trains_cross_at_a_loop_where_the_first_waits():
    world = world_of(line_text(LOOP, tracks="single"), train("out"), train("in", IN, 60))
    assert at(world, 140)["out"][1:4] == ("single", 2700, 0)
    assert at(world, 160)["in"][1:4] == ("Toro.loop", 2500, 25)
    assert at(world, 400) == {}


@pytest.mark.parametrize("tracks", ["single", "double"])
def test_a_train_overtakes_one_that_stands_in_the_loop(tracks):
    local = train("local", stops=(Stop(2500, 120_000, on_loop=True),))
    world = world_of(line_text(LOOP, tracks=tracks), local, train("rapid", OUT, 60))
    times = passing_times(world, 4000)
    assert at(world, 160)["local"][1:4] == ("Toro.loop", 2500, 0)
    world.agenda.advance(500)
    assert times["rapid"] == pytest.approx(220)
    assert times["local"] > 300


def test_failed_points_hold_a_train_outside_the_loop_until_they_are_mended():
    world, fault = world_of(line_text(LOOP), train()), Fault(FaultKind.POINTS_FAILED, "Toro")
    world.inject(fault)
    assert at(world, 300)["t"][2:4] == (2300, 0)
    world.clear(fault)
    assert at(world, 500) == {}


def test_a_signal_at_stop_holds_a_train_until_all_its_crossings_clear_it():
    world = world_of(line_text(), train())
    signal = world.traffic.signal(OUT, 2000)
    signal.set("B", stop=True)
    world.traffic.signal(OUT, 2000).set("C", stop=True)
    signal.set("B", stop=False)
    assert at(world, 200)["t"][2:4] == (2000, 0)
    signal.set("C", stop=False)
    assert at(world, 210)["t"][2:4] == pytest.approx((2035, 7))


def test_a_signal_that_drops_too_late_is_overrun_under_full_braking():
    world = world_of(line_text(), train())
    world.agenda.advance(76)
    world.traffic.signal(OUT, 2000).set("C", stop=True)
    assert at(world, 79)["t"].speed_mps == pytest.approx(25 - 3 * 0.8)
    assert at(world, 300) == {}


def test_trains_can_be_sent_on_demand_up_to_a_bound():
    world = world_of(line_text())
    world.agenda.advance(1000)
    accepted = [world.traffic.send(train(f"t{number}")) for number in range(MAX_WAITING + 2)]
    assert accepted.count(False) == 1
    assert at(world, 1010)["t0"].head_m == 250


def random_railway(chance):
    loops = {at_m: chance.choice([150, 300, 600]) for at_m in range(900, 6500, 1300)}
    loops = dict(chance.sample(sorted(loops.items()), chance.randint(0, 5)))
    stations = ", ".join(f"{{name: S{at}, at: {at} m, loop: {m} m}}" for at, m in loops.items())
    extra = f"stations: [{stations}]\nspeeds: [{{from: 3 km, to: 3.6 km, speed: 45 km/h}}]"
    text = line_text(extra, tracks=chance.choice(["single", "single", "double"]), length="7 km")
    trains = []
    for number in range(chance.randint(2, 10)):
        direction = chance.choice([OUT, IN])
        places = sorted({*loops, chance.uniform(0, 7000)}, reverse=direction is IN)
        stops = tuple(
            Stop(at_m, chance.randint(0, 90_000), at_m in loops and chance.random() < 0.5)
            for at_m in places
            if chance.random() < 0.4
        )
        motion = chance.uniform(10, 25), chance.choice([20, 80, 200, 450]), chance.uniform(0.3, 1)
        enter_ms = chance.randint(0, 500_000)
        trains.append(
            Train(f"t{number}", direction, enter_ms, *motion, chance.uniform(0.4, 1), stops)
        )
    return text, loops, trains


def check_separation(positions, loops, tracks_taken):
    """Check that no trains overlap, and give each follower's gap beyond its braking distance."""
    for one, other in combinations(positions, 2):
        spans = [
            sorted(
                (
                    each.head_m,
                    each.head_m + each.train.length_m * (1 if each.train.direction is IN else -1),
                )
            )
            for each in (one, other)
        ]
        low_m, high_m = max(span[0] for span in spans), min(span[1] for span in spans)
        apart_in = [
            (at_m - loop_m / 2 - 0.01, at_m + loop_m / 2 + 0.01)
            for at_m, loop_m in loops.items()
            if sum(f"S{at_m}.loop" in tracks_taken[each.train] for each in (one, other)) == 1
        ]
        opposing = one.train.direction is not other.train.direction
        if opposing and "single" not in tracks_taken[one.train]:
            continue
        if high_m - low_m > 0.01:
            assert any(start <= low_m and high_m <= end for start, end in apart_in), (one, other)
        elif not opposing and not apart_in:
            follower = (min if one.train.direction is OUT else max)(
                one, other, key=lambda p: p.head_m
            )
            braking_m = follower.speed_mps**2 / (2 * follower.train.brake_mps2)
            yield low_m - high_m - braking_m


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_any_timetable_runs_to_its_end_with_no_collision_and_no_impossible_motion(seed):
    text, loops, trains = random_railway(random.Random(seed))
    world = world_of(text, *trains)
    history, tracks_taken, moments = defaultdict(list), defaultdict(set), []
    while world.traffic.finished < len(trains):
        assert len(moments) < 10_000, "deadlock"
        moments.append(list(at(world, 2 * len(moments)).values()))
        for each in moments[-1]:
            history[each.train].append(each)
            tracks_taken[each.train].add(each.track)
    margins_m = [m for moment in moments for m in check_separation(moment, loops, tracks_taken)]
    assert min(margins_m, default=50) >= 50 - 0.01
    for each, positions in history.items():
        for before, after in pairwise(positions):
            gain = (after.speed_mps - before.speed_mps) / 2
            assert -each.brake_mps2 - 1e-3 <= gain <= each.accelerate_mps2 + 1e-3
            assert abs(after.head_m - before.head_m) == pytest.approx(
                before.speed_mps + after.speed_mps, abs=1
            )
            assert (
                after.speed_mps <= (12.5 if 3000 < after.head_m < 3600 else each.speed_mps) + 1e-6
            )
        assert all(any(abs(p.head_m - stop.at_m) < 0.5 for p in positions) for stop in each.stops)
