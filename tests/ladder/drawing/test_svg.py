import random
import re
from itertools import pairwise, product
from pathlib import Path
from xml.etree import ElementTree

import pytest
import yaml

from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.machine import Machine
from fumikiri.engine.notes import Flow
from fumikiri.ladder.drawing.diagram import diagram_of
from fumikiri.ladder.drawing.figures import Placed, Sheet, Wire, Words
from fumikiri.ladder.drawing.labels import width_of
from fumikiri.ladder.drawing.layout import figures_of
from fumikiri.ladder.drawing.svg import draw_svg, property_svg, rung_svg, stylesheet
from fumikiri.ladder.editing.addresses import locate, parse_address
from fumikiri.ladder.editing.draft import draft_diagram
from fumikiri.ladder.editing.yaml_text.source import Source
from fumikiri.ladder.loader import load_program, parse_program
from fumikiri.program.model import Section, elements_of
from tests.support.browser import lightest_chromium
from tests.support.generated import write_program
from tests.support.tools import fumikiri

SHOWCASE = Path(__file__).with_name("showcase.yaml")
SVG = "{http://www.w3.org/2000/svg}"


@pytest.fixture(scope="module", params=["showcase", 1, 2, 3])
def program(request, tmp_path_factory):
    if request.param == "showcase":
        return load_program(SHOWCASE)
    return load_program(write_program(tmp_path_factory.mktemp("drawn"), request.param))


def fragments(diagram, columns=80):
    drawn = [rung_svg(rung, columns) for rung in diagram.rungs]
    drawn += [property_svg(entry, columns) for entry in diagram.always]
    return [ElementTree.fromstring(each) for each in drawn]


def values_of(attribute, *trees):
    return [node.get(attribute) for tree in trees for node in tree.iterfind(f".//*[@{attribute}]")]


@pytest.mark.slow
def test_the_command_writes_a_file_that_stands_alone(tmp_path):
    assert fumikiri("draw", SHOWCASE, "-o", tmp_path / "ladder.svg").returncode == 0
    root = ElementTree.parse(tmp_path / "ladder.svg").getroot()
    assert root.find(f"{SVG}style").text.strip() == stylesheet().strip()
    assert values_of("data-unit", root) == ["showcase", "Debounce"]
    kinds = {
        each.removeprefix("element ") for each in values_of("class", root) if "element" in each
    }
    assert kinds == {
        *(f"contact {each}" for each in ("normally-open", "normally-closed", "rising", "falling")),
        *(f"coil {each}" for each in ("plain", "inverted", "set", "reset")),
        *("comparison", "assignment", "parallel", "block"),
    }


def test_every_element_is_drawn_once_with_its_number(program):
    for rung, tree in zip(program.rungs, fragments(diagram_of(program)), strict=False):
        numbers = sorted(map(int, values_of("data-number", tree)))
        assert numbers == sorted(element.number for element in elements_of(rung))


@pytest.mark.slow
def test_wires_that_meet_carry_the_same_power_in_the_engine(program):
    machine = Machine(compile_program(program, Backend.PYTHON, watch_flow=True))
    layout, chance = machine.compiled.layout, random.Random(1)
    switches = [s for s in layout.slots if s.section is Section.INPUT and s.type.name == "BOOL"]
    offset = next(each.flow_offset for each in layout.instances if not each.path)
    trees, compared = fragments(diagram_of(program), 60), set()
    for now_ms in range(0, 200, 10):
        for slot in switches:
            machine.write(slot, chance.random() < 0.6)
        machine.scan(now_ms)
        for tree in trees:
            for arriving, leaving in joints(tree, machine.flow()[offset:]):
                assert arriving == leaving
                compared.add(arriving)
    assert compared == {True, False}


def joints(tree, flow):
    """The power of each two wires of which one ends where the other starts."""
    # Branches end on an upright that any one of them may power, so those joints may differ.
    uprights = {
        point
        for group in tree.iterfind(".//*[@class='element parallel']")
        for wire in group.iterfind(f"*[@data-out='{group.get('data-number')}']")
        for point in points_of(wire)[:-1]
    }
    wires = [
        (points_of(wire), power)
        for wire in tree.iterfind(".//*[@class='wire']")
        if (power := power_of(wire, flow)) is not None
    ]
    starts = {points[0]: power for points, power in wires if points[0] not in uprights}
    return [(power, starts[points[-1]]) for points, power in wires if points[-1] in starts]


def points_of(wire):
    return wire.get("d")[1:].split("L")


def power_of(wire, flow):
    for attribute, bit in (("data-in", Flow.POWER_IN), ("data-out", Flow.POWER_OUT)):
        if attribute in wire.attrib:
            return bool(flow[int(wire.get(attribute))] & bit)
    return True if "data-rail" in wire.attrib else None


def test_every_place_for_a_value_names_a_slot_of_that_type(program):
    layout = compile_program(program, Backend.PYTHON).layout
    trees = fragments(diagram_of(program))
    places = set(zip(values_of("data-value", *trees), values_of("data-type", *trees), strict=True))
    assert places
    assert {(layout.find(name).name, layout.find(name).type.name) for name, _ in places} == places


def test_a_timer_has_a_place_for_its_elapsed_time():
    tree = fragments(diagram_of(load_program(SHOWCASE)))[2]
    assert "Delay.ET" in values_of("data-value", tree)
    assert {"Delay", "Warning", "Delay.PT"} <= set(values_of("data-name", tree))


def test_each_element_has_the_address_of_the_line_that_it_came_from(program):
    source = Source(program.path.read_text("utf-8"), program.path)
    lines = {e.number: e.position.line for rung in program.rungs for e in elements_of(rung)}
    for tree in fragments(diagram_of(program)):
        for group in tree.iterfind(".//*[@data-number]"):
            node = locate(source.root, parse_address(group.get("data-address"))).existing()
            line = source.lines.text.count("\n", 0, node.start) + 1
            assert line == lines[int(group.get("data-number"))]


def test_a_draft_has_the_same_symbols_and_addresses_as_the_checked_program(program):
    def groups(diagram):
        found = (g for tree in fragments(diagram) for g in tree.iter(f"{SVG}g"))
        return [(group.get("class"), group.get("data-address")) for group in found]

    draft = draft_diagram(program.path.read_text("utf-8"), program.path)
    assert groups(draft) == groups(diagram_of(program))


def test_users_text_stays_text_and_a_rung_carries_no_style_or_script():
    words = "</text><script>alert(1)</script> &amp; \" onload='x' ]]>"
    document = {
        "program": "p",
        "doc": words + "\x00\ufffe",
        "inputs": {"A": {"type": "BOOL", "doc": words}},
        "outputs": {"B": "BOOL"},
        "rungs": [{"name": words, "doc": words + "\x1b", "when": "A", "then": "B"}],
        "always": [{"name": words, "holds": "A <> B OR A = B"}],
    }
    diagram = diagram_of(parse_program(yaml.safe_dump(document), Path("p.yaml")))
    assert words in "".join(ElementTree.fromstring(draw_svg([diagram])).itertext())
    for tree in fragments(diagram, 120):
        assert tree.get("aria-label") == words
        tags = {node.tag.removeprefix(SVG) for node in tree.iter()}
        assert tags <= {"svg", "g", "path", "rect", "text", "tspan", "title"}
        assert not any(re.match("style|on", name) for node in tree.iter() for name in node.attrib)


@pytest.mark.slow
def test_in_a_browser_no_words_overlap_or_leave_the_picture(tmp_path):
    (tmp_path / "a.svg").write_text(draw_svg([diagram_of(load_program(SHOWCASE))], 80), "utf-8")
    measure = """() => [...document.querySelectorAll('svg, text')].map(node => {
        const box = node.getBoundingClientRect();
        return [node.textContent, box.left, box.top + 2, box.right, box.bottom - 2]})"""
    with lightest_chromium() as browser:
        page = browser.new_page()
        page.goto((tmp_path / "a.svg").as_uri())
        (_, _, _, width, height), *boxes = page.evaluate(measure)
    assert len(boxes) > 50
    for index, (text, left, top, right, bottom) in enumerate(boxes):
        assert 0 <= left < right <= width, text
        assert 0 <= top < bottom <= height, text
        for other in boxes[:index]:
            apart = right <= other[1] or other[3] <= left or bottom <= other[2] or other[4] <= top
            assert apart, (text, other[0])


@pytest.mark.slow
@pytest.mark.parametrize("columns", [40, 70, 120])
@pytest.mark.parametrize("live", [False, True])
def test_nothing_is_drawn_over_anything_else(program, columns, live):
    for figure in figures_of(diagram_of(program), Sheet(columns, live)):
        written, wired = [], set()
        collect(figure, 0, 0, written, wired)
        assert len(set(written)) == len(written)
        assert not wired.intersection(written)
        assert all(0 <= x < figure.width and 0 <= y <= figure.bottom for x, y in [*written, *wired])


def collect(figure, x, y, written, wired):
    """Gather the cells that hold words, and those that a wire passes through."""
    for mark in figure.marks:
        if isinstance(mark, Placed):
            collect(mark.figure, x + mark.column, y + mark.row, written, wired)
        elif isinstance(mark, Words):
            start = x + mark.first_column
            written += [(start + n, y + mark.row) for n in range(width_of(mark.label))]
        elif isinstance(mark, Wire):
            for (left, top), (right, bottom) in map(sorted, pairwise(mark.points)):
                wired.update(
                    product(range(x + left, x + right + 1), range(y + top, y + bottom + 1))
                )
