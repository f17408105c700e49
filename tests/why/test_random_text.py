"""On Structured Text: a traced scan agrees with the engine, and what it cites is enough."""

from functools import cache
from pathlib import Path

import pytest

from fumikiri.engine.compiler import compile_program
from fumikiri.files.paths import shipped
from fumikiri.ladder.loader import load_program
from fumikiri.why import effects, loops, run, statements
from fumikiri.why.facts import Signal
from tests.support.generated_st import write_st_program
from tests.support.tools import ROOT
from tests.support.why import failures_of

WRITTEN = [
    Path(__file__).with_name("plant.st"),
    Path(__file__).with_name("corners.st"),
    *sorted((ROOT / "tests/cases/st").glob("*.st")),
    *(shipped(f"logic/everyday/{name}") for name in ("pid.st", "run_hours.st", "blink.yaml")),
]
compiled = cache(lambda path: compile_program(load_program(path), "python"))


@pytest.mark.slow
@pytest.mark.parametrize("path", WRITTEN, ids=lambda path: path.name)
def test_written_programs(path):
    assert [slot.name for slot in failures_of(compiled(path), 1, scans=13)] == []


@pytest.mark.slow
@pytest.mark.parametrize("seed", [0, 1, 2, 3])
def test_generated_programs(tmp_path, seed):
    program = compiled(write_st_program(tmp_path, seed))
    assert [slot.name for slot in failures_of(program, seed, scans=4)] == []


PLANTED = {
    "conditions are no causes": (run.Run, "guard_signal", lambda *_: Signal(True)),
    "statements that did not run are forgotten": (statements, "effects_in", lambda _: []),
    "a jump that was not taken is forgotten": (statements, "jumps_from", lambda _: frozenset()),
    "a loop runs once too often": (loops._Counted, "_is_past", lambda _, a, b: a > b + 1),
    "any write may be ignored": (statements, "effects_in", lambda body: [
        each._replace(only=False) for each in effects.effects_in(body)
    ]),
}  # fmt: skip


@pytest.mark.slow
@pytest.mark.parametrize("fault", PLANTED)
def test_a_planted_fault_is_found(monkeypatch, fault):
    monkeypatch.setattr(*PLANTED[fault])
    assert any(next(failures_of(compiled(path), 1, scans=13), None) for path in WRITTEN)
