"""Each element of a file is translated, or is named."""

import pytest
from lxml import etree

from tests.support.plcopen import (
    RAIL,
    block,
    coil,
    contact,
    from_codesys,
    imported,
    machine_of,
    pou,
    project,
    read,
    variables,
    wires,
    with_initial,
    write,
)
from tests.support.scans import run_scans
from tests.support.tools import CASES

RUNG = contact(1, "A", RAIL) + coil(2, "Q", 1)
TASK = '<task name="t" interval="T#10ms"{}>{}</task>'
INSTANCE = '<pouInstance name="{}" typeName="{}"/>'
ENUM = '<enum><values><value name="Idle"/><value name="Busy"/></values></enum>'


def main(*body, **more):
    return pou(RUNG, *body, **{"input": "A", "output": "Q P", **more})


def data_type(name, base, more=""):
    return f'<dataType name="{name}"><baseType>{base}</baseType>{more}</dataType>'


def inside_pou(extra):
    return project(main().replace("</pou>", f"{extra}</pou>"))


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (project(main(block(7, "Trip", "ENO", EN=1), coil(8, "P", "7.ENO"))), "'Trip' (localId 7)"),
        (project(main(block(7, "Trip", ""))), "'Trip' (localId 7)"),
        (project(main(block(7, "One", "ENO", EN=1), block(8, "Two", "", EN=7))), "'Two'"),
        (project(main('<jump localId="7"><fbdattributes/></jump>')), "jump (localId 7)"),
        (project(main('<actionBlock localId="7"/>')), "actionBlock (localId 7)"),
        (project(main('<vendorElement localId="7"/>')), "vendorElement (localId 7)"),
        (project(main(contact(7, "A", RAIL, storage="set"), coil(8, "P", 7))), 'storage="set"'),
        (project(main(coil(7, "P", 1, edge="both"))), 'edge="both"'),
        (project(main(coil(7, "P", 1, negated="yes"))), 'negated="yes"'),
        (
            project(main(coil(7, "P", 1).replace("</coil>", "<delay/></coil>"))),
            "<delay> of localId 7",
        ),
        (
            project(main(*(f'<connector localId="{n}" name="c"/>' for n in "78"))),
            "another connector",
        ),
        (project(main(local="q")), "'q' is declared twice"),
        (inside_pou("<addData><data><Inheritance/></data></addData>"), "<Inheritance>"),
    ],
    ids=lambda each: each[:20] * (not each.startswith("<project")),
)
def test_what_may_act_and_has_no_equivalent_stops_its_pou(text, named):
    files, problems = imported(text)
    assert any(": error " in line and named in line for line in problems.splitlines()), problems
    assert "main.yaml" not in files


@pytest.mark.parametrize(
    ("text", "named"),
    [
        (project(main(read(7, "5"))), "inVariable '5' (localId 7) leads to no"),
        (project(main(contact(7, "P", RAIL), contact(8, "A", 7))), "contact 'P' (localId 7)"),
        (project(main(coil(7, "P"))), "coil 'P' (localId 7) is not wired"),
        (
            project(
                main(read(6, "5"), block(7, "ABS", "ENO OUT", EN=1, IN=6), coil(8, "P", "7.ENO"))
            ),
            "block 'ABS' (localId 7) gives a result that leads to no",
        ),
        (project(main('<label localId="7" label="End"/>')), "label 'End' (localId 7)"),
        (
            project(main(f'<connector localId="7" name="c">{wires([1])}</connector>')),
            "connector 'c'",
        ),
        (project(main('<continuation localId="7" name="c"/>')), "continuation 'c'"),
        (inside_pou('<actions><action name="Stop"/></actions>'), "main: <action> 'Stop'"),
        (inside_pou('<transitions><transition name="Go"/></transitions>'), "<transition> 'Go'"),
        (inside_pou('<addData><data><Method name="Init"/></data></addData>'), "<Method> 'Init'"),
        (project(main(), rest=variables("globalVars", "Spare")), "the global 'Spare'"),
        (project(main(), rest="<configVars/>"), "<configVars>"),
        (project(main(), types=data_type("Pair", "<struct/>")), "the type 'Pair'"),
        (project(main(), types=data_type("Level", "<INT/>")), "the type 'Level'"),
        (
            project(
                main(local="L:Level"),
                types=data_type(
                    "Level", "<subrangeSigned><baseType><INT/></baseType></subrangeSigned>"
                ),
            ),
            "a plain INT, with no bounds",
        ),
        (project(main(), rest=TASK.format("", "")), "task 't' runs no program"),
        (
            project(main(), rest=TASK.format("", INSTANCE.format("i", "Gone"))),
            "Gone: the file runs",
        ),
        (project(main(), rest=TASK.format(' single="Go"', INSTANCE.format("i", "main"))), "'Go'"),
        (
            project(
                main(), rest=TASK.format("", "".join(INSTANCE.format(n, "main") for n in "ab"))
            ),
            "further instance 'b'",
        ),
    ],
    ids=lambda each: each[:20] * (not each.startswith("<project")),
)
def test_what_is_left_out_is_warned_of(text, named):
    files, problems = imported(text)
    assert named in problems
    assert "main.yaml" in files


def test_an_element_that_nobody_knows_is_named_wherever_it_stands():
    text = (CASES / "plcopen/feedback_wire.xml").read_bytes()
    assert imported(text.decode())[1] == ""
    unread = ("fileHeader", "contentHeader", "position", "type")
    for number, place in enumerate(etree.fromstring(text).iter()):
        if not any(etree.QName(e).localname in unread for e in (place, *place.iterancestors())):
            root = etree.fromstring(text)
            etree.SubElement(list(root.iter())[number], "novelty")
            assert "novelty" in imported(etree.tostring(root).decode())[1], place.tag


def test_an_element_s_description_is_kept():
    described = coil(7, "P", 1).replace("</coil>", "<documentation>Lamp</documentation></coil>")
    assert 'doc: "P: Lamp"' in imported(project(main(described)))[0]["main.yaml"]


def test_a_type_gives_its_initial_value_to_its_variables(tmp_path):
    start = '<initialValue><simpleValue value="Busy"/></initialValue>'
    types = data_type("Phase", ENUM, start) + data_type("Stage", '<derived name="Phase"/>')
    machine = machine_of(project(main(local="One:Phase Two:Stage"), types=types), tmp_path)
    assert (machine.read("One"), machine.read("Two")) == (1, 1)


def test_an_edge_on_a_variable_box_is_kept(tmp_path):
    body = block(7, "NOT", "OUT", IN=1), write(8, "P", 7, edge="rising")
    machine = machine_of(project(main(*body)), tmp_path)
    assert run_scans(machine, "A", "P", [(0, 1), (1, 0), (2, 0)]) == [0, 1, 0]


@pytest.mark.parametrize("written", ["T# 1500ms", "t #1s 500ms", "TIME# 1 s 500 ms"])
def test_a_time_may_have_spaces_in_it(written, tmp_path):
    text = project(main(read(7, written), write(8, "T", 7), output="Q T:TIME U:TIME"))
    machine = machine_of(with_initial(text, "U", f'<simpleValue value="{written}"/>'), tmp_path)
    assert run_scans(machine, "A", "T U", [(0, 0)]) == [(1500, 1500)]


def test_rungs_that_write_an_input_get_a_copy_of_it(tmp_path):
    body = contact(3, "B", RAIL), coil(4, "a", 3, storage="reset"), contact(5, "A", RAIL)
    text = project(main(*body, coil(6, "P", 5), input="A B"))
    assert "X007: main: coil 'a' (localId 4) writes to an input" in imported(text)[1]
    rows = [(0, 1, 1), (1, 1, 0)]
    assert run_scans(machine_of(text, tmp_path), "A B", "Q P", rows) == [(1, 0), (1, 1)]


@pytest.mark.parametrize("origin", [str, from_codesys])
@pytest.mark.parametrize(
    ("function", "first", "second", "kind", "value"),
    [
        ("ADD", "1.5", "2.25", "REAL", 3.75),
        ("ADD", "1.5", "2.25", "LREAL", 3.75),
        ("ADD", "1", "2", "SINT", 3),
        ("ADD", "4000000000", "1", "UDINT", 4_000_000_001),
        ("MUL", "N", "1.5", "REAL", 4.5),
        ("ADD", "N * 2", "1", "INT", 7),
        ("ADD", "TO_LINT(N) * 4000000000", "1", "LINT", 12_000_000_001),
        ("MUL", "T#1s + T#1s", "N", "TIME", 6000),
        ("OR", "16#F0", "16#0F", "BYTE", 255),
        ("OR", "N > 5", "N < 5", "BOOL", 1),
        ("MAX", "Busy", "Idle", "Phase", 1),
    ],
)
def test_a_helper_has_the_type_of_what_it_holds(
    origin, function, first, second, kind, value, tmp_path
):
    body = (
        *(contact(1, "A", RAIL), read(2, first), read(3, second)),
        block(4, function, "ENO OUT", EN=1, IN1=2, IN2=3),
        block(5, "MOVE", "OUT=>V", IN="4.OUT"),
    )
    text = project(pou(*body, input="A N:INT", output=f"V:{kind}"), types=data_type("Phase", ENUM))
    assert run_scans(machine_of(origin(text), tmp_path), "A N", "V", [(0, 1, 3)]) == [value]
    assert f"Result1: {kind}\n" in (tmp_path / "main.yaml").read_text()


def test_a_block_that_is_drawn_as_another_type_than_its_instance_is_named():
    timer = block(7, "TOF", "Q", "T", IN=1) + coil(8, "P", "7.Q")
    assert (
        "drawn as TOF, but runs as declared: TON"
        in imported(project(main(timer, local="T:TON")))[1]
    )
    assert "drawn as" not in imported(project(main(timer, local="T:TOF")))[1]
