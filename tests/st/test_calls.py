"""Functions and blocks, called from either language, on both engines."""

from fumikiri.engine.layout import lay_out
from fumikiri.engine.lowering.scan import lower
from tests.support.scans import run_scans
from tests.support.st_text import Both, after, load, program

BUMP = """
FUNCTION Bump : INT
  VAR_IN_OUT Count : INT; END_VAR
  VAR_INPUT Step : INT := 1; END_VAR
  VAR_OUTPUT Was : INT; Odd : BOOL; END_VAR
  VAR Fresh : ARRAY[1..40] OF INT := [5]; END_VAR
  Was := Count; Fresh[1] := Fresh[1] + Step; Count := Count + Step; Odd := Count.0;
  Step := 0; Bump := Fresh[1];
END_FUNCTION
"""
TALLY = """
FUNCTION_BLOCK Tally
  VAR_INPUT Run : BOOL; Step : INT := 1; END_VAR
  VAR_OUTPUT Late : BOOL; Total : INT; END_VAR
  VAR Wait : ARRAY[1..2] OF TON; END_VAR
  VAR_TEMP Once : INT := 3; END_VAR
  Once := Once + 1; Total := Total + Step * (Once - 3);
  Wait[2](IN := Run, PT := T#1s, Q => Late);
END_FUNCTION_BLOCK
"""
LATCH = """
block: Latch
inputs: {Push: BOOL}
outputs: {Exit: BOOL}
rungs:
  - {name: Turn at each push, when: rise Push, then: Exit := NOT Exit}
always:
  - {name: Never on, holds: NOT Exit}
"""


def test_a_function_starts_afresh_and_takes_its_arguments_either_way():
    plc = after(
        "n, Step, a, b : INT; Was : DINT; Even : BOOL;",
        "Step := 2; a := Bump(n, Step); b := Bump(Count := n, Was => Was, NOT Odd => Even);",
        BUMP,
    )
    assert plc["n Step a b Was Even"] == (3, 2, 7, 6, 2, False)


def test_operands_and_arguments_are_worked_out_from_left_to_right():
    plc = after("n, a, m : INT;", "n := 10; a := n + Bump(n, 5) + n; Bump(m, Bump(m, 1));", BUMP)
    assert plc["a m"] == (10 + 10 + 15, 7)


def test_a_lent_variable_is_the_variable_itself():
    twice = """
        FUNCTION Twice VAR_IN_OUT a, b : INT; END_VAR
          FOR a := 1 TO 3 DO b := b + 1; END_FOR
        END_FUNCTION"""
    assert after("n, m, k : INT;", "Twice(n, n); Twice(m, k);", twice)["n k"] == (5, 3)


def test_nothing_is_lent_or_called_through_a_bad_index():
    plc = after(
        "a : ARRAY[1..2] OF INT; t : ARRAY[1..2] OF Tally; i : INT := 3; x, y : INT := 9;",
        "x := Bump(a[i], 1);\nt[i](Total => y);",
        BUMP + TALLY,
    )
    assert plc["a[1] a[2] t[1].Total t[2].Total x y"] == (0, 0, 0, 0, 0, 9)
    assert [code for code, _ in plc.faults()] == ["E003", "E003"]


def test_a_function_takes_and_gives_structures_by_value():
    before = """
        FUNCTION Swapped : Pair VAR_INPUT p : Pair; END_VAR
          Swapped.a := p.b; Swapped.b := p.a; p.a := 0;
        END_FUNCTION
        TYPE Pair : STRUCT
          a : INT := 1; b : INT := 2; Name : STRING[3] := 'x'; END_STRUCT END_TYPE"""
    plc = after(
        "p : Pair := (a := 7, Name := 'p'); q, r : Pair;",
        "q := Swapped(p); r := Swapped(Swapped(p));",
        before,
    )
    assert plc["p.a q.a q.b q.Name r.a"] == (7, 2, 7, "x", 7)


def test_each_instance_of_an_array_keeps_its_own_state():
    plc = Both(
        program(
            "t : ARRAY[0..1, 1..2] OF Tally := [(Step := 10), 2(), (Step := 20)];"
            "i, j : INT; Late : BOOL;",
            "t[i, j](Run := TRUE); Late := t[i, j].Wait[2].Q;",
            TALLY,
        )
    )
    rows = [(0, 0, 1), (500, 1, 2), (1000, 1, 2), (1000, 0, 1), (1500, 1, 2)]
    for machine in plc.machines:
        assert run_scans(machine, "i j", "Late", rows) == [False, False, False, True, True]
    assert plc["t[0][1].Total t[0][2].Total t[1][2].Total"] == (20, 0, 60)


def test_no_two_values_of_nested_instances_share_memory():
    layout = lay_out(load(program("a : ARRAY[1..2] OF Tally; b : Tally;", "", TALLY)))
    used = [at for slot in layout.slots for at in range(slot.offset, slot.offset + slot.size)]
    assert len(used) == len(set(used))
    assert max(used) < layout.size


def test_an_instance_can_be_lent():
    before = "FUNCTION Kick VAR_IN_OUT t : Tally; END_VAR t(Step := t.Step + 1); END_FUNCTION"
    plc = after("a, b : Tally;", "Kick(b); Kick(b); a.Step := 4; a();", before + TALLY)
    assert plc["a.Total b.Total"] == (4, 5)


def test_a_call_whose_en_is_off_does_not_run_and_keeps_its_result():
    body = """
        Sum := ADD(EN := On, IN2 := n, IN1 := 100, ENO => Added);
        Fresh := Bump(EN := On, Count := n);
        t(EN := On, Total => Total); Ran := t.ENO;"""
    plc = Both(
        program("On, Added, Ran : BOOL; n, Sum, Fresh, Total : INT; t : Tally;", body, BUMP + TALLY)
    )
    assert plc.scan(On=True)["Sum Added n Total Ran"] == (100, True, 1, 1, True)
    assert plc.scan(On=False, Total=0)["Sum Added n Fresh Total Ran"] == (
        100,
        False,
        1,
        6,
        1,
        False,
    )


def test_a_body_can_turn_its_own_eno_off():
    before = "FUNCTION Root : REAL VAR_INPUT x : REAL; END_VAR ENO := x >= 0; END_FUNCTION"
    plc = Both(
        program("x, y : REAL; On, Ok : BOOL;", "y := Root(EN := On, x := x, ENO => Ok);", before)
    )
    assert [plc.scan(On=on, x=x)["Ok"] for on, x in ((True, -1), (True, 1), (False, 1))] == [
        0,
        1,
        0,
    ]


def test_a_block_that_runs_by_itself_gets_its_inputs_afresh_in_each_scan():
    plc = Both("""FUNCTION_BLOCK b VAR_INPUT x : INT; END_VAR VAR_OUTPUT y : INT; END_VAR
        x := x * 2; y := x; END_FUNCTION_BLOCK""")
    assert plc.scan(x=3).scan()["x y"] == (3, 6)


def test_a_typed_counter_counts_past_an_int():
    plc = Both(program("c : CTUD_UDINT; Up : BOOL;", "c(CU := Up, LOAD := NOT Up, PV := 70000);"))
    assert plc.scan().scan(Up=True)["c.CV"] == 70001


def test_a_function_or_a_block_is_compiled_once():
    calls = "Bump(n, 1); a(); b();" * 20
    scan = lower(lay_out(load(program("n : INT; a, b : Tally;", calls, BUMP + TALLY))))
    assert len(scan.routines) == len(["test", "Bump", "Tally", "TON"])


def test_statements_call_a_ladder_block_and_its_properties_are_checked():
    text = program(
        "l : ARRAY[1..2] OF Latch; On : BOOL;",
        "l[2](Push := TRUE, Exit => On);",
        "{use 'latch.yaml'}",
    )
    plc = Both(text, files={"latch.yaml": LATCH}, watch_flow=True).scan().scan()
    assert plc["On l[1].Exit"] == (True, False)
    assert [each.name for each in plc.machine.broken_properties()] == ["l[2]: Never on"]


def test_rungs_call_blocks_and_functions_of_structured_text():
    ladder = """
        program: p
        use: [tools.st]
        constants: {Last: {type: INT, initial: 2}}
        inputs: {Go: BOOL, Pick: INT}
        outputs: {Late: BOOL, Flags: WORD, Count: INT, Fresh: INT}
        locals: {Tallies: "ARRAY[1..Last] OF Tally"}
        rungs:
          - name: Call the chosen one
            when: [Go, "Tallies[Pick]": {Step: Last + Offset}]
            then: [Late, Flags.3]
          - name: Count
            when: [Count = 0, "Bump(Count := Count) > 0"]
            then: [Fresh := Count, Offset := 5]
        """
    files = {"tools.st": f"{BUMP}{TALLY} VAR_GLOBAL Offset : INT; END_VAR"}
    plc = Both(ladder, "p.yaml", files).scan(Go=True, Pick=2).scan(1000)
    assert plc["Late Flags Count Fresh Tallies[1].Total Tallies[2].Total"] == (True, 8, 2, 1, 0, 9)
    assert plc.scan(1001, Pick=3)["Late _System.Fault"] == (False, True)
