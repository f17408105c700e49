"""What each statement does, on both engines."""

import pytest

from fumikiri.engine.notes import Flow
from fumikiri.program.limits import MAX_LOOP_DEPTH, MAX_LOOP_PASSES, MAX_STATEMENT_DEPTH
from fumikiri.program.statements import elements_in
from tests.support.st_text import Both, after, program

COUNTERS = (
    "i, j, Last : INT; b : BYTE; u : UINT; big : LINT; vast : ULINT; n : DINT; r : INT(1..9);"
)


@pytest.mark.parametrize(
    ("loop", "passes", "counter", "ends_at"),
    [
        ("FOR i := 1 TO 1 DO", 1, "i", 2),
        ("FOR i := 2 TO 1 DO", 0, "i", 2),
        ("FOR i := 1 TO 10 BY 4 DO", 3, "i", 13),
        ("FOR i := 10 TO 1 BY -3 DO", 4, "i", -2),
        ("j := -2; FOR i := 5 TO 1 BY j DO j := 1;", 3, "i", -1),
        ("Last := 3; FOR i := 1 TO Last DO Last := 100;", 3, "i", 4),
        ("FOR i := 1 TO 10 DO i := i + 4;", 2, "i", 11),
        ("FOR i := 1 TO 10 DO IF i = 4 THEN EXIT; END_IF", 3, "i", 4),
        ("FOR i := 1 TO 10 DO IF i.0 THEN CONTINUE; END_IF", 5, "i", 11),
        ("FOR i := 32765 TO 32767 DO", 3, "i", -32768),
        ("FOR b := 0 TO 255 DO", 256, "b", 0),
        ("FOR u := 3 TO 0 BY -1 DO", 4, "u", 65535),
        ("FOR big := 9223372036854775806 TO 9223372036854775807 DO", 2, "big", -(2**63)),
        ("FOR vast := 1 TO 0 BY -1 DO", 2, "vast", 2**64 - 1),
        ("FOR r := 1 TO 9 DO", 9, "r", 9),
    ],
)
def test_a_for_loop_makes_its_passes(loop, passes, counter, ends_at):
    plc = after(COUNTERS, f"{loop} n := n + 1; END_FOR")
    assert (plc["n"], plc[counter], plc.faults()) == (passes, ends_at, [])


def test_exit_and_continue_belong_to_the_innermost_loop():
    plc = after(
        "i, j, Sum, Once : INT;",
        """
        WHILE i < 3 DO
          i := i + 1; j := 0;
          REPEAT
            j := j + 1;
            IF j = 2 THEN CONTINUE; ELSIF j = 4 THEN EXIT; END_IF;
            Sum := Sum + 10 * i + j;
          UNTIL j = i + 1 END_REPEAT;
        END_WHILE;
        REPEAT Once := Once + 1; UNTIL TRUE END_REPEAT;
        """,
    )
    assert plc["Sum Once"] == (11 + 21 + 23 + 31 + 33, 1)


def test_only_the_first_true_branch_runs_and_later_tests_are_not_made():
    body = "IF x < 0 THEN y := 1; x := 5; ELSIF x = 0 THEN y := 2;"
    body += "ELSIF 10 / x > 1 THEN y := 3; ELSE y := 4; END_IF"
    plc = Both(program("x, y : INT;", body))
    assert [plc.scan(x=x)["y"] for x in (-1, 0, 5, 6)] == [1, 2, 3, 4]
    assert plc.faults() == []


def test_case_takes_lists_ranges_and_constants_and_chooses_once():
    plc = Both(
        program(
            "x, y : INT; END_VAR VAR CONSTANT Top : INT := 20;",
            "CASE x OF -3..-1, 7: y := 1; x := 0; 0: y := 2; Top - 1..Top: ; ELSE y := 4; END_CASE",
        )
    )
    assert [plc.scan(x=x, y=0)["y"] for x in (-4, -3, -1, 0, 7, 19, 21)] == [4, 1, 1, 2, 1, 0, 4]


def test_jumps_leave_a_body_that_is_compiled_in_several_parts():
    filler = "n := n + 1;\n" * 120
    plc = Both(
        program(
            "i, How : INT; n : DINT;",
            f"""n := 0;
            FOR i := 1 TO 3 DO {filler}
              CASE How OF 1: EXIT; 2: CONTINUE; 3: RETURN; END_CASE {filler}
            END_FOR {filler}""",
        )
    )
    assert [plc.scan(How=how)["n"] // 120 for how in range(4)] == [7, 2, 4, 1]


def test_hundreds_of_branches_and_the_deepest_nesting_compile():
    chain = "".join(f"ELSIF x = {n} THEN y := {n};\n" for n in range(1, 150))
    ifs = MAX_STATEMENT_DEPTH - MAX_LOOP_DEPTH
    nest = "FOR x := 1 TO 1 DO " * MAX_LOOP_DEPTH + "IF x < 0 THEN ; ELSIF y > 0 THEN " * ifs
    nest += "z := a[y MOD 2];" + "END_IF " * ifs + "END_FOR " * MAX_LOOP_DEPTH
    text = program(
        "x, y, z : INT; a : ARRAY[0..1] OF INT := [5, 6];", f"IF x = 0 THEN {chain} END_IF {nest}"
    )
    assert Both(text).scan(x=149)["y z"] == (149, 6)


def test_an_index_that_a_loop_could_get_wrong_is_still_checked():
    plc = after(
        "a : ARRAY[1..3] OF INT; Guard, i, Sum : INT;",
        """
        FOR i := 1 TO 3 DO a[i] := i; END_FOR
        FOR i := 1 TO 3 DO a[i + 1] := 9; END_FOR
        FOR i := 3 TO 1 BY -1 DO Sum := Sum + a[i * 2 - 3]; END_FOR
        """,
    )
    assert plc["a[1] a[3] Guard Sum"] == (1, 9, 0, 10)
    assert [code for code, _ in plc.faults()] == ["E003", "E002"]


SPIN = """
FUNCTION Short : INT VAR i : INT; END_VAR
  FOR i := 1 TO 5000 DO IF i = 4000 THEN RETURN; END_IF END_FOR
END_FUNCTION
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("body", "blamed"),
    [
        ("WHILE TRUE DO\nFOR i := 1 TO 30000 DO END_FOR END_WHILE", "WHILE"),
        ("REPEAT\ni := Short(); UNTIL FALSE END_REPEAT", "REPEAT"),
        ("FOR i := 1 TO 9 DO j := Short();\nWHILE i = 3 DO END_WHILE END_FOR", "WHILE"),
        ("FOR i := 1 TO 9 DO i := 1; END_FOR", "FOR i := 1 TO 9"),
    ],
)
def test_an_endless_loop_stops_the_logic_and_is_the_one_named(body, blamed):
    plc = Both(
        program("i, j, Began, Ended : INT;", f"Began := Began + 1;\n{body}\nEnded := 1;", SPIN)
    )
    assert plc.scan().scan(10)["Began Ended _System.Fault"] == (1, 0, True)
    assert plc.machine.stopped().position.source_line.startswith(blamed)


@pytest.mark.slow
def test_the_limit_on_passes_is_exact_and_holds_for_each_scan():
    plc = Both(
        program("i, Last : DINT;", "REPEAT UNTIL TRUE END_REPEAT FOR i := 1 TO Last DO END_FOR")
    )
    assert plc.scan(Last=MAX_LOOP_PASSES - 1).scan(Last=5).machine.stopped() is None
    assert plc.scan(Last=MAX_LOOP_PASSES).machine.stopped().code == "E011"


def test_flow_shows_which_statements_the_last_scan_reached():
    plc = Both(
        program("x, y : INT;", "IF x = 1 THEN\ny := 1;\nELSIF x = 2 THEN\ny := 2;\nEND_IF"),
        watch_flow=True,
    )
    assert [each.number for each in elements_in(plc.machine.compiled.program.statements)] == [
        0,
        1,
        2,
        3,
    ]
    held = Flow.POWER_IN | Flow.POWER_OUT | Flow.CLOSED
    assert list(plc.scan(x=1).machine.flow()) == [held, held, 0, 0]
    assert list(plc.scan(x=2).machine.flow()) == [Flow.POWER_IN, 0, held, held]


@pytest.mark.parametrize(
    ("body", "due_ms"),
    [
        ("t[n](IN := TRUE, PT := T#5s); q := t[n].Q;", 5000),
        ("t[n](IN := TRUE, PT := T#5s); q := t[n].ET > T#2s;", 11),
        ("q := TIME() > T#1h;", 11),
    ],
)
def test_no_scan_is_skipped_that_could_matter(body, due_ms):
    plc = Both(program("t : ARRAY[0..1] OF TON; n : INT; q : BOOL;", body), track_idle=True).scan()
    assert [machine.scan_until_idle(10) for machine in plc.machines] == [due_ms, due_ms]
