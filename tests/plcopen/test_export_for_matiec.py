"""Each case is one that Beremiz or matiec would refuse, or run otherwise, as it was written."""

from pathlib import Path

import pytest

from fumikiri.files.diagnostics import Diagnostics, InputError
from fumikiri.ladder.loader import load_program, parse_program
from tests.support.exports import exported, pou_named, seen_by_others
from tests.support.tools import ROOT

DECLARATIONS = """
TYPE Mode : (Idle, Busy); Side : (Idle, Up); Pair : STRUCT A : INT; At : DT; END_STRUCT; END_TYPE
VAR_GLOBAL Total : INT; END_VAR
FUNCTION Bump : INT VAR_IN_OUT V : INT; END_VAR V := V + 1; Bump := V; END_FUNCTION
FUNCTION Peek : INT Peek := Total; END_FUNCTION
FUNCTION_BLOCK Adder VAR_IN_OUT Sum : INT; END_VAR Sum := Sum + 1; END_FUNCTION_BLOCK
PROGRAM p0
VAR b : BOOL; i, j : INT; d : DINT; w : WORD; r : REAL; t : TIME; m : Mode; s : STRING[4]; x : DT;
  a : ARRAY[1..3] OF INT; g : INT (1..5); two : Pair; e : Side;
  Add : Adder; ts : ARRAY[1..2] OF TON; END_VAR
VAR CONSTANT Size : INT := 3; END_VAR
"""


def project_of(text, name="p.st", problems=None):
    return seen_by_others(exported(parse_program(text, Path(name)), problems))


def body_of(statements, problems=None):
    root = project_of(f"{DECLARATIONS}{statements}\nEND_PROGRAM", problems=problems)
    return pou_named(root, "p0").findtext(".//{*}ST/*")


def ladder(rungs, more=""):
    declared = "inputs: {A: BOOL, B: BOOL, N: INT}\noutputs: {X: BOOL, Y: BOOL, Z: INT}"
    root = project_of(f"program: p0\n{declared}\n{more}\nrungs: [{rungs}]", "p.yaml")
    return pou_named(root, "p0")


def labels(pou, tag):
    return [each.findtext("{*}variable") for each in pou.iter(f"{{*}}{tag}")]


@pytest.mark.parametrize(
    ("written", "wanted"),
    [
        ("d := i;", "d := INT_TO_DINT(i);"),
        ("i := d;", "i := DINT_TO_INT(d);"),
        ("m := Mode.Busy;", "m := Mode#Busy;"),
        ("m := Idle;", "m := Mode#Idle;"),
        ("b := m > Idle;", "b := FK_Mode_NUMBER(m) > 0;"),
        ("b := i + 1 > 0;", "b := ADD(i, 1) > 0;"),
        ("b := (NOT w) = 1;", "b := (NOT w AND 16#FFFF) = 1;"),
        ("r := r * 0.1;", "r := r * REAL#0.1;"),
        ("i := i / j;", "i := DIV(i, j);"),
        ("d := d / d;", "d := FK_DIVIDE_DINT(d, d);"),
        ("i := LIMIT(j, i, 5);", "i := MIN(MAX(i, j), 5);"),
        ("w := SHL(w, i);", "w := SEL(i >= 0 AND i <= 15, 0, SHL(w, LIMIT(0, i, 15)));"),
        ("w := w + 1;", "w := UINT_TO_WORD(WORD_TO_UINT(w) + 1);"),
        ("b := w.3;", "b := (w AND 8) <> 0;"),
        ("w.0 := TRUE;", "w := w OR 1;"),
        ("i := REAL_TO_INT(r);", "i := FK_ROUND_INT(REAL_TO_LREAL(r));"),
        ("d := TIME_TO_DINT(t);", "d := LINT_TO_DINT(FK_TIME_TO_MS(t));"),
        ("t := t + T#500ms;", "t := FK_MS_TO_TIME(FK_TIME_TO_MS(t) + 500);"),
        ("b := t > T#1ms;", "b := FK_TIME_TO_MS(t) > 1;"),
        ("t := TIME();", "FK_System(); t := FK_System.Now;"),
        ("s := CONCAT(s, 'é');", "s := LEFT(CONCAT(s, '$C3$A9'), 4);"),
        ("g := i;", "g := LIMIT(1, i, 5);"),
        ("two.At := x;", "two.At_1 := SUB(x, DT#1970-01-01-00:00:00);"),
        ("a[i] := 1;", "IF i >= 1 AND i <= 3 THEN a[i] := 1; END_IF;"),
        ("b := ts[2].Q;", "b := ts_2.Q;"),
        ("i := Peek();", "i := Peek(Total);"),
        ("i := ABS(Bump(j));", "FK_Value1 := Bump(j); i := ABS(FK_Value1);"),
        ("Add(Sum := a[i]);", "IF i >= 1 AND i <= 3 THEN Add_1(Sum := a[LIMIT(1, i, 3)]); END_IF;"),
        (
            "i := Bump(a[2]);",
            "FK_Passed1 := a[2]; FK_Value2 := Bump(FK_Passed1); "
            "a[2] := FK_Passed1; i := FK_Value2;",
        ),
        ("IF b THEN END_IF", "IF b THEN FK_Idle := FALSE; END_IF;"),
        ("CASE i OF Size: j := Size; END_CASE;", "CASE i OF 3: j := Size; END_CASE;"),
        (
            "FOR i := 1 TO 1 DO j := i; END_FOR;",
            "i := 1; WHILE i <= 1 DO j := i; i := i + 1; END_WHILE;",
        ),
        ("i := 1; // one (* or two *)", "i := 1; (* one ( * or two * ) *)"),
        ("{exit(1);} i := 1;", "(* {exit(1);} *) i := 1;"),
    ],
)
def test_a_statement_is_rewritten(written, wanted):
    assert " ".join(body_of(written).split()) == wanted


def test_a_standard_body_keeps_its_comments_its_layout_and_its_spelling():
    body = """\
  (* Add up. *)
  for i := 1 to Size do
\tj := (j + a[ i ]) * 16#0A;   (* ten *)

    IF (t >= T#1000ms) THEN m := Busy; continue; END_IF;
  end_for;"""
    assert body_of(body) == body


def test_an_element_that_would_grow_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr("fumikiri.plcopen.writing.expressions._MAX_PARTS", 100)
    body_of("i := a[a[i]];" * 9)
    with pytest.raises(InputError, match="X003: this would have more than 100 parts"):
        body_of("i := a[a[a[a[i]]]];")


@pytest.mark.parametrize(
    ("member", "is_set_by_code"), [("Width := 1.0", False), ("Count := 1", True)]
)
def test_code_sets_a_field_that_matiec_would_check_against_another(member, is_set_by_code):
    root = project_of(
        "TYPE Box : STRUCT Width : REAL; Count : INT; END_STRUCT; END_TYPE\n"
        f"PROGRAM p0 VAR_OUTPUT b : Box := ({member}); END_VAR END_PROGRAM"
    )
    assert (root.find(".//{*}initialValue") is None) is is_set_by_code
    assert (f"b.{member};" in root.findtext(".//{*}ST/*")) is is_set_by_code


def test_a_rewritten_statement_keeps_its_place_and_its_comments():
    written = "IF b THEN\n    d := i (* wide *) + 1; (* after *)\nEND_IF"
    wanted = "IF b THEN\n    d := INT_TO_DINT(i + 1); (* wide *) (* after *)\nEND_IF;"
    assert body_of(written) == wanted


@pytest.mark.parametrize(
    ("written", "words"),
    [
        ("b := _System.Fault;", "always FALSE"),
        ("s := REAL_TO_STRING(r);", "in another way"),
        ("j := i + Bump(i);", "changes 'i' before"),
        ("j := Peek() + Bump(Total);", "'Total'"),
    ],
)
def test_what_cannot_be_kept_gets_a_warning_at_its_line(written, words):
    problems = Diagnostics()
    body_of(f"i := 1;\n{written}", problems)
    (warning,) = problems
    assert (warning.code, warning.position.source_line.strip()) == ("X007", written)
    assert words in warning.message


@pytest.mark.parametrize(
    ("name", "wanted"),
    [
        *(
            (each, f"{each}_1")
            for each in ("Return", "Limit", "Ramp", "Eof", "Add_Time", "R_TRIG1")
        ),
        *(("Délai", "Delai"), ("踏切", "u8E0Fu5207"), ("a__b_", "a_b"), ("Reset", "Reset")),
    ],
)
def test_a_variable_gets_a_name_that_matiec_takes(name, wanted):
    pou = ladder(f"{{name: r, when: [A], then: [{name}]}}", f"locals: {{{name}: BOOL}}")
    assert labels(pou, "coil") == [wanted]


@pytest.mark.parametrize("name", ["Mode", "State"])
def test_a_type_gives_way_to_a_variable_of_ours_or_of_the_standard_library(name):
    declared = f"enums: {{{name}: [One, Two]}}\nlocals: {{Mode: {name}}}"
    pou = ladder(f"{{name: r, when: [Mode = {name}.Two], then: [X]}}", declared)
    assert labels(pou, "contact") == [f"(Mode = {name}_1#Two)"]


@pytest.mark.parametrize(
    ("rung", "contacts", "coils"),
    [
        ("when: [not X], then: [X, Y]", "X Relay1", "Relay1 X Y"),
        ("when: [not Y], then: [X, Y]", "Y", "X Y"),
        ("when: [any: [[A, B], X]], then: [X]", "A B X TRUE", "X"),
        ("when: [fall A], then: [X]", "A FK_Started", "X FK_Started"),
    ],
)
def test_a_rung_is_drawn_so_that_beremiz_runs_it_as_we_do(rung, contacts, coils):
    pou = ladder(f"{{name: r, {rung}}}")
    assert (labels(pou, "contact"), labels(pou, "coil")) == (contacts.split(), coils.split())


@pytest.mark.parametrize(
    ("block", "pins", "wanted"),
    [
        ("TON", "PT: T#1s", "TON"),
        ("TON", "PT: T#0s", "FK_TON"),
        ("TOF", "PT: T#1s * N", "FK_TOF"),
        ("CTU", "PV: 2", "FK_CTU"),
        ("F_TRIG", "", "FK_F_TRIG"),
        ("R_TRIG", "", "R_TRIG"),
    ],
)
def test_a_standard_block_that_would_differ_gets_a_stand_in(block, pins, wanted):
    pou = ladder(f"{{name: r, when: [A, I: {{{pins}}}], then: [X]}}", f"locals: {{I: {block}}}")
    assert pou.find(".//{*}block").get("typeName") == wanted
    assert pou.find(".//{*}variable[@name='I']//{*}derived").get("name") == wanted


@pytest.mark.parametrize(("value", "box"), [("N + 1", "MOVE"), ("SEL(A, 1, 2)", "FK_MOVE_INT")])
def test_an_assignment_has_a_box_whose_type_beremiz_can_tell(value, box):
    pou = ladder(f'{{name: r, when: [A], then: ["Z := {value}"]}}')
    assert pou.find(".//{*}block").get("typeName") == box


def test_an_address_stands_in_the_one_list_where_matiec_takes_it():
    root = seen_by_others(exported(load_program(ROOT / "tests/plcopen/exports/mixed.yaml")))
    located = root.iterfind(".//{*}localVars/{*}variable[@address]")
    assert [(v.get("name"), v.get("address")) for v in located] == [
        ("Start", "%IX0.0"),
        ("Toggle", "%QX0.0"),
    ]


def test_a_configuration_keeps_its_globals_its_programs_and_their_periods():
    root = seen_by_others(exported(load_program(ROOT / "tests/plcopen/exports/plant.st")))
    runs = [(e.get("name"), e.getparent().get("interval")) for e in root.iter("{*}pouInstance")]
    assert runs == [("Filling", "T#20ms"), ("Reporting", "T#100ms")]
    shared = {e.get("name"): e.get("address") for e in root.iterfind(".//{*}globalVars/*")}
    assert {"Litres": None, "Pulse": "%IX0.1", "Shown": "%QD1"}.items() <= shared.items()
    externals = pou_named(root, "Meter").iterfind(".//{*}externalVars/*")
    assert sorted(each.get("name") for each in externals) == ["Litres", "Pulse"]


def test_a_call_that_already_comes_first_gets_no_warning():
    problems = Diagnostics()
    body_of("i := Bump(Total) + Bump(Total) + Total; IF i > 0 THEN j := Bump(i); END_IF;", problems)
    assert not list(problems)
