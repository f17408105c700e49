import random

import pytest

from fumikiri.controller.step import Controller
from fumikiri.engine.backend import Backend
from fumikiri.files.diagnostics import InputError
from fumikiri.record.events import read_events
from fumikiri.record.history import History
from fumikiri.record.segment import Period
from tests.support.recordings import MORNING_MS, Run, replayed
from tests.support.steps import ROAD, converse, edited, linked, logic_of

SLOWER = edited(ROAD, ("T#2s", "T#2.5s"))
PUMP_EARLIER = edited(ROAD, ("Level > 5.0", "Level > 3.0"), ("  Resets: DINT", "  Resets: LINT"))


@pytest.fixture
def path(tmp_path):
    return tmp_path / "recording.db"


def other(text):
    return logic_of(text, track_idle=True).compiled


def act_at_random(run, chance):
    controller = run.controller
    match chance.randrange(40):
        case 0:
            text, release_ms = chance.choice([ROAD, PUMP_EARLIER]), chance.choice([700, 2000])
            run.change_to(logic_of(text, params={"Release": release_ms}, guard=("Clear",)))
        case 1 | 2:
            name = chance.choice(["Start", "End", "Clear", "Motor"])
            controller.force(name, chance.random() < 0.5, "ann", chance.randrange(1, 9000))
        case 3 | 4 | 5:
            controller.write("Reset", True, "ann")
        case 6:
            controller.write("Limit", chance.randrange(50), "ann")
        case 7 | 8 | 9:
            controller.set_input("Level", chance.uniform(0, 8))
        case _:
            controller.set_input(chance.choice(["Start", "End"]), chance.random() < 0.5)


@pytest.mark.slow
@pytest.mark.parametrize(("seed", "backend"), [(1, Backend.NATIVE), (2, Backend.PYTHON)])
def test_any_mix_of_restarts_changes_forces_and_commands_replays_exactly(path, seed, backend):
    chance, retained, scans, pins = random.Random(seed), None, 0, []
    for start in range(3):
        controller = Controller(logic_of(), retained=retained)
        with Run(path, controller, wall_ms=MORNING_MS + start * 3_600_000) as run:
            for _ in range(3000):
                if chance.random() < 0.1:
                    act_at_random(run, chance)
                wall_ms, run.scan_ms = run.wall_offset_ms + run.now_ms, chance.randrange(1, 150)
                run.scan_for(0.001)
                if not pins or pins[-1][1] != controller.read("Clear"):
                    pins.append((wall_ms, controller.read("Clear"), True))
        retained, scans = controller.retained(), scans + controller.scans
        pins += [(wall_ms + 1, None, False)] if start < 2 else []

    outcome = replayed(path, backend=backend)
    assert (outcome.mismatches, outcome.scans, outcome.starts, outcome.gaps) == ([], scans, 3, 0)
    assert outcome.changes > 5
    assert History(path).values("Clear", None, None, 10_000) == pins
    assert len(pins) > 20


def test_a_reload_of_the_same_logic_replays_exactly(path):
    text = edited(
        ROAD,
        ("[Resets := Resets + 1]", "[Resets := 1 / Resets]"),
        ("[not Occupied]", "[not _System.Fault]"),
    )
    with Run(path, Controller(logic_of(text))) as run:
        run.controller.write("Reset", True, "ann")
        run.scan_for(1)
        assert not run.controller.read("Clear")
        run.change_to(logic_of(text))
        run.scan_for(1)
        assert run.controller.read("Clear")
    outcome = replayed(path)
    assert (outcome.mismatches, outcome.changes) == ([], 1)


def test_what_telegrams_said_replays_without_the_peer_or_its_key(path):
    here, there = linked("C", "B", 1), linked("B", "C", 2)
    with Run(path, here) as run:
        converse([here, there], 0, 500)
        run.now_ms = 500
        run.scan_for(3)
    assert replayed(path).mismatches == []
    trusted = History(path).values("Trusted", None, None, 9)
    assert [sample.value for sample in trusted] == [False, True, False]


def test_other_logic_is_told_from_the_recorded_at_the_very_scan(path):
    with Run(path) as run:
        for _ in range(5):
            run.train()
    outcome = replayed(path, other=other(SLOWER))
    first = outcome.mismatches[0]
    assert (first.output, first.recorded, first.replayed) == ("Clear", "TRUE", "FALSE")
    assert (first.scan, first.from_wall_ms - MORNING_MS) == (220, 22_000)
    assert first.to_wall_ms - first.from_wall_ms == 500
    assert outcome.counts == {"Clear": 5}


def test_other_logic_gets_the_controller_files_parameters(path):
    with Run(path, Controller(logic_of(params={"Release": 700}))) as run:
        run.train()
    assert replayed(path, other=other(SLOWER)).mismatches == []


def test_a_forced_output_hides_no_difference(path):
    with Run(path) as run:
        run.controller.force("Clear", False, "ann", 60_000)
        run.train()
    assert replayed(path, other=other(SLOWER)).counts == {"Clear": 1}


def test_other_logic_takes_over_the_state_in_the_middle_of_a_run(path):
    with Run(path) as run:
        run.scan_for(50)
        run.train()
    outcome = replayed(path, Period(MORNING_MS + 75_000), other=other(PUMP_EARLIER))
    assert (outcome.from_wall_ms - MORNING_MS, outcome.mismatches) == (60_000, [])


def test_pins_that_only_one_program_has_are_named(path):
    with Run(path) as run:
        run.train()
    outcome = replayed(path, other=other(edited(ROAD, ("Motor", "Pump"), ("Level", "Depth"))))
    assert (outcome.uncompared_outputs, outcome.unrecorded_inputs) == ({"Motor", "Pump"}, {"Depth"})


def test_nothing_to_compare_is_never_called_agreement(path):
    with Run(path) as run:
        run.train()
    with pytest.raises(InputError, match=r"D005.*none of the recorded outputs"):
        replayed(path, other=other(edited(ROAD, ("Motor", "Pump"), ("Clear", "Open"))))
    with pytest.raises(InputError, match=r"D005.*no scan"):
        replayed(path, Period(MORNING_MS + 3_600_000))


def test_lost_batches_leave_a_counted_gap_and_lose_no_event(path):
    with Run(path) as run:
        run.train()
        run.dropping = True
        run.controller.force("Motor", True, "ann", 60_000)
        run.scan_for(5, Start=True)
        run.dropping = False
        run.train()
    outcome = replayed(path)
    assert (outcome.gaps, outcome.mismatches) == (1, [])
    events = {event.kind: event for event in read_events(path)}
    assert events["force_set"].user == "ann"
    assert events["recording_gap"].detail == f"{650 - outcome.scans} scans were not recorded"


def test_a_step_of_the_time_of_day_changes_no_output(path):
    with Run(path) as run:
        run.scan_for(21, Start=True, End=True)
        run.wall_offset_ms -= 3_600_000
        run.scan_for(1, Start=False, End=False)
        run.train()
    outcome = replayed(path)
    assert (outcome.mismatches, outcome.gaps, outcome.recorded_ms) == ([], 0, 51_900)
    assert outcome.to_wall_ms == MORNING_MS - 3_600_000 + 51_900


def test_a_variable_that_nobody_logged_has_a_history(path):
    with Run(path) as run:
        for _ in range(5):
            run.train()
        run.controller.write("Reset", True, "ann")
        run.scan_for(1)

    def history(name, start_s=0, limit=3, **options):
        samples = History(path).values(name, MORNING_MS + start_s * 1000, None, limit, **options)
        return [((wall_ms - MORNING_MS) / 1000, value) for wall_ms, value, _ in samples]

    assert history("Trains", 45) == [(45, 2), (60, 3), (90, 4)]
    assert history("Trains", newest_first=True) == [(120, 5), (90, 4), (60, 3)]
    assert history("Leaving.ET") == [(0, 0), (20.1, 100), (20.2, 200)]
    assert history("Reset") == [(0, False), (150, True), (150.1, False)]
    assert history("Missing") == []


@pytest.mark.parametrize("name", ["Leaving.ET", "_System.Now"])
def test_a_clock_has_every_value_in_its_history_though_idle_scans_are_left_out(path, name):
    changes = []
    with Run(path) as run:
        for scan in range(1500):
            wall_ms = MORNING_MS + run.now_ms
            run.scan_for(0.1, Start=scan % 290 < 20, End=200 <= scan % 290 < 230)
            if not changes or changes[-1][1] != run.controller.read(name):
                changes.append((wall_ms, run.controller.read(name), True))
    assert len(changes) > 50
    assert History(path).values(name, None, None, 10_000) == changes


def test_an_input_is_bad_in_history_while_its_module_is_lost_and_no_force_stands_in(path):
    with Run(path) as run:
        run.scan_for(1)
        run.controller.lost_inputs = frozenset({"Start"})
        run.scan_for(99)
        run.controller.force("Start", True, "ann", 5000)
        run.scan_for(30)
        run.controller.lost_inputs = frozenset()
        run.scan_for(1)

    def history(name, start_s=0):
        samples = History(path).values(name, MORNING_MS + start_s * 1000, None, 9)
        return [((sample.wall_ms - MORNING_MS) / 1000, *sample[1:]) for sample in samples]

    lost, back = (False, False), (False, True)
    later = [(100, True, True), (105, *lost), (130, *back)]
    assert history("Start") == [(0, *back), (1, *lost), *later]
    assert history("Start", 70) == [(70, *lost), *later]
    assert history("End") == [(0, *back)]
    assert replayed(path).mismatches == []
