import random
import re

import pytest
import yaml

from fumikiri.ladder.drawing.svg import rung_svg
from fumikiri.ladder.editing.draft import draft_diagram
from tests.support.edits import PATH, RandomEditor, edited, read_model
from tests.support.tools import CASES

FLOW = (CASES / "ladder" / "edges.yaml").read_text()
BLOCK = yaml.dump(yaml.load(FLOW, yaml.BaseLoader), sort_keys=False)
COMMENTED = """\
# c1 the head of the file
program: mixed   # c2
params:
inputs: {A: BOOL, B: BOOL}
outputs:
    # c3
    On: BOOL    # c4
    No:
        type: BOOL   # c5
        doc: |
            # not a comment
            two lines

rungs:   # c6
    # c7
    -   name: 'One'
        when:
            # c8
            - A   # c9
            - any:   # c10
                - - "B"    # c11
                  - not On
                  # c12
                - Wait:
                      PT: T#1s   # c13
                      R:
                          - A
                          - B
                - rise No
        then: On   # c14

    # c15
    - when: [   # c16
          A,   # c17
          any: [B,
                [On, No]],
          Wait: {R: A}  # c18
      ]
      name: >-
        Two
        lines
      then: [On,
             No, ]

    - {name: Three, when: A, then: []}

    -   # c19
        name: Four
        when:
            any:
            - A
            - any: [B, 'On']
        then:
# c20 the end"""
STARTS = {"flow": FLOW, "block": BLOCK, "commented": COMMENTED}
STARTS["windows"] = "\ufeff" + COMMENTED.replace("\n", "\r\n") + "\r\n"


def comments(text):
    return sorted(re.findall(r"# c\d+", text))


def run_edits(text, seed, steps):
    """Yields (text before, edit, text after, expected model)."""
    editor = RandomEditor(read_model(text), random.Random(seed))
    for _ in range(steps):
        if edit := editor.step():
            before, text = text, edited(text, **edit)
            yield before, edit, text, editor.model


def check_edit(before, edit, after, model):
    story = f"{edit}\n{before}\n----\n{after}"
    assert read_model(after) == model, story
    if not edit["op"].startswith("delete"):
        assert comments(after) == comments(before), story
    assert set(comments(after)) <= set(comments(before)), story
    assert after.count("\r\n") == (after.count("\n") if "\r\n" in before else 0), story
    assert after.startswith("\ufeff") == before.startswith("\ufeff"), story
    assert after.endswith("\n") == before.endswith("\n"), story
    assert not re.search(r" \r?\n", after), story


@pytest.mark.slow
@pytest.mark.parametrize("start", STARTS)
def test_random_edits_give_the_program_that_a_plain_model_expects(start):
    made = 0
    for seed in range(12):
        for step in run_edits(STARTS[start], seed, 15):
            check_edit(*step)
            made += 1
    assert made > 120


@pytest.mark.slow
def test_an_edit_inside_one_rung_changes_nothing_outside_it():
    checked = 0
    for seed in range(60):
        for before, edit, after, _ in run_edits(FLOW, seed, 1):
            if "to" not in edit and edit.get("at", "").count("/") > 1:
                rung = int(edit["at"].split("/")[1]) + 1
                old, new = before.split("  - name:"), after.split("  - name:")
                assert old[:rung] + old[rung + 1 :] == new[:rung] + new[rung + 1 :]
                assert (
                    sum(a != b for a, b in zip(before.split("\n"), after.split("\n"), strict=True))
                    <= 1
                )
                checked += 1
    assert checked > 20


@pytest.mark.slow
def test_whatever_edits_leave_can_still_be_drawn():
    for seed in range(5):
        *_, (_, _, text, model) = run_edits(COMMENTED, seed, 30)
        drawn = [rung_svg(rung, 60) for rung in draft_diagram(text, PATH).rungs]
        assert len(drawn) == len(model["rungs"])
