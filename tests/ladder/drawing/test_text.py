import os
import random
import re
import subprocess
from pathlib import Path

import pytest
import yaml
from rich.cells import cell_len

from fumikiri.ladder.drawing.diagram import diagram_of
from fumikiri.ladder.drawing.text import draw_text
from fumikiri.ladder.loader import load_program, parse_program
from tests.support.text_project import LIBRARY, line_of
from tests.support.tools import CASES, COMMAND, fumikiri

SHOWCASE = Path(__file__).with_name("showcase.yaml")
CONVEYOR = CASES / "ladder" / "conveyor.yaml"
EXITS = {"─": "lr", "│": "ud", "┌": "rd", "┐": "ld", "└": "ur", "┘": "ul", "┬": "lrd", "┴": "lru"}
EXITS |= {"├": "udr", "┤": "udl", "┼": "udlr", "┠": "r"}
STEPS = {"l": (0, -1, "r"), "r": (0, 1, "l"), "u": (-1, 0, "d"), "d": (1, 0, "u")}


def drawn(rungs, columns=100, names="ABCDEF", **options):
    document = {
        "program": "p",
        "inputs": dict.fromkeys(names, "BOOL"),
        "outputs": {"Lamp": "BOOL"},
        "rungs": rungs,
    }
    unit = parse_program(yaml.safe_dump(document), Path("p.yaml"))
    return list(draw_text([diagram_of(unit)], columns, **options))


@pytest.mark.slow
def test_the_conveyor_is_drawn_as_a_relay_diagram():
    done = fumikiri("draw", CONVEYOR, "--width", 72)
    assert done.returncode == 0
    assert done.stdout == Path(__file__).with_name("conveyor.txt").read_text("utf-8")


def random_series(chance, depth=0):
    return [
        {"any": [random_series(chance, depth + 1) for _ in range(chance.randint(2, 3))]}
        if depth < 3 and chance.random() < 0.25
        else chance.choice(("", "not ")) + chance.choice("ABCDEF")
        for _ in range(chance.randint(1, 5 - depth))
    ]


def conducts(series, high):
    return all(
        any(conducts(branch, high) for branch in element["any"])
        if isinstance(element, dict)
        else (element[-1] in high) != element.startswith("not")
        for element in series
    )


def coil_is_reached(lines, high):
    """Follow the drawn wires from the left rail, through each contact that is closed."""
    grid = {(r, c): mark for r, line in enumerate(lines) for c, mark in enumerate(line)}
    for row, line in enumerate(lines):
        for contact in re.finditer("─┤([ /])├", line):
            middle = contact.start(1)
            closed = (grid[row - 1, middle] in high) != (contact[1] == "/")
            grid.update({(row, middle + n): "─" if closed else " " for n in (-1, 0, 1)})
    reached = [cell for cell, mark in grid.items() if mark == "┠"]
    seen = set(reached)
    for row, column in reached:
        for way in EXITS[grid[row, column]]:
            down, across, back = STEPS[way]
            cell = row + down, column + across
            if grid.get(cell) == "(":
                return True
            if cell not in seen and back in EXITS.get(grid.get(cell), ""):
                seen.add(cell)
                reached.append(cell)
    return False


@pytest.mark.slow
@pytest.mark.parametrize("columns", [40, 64, 200])
def test_the_drawn_wires_conduct_exactly_when_the_rung_does(columns):
    outcomes = []
    for seed in range(25):
        chance = random.Random(seed)
        series = random_series(chance)
        lines = drawn([{"name": "r", "when": series, "then": "Lamp"}], columns)
        for _ in range(8):
            high = chance.sample("ABCDEF", 3)
            outcomes.append(conducts(series, high))
            assert coil_is_reached(lines, high) == outcomes[-1], "\n".join([*high, *lines])
    assert 20 < sum(outcomes) < 180


@pytest.mark.parametrize("columns", [60, 80, 120])
def test_the_rails_stay_straight_with_wide_characters_and_long_rungs(columns):
    lines = draw_text([diagram_of(load_program(SHOWCASE))], columns)
    assert {cell_len(line) for line in lines if "┃" in line or "┠" in line} == {columns}


def test_combining_marks_take_no_room():
    names = ["ประตูกั้น", "फाटक_बंद"]
    lines = drawn([{"name": "r", "when": names, "then": "Lamp"}], names=names)
    assert {cell_len(line) for line in lines if "┃" in line} == {100}
    assert all(name in "\n".join(lines) for name in names)


def test_a_long_name_is_broken_between_words_and_loses_nothing():
    name = "OutboundTrainDetectedAtTheStartingPointOfTheSection"
    lines = drawn([{"name": "r", "when": name, "then": "Lamp"}], 60, [name])
    assert [line.split()[1] for line in lines[4:6]] == [name[:26], name[26:]]


@pytest.mark.slow
def test_names_are_shown_as_they_were_declared():
    text = fumikiri("draw", SHOWCASE).stdout
    assert "┤ Mode = Mode.Local ├" in text
    assert "approach" not in text


def test_a_file_cannot_drive_the_terminal():
    rung = {"name": "a\x1b[2Jb\x07\u202ec\nd \x9b [red]e[/red]", "when": "A", "then": "Lamp"}
    lines = drawn([rung])
    assert all(line.isprintable() for line in lines)
    assert "[red]e[/red]" in lines[3]


@pytest.mark.slow
@pytest.mark.parametrize("encoding", ["ascii", "cp1252", "cp932"])
def test_output_that_is_not_unicode_gets_ascii_wires_that_line_up(encoding):
    done = subprocess.run(
        [*COMMAND, "draw", SHOWCASE],
        env={**os.environ, "PYTHONIOENCODING": encoding, "COLUMNS": "90"},
        capture_output=True,
        check=True,
        timeout=120,
    )
    text = done.stdout.decode(encoding)
    assert "-|/|-" in text
    assert ("警報" if encoding == "cp932" else r"\u8b66\u5831") in text
    assert {cell_len(line) for line in text.splitlines() if line[6:7] in ("|", "+")} == {90}


@pytest.mark.slow
def test_blocks_are_drawn_after_the_program_unless_left_out_or_chosen():
    def titles(*options):
        return re.findall(
            r"^ +((?:program|block) \w+)", fumikiri("draw", SHOWCASE, *options).stdout, re.MULTILINE
        )

    assert titles() == ["program showcase", "block Debounce"]
    assert titles("--no-blocks") == ["program showcase"]
    assert titles("--block", "debounce") == ["block Debounce"]


@pytest.mark.slow
def test_a_library_of_structured_text_is_listed_whole(tmp_path):
    (tmp_path / "library.st").write_text(f"{LIBRARY}FUNCTION_BLOCK Spare END_FUNCTION_BLOCK")
    drawn = fumikiri("draw", tmp_path / "library.st").stdout
    titles = re.findall(r"^ +((?:function|block) \w+)", drawn, re.MULTILINE)
    assert titles == ["function Twice", "block Adder", "block Spare"]
    assert f"{line_of('Sum := ', LIBRARY)}      Sum := Sum + 1;" in drawn


@pytest.mark.slow
def test_text_can_be_written_to_a_file(tmp_path):
    assert fumikiri("draw", CONVEYOR, "--ascii", "-o", tmp_path / "a.txt").stdout == ""
    assert "-( )-" in (tmp_path / "a.txt").read_text("ascii")


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--block", "Gate"], "no block named 'Gate'; its blocks are: Debounce"),
        (["-o", "ladder.png"], "end its name in .svg or .txt"),
        (["-o", SHOWCASE / "ladder.svg"], "cannot write the file"),
    ],
)
def test_a_bad_call_says_what_is_wrong(options, message, tmp_path):
    done = fumikiri("draw", SHOWCASE, *options, cwd=tmp_path)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


@pytest.mark.slow
def test_a_program_with_errors_is_reported_and_not_drawn(tmp_path):
    (tmp_path / "p.yaml").write_text(CONVEYOR.read_text().replace("not Stop", "not Stpo"))
    done = fumikiri("draw", "p.yaml", "-o", "p.svg", cwd=tmp_path)
    assert done.returncode == 2
    assert "p.yaml:16:" in done.stderr
    assert not (tmp_path / "p.svg").exists()
