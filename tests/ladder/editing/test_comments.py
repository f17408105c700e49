import pytest

from tests.support.edits import edited

HEAD = """\
program: p
inputs:
  # about A
  A: BOOL  # beside A
  B: BOOL
rungs:
"""
ONE = """\
  # above one
  - name: One  # beside one
    when:
      # above a contact
      - A  # beside a contact
      - B
    then: [X]
    # under one
"""
TWO = """\
# at the margin
  - name: Two
    when: [
      # above a flow contact
      not A,  # beside a flow contact
      not B,
    ]
"""
THREE = "  - {name: Three, when: [B]}  # beside three\n"
ALWAYS = "always:\n  # above a rule\n  - {name: Rule, holds: A}\n"
PROGRAM = HEAD + ONE + TWO + THREE + ALWAYS


def comments(text):
    return [line.partition("# ")[2] for line in text.splitlines() if "# " in line]


@pytest.mark.parametrize(
    ("edit", "gone"),
    [
        ({"at": "rungs/0"}, comments(ONE)),
        ({"at": "rungs/1"}, comments(TWO)),
        ({"at": "rungs/2"}, ["beside three"]),
        ({"at": "always/0"}, ["above a rule"]),
        ({"at": "rungs/0/when/0"}, ["above a contact", "beside a contact"]),
        ({"at": "rungs/1/when/0"}, ["above a flow contact", "beside a flow contact"]),
        ({"at": "rungs/1/when/1"}, []),
        ({"op": "delete_variable", "name": "A"}, ["about A", "beside A"]),
    ],
)
def test_what_is_deleted_takes_its_own_comments_and_no_others(edit, gone):
    after = edited(PROGRAM, **{"op": "delete"} | edit)
    assert comments(after) == [each for each in comments(PROGRAM) if each not in gone]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
def test_a_pasted_rung_is_written_as_it_was(newline):
    text = PROGRAM.replace("\n", newline)
    after = edited(text, op="paste", at="rungs/3", text=PROGRAM, origin="rungs/0")
    assert after == (HEAD + ONE + TWO + THREE + ONE + ALWAYS).replace("\n", newline)


@pytest.mark.parametrize("rungs", ["", "rungs:\n", "rungs: []\n", "rungs: [{name: Flow}]\n"])
def test_a_rung_brings_its_comments_into_any_other_file(rungs):
    after = edited(f"block: b\n{rungs}", op="paste", at="rungs/0", text=PROGRAM, origin="rungs/0")
    assert comments(after) == comments(ONE)


@pytest.mark.parametrize(("origin", "kind"), [("rungs/0/when/0", ""), ("rungs/1/when/0", "flow ")])
def test_a_contact_that_moves_between_brackets_has_its_comments_above_that_line(origin, kind):
    after = edited(PROGRAM, op="move", at=origin, to="rungs/2/when/1")
    assert f"  # above a {kind}contact\n  # beside a {kind}contact\n  - {{name: Three" in after
    assert sorted(comments(after)) == sorted(comments(PROGRAM))


def test_a_new_contact_does_not_come_between_another_and_its_comment():
    after = edited(PROGRAM, op="insert", at="rungs/1/when/0", element="C")
    assert "      C,\n      # above a flow contact\n      not A," in after


def test_what_an_alias_repeats_is_pasted_written_out():
    text = "rungs:\n  - {name: One, when: &both [A, B]}\n  - {name: Two, when: *both}  # why\n"
    after = edited("block: b\n", op="paste", at="rungs/0", text=text, origin="rungs/1")
    assert after == "block: b\n# why\nrungs: [{name: Two, when: [A, B]}]\n"


@pytest.mark.parametrize(
    ("element", "origin", "count"),
    [
        ("any:\n          # why\n          - [A, B]  # both\n          - C", "any/0/0", 2),
        ("any:\n          # why\n          - [A]  # both\n          - C", "any/0/0", 1),
        ("any:\n          # why\n          - - A  # both\n            - B", "any/0/0", 2),
        ("Wait:\n          # why\n          R: A  # both\n          PT: T#1s", "pins/R/0", 1),
    ],
)
def test_all_of_a_branch_or_pin_is_pasted_with_the_comments_that_its_cut_took(
    element, origin, count
):
    text = f"rungs:\n  - name: One\n    when:\n      - {element}\n"
    copied = {"text": text, "origin": f"rungs/0/when/0/{origin}", "count": count}
    after = edited(f"rungs:\n{THREE}", op="paste", at="rungs/0/when/0", **copied)
    assert comments(after) == ["why", "both", "beside three"]
