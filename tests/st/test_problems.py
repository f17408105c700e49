"""Each mistake gets one problem, at its place, and none hides the next."""

import pytest

from fumikiri.program import limits
from tests.support.ladder_text import marked
from tests.support.st_text import errors_of, problems_of, program

BEFORE = """
TYPE Phase : (Idle, Busy); Side : (Idle, Far); END_TYPE
FUNCTION Twice : INT VAR_INPUT x : INT; END_VAR Twice := 2 * x; END_FUNCTION
FUNCTION Clear VAR_IN_OUT x : INT; END_VAR x := 0; END_FUNCTION
FUNCTION Bump : BOOL VAR_IN_OUT x : INT; END_VAR x := x + 1; Bump := TRUE; END_FUNCTION
"""
VARIABLES = """n, i : INT; big : DINT; r : REAL; b : BOOL; s : STRING[3]; t : TON; p : Phase;
  part : INT(1..9); a : ARRAY[1..2] OF INT; END_VAR
  VAR CONSTANT Top : INT := 3; END_VAR VAR_INPUT Start : BOOL;"""


@pytest.mark.parametrize(
    ("body", "code", "place", "hint"),
    [
        ("n := 1\nb := TRUE;", "L010", "1", "add ';'"),
        ("n = 1;", "L010", "=", "assign with :="),
        ("b S= Start;", "L010", "=", "IF On THEN"),
        ("IF n := 1 THEN ; END_IF", "L010", ":=", "compare with ="),
        ("IF n == 1 THEN ; END_IF", "L010", "==", "single ="),
        ("IF b\nn := 1; END_IF", "L010", "b", "THEN"),
        ("IF b THEN n := 1;", "L010", "IF", "END_IF"),
        ("IF b THEN ; ELSEIF n = 1 THEN ; END_IF", "L010", "ELSEIF", "ELSIF"),
        ("IF b THEN ; ENDIF;", "L010", "ENDIF", "END_IF"),
        ("FOR i := 1 TO 2 DO IF b THEN ; END_FOR", "L010", "IF", "END_IF"),
        ("END_WHILE;", "L010", "END_WHILE", "no WHILE is open"),
        ("WHILE b THEN ; END_WHILE", "L010", "THEN", "DO"),
        ("FOR i = 1 TO 2 DO ; END_FOR", "L010", "TO", "FOR i := 1"),
        ("CASE n OF n := 1; END_CASE", "L010", "n", "start each arm"),
        ("n := (1 + 2;", "L010", "(", "add ')'"),
        ("n := ;", "L010", ";", "a literal"),
        ("s := 'abc;", "L010", "'", "same line"),
        ("n := 1; VAR x : INT; END_VAR", "L010", "VAR", "above"),
        ("s := 'a$Qb';", "L011", "$Q", "$$"),
        ("b := D#2023-02-29 > D#2020-01-01;", "L011", "D#2023-02-29", "no such day"),
        ("n := bug;", "L012", "bug", "'big'"),
        ("p := Bussy;", "L012", "Bussy", "'Busy'"),
        ("b := t.Done;", "L013", "Done", "Q"),
        ("t(IN := b, Preset := T#1s);", "L014", "Preset", "PT"),
        ("t(Q := b);", "L014", "Q :=", "Q =>"),
        ("n := 1 + Twice(EN := b, x := 1);", "L014", "EN", "by itself"),
        ("t(IN := b, IN := b);", "L004", "IN :=", "drop"),
        ("n := Twise(1);", "L015", "Twise", "'Twice'"),
        ("TON(IN := b);", "L015", "TON", "declare an instance"),
        ("n := Twice(1, 2);", "L016", "Twice(1, 2)", "Twice(x)"),
        ("Clear();", "L003", "Clear", "VAR_IN_OUT"),
        ("n := TO_INT(Idle);", "L017", "Idle", "#Idle"),
        ("n := r;", "L020", "r", "REAL_TO_INT"),
        ("s := n;", "L020", "n", "INT_TO_STRING"),
        ("IF n THEN ; END_IF", "L020", "n", "compare"),
        ("n := Clear(n);", "L020", "Clear(n)", "by itself"),
        ("Clear(big);", "L020", "big", "exactly"),
        ("Clear(part);", "L020", "part", "exactly"),
        ("n(1);", "L020", "n", "only an instance"),
        ("CASE r OF 1: ; END_CASE", "L020", "r", "IF"),
        ("FOR r := 1 TO 2 DO ; END_FOR", "L020", "r", "INT"),
        ("n := 40000;", "L021", "40000", "32767"),
        ("part := Top * 4;", "L021", "Top * 4", "1 to 9"),
        ("n := a[Top];", "L021", "Top", "1 to 2"),
        ("FOR i := 1 TO 2 BY 0 DO ; END_FOR", "L021", "0", "1 or -1"),
        ("CASE n OF i: ; END_CASE", "L022", "i", "constants"),
        ("Start := TRUE;", "L030", "Start", "copy it"),
        ("Top := 1;", "L030", "Top", "variable"),
        ("t.Q := b;", "L030", "t.Q", "sets its outputs"),
        ("t(Q => Start);", "L030", "Start", "copy it"),
        ("ABS(n);", "L034", "ABS", ":="),
        ("EXIT;", "L035", "EXIT", "RETURN"),
        ("{writable} n := 1;", "L035", "{writable}", "before a variable"),
        ("{always 'x': Bump(n)}", "L035", "Bump(n)", "in the body"),
        ("CASE n OF 1..3: ; 5, Top: ; END_CASE", "L036", "Top", "one arm"),
        ("{use 'gone.st'}", "L041", "{use 'gone.st'}", "relative"),
        ("{{ if (x) { run(); } }}", "L060", "{{ if (x) { run(); } }}", "Structured Text"),
        ("IF b THEN (* (* *) END_IF", "L010", "(*", "comments nest"),
        ("b := GT(9, Twice(n), 0);", "L060", "Twice(n)", "in a variable"),
        ("n := big^;", "L060", "^", "VAR_IN_OUT"),
        ("t.Reset();", "L060", "t.Reset", "an input"),
        ("METHOD Run : INT VAR x : INT; END_VAR ; END_METHOD", "L060", "METHOD", "a block"),
        ("LD b\nST n", "L060", "LD", "ST"),
    ],
)
def test_a_bad_statement_gets_one_error(body, code, place, hint):
    found = problems_of(program(VARIABLES, body, BEFORE))
    errors = [each for each in found if each.severity == "error"]
    assert [marked(each) for each in errors] == [(code, place)]
    assert hint in errors[0].hint


@pytest.mark.parametrize(
    ("variables", "code", "place"),
    [
        ("x : INT\ny : INT;", "L010", "INT"),
        ("x INT;", "L010", "INT"),
        ("x : INT; END_VAR VAR To : INT;", "L005", "To"),
        ("x, X : INT;", "L006", "X"),
        ("x : INTEGER;", "L007", "INTEGER"),
        ("x : ARRAY[3..1] OF INT;", "L008", "3"),
        ("x : REAL(1..2);", "L008", "REAL"),
        ("{command} x : INT;", "L008", "{command}"),
        ("y : INT; END_VAR VAR_OUTPUT x : TON;", "L008", "x"),
        ("y : INT; END_VAR VAR_OUTPUT x AT %IW0 : INT;", "L008", "%IW0"),
        ("x : ARRAY[1..2] OF INT := [1, 2(5)];", "L009", "2"),
        ("x : ARRAY[1..3] OF INT := [2(4, 5)];", "L009", "2"),
        ("y : INT; END_VAR VAR RETAIN NON_RETAIN x : INT;", "L008", "x"),
        ("x : INT := [1];", "L009", "[1]"),
        ("x : TON := (Delay := T#1s);", "L013", "Delay"),
        ("x : INT(1..9) := 0;", "L021", "0"),
        ("y : INT; x : INT := y;", "L022", "y"),
        ("x : STRING[10001];", "L050", "STRING[10001]"),
        ("x : ARRAY[1..9999, 1..9999] OF TON;", "L050", "ARRAY[1..9999, 1..9999] OF TON"),
        ("x : POINTER TO INT;", "L060", "POINTER"),
        ("x : REF_TO INT;", "L060", "REF_TO"),
        ("x : ARRAY[*] OF INT;", "L060", "*"),
    ],
)
def test_a_bad_declaration_gets_one_error_however_it_is_used(variables, code, place):
    use = "x();" if "TON :=" in variables else "x := x;"
    assert errors_of(program(variables, use)) == [(code, place)]


@pytest.mark.parametrize(
    ("text", "code", "place"),
    [
        ("FUNCTION f : INT f := f(); END_FUNCTION", "L042", "f"),
        (
            "FUNCTION f : INT f := g(); END_FUNCTION FUNCTION g : INT g := f(); END_FUNCTION",
            "L042",
            "f",
        ),
        ("FUNCTION_BLOCK b VAR i : b; END_VAR END_FUNCTION_BLOCK", "L042", "b"),
        ("TYPE s : STRUCT a : ARRAY[1..2] OF s; END_STRUCT END_TYPE", "L042", "s"),
        ("FUNCTION f VAR t : TON; END_VAR END_FUNCTION", "L008", "t"),
        ("FUNCTION_BLOCK b EXTENDS a END_FUNCTION_BLOCK", "L060", "EXTENDS"),
        ("CLASS c END_CLASS PROGRAM p VAR x : c; END_VAR END_PROGRAM", "L060", "CLASS"),
        ("PROGRAM p END_PROGRAM PROGRAM P END_PROGRAM", "L006", "P"),
        ("TYPE INT : DINT; END_TYPE", "L006", "INT"),
        ("x := 1;", "L010", "x"),
        ("PROGRAM p", "L010", "PROGRAM"),
        ("PROGRAM p END_PROGRAM (* (* *)", "L010", "(*"),
        ("CONFIGURATION c PROGRAM i : Gone; END_CONFIGURATION", "L007", "Gone"),
        (
            "PROGRAM p END_PROGRAM CONFIGURATION c TASK t(SINGLE := e);"
            "PROGRAM i WITH t : p; END_CONFIGURATION",
            "L060",
            "SINGLE",
        ),
    ],
)
def test_a_bad_file_gets_one_error(text, code, place):
    assert errors_of(text) == [(code, place)]


def test_every_problem_is_found_in_one_run():
    body = "n := ;\nIF b THEN nn := 1 END_IF\nt(PT := 5);\nFOR i := 1 TO DO EXIT; r := s; END_FOR"
    text = (
        program(f"x : Gone; {VARIABLES}", body, BEFORE) + "FUNCTION f : INT f := 'a'; END_FUNCTION"
    )
    assert [code for code, _ in errors_of(text)] == [
        "L007",
        "L010",
        "L012",
        "L010",
        "L020",
        "L010",
        "L020",
        "L020",
    ]


def test_what_may_be_a_slip_gets_a_warning():
    text = """
        PROGRAM p VAR_INPUT big : DINT; Unread : BOOL; END_VAR
        VAR_OUTPUT n, Unwritten : INT; s : STRING[2]; END_VAR
        VAR {writeable} Uncalled : TON; END_VAR
        n := big; n := DINT#5; s := 'abc';
        END_PROGRAM"""
    assert [marked(each) for each in problems_of(text)] == [
        ("L102", "Unread"),
        ("L101", "Unwritten"),
        ("L107", "{writeable}"),
        ("L103", "Uncalled"),
        ("L106", "big"),
        ("L106", "'abc'"),
    ]


def chain(length, calls=1):
    first = "FUNCTION f0 : INT f0 := 1; END_FUNCTION\n"
    sums = (" + ".join([f"f{n - 1}()"] * calls) for n in range(1, length + 1))
    return "".join(
        reversed(
            [
                first,
                *(
                    f"FUNCTION f{n} : INT f{n} := {s}; END_FUNCTION\n"
                    for n, s in enumerate(sums, 1)
                ),
            ]
        )
    )


@pytest.mark.parametrize(
    "text",
    [
        program("", "IF TRUE THEN " * 5000),
        program("", "WHILE TRUE DO " * (limits.MAX_LOOP_DEPTH + 1)),
        program("x : INT;", "x := " + "(" * 3000 + "-" * 3000 + "x" + ")" * 3000 + ";"),
        program("x : " + "ARRAY[1..1] OF " * 5000 + "INT;", ""),
        program("x : INT := " + "[" * 5000, ""),
        chain(1200),
        chain(25, calls=2),
        ";" * 4_000_001,
    ],
    ids=["ifs", "loops", "expression", "arrays", "values", "calls", "work", "length"],
)
def test_a_file_past_a_limit_is_refused_once(text):
    assert [code for code, _ in errors_of(text)] == ["L050"]


def test_the_longest_chain_of_calls_is_accepted():
    assert errors_of(chain(limits.MAX_CALL_DEPTH)) == []


def test_only_the_longest_way_through_a_choice_counts_as_work():
    arms = "".join(f"{n}: x := f22();" for n in range(20))
    assert errors_of(program("x : INT;", f"CASE x OF {arms} END_CASE", chain(22, calls=2))) == []
