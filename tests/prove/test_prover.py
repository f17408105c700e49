import json
import subprocess
import sys
import time
from itertools import count

import pytest

from fumikiri.ladder.loader import parse_program
from fumikiri.prove import limits
from fumikiri.prove.claims import Assumptions
from fumikiri.prove.prover import Prover
from tests.support.tools import CASES, fumikiri

PROGRAM = """
program: plant
enums: {Phase: [Red, Green, Amber]}
params: {Most: {type: INT, initial: 10}}
inputs: {A: BOOL, B: BOOL, At: INT, Word: WORD, Level: REAL}
outputs:
  Small: SINT
  Tally: INT
  Capped: {type: INT, retain: true}
  Light: Phase
  Low: WORD
  Twice: REAL
  Either: BOOL
  Row: ARRAY[1..3] OF INT
locals: {Short: TON, Long: TON, Hold: TOF, Limit: {type: INT, initial: 3, writable: true}}
rungs:
  - {name: Short, when: [A, Short: {PT: T#5s}]}
  - {name: Long, when: [A, Long: {PT: T#60s}]}
  - {name: Hold, when: [B, Hold: {PT: T#2s}]}
  - {name: Small, when: [A], then: [Small := Small + 1]}
  - {name: Tally, when: [rise A], then: [Tally := Tally + 1]}
  - {name: Capped, when: [rise B, Capped < Most], then: [Capped := Capped + 1]}
  - {name: Go, when: [A, Light = Phase.Red], then: [Light := Phase.Green]}
  - {name: Mask, then: [Low := Word AND 16#0F, Twice := Level + Level]}
  - {name: Either, when: [any: [A, B]], then: [Either]}
  - {name: Store, when: [B], then: ["Row[At] := 1"]}
always:
"""


def settle(tmp_path, holds, limit_s=60, clock=time.process_time, **assumptions):
    text = f'{PROGRAM}  - {{name: Claim, holds: "{holds}"}}\n'
    program = parse_program(text, tmp_path / "plant.yaml")
    [verdict] = Prover(program, Assumptions(**assumptions), limit_s, clock).verdicts()
    return verdict


@pytest.mark.slow
@pytest.mark.parametrize(
    "holds",
    [
        "Hold.Q OR NOT B",
        "Short.Q OR NOT Long.Q",
        "Capped <= 10 AND Capped >= 0",
        "Light <> Phase.Amber",
        "Low < 16",
        "Row[1] + Row[2] + Row[3] <= 3",
        "NOT (Level > 1.0) OR Twice > Level OR Level > 3.0e38",
    ],
)
def test_a_true_property_is_proved(tmp_path, holds):
    assert settle(tmp_path, holds).result == "proved"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("holds", "scans"),
    [
        ("NOT Long.Q", 2),
        ("A OR NOT Either", 1),
        ("B OR NOT Hold.Q", 2),
        ("Limit = 3", 1),
        ("NOT _System.Fault", 1),
        ("Low <> 9", 1),
        ("Twice = Twice", 1),
        ("Capped < 10", 19),
    ],
)
def test_a_false_property_is_refuted_by_the_shortest_run(tmp_path, holds, scans):
    verdict = settle(tmp_path, holds)
    assert (verdict.result, len(verdict.counterexample)) == ("refuted", scans)


@pytest.mark.slow
@pytest.mark.parametrize("holds", ["Small >= 0", "Tally >= 0"])
def test_a_counter_that_wraps_is_refuted(tmp_path, holds):
    assert settle(tmp_path, holds, limit_s=20).result == "refuted"


@pytest.mark.slow
@pytest.mark.parametrize(
    "assumptions", [{"any_params": True}, {"any_retained": True}, {"params": {"Most": 11}}]
)
def test_a_proof_does_not_outlive_its_assumptions(tmp_path, assumptions):
    assert settle(tmp_path, "Capped <= 10", **assumptions).result == "refuted"


def test_with_no_time_left_a_property_is_unknown(tmp_path):
    verdict = settle(tmp_path, "Tally >= 0", limit_s=1, clock=count().__next__)
    assert verdict.result == "unknown"
    assert "not settled in 1 s" in verdict.how


def test_what_cannot_be_modelled_is_unknown_with_the_reason(tmp_path, monkeypatch):
    monkeypatch.setattr(limits, "MAX_ARRAY_CHOICES", 1)
    verdict = settle(tmp_path, "Row[1] <= 1")
    assert (verdict.result, verdict.how) == ("unknown", "variable indexes reach over 1 array items")


@pytest.mark.slow
def test_trace_reproduces_a_counterexample_and_names_the_property(tmp_path):
    claims = "  - {name: Never late, holds: NOT Long.Q}\n  - {name: Masked, holds: Low < 16}\n"
    (tmp_path / "plant.yaml").write_text(PROGRAM + claims)
    done = fumikiri("prove", "plant.yaml", "--json", "-o", "out", cwd=tmp_path)
    late, masked = json.loads(done.stdout)["properties"]
    assert (done.returncode, late["result"], masked["result"]) == (1, "refuted", "proved")
    assert masked["trace"] is None
    rerun = fumikiri("trace", "plant.yaml", late["trace"], cwd=tmp_path)
    assert rerun.returncode == 1
    assert "Never late" in rerun.stderr


@pytest.mark.slow
def test_a_program_whose_properties_are_all_proved_exits_with_zero():
    assert fumikiri("prove", CASES / "ladder" / "conveyor.yaml").returncode == 0


def test_without_z3_the_error_says_how_to_install_it():
    script = "import sys; sys.modules['z3'] = None; from fumikiri.cli._main import main; main()"
    command = [sys.executable, "-c", script, "prove", "any.yaml"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 2
    assert "pip install '.[prove]'" in done.stderr
