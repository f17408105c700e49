"""Generated programs on an independent interpreter, both engines and the prover's circuit."""

import pytest

from fumikiri.engine.lowering import operators
from fumikiri.ladder.loader import load_program, parse_program
from fumikiri.prove.memory import Junction
from tests.support.agreement import DisagreementError, compare_all
from tests.support.generated import EVERY_TYPE, write_program
from tests.support.generated_st import write_st_program

SMALL = """PROGRAM p VAR_INPUT n : INT; END_VAR VAR_OUTPUT s : STRING[4]; END_VAR
    s := 'ab'; IF n > 0 THEN s := LEFT('wxyz', n); END_IF; END_PROGRAM"""


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(4))
def test_all_agree_on_structured_text(tmp_path, seed):
    done = compare_all(load_program(write_st_program(tmp_path, seed, statements=8)), seed)
    assert done["modelled"]


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(6))
def test_all_agree_on_ladder_with_every_type_and_function(tmp_path, seed):
    done = compare_all(load_program(write_program(tmp_path, seed, 8, EVERY_TYPE)), seed)
    assert done["modelled"] == done["scans"]


@pytest.mark.parametrize("pins", ["a := Shared, n := Bump()", "a := Shared, b := Taker.a"])
def test_an_array_is_passed_as_it_was_when_its_turn_came(tmp_path, pins):
    text = f"""TYPE Row : ARRAY[0..1] OF INT; END_TYPE VAR_GLOBAL Shared : Row; END_VAR
        FUNCTION Bump : INT Shared[0] := Shared[0] + 1; END_FUNCTION
        FUNCTION_BLOCK Takes VAR_INPUT a, b : Row; n : INT; END_VAR END_FUNCTION_BLOCK
        PROGRAM p VAR Taker : Takes; END_VAR Bump(); Taker({pins}); END_PROGRAM"""
    assert compare_all(parse_program(text, tmp_path / "p.st"), seed=1, scans=2)["modelled"] == 2


@pytest.mark.parametrize(
    ("owner", "name", "fault", "who"),
    [
        (operators, "_clamped", lambda _: operators.lint(0), "the interpreter"),
        (Junction, "leave", lambda _: None, "the circuit"),
    ],
)
def test_a_planted_fault_is_noticed(tmp_path, monkeypatch, owner, name, fault, who):
    monkeypatch.setattr(owner, name, fault)
    with pytest.raises(DisagreementError, match=who):
        compare_all(parse_program(SMALL, tmp_path / "p.st"), seed=1, scans=30)
