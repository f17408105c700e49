"""FBD, CFC, and the parts of ladder that rungs alone cannot say."""

import pytest

from tests.support.plcopen import (
    RAIL,
    block,
    coil,
    contact,
    execute,
    from_codesys,
    imported,
    link,
    machine_of,
    pou,
    project,
    read,
    wires,
    write,
    written,
)
from tests.support.scans import run_scans
from tests.support.tools import CASES


def drawn(*body, **more):
    return project(pou(*body, language="FBD", **more))


def scans(text, folder, inputs, shown, rows):
    return run_scans(machine_of(text, folder, suffix=".st"), inputs, shown, rows)


def test_a_chain_of_functions_is_one_expression():
    body = read(1, "A"), read(2, "2"), block(3, "ADD", "OUT", IN1=1, IN2=2)
    body += block(4, "MUL", "OUT", IN1=3, IN2=2), block(5, "SQRT", "OUT", IN=4), write(6, "Q", 5)
    files, problems = imported(drawn(*body, input="A:REAL", output="Q:REAL"))
    assert "\n\nQ := SQRT((A + 2) * 2);\nEND_PROGRAM" in files["main.st"]
    assert problems == ""


def test_a_result_that_is_read_twice_is_worked_out_once(tmp_path):
    body = read(1, "N"), read(2, "1"), block(3, "ADD", "OUT", IN1=1, IN2=2)
    text = drawn(*body, write(4, "N", 3), write(5, "M", 3), output="N:INT M:INT")
    assert scans(text, tmp_path, "", "N M", [(0,), (1,)]) == [(1, 1), (2, 2)]


def test_a_function_is_not_moved_past_a_block_that_changes_what_it_reads(tmp_path):
    body = read(1, "Rise.Q"), block(2, "NOT", "OUT", IN=1), read(3, "TRUE")
    body += block(4, "R_TRIG", "Q", "Rise", CLK=3), block(5, "AND", "OUT=>Q", IN1=2, IN2=4)
    assert scans(drawn(*body, output="Q", local="Rise:R_TRIG"), tmp_path, "", "Q", [(0,)]) == [1]


@pytest.mark.parametrize(("origin", "passed_on"), [(str, 0), (from_codesys, 5)])
def test_a_function_that_is_off_writes_nothing_and_only_in_matiec_gives_0(
    origin, passed_on, tmp_path
):
    body = read(1, "On"), read(2, "N"), block(3, "MOVE", "ENO OUT=>Kept", EN=1, IN=2)
    text = drawn(
        *body,
        block(4, "ABS", "OUT=>Next", IN="3.OUT"),
        input="On N:INT",
        output="Kept:INT Next:INT",
    )
    seen = scans(origin(text), tmp_path, "On N", "Kept Next", [(0, 1, 5), (1, 0, 6)])
    assert seen == [(5, 5), (5, passed_on)]


def test_matiec_s_div_turns_eno_off_for_a_divisor_of_0(tmp_path):
    body = read(1, "TRUE"), read(2, "12"), read(3, "N")
    text = drawn(
        *body, block(4, "DIV", "ENO OUT=>Q", EN=1, IN1=2, IN2=3), input="N:INT", output="Q:INT"
    )
    assert scans(text, tmp_path, "N", "Q _System.Fault", [(0, 4), (1, 0)]) == [(3, 0), (3, 0)]


def test_a_move_with_only_en_moves_0_as_in_matiec(tmp_path):
    move = block(3, "MOVE", "OUT=>N", EN=1, IN=2).replace(wires([2]), "")
    text = drawn(read(1, "On"), read(4, "7"), write(5, "N", 4), move, input="On", output="N:INT")
    assert "has nothing on its input, and moves 0" in imported(text)[1]
    assert scans(text, tmp_path, "On", "N", [(0, 0), (1, 1)]) == [7, 0]


def test_en_skips_a_block_that_is_lent_a_variable(tmp_path):
    adder = pou("N := N + 1;", name="Adder", kind="functionBlock", language="ST", inOut="N:INT")
    body = contact(1, "On", RAIL), read(2, "Sum"), block(3, "Adder", "ENO N", "It", EN=1, N=2)
    main = pou(*body, coil(4, "Ran", "3.ENO"), write(5, "Copy", "3.N"),
               input="On", output="Sum:INT Copy:INT Ran", local="It:Adder")  # fmt: skip
    seen = scans(project(main, adder), tmp_path, "On", "Sum Copy Ran", [(0, 1), (1, 0), (2, 1)])
    assert seen == [(1, 1, 1), (1, 1, 0), (2, 2, 1)]


def test_a_cfc_runs_by_its_numbers_and_its_wires_pass_through_connectors(tmp_path):
    def numbered(text, number):
        return text.replace(" localId", f' executionOrderId="{number}" localId', 1)

    body = (
        *(read(1, "N"), link("connector", 2, 1, name=""), link("connector", 3, 5, name="")),
        numbered(block(4, "ABS", "Out1", In1=3), 1),
        numbered(block(5, "MOVE", "Out1", In1=2), 2),
        numbered(write(6, "Late", 4), 3),
    )
    text = project(pou(language="ST", input="N:INT", output="Late:INT"))
    held = f"</ST><addData><data>{written('CFC', *body)}</data></addData>"
    text = from_codesys(text.replace("</ST>", held))
    assert scans(text, tmp_path, "N", "Late", [(0, -3), (1, 4), (2, 0)]) == [0, 3, 4]


@pytest.mark.parametrize("origin", [str, from_codesys])
def test_jumps_skip_and_repeat_rungs_and_a_return_ends_the_scan(origin, tmp_path):
    body = (
        *(contact(1, "Skip", RAIL), link("jump", 2, 1, label="Tail"), coil(3, "Skipped", 1)),
        *(link("label", 4, label="Again"), execute(5, "N := N + 1;", RAIL)),
        *(contact(6, "N MOD 3 <> 0", RAIL), link("jump", 7, 6, label="again")),
        *(link("label", 8, label="Tail"), contact(9, "End", RAIL), link("return", 10, 9)),
        execute(11, "M := M + 1;", RAIL),
    )
    text = origin(project(pou(*body, input="Skip End", output="Skipped N:INT M:INT")))
    seen = scans(text, tmp_path, "Skip End", "Skipped N M", [(0, 0, 0), (1, 1, 0), (2, 0, 1)])
    assert seen == [(0, 3, 1), (1, 3, 2), (0, 6, 2)]


def test_a_jump_needs_its_label():
    problems = imported(project(pou(link("jump", 7, RAIL, label="Skip"))))[1]
    assert "error X004: main: jump 'Skip' (localId 7) leads to no label" in problems


@pytest.mark.parametrize("case", ["execute_dropped", "execute_last"])
def test_a_rung_calls_its_execute_box(case, tmp_path):
    text = (CASES / f"plcopen/{case}.xml").read_text()
    rows = [(0, 1, 0), (10, 0, 1), (20, 0, 0), (30, 1, 1)]
    assert run_scans(machine_of(text, tmp_path, "Main"), "Start Trip", "Motor", rows) == [
        1,
        0,
        0,
        0,
    ]
    assert imported(text)[1] == ""


@pytest.mark.parametrize(("code", "suffix"), [("Q := FALSE;", ".yaml"), ("Q := Rise.Q;", ".st")])
def test_a_contact_is_read_once_though_a_box_that_it_feeds_changes_it(code, suffix, tmp_path):
    body = coil(1, "Q", RAIL), contact(2, "Q", RAIL), execute(3, code, 2), coil(4, "P", 2)
    text = from_codesys(project(pou(*body, output="P Q", local="Rise:R_TRIG")))
    assert run_scans(machine_of(text, tmp_path, suffix=suffix), "", "P Q", [(0,)]) == [(1, 0)]


def test_twincat_may_name_a_wire_after_its_coil(tmp_path):
    body = block(1, "TOF", "Q ET", "Delay", IN=RAIL), coil(2, "Lamp", "1.Lamp")
    machine = machine_of(
        from_codesys(project(pou(*body, output="Lamp", local="Delay:TOF"))), tmp_path
    )
    assert run_scans(machine, "", "Lamp", [(0,)]) == [True]


def test_an_order_that_depends_on_the_editor_is_warned_of():
    def at(text, y):
        return text.replace("<connectionPointIn>", f'<position x="0" y="{y}"/><connectionPointIn>')

    body = read(1, "A"), at(write(2, "P", 1), 90), read(3, "P"), at(write(4, "Q", 3), 10)
    problems = imported(drawn(*body, input="A", output="P Q"))[1]
    assert "outVariable 'P' (localId 2) runs after outVariable 'Q'" in problems
