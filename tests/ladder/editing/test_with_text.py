"""Drawing and editing ladder that has constants, arrays of instances, and what a .st file gives."""

import re

import pytest

from fumikiri.ladder.drawing.diagram import diagram_of
from fumikiri.ladder.drawing.svg import rung_svg
from fumikiri.ladder.drawing.text import draw_text
from fumikiri.ladder.editing.draft import draft_diagram
from fumikiri.ladder.editing.editor import apply_edit
from fumikiri.ladder.editing.errors import EditError
from fumikiri.ladder.editing.operations import parse_edit
from fumikiri.ladder.editing.references import cross_reference
from fumikiri.ladder.loader import parse_program
from tests.support.text_project import LADDER_OVER_TEXT as TEXT
from tests.support.text_project import LIBRARY


@pytest.fixture
def path(tmp_path):
    (tmp_path / "library.st").write_text(LIBRARY)
    return tmp_path / "main.yaml"


def edited(path, **edit):
    return apply_edit(TEXT, parse_edit(edit), path)


@pytest.mark.parametrize(
    ("name", "kept"),
    [
        ("Starts", ["'Starts so far", "Twice(Starts :="]),
        ("Size", ["'Size'"]),
        ("Status", []),
        ("Timers", []),
        ("Turn", []),
    ],
)
def test_a_rename_reaches_every_use_and_no_string_or_pin(path, name, kept):
    expected = re.sub(rf"\b{name}\b", "Other", TEXT)
    for words in kept:
        expected = expected.replace(words.replace(name, "Other"), words)
    assert edited(path, op="rename_variable", name=name, to="Other") == expected
    assert parse_program(expected, path)


def test_a_rename_cannot_capture_a_global(path):
    with pytest.raises(EditError, match="already a global"):
        edited(path, op="rename_variable", name="Turn", to="cycles")


def test_constants_addresses_and_units_are_declared(path):
    text = edited(path, op="add_variable", section="constants", name="Low", type="INT", initial="1")
    assert [each.name for each in parse_program(text, path).constants] == ["Size", "Low"]
    text = edited(path, op="change_variable", name="Stop", at="%IX0.1", unit="°C")
    stop = parse_program(text, path).variables[1]
    assert (stop.address, stop.unit) == ("%IX0.1", "°C")


def test_the_cross_reference_tells_how_each_is_used(path):
    found = cross_reference(TEXT, path)
    uses = {name: [(use.path, use.access) for use in own] for name, own in found.items()}
    assert uses["Starts"] == [("Starts", "lent"), ("Starts", "read")]
    assert uses["Status"] == [("Status", "coil"), ("Status", "read")]
    assert uses["Timers"] == [
        *[("Timers[2]", "call"), ("Timers[2].PT", "pin")],
        *[("Timers", "call"), ("Timers.PT", "pin")],
    ]
    assert uses["Turn"] == [("Turn", "read")] * 2
    addresses = [use.address for use in found["Size"]]
    assert addresses == ["rungs/2/when/0", "variables/Timers", "variables/Turn"]
    assert uses.keys() - re.findall(r"(\w+):", TEXT) == {"Twice()", "Cycles", "Most"}


def test_a_draft_is_drawn_as_the_checked_program_is(path):
    checked = "\n".join(draw_text([diagram_of(parse_program(TEXT, path))]))
    assert "\n".join(draw_text([draft_diagram(TEXT, path)])) == checked
    for words in ("Timers[2]", "Timers[Turn]", "CTU_DINT", "Sum", "Status.3", "'Starts so far"):
        assert words in checked


def test_only_what_the_controller_keeps_has_a_place_for_its_value(path):
    drawn = "".join(map(rung_svg, diagram_of(parse_program(TEXT, path)).rungs))
    places = set(re.findall(r'data-value="([^"]+)"', drawn))
    assert places == {"Starts", "Note", "Cycles", "Turn", "Stop", "Timers[2].ET", "Parts.CV"}
    assert 'data-name="Twice()"' in drawn
