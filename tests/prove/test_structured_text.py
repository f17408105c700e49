"""Proofs of Structured Text: calls, loops, strings, dates and real maths."""

import json
import time

import pytest

from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.trace import format_stimuli, read_stimuli
from fumikiri.ladder.loader import parse_program
from fumikiri.program.limits import MAX_CALL_DEPTH, MAX_STATEMENT_DEPTH
from fumikiri.prove import limits, loops
from fumikiri.prove.claims import Assumptions
from fumikiri.prove.long_runs import until_broken
from fumikiri.prove.prover import Prover
from tests.support.tools import fumikiri

PLANT = """
TYPE Gear : (Low := 2, High := 5, Top := 9); Few : INT (1..5);
  Pair : STRUCT n : Few; END_STRUCT; END_TYPE
VAR_GLOBAL Calls : INT; END_VAR
FUNCTION Swap VAR_IN_OUT p, q : INT; END_VAR VAR t : INT; END_VAR
  IF p <= q THEN RETURN; END_IF; t := p; p := q; q := t; Calls := 1;
END_FUNCTION
PROGRAM plant
  VAR_INPUT Go : BOOL; a, b : INT; Raw : Few; Given : Pair; Shift : Gear; r : REAL;
    Word1 : STRING[4]; Clock : TOD; Day : DATE; Stamp : DT; END_VAR
  VAR x, y, i, j, Sum, Count : INT; Kept : Pair; n : Few; Row : ARRAY[0..4] OF INT; z : REAL;
    Label : STRING[6]; Waits : ARRAY[1..3] OF TON; END_VAR
  {always 'Claim': HOLDS}
  BODY
END_PROGRAM
"""
BODY_LINE = PLANT[: PLANT.index("BODY")].count("\n") + 1

ORDER = "x := a; y := b; Swap(x, y);"
LIMITED = "Sum := 0; FOR i := 1 TO LIMIT(0, a, 10) DO Sum := Sum + i; END_FOR;"
GUARDED = "Sum := 0; IF a <= 10 THEN FOR i := 1 TO a DO Sum := Sum + i; END_FOR; END_IF;"
SUBRANGE = "IF Go THEN n := a; END_IF; Sum := 0; FOR i := 1 TO n DO Sum := Sum + 1; END_FOR;"
FILLING = """IF Go AND Count < 6 THEN Count := Count + 1; END_IF;
    Sum := 0; FOR i := 1 TO Count DO Sum := Sum + 1; END_FOR;"""
SEARCH = """Row[b] := a; x := -1;
    FOR i := 0 TO 4 DO IF Row[i] <> 7 THEN CONTINUE; END_IF; x := i; EXIT; END_FOR;"""
SORT = """Row[b] := a; FOR i := 1 TO 3 DO x := Row[i]; j := i;
    WHILE j > 0 DO IF Row[j - 1] <= x THEN EXIT; END_IF;
    Row[j] := Row[j - 1]; j := j - 1; END_WHILE; Row[j] := x; END_FOR;"""
HALVING = "x := a; y := 0; REPEAT x := x / 8; y := y + 1; UNTIL x = 0 END_REPEAT;"
TIMERS = "Waits[a](IN := Go, PT := T#5s);"
LABEL = "Label := CONCAT(Word1, '-', Word1);"


def settle(tmp_path, body, holds, limit_s=30, **assumptions):
    """The verdict. A counterexample must break the property after a trip through its file."""
    text = PLANT.replace("HOLDS", holds).replace("BODY", body)
    program = parse_program(text, tmp_path / "plant.st")
    [verdict] = Prover(program, Assumptions(**assumptions), limit_s, time.process_time).verdicts()
    if verdict.counterexample:
        compiled, path = compile_program(program, Backend.PYTHON), tmp_path / "run.csv"
        path.write_text(format_stimuli(verdict.counterexample), encoding="utf-8")
        assert until_broken(compiled, verdict.invariant, read_stimuli(path, compiled.layout))
    return verdict


@pytest.mark.parametrize(
    ("body", "true", "false"),
    [
        (ORDER, "x <= y", "Calls = 0"),
        (LIMITED, "Sum <= 55", "Sum < 55"),
        (GUARDED, "Sum <= 55", "Sum < 55"),
        (SUBRANGE, "Sum >= 1 AND Sum <= 5", "Sum < 5"),
        (FILLING, "Sum <= 6", "Sum < 6"),
        (SEARCH, "x < 0 OR Row[x] = 7", "x < 4"),
        (SORT, "Row[0] <= Row[1] AND Row[1] <= Row[2] AND Row[2] <= Row[3]", "Row[3] <= Row[4]"),
        (HALVING, "y <= 6", "y <= 5"),
        (TIMERS, "Waits[2].IN OR NOT Waits[2].Q", "NOT Waits[3].Q"),
        ("n := Raw;", "n <= 5", "Raw <= 5"),
        ("x := Kept.n; Kept := Given;", "Kept.n <= 5 OR _System.Fault", "x <= 5"),
        ("", "Shift = Low OR Shift = High OR Shift = Top", "Shift <> Top"),
        (LABEL, "LEN(Label) <= 6 AND FIND(Label, '-') > 0", "Label <> 'ab-ab'"),
        (LABEL, "LEFT(Label, LEN(Word1)) = Word1", "RIGHT(Label, LEN(Word1)) = Word1"),
        ("", "Word1 <= CONCAT(Word1, 'a')", "Word1 <> ' =$N$''"),
        ("Label := INT_TO_STRING(a);", "Label <> ''", "LEN(Label) < 6"),
        ("", "TOD_TO_DINT(Clock) / 3600000 < 24", "Clock < TOD#23:59:59.999"),
        ("", "Stamp + T#1h > Stamp", "DT_TO_DATE(Stamp) <> Day OR Day < D#2030-01-01"),
        ("z := SIN(r);", "NOT (z > 1.0)", "z < 0.5 OR NOT (ABS(r) < 100.0)"),
        ("z := SQRT(r);", "NOT (z < 0.0)", "z = z OR r <> r"),
        ("", "NOT (r > 0.0 AND r < 1.0) OR TRUNC(r) = 0", "TRUNC(r) <> -2 OR r = -2.0"),
    ],
)
@pytest.mark.slow
def test_the_true_property_is_proved_and_the_false_one_refuted(tmp_path, body, true, false):
    assert settle(tmp_path, body, true).result == "proved"
    assert settle(tmp_path, body, false).result == "refuted"


def test_a_function_of_constants_is_worked_out(tmp_path):
    assert settle(tmp_path, "z := 2.0; z := LN(z);", "z > 0.693 AND z < 0.694").result == "proved"


@pytest.mark.slow
def test_a_wrong_guess_is_no_counterexample(tmp_path):
    verdict = settle(tmp_path, "x := STRING_TO_INT(Word1);", "x <= 9999", limit_s=0.5)
    assert verdict.result == "unknown"
    assert f"the conversion from text at {tmp_path / 'plant.st'}:{BODY_LINE}" in verdict.how


@pytest.mark.parametrize(
    "loop",
    [
        "WHILE Go DO x := x + 1; END_WHILE;",
        "FOR i := 1 TO Raw DO x := i; END_FOR;",
        "IF a = 12345 THEN REPEAT x := 1; UNTIL FALSE END_REPEAT; END_IF;",
    ],
)
def test_beside_a_loop_with_no_bound_nothing_is_proved(tmp_path, monkeypatch, loop):
    monkeypatch.setattr(loops, "MAX_DEPTH", 16)
    monkeypatch.setattr(limits, "MAX_PASSES", 500)
    verdict = settle(tmp_path, loop, "y = 0")
    assert verdict.result == "unknown"
    assert f"the loop at {tmp_path / 'plant.st'}:{BODY_LINE}" in verdict.how


def test_beside_a_loop_with_no_bound_a_property_can_still_be_refuted(tmp_path, monkeypatch):
    monkeypatch.setattr(loops, "MAX_DEPTH", 16)
    assert settle(tmp_path, "FOR i := 1 TO a DO x := i; END_FOR;", "x <> 9").result == "refuted"


@pytest.mark.slow
def test_the_deepest_calls_and_statements_are_followed(tmp_path):
    depth = MAX_STATEMENT_DEPTH - 2
    text = "FUNCTION F0 : INT VAR_INPUT v : INT; END_VAR F0 := v + 1; END_FUNCTION\n"
    for n in range(1, MAX_CALL_DEPTH - 1):
        body = "IF v > 0 THEN " * depth + f"F{n} := F{n - 1}(v);" + " END_IF;" * depth
        text += f"FUNCTION F{n} : INT VAR_INPUT v : INT; END_VAR {body} END_FUNCTION\n"
    text += f"""PROGRAM deep VAR_INPUT a : INT; END_VAR VAR x : INT; END_VAR
        {{always 'Claim': a > 0 OR x = 0}} x := F{MAX_CALL_DEPTH - 2}(a); END_PROGRAM"""
    program = parse_program(text, tmp_path / "deep.st")
    [verdict] = Prover(program, Assumptions(), 30, time.process_time).verdicts()
    assert verdict.result == "proved"


@pytest.mark.parametrize(
    ("limit", "unit"),
    [("MAX_TERMS", "terms"), ("MAX_OPERATIONS", "operations"), ("MAX_CHARACTERS", "characters")],
)
def test_a_model_past_a_limit_is_refused(tmp_path, monkeypatch, limit, unit):
    monkeypatch.setattr(limits, limit, 9)
    verdict = settle(tmp_path, LABEL, "y = 0")
    assert verdict.result == "unknown"
    assert f"over 9 {unit}" in verdict.how


@pytest.mark.slow
def test_trace_replays_what_refutes_one_program_of_a_file(tmp_path):
    (tmp_path / "main.st").write_text("""
        PROGRAM Other END_PROGRAM
        PROGRAM Sign
          VAR_INPUT Day : DATE; END_VAR VAR {param} Name : STRING[8] := 'Shut'; END_VAR
          {always 'Never open': Name <> 'Open, ok' OR Day <> D#2031-02-03}
        END_PROGRAM""")
    done = fumikiri("prove", "main.st#Sign", "--any-params", "--json", cwd=tmp_path)
    [found] = json.loads(done.stdout)["properties"]
    rerun = fumikiri("trace", "main.st#Sign", found["trace"], cwd=tmp_path)
    assert (done.returncode, rerun.returncode) == (1, 1)
    assert "Never open" in rerun.stderr
