"""A project from Beremiz or OpenPLC behaves as it did there, or is warned of."""

import random

import pytest

from tests.support.plcopen import (
    RAIL,
    block,
    coil,
    contact,
    element,
    from_codesys,
    imported,
    machine_of,
    pou,
    project,
    read,
    with_initial,
    write,
)
from tests.support.scans import run_scans
from tests.support.tools import CASES


def case(name):
    return (CASES / f"plcopen/{name}.xml").read_text()


def problems_of(*body, **groups):
    return imported(project(pou(*body, **groups)))[1]


def at(y, text):
    return text.replace("<connectionPointIn>", f'<position x="0" y="{y}"/><connectionPointIn>', 1)


@pytest.mark.parametrize(
    ("name", "inputs", "output", "rows", "seen"),
    [
        ("ctu_past_preset", "A", "Shown", [(n, 1 - n % 2) for n in range(7)], [1, 1, *[2] * 5]),
        ("ctu_ulint", "A", "Q", [(n, 1 - n % 2) for n in range(5)], [0, 0, 0, 0, 1]),
        ("ton_zero", "A", "Q", [(0, 0), (10, 1), (20, 1)], [0, 0, 1]),
        ("time_with_space", "A", "Q", [(0, 1), (499, 1), (500, 1)], [0, 0, 1]),
        ("feedback_wire", "A", "Q", [(0, 1), (990, 0), (1000, 0), (1010, 0)], [0, 0, 1, 0]),
        (
            "disabled_function_holds",
            "Slow Fast",
            "Period",
            [(0, 1, 0), (1, 0, 1), (2, 0, 0)],
            [500, 150, 0],
        ),
    ],
)
def test_a_small_project_runs_as_in_matiec(name, inputs, output, rows, seen, tmp_path):
    assert imported(case(name))[1] == ""
    assert run_scans(machine_of(case(name), tmp_path, "Main"), inputs, output, rows) == seen


@pytest.mark.parametrize("kind", ["CTUD", "CTUD_DINT", "ctud_ulint"])
def test_a_counter_stays_between_zero_and_its_preset(kind, tmp_path):
    pins = [read(number, name) for number, name in enumerate(("U", "D", "R", "L", "3"), 1)]
    counter = block(6, kind, "QU QD CV", "N", CU=1, CD=2, R=3, LD=4, PV=5)
    machine = machine_of(project(pou(*pins, counter, input="U D R L", local=f"N:{kind}")), tmp_path)
    chance, count, was = random.Random(1), 0, (0, 0)
    for now in range(300):
        up, down, clear, load = (chance.random() < p for p in (0.5, 0.5, 0.03, 0.03))
        step, was = (up > was[0]) - (down > was[1]), (up, down)
        count = 0 if clear else 3 if load else min(3, max(0, count + step))
        seen = run_scans(machine, "U D R L", "N.CV N.QU N.QD", [(now, up, down, clear, load)])
        assert seen == [(count, count == 3, count == 0)]


@pytest.mark.parametrize(
    ("kind", "levels", "seen"),
    [("TON", "1110", "0110"), ("TOF", "1000", "1100"), ("TP", "1110", "1000")],
)
def test_a_timer_whose_preset_turns_out_to_be_zero_takes_a_scan(kind, levels, seen, tmp_path):
    body = contact(1, "A", RAIL), read(2, "Wait"), block(3, kind, "Q ET", "T", IN=1, PT=2)
    machine = machine_of(project(pou(*body, input="A Wait:TIME", local=f"T:{kind}")), tmp_path)
    rows = [(10 * n, int(level)) for n, level in enumerate(levels)]
    assert run_scans(machine, "A", "T.Q T.ET", rows) == [(int(level), 0) for level in seen]


def test_standard_blocks_stay_where_no_difference_can_show():
    body = (
        *(contact(1, "A", RAIL), read(2, "Wait"), block(3, "TON", "Q", "T", IN=1, PT=2)),
        *(read(4, "5"), block(5, "CTU", "Q CV", "N", CU="3.Q", PV=4), coil(6, "Q", "5.Q")),
    )
    text = project(pou(*body, input="A", output="Q", local="Wait:TIME T:TON N:CTU"))
    plain = with_initial(text, "Wait", '<simpleValue value="T#1s"/>')
    for each in (plain, from_codesys(case("ctu_past_preset")), from_codesys(case("ton_zero"))):
        files, problems = imported(each)
        assert (len(files), problems) == (2, "")


@pytest.mark.parametrize("function", ["ABS", "Same"])
@pytest.mark.parametrize(("origin", "while_off"), [(str, 0), (from_codesys, 5)])
def test_a_function_whose_en_is_off_is_not_worked_out(function, origin, while_off, tmp_path):
    same = pou(
        *(read(1, "IN"), write(2, "Same", 1)),
        name="Same", kind="function", input="IN:INT", more="<returnType><INT/></returnType>",
    )  # fmt: skip
    main = pou(
        *(contact(1, "A", RAIL), read(2, "N"), block(3, function, "ENO OUT", EN=1, IN=2)),
        *(write(4, "Direct", "3.OUT"), block(5, "MOVE", "OUT=>Passed", IN="3.OUT")),
        input="A N:INT",
        output="Direct:INT Passed:INT",
    )
    machine = machine_of(origin(project(main, same)), tmp_path)
    seen = run_scans(machine, "A N", "Direct Passed", [(0, 1, 5), (1, 0, 7)])
    assert seen == [(5, 5), (5, while_off)]


def test_a_function_wired_to_itself_reads_its_last_result(tmp_path):
    body = read(1, "2"), block(2, "ADD", "OUT=>Sum", IN1=1, IN2="2.OUT")
    machine = machine_of(project(pou(*body, output="Sum:INT")), tmp_path)
    assert run_scans(machine, "", "Sum", [(0,), (1,), (2,)]) == [2, 4, 6]


def test_eno_in_a_loop_tells_whether_its_function_ran(tmp_path):
    body = (
        *(read(1, "A"), block(2, "NOT", "ENO OUT", EN="3.Q1", IN=1)),
        *(
            block(3, "SR", "Q1", "L", S1=1, R="2.OUT"),
            coil(4, "Q", "3.Q1"),
            coil(5, "Ran", "2.ENO"),
        ),
    )
    machine = machine_of(project(pou(*body, input="A", output="Q Ran", local="L:SR")), tmp_path)
    assert run_scans(machine, "A", "Q Ran", [(0, 1), (1, 0), (2, 0)]) == [(1, 0), (0, 1), (0, 0)]


def test_a_real_that_is_too_large_wraps(tmp_path):
    body = read(1, "X"), block(2, "REAL_TO_INT", "OUT=>N", IN=1)
    machine = machine_of(project(pou(*body, input="X:REAL", output="N:INT")), tmp_path)
    assert run_scans(machine, "X", "N", [(0, 40000.0), (1, -2.6)]) == [-25536, -3]


def test_the_order_of_coils_is_warned_of_only_where_it_matters():
    assert (
        "X007: Main: coil 'Q' (localId 3) runs after coil 'Mid'" in imported(case("coil_order"))[1]
    )
    for harmless in (
        case("coil_order").replace("<variable>Mid<", "<variable>A<", 1),
        case("coil_order").replace('y="200"', 'y="50"'),
        from_codesys(case("coil_order")),
    ):
        assert imported(harmless)[1] == ""


@pytest.mark.parametrize(("lower", "is_warned"), [("set", False), ("reset", True)])
def test_two_coils_on_one_variable_may_change_places_only_if_they_agree(lower, is_warned):
    body = (
        *(contact(1, "A", RAIL), at(200, coil(2, "Q", 1, storage=lower))),
        *(contact(3, "B", RAIL), at(100, coil(4, "Q", 3, storage="set"))),
    )
    assert ("runs after" in problems_of(*body, input="A B", output="Q")) == is_warned


def test_a_rung_that_stands_between_the_coils_of_another_is_warned_of():
    body = (
        *(contact(1, "A", RAIL), at(100, coil(2, "P", 1))),
        *(contact(3, "Q", RAIL), at(200, coil(4, "R", 3)), at(300, coil(5, "Q", 1))),
    )
    assert "coil 'R' (localId 4) runs after coil 'Q'" in problems_of(
        *body, input="A", output="P Q R"
    )


def test_a_variable_box_that_beremiz_would_read_before_writing_it_is_warned_of():
    body = read(1, "N"), write(2, "Out", 3), element("inOutVariable", 3, "Kept", 1)
    problems = problems_of(*body, input="N:INT", output="Out:INT Kept:INT")
    assert "outVariable 'Out' (localId 2) runs after inOutVariable 'Kept'" in problems


def test_reading_a_contact_again_is_warned_of_for_a_toggle_but_not_for_a_seal_in():
    coils = coil(8, "Q", 3), coil(9, "Lamp", 3)
    toggle = contact(3, "Q", RAIL, negated="true")
    seal_in = contact(1, "A", RAIL), contact(2, "Q", RAIL), contact(3, "B", 1, 2)
    assert "coil 'Lamp' (localId 9) gets contact 'Q'" in problems_of(
        toggle, *coils, output="Q Lamp"
    )
    compare = read(4, "1"), block(5, "GT", "ENO OUT", EN=3, IN1=4, IN2=4), coil(8, "Q", "5.OUT")
    assert "gets contact 'Q'" in problems_of(toggle, *compare, coils[1], output="Q Lamp")
    assert problems_of(*seal_in, *coils, input="A B", output="Q Lamp") == ""


@pytest.mark.parametrize(
    ("source", "words"),
    [
        (contact(1, "A", RAIL, edge="falling"), "no falling edge on the first scan"),
        (block(1, "F_TRIG", "Q", CLK=RAIL), "no falling edge on the first scan"),
        (read(1, "TIME_TO_DINT(T) > 1"), "as seconds"),
        (read(5, "T") + block(1, "TIME_TO_BOOL", "OUT", IN=5), "as seconds"),
        (read(1, "N + 1 > 0"), "32 bits"),
        (read(1, "REAL_TO_INT(X) > 0"), "matiec wraps it"),
        (contact(1, "A", RAIL, edge="rising"), ""),
        (read(1, "TO_DINT(N) + 1 > 0"), ""),
    ],
)
def test_what_stays_different_is_warned_of_at_its_element(source, words):
    text = project(pou(source, coil(2, "Q", 1), input="A N:INT T:TIME X:REAL", output="Q"))
    problems = imported(text)[1]
    assert (words in problems and "(localId 1)" in problems) if words else problems == ""
    assert imported(from_codesys(text))[1] == ""


@pytest.mark.parametrize(
    ("function", "pins", "given", "differs"),
    [
        ("MUX", {"K": 1, "IN0": 2, "IN1": 2}, "N", True),
        ("MUX", {"K": 1, "IN0": 2, "IN1": 2}, "2", True),
        ("MUX", {"K": 1, "IN0": 2, "IN1": 2}, "1", False),
        ("DIV", {"EN": RAIL, "IN1": 2, "IN2": 1}, "N", True),
        ("DIV", {"EN": RAIL, "IN1": 2, "IN2": 1}, "2", False),
        ("DIV", {"IN1": 2, "IN2": 1}, "N", False),
    ],
)
def test_a_function_that_matiec_would_fail_is_warned_of(function, pins, given, differs):
    body = read(1, given), read(2, "7"), block(3, function, "OUT", **pins), write(4, "M", "3.OUT")
    assert ("turns ENO off" in problems_of(*body, input="N:INT", output="M:INT")) == differs
