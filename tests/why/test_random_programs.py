"""On seeded random programs: what an explanation cites is enough, and its times are right."""

import random

import pytest

from fumikiri.controller.logic import Logic
from fumikiri.controller.step import Controller
from fumikiri.controller.values import show_value
from fumikiri.engine.compiler import compile_program
from fumikiri.files.paths import shipped
from fumikiri.ladder.loader import load_program
from fumikiri.program.model import Section
from fumikiri.record import journal, replayed
from fumikiri.record.moments import Moments
from fumikiri.record.recorded_past import Replays
from fumikiri.record.why import explain_recorded
from fumikiri.why import blocks, effects, expressions, facts, memory, rungs
from fumikiri.why.steps import Ground
from fumikiri.why.wiring import Wiring
from tests.support.generated import NUMBERS, random_stimuli, write_program
from tests.support.recordings import MORNING_MS, Run
from tests.support.why import failures_of

SEEDS = range(16)


@pytest.fixture(scope="module")
def programs(tmp_path_factory):
    def compiled(seed):
        types = ("INT", "TIME") if seed % 4 else NUMBERS
        path = write_program(tmp_path_factory.mktemp("random"), seed, rungs=10, types=types)
        return compile_program(load_program(path), "python")

    return [compiled(seed) for seed in SEEDS]


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS)
def test_with_the_cited_values_held_no_other_changes_the_result(programs, seed):
    assert [slot.name for slot in failures_of(programs[seed], seed)] == []


@pytest.mark.slow
@pytest.mark.parametrize("logic", ["single_track", "utcs/crossing"])
def test_the_same_holds_for_the_shipped_logic_with_its_structures_and_enums(logic):
    compiled = compile_program(load_program(shipped(f"logic/{logic}.yaml")), "python")
    assert [slot.name for slot in failures_of(compiled, 1, scans=4)] == []


def only_the_first(signals):
    return facts.Signal(all(each.value for each in signals), signals[0].causes)


def always_false(action):
    return [each._replace(only=False) for each in effects.effects_of(action)]


PLANTED = {
    "a series names one contact": (rungs, "in_series", only_the_first),
    "AND names one operand": (expressions, "in_series", only_the_first),
    "other writers are forgotten": (memory.Memory, "pass_over", lambda *_: None),
    "a latch forgets its reset": (blocks, "in_series", only_the_first),
    "any assignment may be ignored": (rungs, "effects_of", always_false),
}


@pytest.mark.slow
@pytest.mark.parametrize("fault", PLANTED)
def test_a_planted_fault_is_found(programs, monkeypatch, fault):
    monkeypatch.setattr(*PLANTED[fault])
    assert any(next(failures_of(programs[seed], seed), None) for seed in SEEDS)


def recorded_run(path, compiled, seed):
    """Record a run, and give every value at the end of each scan, by its time."""
    controller, states = Controller(Logic(compiled)), {}
    with Run(path, controller, scan_ms=10) as run:
        for stimulus in random_stimuli(compiled.layout, seed, scans=12):
            for slot, value in stimulus.writes:
                controller.set_input(slot, value)
            for _ in range(1 + stimulus.now_ms % 23):
                run.scan_for(0.01)
                states[MORNING_MS + run.now_ms - 10] = controller.state()
    return states


@pytest.mark.slow
@pytest.mark.parametrize("seed", SEEDS[:8])
def test_each_value_and_time_is_that_of_the_run_itself(programs, tmp_path, monkeypatch, seed):
    monkeypatch.setattr(journal, "SEGMENT_MS", 300)
    monkeypatch.setattr(replayed, "_SCANS_BETWEEN_STATES", 7)
    chance, layout, replays = random.Random(seed), programs[seed].layout, Replays()
    states = recorded_run(tmp_path / "recording.db", programs[seed], seed)
    outputs = [slot for slot in layout.slots if slot.section is Section.OUTPUT]
    latches = 0

    def shown(name, wall_ms):
        return show_value(layout[name], layout[name].read(states[wall_ms]))

    with Moments(tmp_path / "recording.db") as recording:
        for _ in range(12):
            name, at_ms = chance.choice(outputs).name, chance.choice(list(states))
            steps = explain_recorded(recording, name, Wiring(), at_ms=at_ms, replays=replays).steps
            assert (steps[0].name, steps[0].value) == (name, shown(name, at_ms))
            for step in steps:
                assert all(steps[cause].wall_ms <= step.wall_ms for cause in step.causes)
                if step.since and step.since.is_exact and not step.name.startswith("_System"):
                    began_ms = step.since.wall_ms
                    held = {shown(step.name, ms) for ms in range(began_ms, step.wall_ms, 10)}
                    assert held <= {step.value} == {shown(step.name, began_ms)}
                    assert began_ms == MORNING_MS or shown(step.name, began_ms - 10) != step.value
                if step.how is Ground.LATCHED and not step.is_cut:
                    then, latches = steps[step.causes[0]], latches + 1
                    assert (then.name, then.value) == (step.name, step.value)
                    assert then.wall_ms == step.since.wall_ms
    assert latches
