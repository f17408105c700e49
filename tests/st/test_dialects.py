"""What other tools' users write: it is obeyed, or it gets a problem that says why not."""

from itertools import permutations

import pytest

from tests.support.ladder_text import marked
from tests.support.st_text import Both, after, errors_of, problems_of, program


def block(section, body):
    return f"""
    VAR_GLOBAL x : INT; END_VAR
    FUNCTION Clear VAR_IN_OUT y : INT; END_VAR y := 0; END_FUNCTION
    FUNCTION_BLOCK Other x := 1; END_FUNCTION_BLOCK
    FUNCTION_BLOCK Own {section} END_VAR {body} END_FUNCTION_BLOCK
    """


@pytest.mark.parametrize("section", ["VAR_EXTERNAL", "VAR_INPUT", "VAR_IN_OUT"])
def test_a_unit_cannot_write_what_it_declares_constant(section):
    assert errors_of(block(f"{section} CONSTANT x : INT;", "x := x + 1;")) == [("L030", "x")]
    assert errors_of(block(f"{section} x : INT;", "x := x + 1;")) == []


def test_only_a_constant_in_out_can_be_lent_on():
    assert errors_of(block("VAR_IN_OUT CONSTANT x : INT;", "Clear(x);")) == []
    assert errors_of(block("VAR_EXTERNAL CONSTANT x : INT;", "Clear(x);")) == [("L030", "x")]


@pytest.mark.parametrize("section", ["VAR_EXTERNAL", "VAR_IN_OUT"])
def test_an_initial_value_that_is_not_used_gets_a_warning(section):
    found = problems_of(block(f"{section} x : INT := 5;", "x := x + 1;"))
    assert [marked(each) for each in found] == [("L109", "5")]


def test_a_body_can_pass_on_and_read_its_own_eno():
    half = """
    FUNCTION Half : INT
      VAR_INPUT x : INT; END_VAR
      Half := DIV(EN := x > 0, IN1 := x, IN2 := 2, ENO => ENO);
      IF NOT ENO THEN Half := -1; END_IF;
    END_FUNCTION
    """
    body = "a := Half(x := 8, ENO => p); b := Half(x := 0, ENO => q);"
    assert after("a, b : INT; p, q : BOOL;", body, half)["a p b q"] == (4, True, -1, False)


def test_an_initial_value_can_repeat_a_sequence():
    plc = after("a : ARRAY[1..6] OF INT := [2(1, 2), 1(), 9];", "")
    assert [plc[f"a[{index}]"] for index in range(1, 7)] == [1, 2, 1, 2, 0, 9]


def test_a_constant_can_number_a_bit():
    variables = "w : WORD := 1; b : BOOL; END_VAR VAR CONSTANT Low : INT := 0; Top : INT := 15;"
    assert after(variables, "w.Top := TRUE; b := w.Low;")["w b"] == (0x8001, True)
    assert errors_of(program(variables.replace("15", "-1"), "b := w.Top;")) == [("L021", "w.Top")]


def test_a_conversion_can_start_with_any():
    assert after("n : INT;", "n := ANY_TO_INT(2.6);")["n"] == 3


def test_an_attribute_can_quote_braces():
    assert after("{attribute 'format' := '{0} m'} n : INT;", "n := 1;")["n"] == 1


def test_a_ladder_enum_named_lword_keeps_its_members():
    text = """
    program: p
    enums: {Lword: [Low, High]}
    outputs: {x: Lword}
    rungs: [{name: Pick, then: x := Lword#High}]
    """
    assert Both(text, "p.yaml").scan().shown("x") == "High"


def test_a_property_can_name_what_the_file_declares_later():
    text = """
    PROGRAM p
      VAR {always 'Low': Level < Top} n : INT; END_VAR
      {always 'Sound': IsSound(n) AND State <> Phase#Lost AND State <> Gone}
    END_PROGRAM
    FUNCTION IsSound : BOOL VAR_INPUT x : INT; END_VAR IsSound := x > 0; END_FUNCTION
    VAR_GLOBAL Level : INT; State : Phase; END_VAR
    VAR_GLOBAL CONSTANT Top : INT := 3; END_VAR
    TYPE Phase : (Idle, Lost, Gone); END_TYPE
    """
    assert [each.name for each in Both(text).scan().machine.broken_properties()] == ["Sound"]


@pytest.mark.parametrize(
    "order",
    [
        *permutations(
            [
                "TYPE Part : (Motor, Valve); END_TYPE",
                """FUNCTION_BLOCK Motor VAR_OUTPUT Next : Part; END_VAR
               CASE Next OF Valve: ; Motor: Next := Valve; END_CASE END_FUNCTION_BLOCK""",
                "FUNCTION_BLOCK Valve VAR Drive : Motor; END_VAR Drive(); END_FUNCTION_BLOCK",
            ]
        )
    ],
)
def test_a_member_that_is_named_like_a_block_is_no_recursion(order):
    assert errors_of("\n".join(order)) == []


def test_an_address_and_a_bit_can_be_declared_after_their_use():
    later = "VAR_GLOBAL g AT %MW3 : INT; END_VAR VAR_GLOBAL CONSTANT Top : INT := 15; END_VAR"
    assert Both(program("n : INT;", "%MW3 := -4; n.Top := %MW3 < 0;") + later).scan()["n"] == -32768


def test_a_call_with_no_names_can_give_the_outputs_too():
    plc = after("y, m, d : INT;", "SPLIT_DATE(D#2024-02-29, y, m, d);")
    assert plc["y m d"] == (2024, 2, 29)


def test_a_call_with_no_names_fills_a_ladder_blocks_inputs_before_its_parameters():
    gate = """
    block: Gate
    params: {Invert: BOOL}
    inputs: {Push: BOOL}
    outputs: {Open: BOOL}
    rungs: [{name: Follow, when: [Push, not Invert], then: Open}]
    """
    text = program("g : Gate;", "g(TRUE);", "{use 'gate.yaml'}")
    assert Both(text, files={"gate.yaml": gate}).scan()["g.Open"]


def test_each_class_and_interface_is_refused_by_name():
    text = "INTERFACE I METHOD m END_METHOD END_INTERFACE CLASS C END_CLASS"
    assert errors_of(text) == [("L060", "INTERFACE"), ("L060", "CLASS")]


def test_a_part_of_a_constant_is_a_constant():
    before = """
    TYPE Span : STRUCT Low : INT(2..9); High : INT := 4; END_STRUCT END_TYPE
    VAR_GLOBAL CONSTANT Spans : ARRAY[1..2] OF Span := [(High := 6)]; END_VAR
    """
    variables = "a : ARRAY[Spans[1].Low..Spans[1].High] OF INT := [5(Spans[2].High)]; n : INT;"
    plc = after(variables, "CASE 6 OF Spans[1].High: n := a[2] + a[6]; END_CASE", before)
    assert plc["n"] == 8


def test_a_program_that_reads_its_caller_is_told_to_share_a_global():
    text = """
    PROGRAM Main VAR_OUTPUT n : INT; END_VAR n := 1; Sub(); END_PROGRAM
    PROGRAM Sub VAR_OUTPUT m : INT; END_VAR m := Main.n; END_PROGRAM
    """
    (problem,) = problems_of(text)
    assert marked(problem) == ("L042", "Main")
    assert "global" in problem.hint


def test_the_first_unit_of_a_file_can_be_named_eno():
    assert errors_of("FUNCTION_BLOCK Eno END_FUNCTION_BLOCK") == []
