"""Structured Text in the editor's server: listings, the notes of lines, and the cross-reference."""

import pytest

from fumikiri.engine.backend import Backend
from fumikiri.engine.compiler import compile_program
from fumikiri.engine.machine import Machine
from fumikiri.engine.notes import Flow
from fumikiri.files.text import read_text
from fumikiri.web.editor.copying import copy_into_project
from fumikiri.web.editor.finding import describe, search
from fumikiri.web.editor.line_notes import notes_of
from fumikiri.web.editor.listing import draft_listing_of, listing_of
from fumikiri.web.editor.program import Program
from fumikiri.web.editor.review import review
from fumikiri.web.editor.saving import Replacement, digest, save
from tests.support.editor import LATCH
from tests.support.text_project import LADDER_OVER_TEXT, LIBRARY, MAIN, line_of

EVERY_LINE = range(1, 100)
TWO_PROGRAMS = """\
VAR_GLOBAL Shared : INT; END_VAR
PROGRAM Counter
VAR Own : INT; END_VAR
Own := Own + 1; Shared := Own;
END_PROGRAM
PROGRAM Watcher
VAR_OUTPUT High : BOOL; END_VAR
High := Shared > 3;
END_PROGRAM
"""
CONFIGURATION = """\
CONFIGURATION Plant
PROGRAM First : Counter; PROGRAM Second : Counter; PROGRAM Last : Watcher;
END_CONFIGURATION
"""


def station(project, draft=None, main="main.st", text=MAIN):
    project.write("latch.yaml", LATCH)
    project.write("main.st", text)
    return Program(project.root / main, project.texts({"main.st": draft} if draft else {}))


def live_notes(program, instance=""):
    return notes_of(program.file(""), program.file(""), instance, EVERY_LINE)


def watched(note):
    return [(each.label, each.name) for each in note.values]


def uses(file, name, instance):
    found = describe(file, name, instance)["uses"]
    return [(each["instance"], each["address"], each["access"]) for each in found]


def at(words, text=MAIN):
    return f"lines/{line_of(words, text)}"


def test_a_listing_has_the_text_its_units_and_where_each_instance_starts(project):
    listing = listing_of(station(project).file_of("pumps[2]"))
    assert (listing["text"], listing["diagram"]) == (MAIN, None)
    units = [each.name for each in listing["code"]["units"]]
    assert units == ["Phase", "Percent", "Pump", "Station"]
    assert {each["path"]: each["line"] for each in listing["instances"]} == {
        "": line_of("PROGRAM Station"),
        "Run": None,
        "Pumps[1]": line_of("FUNCTION_BLOCK Pump"),
        "Pumps[2]": line_of("FUNCTION_BLOCK Pump"),
        "Percent()": line_of("FUNCTION Percent"),
    }


def test_each_line_names_the_variables_of_the_chosen_instance(project):
    notes = live_notes(station(project), "Pumps[2]")
    assert watched(notes[line_of("Running := Wait.Q")]) == [
        ("Running", "Pumps[2].Running"),
        ("Wait.Q", "Pumps[2].Wait.Q"),
    ]
    assert watched(notes[line_of("Total := Total")]) == [("Total", "Starts")]
    assert watched(notes[line_of("Starts AT")]) == [("Starts", "Starts")]
    assert watched(notes[line_of("Percent := 100")]) == []
    assert notes[line_of("Status.3")].values[0].bit == 3
    level, limit, _ = notes[line_of("IF Percent(")].values
    assert level.unit == "m"
    assert (limit.by, limit.choices) == ("Duty", {1: "Limits[1]", 2: "Limits[2]"})


def test_calls_open_their_blocks_and_functions_in_either_language(project):
    notes = live_notes(station(project))
    lines = [line_of(words) for words in ("Run(", "Pumps[2](", "IF Percent(", "Wait(")]
    opened = [[name.opens for name in notes[line].names if name.opens] for line in lines]
    assert opened == [["Run"], ["Pumps[2]"], ["Percent()"], []]


@pytest.mark.parametrize(("instance", "counted"), [("Pumps[1]", True), ("Pumps[2]", False)])
def test_the_steps_point_at_the_flow_of_their_own_statements(project, instance, counted):
    program = station(project)
    machine = Machine(compile_program(program.unit, Backend.PYTHON, watch_flow=True))
    machine.write("Start", True)
    machine.scan(0)
    notes = live_notes(program, instance)

    def ran(words):
        (step,) = notes[line_of(words)].steps
        return bool(machine.flow()[step.live] & Flow.POWER_IN)

    assert ran("Total := Total") is counted
    lines = ("PT := Delay", "Percent := 100", "Step := Draining", "Step := Filling")
    assert list(map(ran, lines)) == [True, True, False, True]
    assert not notes[line_of("END_IF")].steps


@pytest.mark.parametrize("added", ["Duty := 1;\n", "Duty := ;\n"], ids=["sound", "with an error"])
def test_a_drafts_unchanged_lines_keep_the_running_flow(project, added):
    text = MAIN.replace("Run(Pick", f"{added}Run(Pick").replace("Fan := ", "Fan := NOT ")
    running, draft = station(project), station(project, text)
    notes = notes_of(draft.file(""), running.file(""), "", EVERY_LINE)
    before = live_notes(running)[line_of("Motor := ")]
    after = notes[line_of("Motor := ", text)]
    assert (after.steps[0].live, after.values) == (before.steps[0].live, before.values)
    changed = [notes.get(line_of(words, text)) for words in (added, "Fan := ")]
    assert not [step for note in changed if note for step in note.steps if step.live is not None]


def test_a_problem_in_a_draft_has_its_place(project):
    draft = station(project, MAIN.replace("Fan := ", "Fun := "))
    listing = draft_listing_of(draft.file(""), station(project))
    (problem,) = (each for each in listing["problems"] if each["severity"] == "error")
    assert (problem["line"], problem["column"], problem["length"]) == (line_of("Fan := "), 1, 3)
    assert listing["editable"]
    assert uses(draft.file(""), "status", "") == [(None, at("Status.3"), "read")]


def test_a_review_shows_the_lines_that_differ_and_counts_those_left_out(project):
    draft = station(project, MAIN + "// more\n" * 1100)
    shown = review(station(project), draft, 80)
    assert shown["hasText"]
    assert shown["lines"].count("+// more") + shown["linesLeftOut"] == 1100


def test_one_program_of_several_is_shown_and_drafted(project):
    running = station(project, main="main.st#Watcher", text=TWO_PROGRAMS)
    draft = station(project, TWO_PROGRAMS.replace("3", "4"), "main.st#Watcher", TWO_PROGRAMS)
    assert list(running.files) == ["main.st"]
    assert draft.logic_hash not in (None, running.logic_hash)
    notes = live_notes(running)
    assert watched(notes[8]) == [("High", "High"), ("Shared", "Shared")]
    assert 4 not in notes


def test_each_program_of_a_configuration_has_its_own_values(project):
    program = station(project, text=TWO_PROGRAMS + CONFIGURATION)
    notes = live_notes(program, "Second")
    assert watched(notes[4]) == [("Own", "Second.Own"), ("Shared", "Shared")]
    assert watched(notes[8])[0] == ("High", "Last.High")
    assert uses(program.file(""), "Shared", "Second") == [
        ("Second", "lines/4", "assign"),
        ("Last", "lines/8", "read"),
    ]


def test_a_variable_is_followed_from_statements_into_rungs_and_back(project):
    program = station(project)
    found = uses(program.file(""), "Run.Held", "")
    assert ("", at("Status.3"), "read") in found
    assert ("Run", "rungs/0/then/0", "coil") in found
    assert ("", at("Status.3"), "read") in uses(program.file_of("Run"), "Held", "Run")
    assert describe(program.file(""), "Running", "Pumps[2]")["stored"] == "Pumps[2].Running"
    assert uses(program.file(""), "Running", "Pumps[2]")[-1] == ("", at("Fan := "), "read")


def test_a_lent_variable_is_followed_into_the_block_that_writes_it(project):
    found = uses(station(project).file(""), "Starts", None)
    assert ("", at("Pumps[2]("), "lent") in found
    assert ("Pumps[2]", at("Total := Total"), "assign") in found


def test_ladder_finds_its_globals_and_functions_in_the_text_that_it_uses(project):
    project.write("library.st", LIBRARY)
    program = Program(project.write("press.yaml", LADDER_OVER_TEXT), project.texts())
    main = program.file("")
    assert uses(main, "Cycles", "") == [
        ("", "rungs/1/when/0", "read"),
        ("Tally", at("Cycles := ", LIBRARY), "assign"),
        ("Tally", at("Cycles := ", LIBRARY), "read"),
    ]
    assert ("Tally", at("Sum := ", LIBRARY), "assign") in uses(main, "Starts", "")
    assert uses(program.file("library.st"), "Twice()", "Tally") == [("", "rungs/1/when/0", "read")]
    assert listing_of(main)["stored"] == {"Cycles": "Cycles", "Size": None, "Most": None}


def test_a_search_finds_lines_beside_rungs(project):
    program = station(project)
    assert [each["address"] for each in search(program, "ぽんぷ室")] == [at("ポンプ室")]
    assert {each["file"] for each in search(program, "drop")} == {"main.st", "latch.yaml"}


def test_a_copy_of_a_shipped_block_is_named_in_its_pragma(project):
    text = "{use 'builtin:logic/blocks/types.yaml'}\nPROGRAM P END_PROGRAM\n"
    copy_into_project(station(project, text=text), "C", None)
    assert read_text(project.root / "main.st") == text.replace("builtin:logic", "logic/C")


@pytest.mark.parametrize(
    "content",
    [
        "\ufeff// é\r\nx := 1;\r\n".encode(),
        "\ufeff// ポンプ\r\nx := 1;\r\n".encode("utf-16-be"),
        "// Füllstand €\r\nx := 1;\n\x1a".encode("cp1252"),
        # The second codes that Shift-JIS has for ≒ and 髙.
        "// ポンプ表 ".encode("cp932") + b"\x87\x90\xfb\xfc\r\nx := 1;\r\n",
    ],
)
def test_a_save_changes_only_the_bytes_that_were_edited(tmp_path, content):
    path = tmp_path / "main.st"
    path.write_bytes(content)
    text = read_text(path)
    save({path: Replacement(text.replace("1;", "2;"), digest(text))})
    assert path.read_bytes() == content.replace(b"1", b"2")


@pytest.mark.parametrize("added", ["¢", "é", "😀"])
def test_a_sign_that_shift_jis_would_change_or_lacks_is_saved_in_utf_8(tmp_path, added):
    path = tmp_path / "main.st"
    path.write_bytes("// ポンプ\r\n".encode("cp932"))
    save({path: Replacement(f"// ポンプ{added}\n", digest(read_text(path)))})
    assert path.read_bytes() == f"// ポンプ{added}\r\n".encode()


@pytest.mark.parametrize("no_line_end", ["\u2028", "\f", "\x85"])
def test_a_review_shows_a_statement_that_a_comment_has_swallowed(project, no_line_end):
    text = "PROGRAM P VAR_OUTPUT Q : BOOL; END_VAR\n// Warn\nQ := TRUE;\nEND_PROGRAM\n"
    draft = station(project, text.replace("Warn\n", f"Warn{no_line_end}"), text=text)
    assert "-Q := TRUE;" in review(station(project, text=text), draft, 80)["lines"]
