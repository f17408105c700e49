"""What each editor writes in its own way, reproduced in small files."""

import pytest

from tests.support.plcopen import (
    RAIL,
    block,
    coil,
    contact,
    element,
    imported,
    machine_of,
    pou,
    project,
    read,
    variables,
    with_initial,
)
from tests.support.scans import run_scans


@pytest.mark.parametrize("blank", ["", "???"])
def test_a_pin_that_codesys_marks_as_unused_is_unwired(blank, tmp_path):
    main = pou(
        *(contact(1, "Pulse", RAIL), read(2, blank), read(3, "2"), read(6, "0")),
        block(4, "CTUD", f"QU CV=>{blank}", "Counter", CU=1, CD=6, RESET=2, LOAD=2, PV=3),
        coil(5, "Full", "4.QU"),
        input="Pulse",
        output="Full",
        local="Counter:CTUD",
    )
    rows = [(0, 1), (1, 0), (2, 1)]
    assert run_scans(machine_of(project(main), tmp_path), "Pulse", "Full", rows) == [0, 0, 1]


def test_twincat_s_pins_with_blank_names_are_taken_in_order(tmp_path):
    double = pou(
        *(read(1, "N * 2"), element("outVariable", 2, "Double", 1)),
        name="Double", kind="function", input="N:INT", more="<returnType><INT/></returnType>",
    )  # fmt: skip
    main = pou(
        *(read(1, "A"), read(2, "3"), block(3, "SUB", "Blank", EN=RAIL, Blank=1, Void=2)),
        block(4, "Double", "ENO=>??? Blank=>Twice", EN=RAIL, N="3.Blank"),
        input="A:INT",
        output="Twice:INT",
    )
    text = project(main, double).replace("Blank", "   ").replace("Void", "   ")
    assert run_scans(machine_of(text, tmp_path), "A", "Twice", [(0, 10)]) == [14]


def test_a_function_s_operands_go_by_their_names_and_none_may_be_missing(tmp_path):
    body = read(1, "A"), read(2, "3"), read(3, "9")
    limit = block(4, "LIMIT", "OUT=>N", IN=1, MX=3, MN=2)
    main = pou(
        *body, limit, block(5, "SUB", "OUT=>M", IN2=2, IN1=1), input="A:INT", output="N:INT M:INT"
    )
    machine = machine_of(project(main), tmp_path)
    assert run_scans(machine, "A", "N M", [(0, 1), (1, 20)]) == [(3, -2), (9, 17)]
    gap = project(main.replace("<expression>A<", "<expression><"))
    assert "block 'SUB' (localId 5) has nothing on its input 'IN1'" in imported(gap)[1]


def test_a_wire_that_names_no_pin_comes_from_the_pin_where_it_ends(tmp_path):
    counter = block(3, "CTUD", "QU QD", "Counter", CU=1, PV=2)
    for pin, y in (("QU", 30), ("QD", 50)):
        start = f'"{pin}"><connectionPointOut>'
        counter = counter.replace(start, f'{start}<relPosition x="60" y="{y}"/>')
    route = '><position x="90" y="30"/><position x="60" y="50"/></connection>'
    empty = coil(4, "Empty", 3).replace(' formalParameter=""/>', route)
    main = pou(
        contact(1, "A", RAIL),
        read(2, "5"),
        counter,
        empty,
        input="A",
        output="Empty",
        local="Counter:CTUD",
    )
    assert run_scans(machine_of(project(main), tmp_path), "A", "Empty", [(0, 0), (1, 1)]) == [1, 0]


def test_globals_of_one_name_in_two_lists_stay_apart_from_each_other_and_from_a_local(tmp_path):
    lists = "".join(variables("globalVars", "Run", name=name) for name in ("Pump", "Fan"))
    main = pou(
        *(
            contact(1, "Pump.Run", RAIL),
            contact(2, "Fan.Run", 1, negated="true"),
            coil(3, "Run", 2),
        ),
        output="Run",
    )
    machine = machine_of(project(main, rest=lists), tmp_path)
    assert run_scans(machine, "Pump_Run Fan_Run", "Run", [(0, 1, 0), (1, 1, 1)]) == [1, 0]


@pytest.mark.parametrize(("kind", "top"), [("WORD", 0x8000), ("INT", -0x8000)])
def test_a_coil_may_drive_one_bit_of_a_word(kind, top, tmp_path):
    main = pou(
        *(contact(1, "A", RAIL), coil(2, "Flags.15", 1), coil(3, "Flags.0", 1, storage="set")),
        *(contact(4, "B", RAIL), coil(5, "Flags.%X0", 4, storage="reset")),
        input="A B",
        output=f"Flags:{kind}",
    )
    rows = [(0, 1, 0), (1, 0, 0), (2, 0, 1)]
    assert run_scans(machine_of(project(main), tmp_path), "A B", "Flags", rows) == [top + 1, 1, 0]


def test_conversions_that_codesys_implies_are_spelled_out(tmp_path):
    main = pou(
        *(contact(1, "A", RAIL), read(2, "5"), block(3, "CTU", "Q CV", "Counter", CU=1, PV=2)),
        *(read(4, "Big"), block(5, "ADD", "Out1=>Sum", In1="3.CV", In2=4)),
        block(6, "WORD_TO_REAL", "Out1=>Level", In1="3.CV"),
        input="A Big:DINT",
        output="Sum:WORD Level:REAL",
        local="Counter:CTU",
    )
    machine = machine_of(project(main), tmp_path)
    assert run_scans(machine, "A Big", "Sum Level", [(0, 1, 40_000)]) == [(40_001, 1)]


def test_a_trigger_behind_en_sees_an_edge_only_while_that_is_on(tmp_path):
    main = pou(
        *(
            contact(1, "On", RAIL),
            read(2, "A"),
            block(3, "R_TRIG", "ENO Q=>Q", "Edge", EN=1, CLK=2),
        ),
        input="On A",
        output="Q",
        local="Edge:R_TRIG",
    )
    rows = [(0, 0, 1), (1, 1, 1), (2, 1, 1)]
    assert run_scans(machine_of(project(main), tmp_path), "On A", "Q", rows) == [0, 1, 0]
    assert "X007: main: block 'Edge'" in imported(project(main))[1]


def test_a_function_and_a_temporary_remember_nothing(tmp_path):
    either = pou(
        *(contact(1, "A", RAIL), coil(2, "Seen", 1, storage="set")),
        *(contact(3, "Seen", RAIL), coil(4, "Check", 3, storage="set")),
        name="Check", kind="function", input="A", local="Seen",
        more="<returnType><BOOL/></returnType>",
    )  # fmt: skip
    main = pou(
        *(read(1, "A"), block(2, "Check", "OUT", A=1), coil(3, "Brief", 2, storage="set")),
        *(contact(4, "Brief", RAIL), coil(5, "Q", 4)),
        input="A",
        output="Q",
        temp="Brief",
    )
    machine = machine_of(project(main, either), tmp_path)
    assert run_scans(machine, "A", "Q", [(0, 1), (1, 0)]) == [1, 0]


def test_a_timer_may_get_its_preset_from_its_declaration(tmp_path):
    main = pou(
        *(contact(1, "A", RAIL), block(2, "TON", "Q", "Delay", IN=1), coil(3, "Q", 2)),
        input="A",
        output="Q",
        local="Delay:TON",
    )
    preset = (
        '<structValue><value member="PT"><simpleValue value="TIME#2s0ms"/></value></structValue>'
    )
    machine = machine_of(with_initial(project(main), "Delay", preset), tmp_path)
    assert run_scans(machine, "A", "Q", [(0, 1), (1999, 1), (2000, 1)]) == [0, 0, 1]


@pytest.mark.parametrize(
    ("kind", "written", "value"),
    [
        ("BOOL", "1", 1),
        ("BOOL", "BOOL#TRUE", 1),
        ("REAL", "5", 5),
        ("WORD", "16#ff", 255),
        ("TIME", "t#1S", 1000),
        ("INT", "Most", 7),
    ],
)
def test_an_initial_value_is_read_however_it_is_spelled(kind, written, value, tmp_path):
    constants = variables("globalVars", "Most:INT", constant="true")
    text = project(pou(coil(1, "Q", RAIL), output=f"Q V:{kind}"), rest=constants)
    for name, given in (("V", written), ("Most", "7")):
        text = with_initial(text, name, f'<simpleValue value="{given}"/>')
    assert machine_of(text, tmp_path).read("V") == value


@pytest.mark.parametrize(
    "name", ["Reset", "Set", "Rise", "Fall", "On", "No", "Null", "T", "Any", "Ton"]
)
def test_a_variable_may_have_a_name_that_is_a_word_in_a_ladder_file(name, tmp_path):
    main = pou(
        *(contact(1, "A", RAIL), coil(2, name, 1), contact(3, name, RAIL, edge="rising")),
        *(contact(4, name, 3), coil(5, "Q", 4)),
        input="A",
        output=f"Q {name}",
    )
    assert run_scans(machine_of(project(main), tmp_path), "A", "Q", [(0, 1), (1, 1)]) == [1, 0]


@pytest.mark.parametrize(
    ("interval", "settings"),
    [
        ("PT0S", 'Interval="20000" IntervalUnit="us"'),
        ("00:00:00.020000", ""),
        ("T#0h0m0s20ms", ""),
        ("", 'Interval="t#20ms"'),
    ],
)
def test_a_task_s_period_is_read_in_each_editor_s_spelling(interval, settings):
    task = (
        f'<task interval="{interval}"><pouInstance name="main"/><TaskSettings {settings}/></task>'
    )
    files, _ = imported(project(pou(coil(1, "Q", RAIL), output="Q"), rest=task))
    assert "scan: 20 ms" in files["main-controller.yaml"]


def test_a_network_s_title_names_its_rung_and_its_comment_explains_it():
    heading = (
        '<comment localId="8"><content>Only by day</content></comment><vendorElement localId="9">'
        "<alternativeText>Run the pump</alternativeText><ElementType>networktitle</ElementType>"
        "</vendorElement>"
    )
    files, _ = imported(project(pou(heading, coil(1, "Q", RAIL), output="Q")))
    assert "- name: Run the pump\n    doc: Only by day\n" in files["main.yaml"]
