import math

import pytest

VARIABLES = """
    enums: {Phase: [Idle, Running]}
    structs: {Pair: {Low: INT, High: {type: LINT, initial: 9}}}
    inputs:
      Zero: INT
      MinusOne: {type: INT, initial: -1}
      Seven: {type: INT, initial: 7}
      Least: {type: INT, initial: -32768}
      LeastLong: {type: LINT, initial: -9223372036854775808}
      Wide: {type: DINT, initial: 32767}
      Total: {type: UDINT, initial: 2}
      Earlier: {type: UDINT, initial: 4294967295}
      Huge: {type: ULINT, initial: 18446744073709551615}
      Bits: {type: WORD, initial: 16#8001}
      Half: {type: REAL, initial: 2.5}
      Big: {type: REAL, initial: 3.0e38}
      Wait: {type: TIME, initial: T#1m30s}
      Now: {type: Phase, initial: Phase.Running}
      Row: {type: "ARRAY[-1..1] OF INT", initial: [4, 5, 6]}
      Pairs: {type: "ARRAY[1..2] OF Pair"}
"""


@pytest.fixture
def evaluate(build):
    def machine(expression, kind):
        scanned = build(f"""{VARIABLES}
    outputs: {{Result: {kind}}}
    rungs: [{{name: Work it out, then: ["Result := {expression}"]}}]
        """)
        scanned.scan(0)
        return scanned

    return machine


@pytest.mark.slow
@pytest.mark.parametrize(
    ("expression", "kind", "expected"),
    [
        ("1 + Seven * 2 - 8 / 3", "INT", 13),
        ("-Seven / 2", "INT", -3),
        ("-Seven MOD 2", "INT", -1),
        ("Seven MOD -2", "INT", 1),
        ("Least / MinusOne", "INT", -32768),
        ("LeastLong / MinusOne", "LINT", -(2**63)),
        ("LeastLong MOD MinusOne", "LINT", 0),
        ("ABS(Least)", "INT", -32768),
        ("Least + MinusOne", "DINT", 32767),
        ("Wide + Seven", "DINT", 32774),
        ("Total - Earlier", "UDINT", 3),
        ("Huge / 2", "ULINT", 2**63 - 1),
        ("Huge > 1", "BOOL", True),
        ("TRUE OR Seven > 9 AND FALSE", "BOOL", True),
        ("TRUE XOR TRUE OR TRUE", "BOOL", True),
        ("NOT Bits AND 16#FF", "WORD", 0xFE),
        ("SHL(Bits, 1)", "WORD", 2),
        ("SHR(Bits, 15)", "WORD", 1),
        ("SHR(Bits, Seven + 9)", "WORD", 0),
        ("SHL(Bits, MinusOne)", "WORD", 0),
        ("MIN(Seven, 3, 5) + MAX(Seven, 1_000)", "INT", 1003),
        ("LIMIT(0, MinusOne, 5) + LIMIT(0, Seven, 5)", "INT", 5),
        ("SEL(Seven > 1, 10, 20)", "INT", 20),
        ("REAL_TO_INT(Half) + REAL_TO_INT(Half + 1.0)", "INT", 6),
        ("REAL_TO_INT(Big)", "INT", 32767),
        ("REAL_TO_UINT(-Half)", "UINT", 0),
        ("Big * Big", "REAL", math.inf),
        ("REAL_TO_INT(Big * Big - Big * Big)", "INT", 0),
        ("DINT_TO_SINT(Wide)", "SINT", -1),
        ("INT_TO_BOOL(Least)", "BOOL", True),
        ("TIME_TO_DINT(Wait / 2 + T#0.5s)", "DINT", 45500),
        ("Now = Phase.Running", "BOOL", True),
        ("Row[MinusOne] * 10 + Row[1]", "INT", 46),
        ("Pairs[Zero + 2].High", "LINT", 9),
    ],
)
def test_an_expression_has_its_structured_text_value(evaluate, expression, kind, expected):
    machine = evaluate(expression, kind)
    assert machine.read("Result") == expected
    assert not machine.read("_System.Fault")


@pytest.mark.parametrize(
    ("expression", "kind", "code"),
    [
        ("Seven / Zero", "INT", "E001"),
        ("Seven MOD Zero", "INT", "E001"),
        ("Half / INT_TO_REAL(Zero)", "REAL", "E001"),
        ("Row[Seven]", "INT", "E002"),
        ("Row[Huge]", "INT", "E002"),
        ("Pairs[Zero].High", "LINT", "E002"),
    ],
)
def test_a_fault_gives_zero_and_says_where(evaluate, expression, kind, code):
    machine = evaluate(expression, kind)
    assert machine.read("Result") == 0
    assert machine.read("_System.Fault")
    [fault] = machine.faults()
    assert fault.code == code
    assert expression in fault.position.source_line


def test_a_write_past_an_array_changes_nothing_and_the_fault_latches(build):
    machine = build("""
        inputs: {At: INT}
        outputs: {Before: INT, Row: "ARRAY[1..2] OF INT", After: INT}
        rungs: [{name: Write, then: ["Row[At] := 7"]}]
    """)
    for at in (0, 3):
        machine.write("At", at)
        machine.scan(0)
    assert not any(machine.outputs())
    machine.write("At", 2)
    machine.scan(1)
    assert (machine.read("Row[2]"), machine.read("_System.Fault")) == (7, True)
    assert [fault.code for fault in machine.faults()] == ["E003"]


def test_an_unpowered_assignment_cannot_fault(build):
    machine = build("""
        inputs: {N: INT}
        outputs: {Mean: INT}
        rungs: [{name: Divide, when: [N <> 0], then: [Mean := 10 / N]}]
    """)
    machine.scan(0)
    assert machine.faults() == []


def test_a_whole_structure_is_copied_and_one_past_the_end_reads_as_zeros(build):
    machine = build("""
        structs: {Pair: {Low: {type: INT, initial: 3}, High: {type: LINT, initial: 9}}}
        inputs: {At: {type: INT, initial: 2}, Pairs: "ARRAY[1..2] OF Pair"}
        outputs: {Picked: Pair}
        rungs: [{name: Pick, then: ["Picked := Pairs[At]"]}]
    """)
    machine.write("Pairs[2].Low", 5)
    machine.scan(0)
    assert (machine.read("Picked.Low"), machine.read("Picked.High")) == (5, 9)
    machine.write("At", 3)
    machine.scan(1)
    assert (machine.read("Picked.Low"), machine.read("Picked.High")) == (0, 0)
