import difflib

import pytest

from fumikiri.files.diagnostics import InputError
from fumikiri.ladder.editing.errors import EditError
from fumikiri.ladder.editing.outline import read_outline
from fumikiri.ladder.editing.yaml_text.source import Source
from fumikiri.ladder.loader import parse_program
from tests.support.edits import PATH, edited

PROGRAM = """\
program: gates   # two barriers
inputs:
  Start: BOOL   # from the detector
  Stop: {type: BOOL, doc: 'Stop button'}
outputs:
  Motor: BOOL
locals:
  Wait: TON
  Count:
    type: INT
    retain: true

rungs:
  # Sealed in, as on the relay plan.
  - name: Run
    when: [any: [[Start, MIN(Count, 3) < 2], Motor], "not Stop"]   # stop wins
    then: Motor

  - name: Count
    when:
      - rise Motor   # once
      - Wait: {PT: MAX(T#1s, T#2s)}
    then: [Count := Count + 1]
"""
WHEN = '    when: [any: [[Start, MIN(Count, 3) < 2], Motor], "not Stop"]   # stop wins'


def changes(before=PROGRAM, **edit):
    """The lines that an edit removes and adds."""
    lines = difflib.ndiff(before.splitlines(), edited(before, **edit).splitlines())
    return [line[0] + line[2:] for line in lines if line[0] in "+-"]


@pytest.mark.parametrize(
    ("edit", "old", "new"),
    [
        ({"op": "insert", "at": "rungs/0/when/2", "element": "Wait.Q"}, 'p"]', 'p", Wait.Q]'),
        ({"op": "insert", "at": "rungs/0/when/0", "element": "A[1]"}, "[any", '["A[1]", any'),
        ({"op": "insert", "at": "rungs/0/when/0/any/1/1", "element": "No"}, "Motor", "[Motor, No]"),
        ({"op": "replace", "at": "rungs/0/when/1", "element": "Stop"}, '"not Stop"', '"Stop"'),
        ({"op": "delete", "at": "rungs/0/when/0/any/0/1"}, ", MIN(Count, 3) < 2", ""),
        ({"op": "add_branch", "at": "rungs/0/when/0/any/2", "elements": ["On"]}, "r]", "r, On]"),
        (
            {"op": "branch_around", "at": "rungs/0/when/1", "elements": ["On", "No"]},
            '"not Stop"',
            'any: ["not Stop", [On, No]]',
        ),
        (
            {"op": "move", "at": "rungs/0/when/1", "to": "rungs/0/when/0/any/0/1"},
            'MIN(Count, 3) < 2], Motor], "not Stop"',
            '"not Stop", MIN(Count, 3) < 2], Motor]',
        ),
    ],
)
def test_an_edit_to_a_flow_list_changes_only_its_own_characters(edit, old, new):
    assert edited(PROGRAM, **edit) == PROGRAM.replace(WHEN, WHEN.replace(old, new))


@pytest.mark.parametrize(
    ("edit", "expected"),
    [
        ({"op": "insert", "at": "rungs/1/when/1", "element": "A[1]"}, ["+      - A[1]"]),
        ({"op": "delete", "at": "rungs/1/when/0"}, ["-      - rise Motor   # once"]),
        (
            {"op": "insert", "at": "rungs/0/then/1", "element": "set Lamp"},
            ["-    then: Motor", "+    then: [Motor, set Lamp]"],
        ),
        (
            {"op": "set_pin", "at": "rungs/1/when/1/pins/pt", "value": "T#3s"},
            ["-      - Wait: {PT: MAX(T#1s, T#2s)}", "+      - Wait: {PT: T#3s}"],
        ),
        (
            {"op": "delete", "at": "rungs/1/when/1/pins/PT"},
            ["-      - Wait: {PT: MAX(T#1s, T#2s)}", "+      - Wait: {}"],
        ),
        (
            {"op": "set_instance", "at": "rungs/1/when/1", "instance": "Hold"},
            ["-      - Wait: {PT: MAX(T#1s, T#2s)}", "+      - Hold: {PT: MAX(T#1s, T#2s)}"],
        ),
        (
            {"op": "change_rung", "at": "rungs/0", "name": "Run: sealed", "doc": "Rule #4"},
            ["-  - name: Run", '+  - name: "Run: sealed"', '+    doc: "Rule #4"'],
        ),
        (
            {"op": "add_rung", "at": "rungs/2", "name": "Idle", "then": ["reset Motor"]},
            ["+", "+  - name: Idle", "+    then: [reset Motor]"],
        ),
        (
            {"op": "add_property", "at": "always/0", "name": "Stops", "holds": "NOT Stop"},
            ["+always:", "+  - name: Stops", "+    holds: NOT Stop"],
        ),
        (
            {
                "op": "add_variable",
                "section": "params",
                "name": "T",
                "type": "TIME",
                "initial": "T#1s",
            },
            ["+params:", "+  T: {type: TIME, initial: T#1s}"],
        ),
        (
            {"op": "change_variable", "name": "start", "doc": "Entry"},
            [
                "-  Start: BOOL   # from the detector",
                "+  Start: {type: BOOL, doc: Entry}   # from the detector",
            ],
        ),
        (
            {"op": "change_variable", "name": "Count", "retain": False, "initial": "0"},
            ["-    retain: true", "+    initial: 0"],
        ),
        (
            {"op": "change_variable", "name": "Stop", "doc": "Driver's button"},
            [
                "-  Stop: {type: BOOL, doc: 'Stop button'}",
                "+  Stop: {type: BOOL, doc: 'Driver''s button'}",
            ],
        ),
        (
            {"op": "delete_variable", "name": "Count"},
            ["-  Count:", "-    type: INT", "-    retain: true"],
        ),
    ],
)
def test_an_edit_changes_only_its_own_lines(edit, expected):
    assert sorted(changes(**edit)) == sorted(expected)


def test_a_rung_moves_with_its_comments_and_keeps_the_blank_line_between_rungs():
    head, rungs = PROGRAM.split("rungs:\n")
    first, second = rungs.split("\n\n")
    moved = edited(PROGRAM, op="move", at="rungs/0", to="rungs/2")
    assert moved == f"{head}rungs:\n{second}\n{first}\n"
    assert edited(moved, op="move", at="rungs/1", to="rungs/0") == PROGRAM


def test_deleting_the_last_contact_of_a_branch_leaves_no_short_circuit():
    after = edited(PROGRAM, op="delete", at="rungs/0/when/0/any/1/0")
    assert read_outline(Source(after, PATH)).rungs[0].when == [
        "Start",
        "MIN(Count, 3) < 2",
        "not Stop",
    ]


def test_a_comment_whose_line_has_gone_is_kept_nearby():
    after = edited(PROGRAM, op="move", at="rungs/1/when/0", to="rungs/0/when/2")
    assert (
        '    # once\n    when: [any: [[Start, MIN(Count, 3) < 2], Motor], "not Stop", rise' in after
    )


def test_a_program_can_be_built_from_its_first_line():
    text = "program: new\r\n"
    for edit in (
        {"op": "add_rung", "at": "rungs/0", "name": "Light"},
        {"op": "insert", "at": "rungs/0/then/0", "element": "Lamp"},
        {"op": "insert", "at": "rungs/0/when/0", "element": {"call": "Wait"}},
        {"op": "set_pin", "at": "rungs/0/when/0/pins/PT", "value": "T#1s"},
        {"op": "insert", "at": "rungs/0/when/0/pins/IN/0", "element": "On"},
        {"op": "add_variable", "section": "locals", "name": "Wait", "type": "TON"},
        {"op": "add_variable", "section": "inputs", "name": "On", "type": "BOOL"},
        {"op": "add_variable", "section": "outputs", "name": "Lamp", "type": "BOOL"},
    ):
        text = edited(text, **edit)
    assert text.split("\r\n") == [
        *("program: new", "inputs:", "  On: BOOL", "outputs:", "  Lamp: BOOL", "locals:"),
        *("  Wait: TON", "rungs:", "  - name: Light", "    when: [Wait: {PT: T#1s, IN: [On]}]"),
        *("    then: [Lamp]", ""),
    ]
    assert len(parse_program(text, PATH).rungs) == 1


@pytest.mark.parametrize(
    "words", ["a\nb: c", "\x1b\u2028\x85", "'\"\\", "[", "&a", "%", "<<", "---", "😀"]
)
def test_any_words_are_read_back_as_they_were_given(words):
    for text in (PROGRAM, "rungs: [{name: x, then: A}]"):
        after = edited(text, op="change_rung", at="rungs/0", doc=words)
        assert read_outline(Source(after, PATH)).rungs[0].doc == words


def test_a_part_that_an_alias_repeats_is_not_changed_behind_the_users_back():
    text = "rungs:\n  - {when: &ready [A, B], then: X}\n  - {when: *ready, then: Y}\n"
    for at in ("rungs/0/when/0", "rungs/1/when/0"):
        with pytest.raises(EditError, match="anchor or alias"):
            edited(text, op="delete", at=at)
    assert edited(text, op="replace", at="rungs/1/then/0", element="Z") == text.replace("Y", "Z")


@pytest.mark.parametrize(
    ("edit", "message"),
    [
        ({"op": "delete", "at": "rungs/7"}, "'rungs' holds only 2"),
        ({"op": "delete", "at": "rungs/2"}, "there is nothing at 'rungs/2'"),
        ({"op": "delete", "at": "rungs/-1"}, "'-1' is not a number"),
        ({"op": "delete", "at": "rungs/" + "9" * 3000}, "is not a number"),
        ({"op": "delete", "at": "inputs/0"}, "must start with 'rungs/'"),
        ({"op": "delete", "at": "rungs/0/when"}, "ends too soon"),
        ({"op": "delete", "at": "rungs/0/when/1/any/0"}, "'rungs/0/when/1' has no 'any'"),
        ({"op": "delete", "at": "rungs/1/when/1/pins/R"}, "there is nothing at"),
        ({"op": "insert", "at": "rungs/0", "element": "A"}, "is for a rung, not for a contact"),
        ({"op": "insert", "at": "rungs/0/then/0", "element": {"call": "Wait"}}, "is for a coil"),
        ({"op": "move", "at": "rungs/0/then/0", "to": "rungs/0/when/0"}, "not for a coil"),
        ({"op": "move", "at": "rungs/0/when/0", "to": "rungs/0/when/0/any/0/0"}, "into itself"),
        ({"op": "branch_around", "at": "rungs/0/when/1", "count": 2, "elements": ["A"]}, "only 1"),
        ({"op": "set_instance", "at": "rungs/0/when/1", "instance": "A"}, "not a call"),
        ({"op": "delete_variable", "name": "Motro"}, "did you mean 'Motor'"),
        ({"op": "rename_variable", "name": "Motor", "to": "STOP"}, "'Stop' is already declared"),
        ({"op": "rename_variable", "name": "Motor", "to": "not"}, "cannot be a name"),
        ({"op": "rename_variable", "name": "Motor", "to": "a: b"}, "cannot be a name"),
        ({"op": "move_variable", "name": "Motor", "section": "locals", "index": 3}, "holds only 2"),
        ({"op": "explode"}, "not an edit"),
        ({"op": "delete"}, "delete.at: Field required"),
        ({"op": "delete", "at": 3}, "delete.at: expected text in quotes here"),
        ({"at": "rungs/0"}, "not an edit: 'op' is missing"),
        ({"op": "insert", "at": "rungs/0/when/0", "element": " "}, "insert.element"),
    ],
)
def test_a_bad_edit_is_refused_with_its_reason(edit, message):
    with pytest.raises(EditError, match=message):
        edited(PROGRAM, **edit)


@pytest.mark.parametrize("depth", [40, 2000])
def test_branches_nested_past_the_limit_are_refused(depth):
    element = "A"
    for _ in range(depth):
        element = {"any": [[element, "B"]]}
    with pytest.raises(EditError):
        edited(PROGRAM, op="insert", at="rungs/0/when/0", element=element)


def test_text_that_is_not_yaml_is_reported_with_its_position():
    with pytest.raises(InputError, match=r"program\.yaml:\d+:\d+: error F"):
        edited("rungs: [\n", op="delete", at="rungs/0")
