import pytest

from fumikiri.program.datatypes import DINT, ELEMENTARY_TYPES, INT, to_single
from fumikiri.program.model import Conversion, Literal
from tests.support.ladder_text import (
    after_one_scan,
    errors_of,
    load,
    marked,
    problems_of,
    with_rungs,
)


def result_of(assignment):
    machine = after_one_scan(load(with_rungs(f"then: {assignment}")))
    return machine.read(assignment.split()[0])


@pytest.mark.parametrize(
    ("assignment", "expected"),
    [
        ("Big := 1_000", 1000),
        ("Big := 16#fF + 8#17 + 2#1010_1010", 255 + 15 + 170),
        ("Big := 16#FE+1", 255),
        ("Small := -128", -128),
        ("Big := INT#-5 + UINT#16#10", 11),
        ("Vast := 18446744073709551615", 2**64 - 1),
        ("Fine := 1.5e-3", 0.0015),
        ("Fine := LREAL#1E+2 + real#-0.5", 99.5),
        ("Level := 0.1", to_single(0.1)),
        ("Level := 3", 3.0),
        ("Seen[1] := T#1m30s", 90_000),
        ("Seen[1] := t#0.5S", 500),
        ("Seen[1] := TIME#1d_2h_3m_4s_5ms", 93_784_005),
        ("Seen[1] := T#-2s+T#1_000ms", -1000),
        ("Seen[1] := 0", 0),
        ("Motor := true", True),
        ("Motor := 1", True),
        ("Motor := BOOL#1", True),
        ("Now := phase.RUNNING", 1),
        ("Now := Phase#Running", 1),
    ],
)
def test_a_literal_has_the_value_that_structured_text_gives_it(assignment, expected):
    assert result_of(assignment) == expected


@pytest.mark.parametrize(
    ("assignment", "expected"),
    [
        ("Big := 2 + 3 * 4", 14),
        ("Big := (2 + 3) * 4", 20),
        ("Big := 10 - 3 - 2", 5),
        ("Big := 100 / 10 / 5", 2),
        ("Big := 1 + 7 mod 4 * 2", 7),
        ("Big := -Count * 2", -14),
        ("Big := -7 / 2", -3),
        ("Big := -7 MOD 2", -1),
        ("Motor := TRUE OR TRUE AND FALSE", True),
        ("Motor := TRUE XOR TRUE AND FALSE", True),
        ("Motor := TRUE OR TRUE XOR TRUE", True),
        ("Motor := NOT FALSE AND FALSE", False),
        ("Motor := FALSE AND FALSE = FALSE", False),
        ("Motor := 1 < 2 = 3 < 4", True),
        ("Motor := TRUE & Count >= 7", True),
    ],
)
def test_operators_bind_as_in_structured_text(assignment, expected):
    assert result_of(assignment) == expected


@pytest.mark.parametrize(
    ("assignment", "expected"),
    [
        ("Big := Count * 10000", 70_000 - 65_536),
        ("Big := Count * DINT#10000", 70_000),
        ("Huge := Total - UDINT#4294967295", 3),
        ("Huge := Total + Big", -1),
        ("Motor := Big < Total", True),
        ("Big := Few - Count", -7),
        ("Level := Count * 1.5", 10.5),
        ("Fine := Count * 0.1", 7 * 0.1),
        ("Fine := Big + Level", -2.5),
        ("Level := 7 / 2", 3.0),
        ("Level := 7 / 2.0", 3.5),
        ("Mask := NOT Mask AND 16#FF OR 16#100", 0x10F),
        ("Mask := SHL(Mask, 8) XOR SHR(Mask, Count)", 0xF01F),
        ("Mask := SHL(1, Count)", 128),
        ("Big := Mask", 0x0FF0),
        ("Seen[1] := Gap * 3 - Gap / 4", 5500),
        ("Seen[1] := Count * Gap", 14_000),
        ("Seen[1] := Gap * 1.5", 3000),
        ("Seen[1] := T#5s MOD Gap", 1000),
        ("Seen[1] := MAX(Gap, T#1s, T#3s)", 3000),
        ("Small := SEL(Count > 5, -1, 100)", 100),
        ("Now := SEL(TRUE, Phase.Idle, Phase.Running)", 1),
        ("Big := LIMIT(0, Big, Count) + ABS(Big) + min(1, 2)", 4),
        ("Small := INT_TO_SINT(Count * 40)", 24),
        ("Huge := TIME_TO_LINT(Gap)", 2000),
        ("Count := Phase_TO_INT(Phase.Running) + TO_INT(Phase.Running)", 2),
        ("Motor := Now < Phase.Running AND _system.firstscan", True),
    ],
)
def test_an_operation_has_the_type_of_its_wider_operand(assignment, expected):
    assert result_of(assignment) == expected


def test_every_kind_of_number_converts_to_every_other():
    names = [name for name in ELEMENTARY_TYPES if name not in ("DATE", "TOD", "DT")]
    pairs = [(source, target) for source in names for target in names]
    declared = [f"  One{n}: {{type: {n}, initial: {'1ms' if n == 'TIME' else 1}}}" for n in names]
    declared += [f"  {source}_{target}: {target}" for source, target in pairs]
    rungs = [f"  - then: {s}_{t} := {s}_TO_{t}(One{s})" for s, t in pairs]
    machine = after_one_scan(
        load("\n".join(["program: p", "locals:", *declared, "rungs:", *rungs]))
    )
    assert {machine.read(f"{source}_{target}") for source, target in pairs} == {1}


def test_widening_is_explicit_in_the_typed_program():
    (rung,) = load(with_rungs("then: [Big := Count, Big := INT#5]")).rungs
    widened, constant = (action.value for action in rung.then)
    assert isinstance(widened, Conversion)
    assert (widened.operand.type, widened.type) == (INT, DINT)
    assert constant == Literal(5, DINT)


@pytest.mark.parametrize(
    ("assignment", "code", "underlined", "hint"),
    [
        ("Count := Big", "L020", "Big", "DINT_TO_INT"),
        ("Few := Count", "L020", "Count", "INT_TO_UINT"),
        ("Level := Big", "L020", "Big", "DINT_TO_REAL"),
        ("Count := Level", "L020", "Level", "REAL_TO_INT"),
        ("Count := 1.5", "L020", "1.5", "whole number"),
        ("Count := Start", "L020", "Start", "BOOL_TO_INT"),
        ("Motor := Count", "L020", "Count", "compare"),
        ("Motor := 2", "L020", "2", "TRUE or FALSE"),
        ("Seen[1] := 5", "L020", "5", "T#5s"),
        ("Seen[1] := Gap + Count", "L020", "Gap + Count", "INT_TO_TIME"),
        ("Seen[1] := Gap * Gap", "L020", "Gap", "a TIME and then a number"),
        ("Seen[1] := 2 / Gap", "L020", "Gap", "a TIME and then a number"),
        ("Motor := Vast > Count", "L020", "Vast > Count", "INT_TO_ULINT"),
        ("Motor := Now = Side.Left", "L020", "Now = Side.Left", "Phase.Idle"),
        ("Motor := Now = 1", "L020", "1", "Phase.Idle"),
        ("Motor := Start AND Count", "L020", "Count", "BOOL, BYTE"),
        ("Motor := NOT Count > 3", "L020", "Count", "NOT (a > b)"),
        ("Motor := 0 < Count < 1", "L020", "0 < Count", "numbers"),
        ("Motor := Up = Down", "L020", "Up", ".Usable"),
        ("Motor := Delay", "L020", "Delay", "Delay.Q"),
        ("Total := -Total", "L020", "Total", "signed"),
        ("Level := Level MOD 2", "L020", "Level", "integers"),
        ("Seen := Lamps", "L020", "Lamps", "same type"),
        ("Motor := Lamps[Level]", "L020", "Level", "REAL_TO_"),
        ("Motor := Start[1]", "L020", "Start", "ARRAY"),
        ("Count := INT_TO_SINT(Big)", "L020", "Big", "DINT_TO_INT"),
        ("Small := 128", "L021", "128", "-128 to 127"),
        ("Few := -1", "L021", "-1", "0 to 65535"),
        ("Motor := Count > 40000", "L021", "40000", "32767"),
        ("Big := INT#40000", "L021", "INT#40000", "32767"),
        ("Level := 1e39", "L021", "1e39", "LREAL"),
        ("Motor := Lamps[5]", "L021", "5", "1 to 4"),
        ("Motor := Strat", "L012", "Strat", "'Start'"),
        ("Now := Running", "L012", "Running", "'Phase.Running'"),
        ("Now := Phase.Runing", "L013", "Runing", "'Running'"),
        ("Motor := Up.Useable", "L013", "Useable", "'Usable'"),
        ("Motor := Delay.Done", "L013", "Done", "IN, PT, Q, ET"),
        ("Motor := Start.Q", "L013", "Q", "structures"),
        ("Big := MINN(1, 2)", "L015", "MINN", "'MIN'"),
        ("Now := INT_TO_Phase(1)", "L015", "INT_TO_Phase", "enum"),
        ("Big := LIMIT(1, 2)", "L016", "LIMIT(1, 2)", "MN, IN, MX"),
        ("Big := MIN(1)", "L016", "MIN(1)", "IN1, IN2"),
        ("Seen[1] := 5s", "L011", "5s", "T#5s"),
        ("Seen[1] := T#5", "L011", "T#5", "units"),
        ("Seen[1] := T#0.5ms", "L011", "T#0.5ms", "whole milliseconds"),
        ("Seen[1] := T#5s1m", "L011", "T#5s1m", "largest first"),
        ("Big := 0xFF", "L011", "0xFF", "16#FF"),
        ("Big := 2#102", "L011", "2#102", "base 2"),
        ("Motor := Count == 1", "L010", "==", "single ="),
        ("Motor := Count != 1", "L010", "!=", "<>"),
        ("Motor := Start && Stop", "L010", "&&", "AND"),
        ("Motor := Start;", "L010", ";", "semicolon"),
        ("Motor := Start Stop", "L010", "Stop", "operator"),
        ("Motor := Start AND rise Stop", "L010", "Stop", "begins an element"),
        ("Level := .5", "L010", ".", "0.5"),
        ("Count += 1", "L010", "=", "X := X + 1"),
        ("Motor := Count＞1", "L012", "Count＞1", "ASCII"),
        ("Motor := Mask.16", "L021", "Mask.16", "0 to 15"),
        ("Motor := Start AND", "L010", "AND", "must follow"),
        ("Big := 2 * (1 + (Count)", "L010", "(", "add ')'"),
    ],
)
def test_a_bad_expression_gets_one_error_at_its_place(assignment, code, underlined, hint):
    (error,) = errors_of(with_rungs(f"then: {assignment}"))
    assert marked(error) == (code, underlined)
    assert hint in error.hint


def test_each_unknown_name_in_one_expression_is_reported():
    errors = errors_of(with_rungs("then: Big := MAX(First, 1) + Second * Seen[Third]"))
    assert [marked(error)[1] for error in errors] == ["First", "Second", "Third"]


def test_dividing_by_a_literal_zero_is_allowed_with_a_warning():
    text = with_rungs("then: Big := Count / 0")
    assert ("L104", "Count / 0") in map(marked, problems_of(text))
    assert after_one_scan(load(text)).read("_System.Fault")
