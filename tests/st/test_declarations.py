"""Types, variables, pragmas, globals and configurations."""

import pytest

from fumikiri.engine.compiler import logic_hash
from fumikiri.engine.layout import lay_out
from fumikiri.files.diagnostics import InputError
from fumikiri.ladder.loader import bundle_of, load_bundle
from fumikiri.program.model import Section
from tests.support.st_text import Both, after, errors_of, load, problems_of, program

TWO = """
PROGRAM Producer VAR_INPUT Step : INT; END_VAR VAR_EXTERNAL Stock : INT; END_VAR
  VAR Lamp AT %QX0.0 : BOOL; END_VAR
  Stock := Stock + Step; Lamp := %IX0.1;
END_PROGRAM
PROGRAM Consumer VAR_OUTPUT Seen : INT; Lit : BOOL; END_VAR VAR Light : BOOL AT %q0.00; END_VAR
  Seen := Stock; Lit := Light;
END_PROGRAM
"""


def configured(slow="T#10ms"):
    return f"""{TWO}
    CONFIGURATION Plant
      VAR_GLOBAL RETAIN Stock : INT := 100; END_VAR
      RESOURCE Cpu ON PLC
        TASK Fast(INTERVAL := T#10ms, PRIORITY := 0);
        TASK Slow(INTERVAL := {slow}, PRIORITY := 1);
        PROGRAM First WITH Fast : Producer;
        PROGRAM Second WITH Slow : Consumer;
      END_RESOURCE
    END_CONFIGURATION"""


def names_in(unit, section):
    return [slot.name for slot in lay_out(unit).slots if slot.section is section]


def test_declarations_may_stand_in_any_order():
    plc = Both("""
        PROGRAM p VAR g : Grid; Fill : Percent; Cut : STRING(Width); Mode : Mode; END_VAR
          Cut := 'abcdefgh'; Mode := Later(Mode);
        END_PROGRAM
        FUNCTION Later : Mode VAR_INPUT m : Mode; END_VAR
          Later := SEL(m = Run, Idle, Stop); END_FUNCTION
        TYPE Grid : ARRAY[1..2, 1..Width] OF Percent := [1, 2, 2(3), 2(), 9];
          Percent : INT(0..100) := 50; Mode : (Idle, Run, Stop) := Run; Other : (Stop, Run);
        END_TYPE
        VAR_GLOBAL CONSTANT Width : INT := Half * 2; Half : INT := 2; END_VAR""").scan()
    assert plc["g[1][2] g[1][4] g[2][1] g[2][3] g[2][4] Fill Cut"] == (2, 3, 50, 9, 50, 50, "abcd")
    assert plc.shown("Mode") == "Stop"


def test_a_constant_table_takes_no_state():
    plc = after(
        "i, x : INT; END_VAR "
        "VAR CONSTANT t : ARRAY[0..1] OF ARRAY[0..1] OF INT := [[1, 2], [3, 4]];",
        "i := 1; x := t[i][i - 1];",
    )
    assert (plc["x"], plc.machine.layout.under("t")) == (3, [])


def test_pragmas_and_comments_describe_variables():
    unit = load("""
        // Counts things.
        PROGRAM p
          VAR CONSTANT {param} Limit : INT := 3; END_VAR
          VAR {attribute 'hide'} {writable} {unit 'A'} Set, Other : REAL; (* the (* set *) point *)
            {command} Reset : BOOL;
          END_VAR
          VAR RETAIN Count : INT; END_VAR
          {always 'It''s {small}': Count <= Limit}
        END_PROGRAM""")
    layout = lay_out(unit)
    assert (unit.doc, unit.always[0].name) == ("Counts things.", "It's {small}")
    other = layout["Other"]
    assert (other.writable, other.unit, other.doc) == (True, "A", "the (* set *) point")
    assert (layout["Reset"].command, layout["Count"].retain) == (True, True)
    assert (layout["Limit"].section, layout["Limit"].initial) == (Section.PARAM, 3)


def test_a_configuration_runs_its_programs_in_order_on_shared_variables():
    plc = Both(configured()).scan(First__Step=5, IX0_1=True)
    assert plc["Stock Second.Seen Second.Lit Lamp"] == (105, 105, True, True)
    unit = plc.machine.compiled.program
    assert names_in(unit, Section.INPUT) == ["First.Step", "IX0_1"]
    assert names_in(unit, Section.OUTPUT) == ["Second.Seen", "Second.Lit", "Lamp"]
    assert (unit.interval_ms, plc.machine.layout["Stock"].retain) == (10, True)


def test_a_slower_task_runs_once_in_each_of_its_intervals():
    plc = Both(configured("T#30ms"))
    seen = [plc.scan(now_ms, First__Step=1)["Second.Seen"] for now_ms in range(0, 70, 10)]
    assert seen == [101, 101, 101, 104, 104, 104, 107]


def test_one_of_several_programs_is_chosen_by_name_and_stored_so():
    text = f"{TWO} VAR_GLOBAL Stock : INT; END_VAR"
    with pytest.raises(InputError, match=r"(?s)several programs.*main\.st#Producer"):
        load(text, "main.st")
    with pytest.raises(InputError, match="did you mean 'Consumer'"):
        load(text, "main.st#Consume")
    one, other = load(text, "main.st#consumer"), load(text, "main.st#Producer")
    assert names_in(one, Section.OUTPUT) == ["Seen", "Lit", "Light"]
    assert logic_hash(load_bundle(bundle_of(one))) == logic_hash(one) != logic_hash(other)


def test_a_program_may_call_another_by_its_name():
    plc = Both("""
        PROGRAM Sub VAR_INPUT Step : INT; END_VAR VAR n : INT; END_VAR n := n + Step; END_PROGRAM
        PROGRAM Main VAR_OUTPUT Seen : INT; END_VAR Sub(Step := 2); Seen := Sub.n; END_PROGRAM""")
    assert plc.scan().scan()["Seen"] == 4


def test_a_library_needs_no_program_and_its_user_may_declare_its_globals():
    files = {"lib.st": "FUNCTION Peek : INT VAR_EXTERNAL g : INT; END_VAR Peek := g; END_FUNCTION"}
    assert problems_of(files["lib.st"] + " TYPE t : INT; END_TYPE") == []
    user = program("x : INT;", "x := Peek();", "{use 'lib.st'}")
    assert Both(f"{user} VAR_GLOBAL g : INT := 7; END_VAR", files=files).scan()["x"] == 7
    assert errors_of(user, files=files) == [("L012", "g")]
    assert errors_of(f"{user} VAR_GLOBAL g : REAL; END_VAR", files=files) == [("L020", "g")]


def test_a_local_hides_a_global_of_its_name():
    before = "VAR_GLOBAL x : INT := 4; END_VAR FUNCTION Peek : INT Peek := x; END_FUNCTION"
    assert after("x, y : INT;", "x := 9; y := Peek();", before)["x y _Global.x"] == (9, 4, 4)


def test_two_names_at_one_address_are_one_output():
    plc = after("a AT %QX0.0 : BOOL; b AT %QX0.0 : BOOL;", "b := TRUE;")
    assert (plc["a"], names_in(plc.machine.compiled.program, Section.OUTPUT)) == (True, ["a"])
    assert errors_of(program("a AT %QW0 : INT; b AT %QW0 : WORD;", "")) == [("L020", "b")]


def test_names_that_ladder_could_always_declare_stay_free():
    ladder = """
        program: p
        use: [counter.yaml]
        enums: {Date: [Monday, Tuesday]}
        structs: {String: {Len: INT}}
        outputs: {If: Date, Sqrt: String, Lword: INT, At: BOOL}
        locals: {Own: CTU_DINT}
        rungs:
          - {name: r, when: {Own: {}}, then: [At, If := Date#Tuesday, Lword := Date_TO_INT(If)]}
        """
    block = "block: CTU_DINT\noutputs: {Q: BOOL}\nrungs: [{name: r, then: Q}]"
    assert Both(ladder, "p.yaml", {"counter.yaml": block}).scan()["At Lword Sqrt.Len"] == (1, 1, 0)


def test_a_function_of_the_file_wins_over_a_standard_one():
    before = "FUNCTION Left : INT VAR_INPUT x : INT; END_VAR Left := x + 1; END_FUNCTION"
    assert after("Left : INT;", "Left := LEFT(1);", before)["Left"] == 2


def test_ladder_declares_strings_dates_constants_and_addresses():
    ladder = """
        program: p
        constants:
          Width: {type: INT, initial: 4}
          Hold: {type: TIME, initial: 2 s}
        inputs: {Go: {type: BOOL, at: "%ix0.1"}}
        outputs:
          Name: {type: "STRING[Width]", initial: "a, b"}
          Due: {type: DT, initial: "DT#2027-01-02-23:59:59"}
          Wait: {type: TIME, initial: Hold * 2, unit: ms}
        rungs:
          - name: r
            when: Go
            then:
              - Name := CONCAT(' := ', Name)
              - Due := Due + Wait
        """
    plc = Both(ladder, "p.yaml")
    assert plc["Name"] == "a, b"
    assert (plc.scan(Go=True)["Name"], plc.shown("Due")) == (" := ", "2027-01-03-00:00:03")
    assert plc.machine.compiled.program.variables[0].address == "%IX0.1"
