import re
from dataclasses import replace
from itertools import combinations, pairwise

import pytest
from lxml import etree

from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.machine import Machine
from fumikiri.engine.trace import shown_slots
from fumikiri.ladder.loader import load_program
from tests.support.exports import as_edited, exported
from tests.support.generated import random_stimuli, write_program
from tests.support.plcopen import imported, machine_of
from tests.support.tools import CASES, ROOT, fumikiri

SHIPPED = [*sorted((ROOT / "logic").glob("*.yaml")), ROOT / "tests/ladder/drawing/showcase.yaml"]
EXPORTS = ROOT / "tests/plcopen/exports"
WITH_TEXT = [EXPORTS / name for name in ("dialect.st", "plant.st", "mixed.yaml", "panel.yaml")]


def came_back(document, program, folder):
    (folder / "back").mkdir()
    files, problems = imported(document)
    for name, text in files.items():
        (folder / "back" / name).write_text(text)
    (main,) = files.keys() & {f"{program.name}.yaml", f"{program.name}.st"} or pytest.fail(problems)
    return Machine(compile_program(load_program(folder / "back" / main), Backend.PYTHON))


def assert_round_trip_keeps_behaviour(program, folder, scans):
    original = Machine(compile_program(program, Backend.PYTHON))
    document = exported(program)
    assert imported(document)[1] == ""
    copy = came_back(document, program, folder)
    slots = [slot for slot in original.layout.slots if not slot.hidden]
    for slot in slots:
        twin = copy.layout[slot.name]
        assert (twin.section, twin.retain, twin.command, twin.writable, twin.initial) == (
            *(slot.section, slot.retain, slot.command, slot.writable, slot.initial),
        )
    for stimulus in random_stimuli(original.layout, len(slots), scans):
        for machine in (original, copy):
            for slot, value in stimulus.writes:
                machine.write(slot.name, value)
            machine.scan(stimulus.now_ms * (50 if len(slots) > 500 else 1))
        assert [s.name for s in slots if repr(copy.read(s.name)) != repr(original.read(s))] == []
    names = ([each.name for each in m.compiled.notes.invariants] for m in (original, copy))
    assert next(names) == next(names)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_a_generated_program_comes_back_doing_the_same(seed, tmp_path):
    assert_round_trip_keeps_behaviour(load_program(write_program(tmp_path, seed, 12)), tmp_path, 40)


@pytest.mark.slow
@pytest.mark.parametrize("path", SHIPPED, ids=lambda path: path.stem)
def test_shipped_logic_comes_back_doing_the_same(path, tmp_path):
    assert_round_trip_keeps_behaviour(load_program(path), tmp_path, 100)


@pytest.mark.slow
@pytest.mark.parametrize("path", [*WITH_TEXT, CASES / "st/barrier.st"], ids=lambda path: path.name)
def test_structured_text_comes_back_doing_the_same(path, tmp_path):
    assert_round_trip_keeps_behaviour(load_program(path), tmp_path, 100)


@pytest.mark.slow
@pytest.mark.parametrize("source", [*WITH_TEXT, 1, 2, 3], ids=lambda each: str(each).split("/")[-1])
def test_what_is_written_for_other_editors_gives_the_same_outputs(source, tmp_path):
    program = load_program(write_program(tmp_path, source, 12) if source in (1, 2, 3) else source)
    original = Machine(compile_program(program, Backend.PYTHON))
    copy = came_back(as_edited(exported(program)), program, tmp_path)
    assert any(name.startswith("FK_") for name in copy.layout.offsets) or source == WITH_TEXT[1]
    outputs = [s for s in shown_slots(original.layout, ()) if not s.name.endswith(".Made")]
    for stimulus in random_stimuli(original.layout, 0, 150):
        for machine in (original, copy):
            for slot, value in stimulus.writes:
                machine.write(slot.name, value)
            machine.scan(stimulus.now_ms)
        expected = {each.name: original.read(each) for each in outputs}
        assert {name: copy.read(name) for name in expected} == pytest.approx(expected, nan_ok=True)


def test_an_edit_in_another_editor_is_kept_and_the_real_system_comes_back(tmp_path):
    source = tmp_path / "p.yaml"
    source.write_text(
        "program: p\ninputs: {Go: BOOL}\noutputs: {Return: BOOL}\n"
        "rungs: [{name: r, when: [not Go, _System.IoHealthy], then: [Return]}]"
    )
    program = load_program(source)
    document = exported(program).replace(">FK_System.IoHealthy<", ">(NOT FK_System.IoHealthy)<")
    machine = came_back(document, program, tmp_path)
    for is_healthy in (True, False):
        machine.write("_System.IoHealthy", is_healthy)
        machine.scan(0)
        assert machine.read("Return") is not is_healthy


def test_a_stored_export_comes_back_as_it_was_written():
    files, problems = imported((EXPORTS / "marks-1.xml").read_text())
    assert (files["lamp.yaml"], problems) == ((EXPORTS / "lamp.yaml").read_text(), "")


@pytest.mark.slow
def test_a_library_is_exported_whole():
    result = fumikiri("export", "builtin:logic/everyday/all.st")
    assert {"Blink", "Scale", "RunHours"} <= set(re.findall(r'<pou name="(\w+)"', result.stdout))
    assert "<configuration " not in result.stdout


@pytest.mark.slow
def test_a_crossing_that_came_back_still_falls_back_on_its_neighbours(tmp_path):
    assert (
        fumikiri("export", "builtin:logic/double_track.yaml", "-o", tmp_path / "x.xml").returncode
        == 0
    )
    assert fumikiri("import", tmp_path / "x.xml", "-o", tmp_path).returncode == 0
    scenario = CASES / "table2/timed_end.yaml"
    text = scenario.read_text().replace("line.yaml", str(scenario.with_name("line.yaml")))
    (tmp_path / "s.yaml").write_text(f"{text}\noverrides: [logic: double_track.yaml]\n")
    result = fumikiri("sim", tmp_path / "s.yaml", "--json").stdout
    assert "Fallback" in result
    assert result == fumikiri("sim", scenario, "--json").stdout


@pytest.mark.parametrize(("name", "pou"), [("belt no-2", "belt_no_2"), ("2nd", "P_2nd")])
def test_a_program_s_name_becomes_an_identifier(name, pou):
    program = replace(load_program(CASES / "ladder/conveyor.yaml"), name=name)
    assert f'<pou name="{pou}"' in exported(program)


def test_rung_names_and_plain_rungs_come_back_as_they_were_written(tmp_path):
    source = ROOT / "logic/examples/conveyor.yaml"
    machine_of(exported(load_program(source)), tmp_path, "conveyor")
    texts = (source.read_text(), (tmp_path / "conveyor.yaml").read_text())
    assert texts[0].partition("rungs:")[2] == texts[1].partition("rungs:")[2]


@pytest.mark.slow
def test_no_two_elements_overlap_and_each_wire_runs_square_from_pin_to_pin():
    def place(element):
        return int(element.get("x")), int(element.get("y"))

    def absolute(owner, point):
        return tuple(map(sum, zip(place(owner[0]), place(point[0]), strict=True)))

    def overlap(a, b):
        return all(
            place(a[0])[n] < place(b[0])[n] + int(b.get(size))
            and place(b[0])[n] < place(a[0])[n] + int(a.get(size))
            for n, size in enumerate(("width", "height"))
        )

    root = etree.fromstring(exported(load_program(ROOT / "logic/conventional.yaml")).encode())
    for body in root.iter("{*}LD"):
        assert [
            (a.sourceline, b.sourceline) for a, b in combinations(body, 2) if overlap(a, b)
        ] == []
        by_id = {each.get("localId"): each for each in body}
        for owner in body:
            for wire in owner.iter("{*}connection"):
                points, origin = list(map(place, wire)), by_id[wire.get("refLocalId")]
                assert points[0] == absolute(owner, wire.getparent())
                assert points[-1] in [
                    absolute(origin, p) for p in origin.iter("{*}connectionPointOut")
                ]
                assert all(a[0] == b[0] or a[1] == b[1] for a, b in pairwise(points))
