import pytest

from tests.support.ladder_text import after_one_scan, errors_of, load, marked

TYPES = """\
program: p
enums: {Phase: [Idle, Running]}
structs:
  Pair: {Near: Witness, Times: 'ARRAY[0..1] OF TIME'}
  Witness:
    Usable: {type: BOOL, initial: true, doc: Its telegram is fresh}
    Entered: UDINT
"""


@pytest.mark.parametrize(
    ("declared", "initial", "expected"),
    [
        ("BOOL", "True", True),
        ("int", "-16", -16),
        ("WORD", "16#FF", 255),
        ("DINT", "INT#5", 5),
        ("LREAL", "2", 2.0),
        ("TIME", "T#1m", 60_000),
        ("TIME", "1.5 s", 1500),
        ("Phase", "running", 1),
        ("PHASE", "Phase.Running", 1),
        ("array [-1 .. 1] of INT", "[1, 2]", (1, 2, None)),
        ("ARRAY[1..2, 1..2] OF INT", "[[1, 2], [3, 4]]", ((1, 2), (3, 4))),
        ("Pair", "{near: {Entered: 3}, Times: [1 s]}", ((None, 3), (1000, None))),
    ],
)
def test_an_initial_value_is_read_as_its_type(declared, initial, expected):
    program = load(TYPES + f"locals:\n  X:\n    type: {declared}\n    initial: {initial}")
    assert program.variables[0].initial == expected


def test_nested_structures_and_arrays_are_assigned_whole_or_in_part():
    machine = after_one_scan(
        load(
            TYPES
            + """
locals:
  Source: {type: Pair, initial: {Near: {Entered: 3}, Times: [1 s, 2 s]}}
  Grid: ARRAY[1..2] OF ARRAY[1..2] OF Pair
rungs:
  - then:
      - Grid[1][2] := Source
      - Grid[2] := Grid[1]
      - Grid[2, 2].Near.Entered := Grid[2][2].Near.Entered + 1
"""
        )
    )
    assert machine.read("Grid[2][2].Times[1]") == 2000
    assert machine.read("Grid[2][2].Near.Entered") == 4
    assert machine.read("Grid[1][1].Near.Usable") is True


def test_a_variable_may_share_its_name_with_its_enum():
    text = (
        TYPES
        + "outputs: {Phase: Phase}\n"
        + "rungs: [{when: Phase = Phase.Idle, then: Phase := Phase.Running}]"
    )
    assert after_one_scan(load(text)).read("Phase") == 1


def test_options_and_docs_are_kept():
    program = load("""
        program: Crossing B
        doc: About the file
        locals:
          Kept: {Type: INT, RETAIN: yes, writable: True, doc: Trains (up, down)}
          Go: {type: BOOL, command: true, retain: false}
        rungs: [{name: Count, doc: About the rung, when: Go, then: Kept := 1}]
    """)
    kept, go = program.variables
    assert (kept.retain, kept.writable, kept.command) == (True, True, False)
    assert (go.retain, go.writable, go.command) == (False, False, True)
    assert [each.doc for each in (program, kept, *program.rungs)] == [
        "About the file",
        "Trains (up, down)",
        "About the rung",
    ]


@pytest.mark.parametrize(
    ("section", "code", "underlined"),
    [
        ("locals: {X: BOLL}", "L007", "BOLL"),
        ("locals: {X: 'ARRAY[1..2] OF Witnes'}", "L007", "Witnes"),
        ("locals: {X: 'ARRAY[4] OF INT'}", "L008", "ARRAY[4] OF INT"),
        ("locals: {X: 'ARRAY[4..1] OF INT'}", "L008", "ARRAY[4..1] OF INT"),
        ("inputs: {X: 'ARRAY[1..2] OF TON'}", "L008", "X"),
        ("locals: {X: }", "L003", "X"),
        ("locals: {X: {initial: 1}}", "L003", "X"),
        ("locals: {X: {tpye: INT}}", "L002", "tpye"),
        ("locals: {X: {type: INT, doc: One, two}}", "L002", "two"),
        ("locals: {X: {type: INT, Type: INT}}", "L004", "Type"),
        ("locals: {X: {type: INT, retain: maybe}}", "L001", "maybe"),
        ("locals: {X: {type: INT, command: true}}", "L008", "command"),
        ("locals: {X: {type: BOOL, command: true, retain: true}}", "L008", "retain"),
        ("locals: {X: {type: BOOL, command: true, initial: true}}", "L008", "initial"),
        ("locals: {X: {type: TON, initial: 1}}", "L008", "initial"),
        ("inputs: {X: {type: INT, retain: true}}", "L008", "retain"),
        ("outputs: {X: {type: INT, writable: true}}", "L008", "writable"),
        ("inputs: {X: TON}", "L008", "X"),
        ("locals: {X: {type: SINT, initial: 200}}", "L021", "200"),
        ("locals: {X: {type: INT, initial: 1 + 1}}", "L009", "1 + 1"),
        ("locals: {X: {type: TIME, initial: 5}}", "L009", "5"),
        ("locals: {X: {type: Phase, initial: Gone}}", "L009", "Gone"),
        ("locals: {X: {type: Pair, initial: 0}}", "L009", "0"),
        ("locals: {X: {type: Witness, initial: {Left: 1}}}", "L013", "Left"),
        ("locals: {X: {type: 'ARRAY[1..2] OF INT', initial: [1, 2, 3]}}", "L009", "3"),
        ("locals: {2nd: INT}", "L005", "2nd"),
        ("locals: {Gate down: INT}", "L005", "Gate down"),
        ("locals: {Mod: INT}", "L005", "Mod"),
        ("locals: {_system: INT}", "L005", "_system"),
        ("locals: {Gate: INT, GATE: INT}", "L006", "GATE"),
        ("locals: {Gate: INT, Gate: INT}", "F005", "Gate"),
        ("inputs: {Gate: INT}\noutputs: {Gate: INT}", "L006", "Gate"),
        ("locals: [Gate]", "L001", "["),
        ("block: Other", "L001", "block"),
    ],
)
def test_a_bad_declaration_gets_one_error_at_its_place(section, code, underlined):
    (error,) = errors_of(TYPES + section)
    assert marked(error) == (code, underlined)
    assert error.hint


@pytest.mark.parametrize(
    ("text", "code", "underlined"),
    [
        ("enums: {E: []}", "L001", "E"),
        ("enums: {E: [On, ON]}", "L006", "ON"),
        ("enums: {Time: [Day]}", "L006", "Time"),
        ("enums: {E: [A]}\nstructs: {e: {A: INT}}", "L006", "e"),
        ("structs: {S: {}}", "L001", "S"),
        ("structs: {S: {A: INT, a: INT}}", "L006", "a"),
        ("structs: {S: {Delay: TON}}", "L008", "TON"),
        ("structs: {S: {Next: T}, T: {Back: s}}", "L042", "s"),
        ("block: Loop\nlocals: {Inner: Loop}", "L042", "Loop"),
        ("block: TON", "L006", "TON"),
        ("program:", "L001", "program"),
        ("inputs: {A: BOOL}", "L003", ""),
        ("just words", "L001", "just words"),
    ],
)
def test_a_bad_type_or_heading_gets_one_error_at_its_place(text, code, underlined):
    assert [marked(error) for error in errors_of(text)] == [(code, underlined)]
