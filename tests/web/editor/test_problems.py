import re

import pytest

from fumikiri.files.diagnostics import Diagnostics, InputError
from fumikiri.live.supervisor.project import load_project
from fumikiri.web.editor.problems import problems_of, stamp_of
from fumikiri.web.editor.program import Program, Sketch
from tests.web.editor.conftest import LATCH, MAIN

CONTROLLER = """\
controller: Press
logic: press.yaml
io: io.yaml
params: {Dwell: 2 s}
alarms: [{name: Stuck, when: Hold.Held}]
reload: {guard: [Ram]}
"""
IO_MAP = """\
modules: {rack: {host: 127.0.0.1, port: 5020, watchdog: 1 s}}
inputs: {Go: {module: rack, discrete: 0}, Halt: {module: rack, discrete: 1}}
outputs: {Ram: {module: rack, coil: 0}, Done: {module: rack, coil: 1}}
"""


@pytest.fixture
def controller(project):
    project.write("io.yaml", IO_MAP)
    return project.write("controller.yaml", CONTROLLER)


def checked_on_disk(controller):
    found = Diagnostics()
    try:
        load_project(controller, found)
    except InputError as error:
        found.extend(error.diagnostics)
    return sorted((each.position.path.name, each.position.line, each.code) for each in found)


@pytest.mark.parametrize(
    ("drafts", "loadable"),
    [
        ({"press.yaml": MAIN.replace("outputs:", "  Spare: BOOL\noutputs:\n  Lamp: BOOL")}, True),
        ({"press.yaml": MAIN.replace("Halt", "Stop")}, False),
        ({"press.yaml": MAIN.replace("Dwell", "Stay")}, False),
        ({"press.yaml": MAIN.replace("Hold.", "Keep.").replace("Hold:", "Keep:")}, False),
        ({"press.yaml": MAIN.replace("[Go,", "[Goo,")}, False),
        ({"blocks/latch.yaml": LATCH.replace("{Held: BOOL}", "{Held: BOOL, Idle: BOOL}")}, True),
        (
            {
                "blocks/latch.yaml": LATCH.replace("Held", "On"),
                "press.yaml": MAIN.replace(".Held", ".On"),
            },
            False,
        ),
    ],
)
def test_a_draft_has_the_problems_that_check_finds_once_it_is_saved(
    project, controller, drafts, loadable
):
    told = problems_of(Program(project.main, project.texts(drafts)), controller)
    for name, text in drafts.items():
        project.write(name, text)
    places = [
        (each["file"].split("/")[-1], each["line"], each["code"]) for each in told["problems"]
    ]
    assert sorted(places) == checked_on_disk(controller) != []
    assert told["loadable"] is loadable


def test_a_broken_controller_file_is_a_problem_and_changes_the_stamp(project, controller):
    before = problems_of(project.program(), controller)
    assert (before["problems"], before["stamp"]) == ([], stamp_of(controller))
    project.write("controller.yaml", "controller: [\n")
    after = problems_of(project.program(), controller)
    assert [each["file"] for each in after["problems"]] == ["controller.yaml"]
    assert after["stamp"] != before["stamp"]


def test_nothing_is_claimed_of_what_was_not_checked(project, controller):
    sketch = Sketch(project.main, project.texts(), project.program())
    assert list(sketch.files) == ["press.yaml", "blocks/latch.yaml"]
    assert problems_of(sketch, controller) == {"problems": None, "loadable": False}
    assert problems_of(project.program(), None)["logicOnly"]


@pytest.mark.parametrize(
    ("old", "new", "at", "words"),
    [
        (
            "[Done]",
            "[Ram]",
            "rungs/1/then/0",
            "already has a coil, in rung 1; join the two rungs as",
        ),
        ("[Done]", "[rise Done]", "rungs/1/then/0", "add it as a contact"),
        ("[Go,", "[Go, set Done,", "rungs/0/when/1", "a contact cannot write; make it a coil"),
        ("[Go,", "[Go, Wait(IN := Go),", "rungs/0/when/1", "add a block to the rung"),
        ("[Go,", "[Go, Wait,", "rungs/0/when/1", "add it to a rung as a block, or read Wait.Q"),
        ("[Go,", "[Go, TON,", "rungs/0/when/1", "add a TON block to the rung"),
        ("[Go,", "[Go, Xyzzy,", "rungs/0/when/1", "; declare it"),
        ("[Go,", '[Go, "Go, Halt",', "rungs/0/when/1", "one contact or coil at a time"),
        ("[Go,", "[Go, Wait: {},", "rungs/1/when/1", "already called, in rung 1"),
        ("always:", "  - name: Idle\nalways:", "rungs/2", "add a coil, an assignment or a block"),
        ("locals:", "locals:\n  Spare: TON", "variables/Spare", "add it to a rung as a block"),
    ],
)
def test_a_problem_is_told_in_the_diagrams_words(project, old, new, at, words):
    problems = problems_of(project.program(old, new), None)["problems"]
    told = {each["at"]: f"{each['message']}; {each['hint']}" for each in reversed(problems)}
    assert words in told[at]
    assert not re.search(r"'(when|then|any)'|on line|under locals|\{", " ".join(told.values()))
