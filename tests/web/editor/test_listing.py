import json
import re

import pytest

from fumikiri.controller.refusal import RefusedError
from fumikiri.files.paths import shipped
from fumikiri.web.editor.finding import describe, search
from fumikiri.web.editor.listing import draft_listing_of, drawings_of, listing_of
from fumikiri.web.editor.review import review


def listed(project, old, new):
    return draft_listing_of(project.program(old, new).file(""), project.program())


def test_a_listing_says_where_each_instances_power_flow_starts(project):
    listing = listing_of(project.program().file_of("hold"))
    assert listing["diagram"]["rungs"] == ["自己保持"]
    assert listing["instances"] == [
        {"path": "", "block": "press", "file": "press.yaml", "offset": 0, "line": None},
        {"path": "Hold", "block": "Latch", "file": "blocks/latch.yaml", "offset": 6, "line": None},
    ]


def test_an_unchanged_rung_finds_its_power_flow_after_an_edit_above_it(project):
    assert listed(project, "[Go, Hold", "[Go, not Done, Hold")["likeness"] == [
        {"changed": True, "shift": None},
        {"changed": False, "shift": -1},
    ]


def test_a_draft_with_an_error_is_still_drawn_but_claims_no_power_flow(project):
    draft = project.program("[Go, Hold", "[Goo, Hold").file("")
    listing = draft_listing_of(draft, project.program())
    problem = listing["problems"][0]
    assert (problem["file"], problem["line"], problem["severity"]) == ("press.yaml", 17, "error")
    assert listing["hash"] is None
    (drawing,) = drawings_of(draft, ["rungs/0", "rungs/9"], 80).values()
    assert "Goo" in drawing
    assert "data-number" not in drawing


@pytest.mark.parametrize("broken", ["rungs: [", "rungs: !tag", "rungs: *nothing\nx:"])
def test_text_that_is_not_yaml_gets_its_problem_and_no_diagram(project, broken):
    listing = listed(project, "rungs:", broken)
    assert listing["problems"][0]["code"].startswith("F")
    assert listing["diagram"] is listing["outline"] is None


def test_a_program_is_checked_again_when_a_block_changes_on_disk(project):
    program = project.program()
    assert program.is_still(project.main, project.texts())
    project.write("blocks/latch.yaml", "block: Latch\n")
    assert not program.is_still(project.main, project.texts())


@pytest.mark.parametrize(
    ("query", "found"),
    [
        ("ＨＡＬＴ ram", [("press.yaml", "rungs/0")]),
        ("保持", [("blocks/latch.yaml", "rungs/0")]),
        (
            "done",
            [
                ("press.yaml", "rungs/1"),
                ("press.yaml", "always/0"),
                ("press.yaml", "variables/Done"),
            ],
        ),
        (" ", []),
    ],
)
def test_search_finds_words_in_every_file(project, query, found):
    assert [(each["file"], each["address"]) for each in search(project.program(), query)] == found


def test_a_blocks_output_is_followed_to_the_coil_that_writes_it(project):
    uses = describe(project.program().file(""), "Hold.Held")["uses"]
    assert [(use["within"], use["address"], use["access"]) for use in uses] == [
        ("", "rungs/0/when/1", "call"),
        ("", "rungs/1/when/0", "read"),
        ("Hold", "rungs/0/when/0/any/1/0", "read"),
        ("Hold", "rungs/0/then/0", "coil"),
    ]


def test_a_review_has_the_changed_rung_before_and_after(project):
    found = review(project.program(), project.program("[Done]", "[set Done]"), 80)
    assert found["entries"] == ("~ rung 'Say when it has dwelt': changed",)
    (hunk,) = found["hunks"]
    assert ["coil set" in hunk[side][0] for side in ("before", "after")] == [False, True]
    assert "+    then: [set Done]" in found["lines"]


def test_a_draft_with_an_error_is_not_reviewed(project):
    with pytest.raises(RefusedError, match=r"press\.yaml:21: error L\d+: .*'Don'"):
        review(project.program(), project.program("[Done]", "[Don]"), 80)


def test_both_languages_have_the_same_words_with_the_same_blanks():
    def blanks(language):
        text = shipped(f"hmi/ladder/strings/{language}.js").read_text(encoding="utf-8")
        words = json.loads(re.sub(r",\s*\};\s*$", "}", text.removeprefix("export default")))
        return {key: set(re.findall(r"\{\w+\}", each)) for key, each in words.items()}

    english = blanks("en")
    assert english == blanks("ja")
    scripts = "".join(path.read_text("utf-8") for path in shipped("hmi/ladder").glob("*.js"))
    assert set(re.findall(r'"(ladder\.[\w.]+)"', scripts)) <= english.keys()
