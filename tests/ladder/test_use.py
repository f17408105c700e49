import json
import shutil

import pytest

from fumikiri.files.diagnostics import Diagnostics, InputError
from fumikiri.ladder.loader import bundle_of, load_bundle, load_program
from fumikiri.program.model import UnitKind
from tests.support.ladder_text import after_one_scan, errors_of, load, marked, problems_of

FILES = {
    "types.yaml": "enums: {Side: [Up, Down]}\nstructs: {Train: {Side: Side, Cars: INT}}",
    "blocks/longer.yaml": """
block: Longer
use: ../types.yaml
params: {By: {type: INT, initial: 1}}
inputs: {Given: Train}
outputs: {Result: Train}
rungs: [then: [Result := Given, Result.Cars := Given.Cars + By]]
""",
    "blocks/is_long.yaml": """
block: IsLong
use: [../blocks/../types.yaml, longer.yaml]
inputs: {Given: Train}
outputs: {Q: BOOL}
locals: {Grow: Longer}
rungs: [{when: [Grow: {Given: Given, By: 5}, Grow.Result.Cars > 8], then: Q}]
always: [{name: Trains are short, holds: NOT Q}]
""",
    "main.yaml": """
program: main
use: [blocks/is_long.yaml, types.yaml]
inputs: {Next: {type: Train, initial: {Side: Down, Cars: 4}}}
outputs: {Long: BOOL}
locals: {Test: IsLong}
rungs: [{when: [Test: {Given: Next}, Next.Side = Side.Down], then: Long}]
""",
}


@pytest.fixture
def main(tmp_path):
    (tmp_path / "project" / "blocks").mkdir(parents=True)
    for name, text in FILES.items():
        (tmp_path / "project" / name).write_text(text)
    return tmp_path / "project" / "main.yaml"


def edited(main, old, new):
    assert old in FILES["main.yaml"]
    return FILES["main.yaml"].replace(old, new), main


def test_blocks_nest_and_share_types_through_a_diamond_of_use(main):
    problems = Diagnostics()
    program = load_program(main, problems)
    machine = after_one_scan(program)
    assert machine.read("Long") is True
    assert len(machine.broken_properties()) == 1
    assert sorted(program.sources.values()) == sorted(FILES.values())
    assert list(problems) == []


def test_a_block_and_a_file_of_types_load_by_themselves(main):
    assert load_program(main.parent / "blocks/longer.yaml").kind is UnitKind.BLOCK
    assert [enum.name for enum in load_program(main.parent / "types.yaml").enums] == ["Side"]


def test_a_bundle_loads_when_its_files_are_gone(main):
    stored = json.dumps(bundle_of(load_program(main)))
    shutil.rmtree(main.parent)
    assert after_one_scan(load_bundle(json.loads(stored))).read("Long") is True
    with pytest.raises(InputError, match="not stored"):
        load_bundle(dict(list(json.loads(stored).items())[:-1]))


def test_a_builtin_block_and_a_copy_of_it_are_one_block(main, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "fumikiri.files.paths._SHIPPED", shutil.copytree(main.parent, tmp_path / "old")
    )
    assert problems_of(*edited(main, "types.yaml", "builtin:blocks/is_long.yaml")) == []


def test_a_bundle_with_builtin_files_loads_in_another_installation(main, tmp_path, monkeypatch):
    monkeypatch.setattr(
        "fumikiri.files.paths._SHIPPED", shutil.copytree(main.parent, tmp_path / "old")
    )
    bundle = bundle_of(load(*edited(main, "blocks/", "builtin:blocks/")))
    monkeypatch.setattr("fumikiri.files.paths._SHIPPED", tmp_path / "new")
    assert after_one_scan(load_bundle(bundle)).read("Long") is True


@pytest.mark.parametrize(
    ("old", "new", "code", "underlined"),
    [
        ("is_long.yaml", "is_lung.yaml", "L041", "blocks/is_lung.yaml"),
        ("types.yaml", "main.yaml", "L040", "main.yaml"),
        ("Next.Side = Side.Down", "Test.Grow.Result.Cars > 1", "L013", "Grow"),
        ("{Given: Next}", "{Given: Next.Cars}", "L020", "Next.Cars"),
        ("{Given: Next}", "{Grow: Next}", "L014", "Grow"),
        ("outputs:", "enums: {train: [A]}\noutputs:", "L006", "train"),
    ],
)
def test_a_bad_use_gets_one_error_at_its_place(main, old, new, code, underlined):
    assert [marked(each) for each in problems_of(*edited(main, old, new))] == [(code, underlined)]


def test_a_cycle_of_use_is_spelled_out(main):
    (main.parent / "types.yaml").write_text(FILES["types.yaml"] + "\nuse: blocks/is_long.yaml")
    (error,) = errors_of(FILES["main.yaml"], main)
    assert error.message.endswith("is_long.yaml -> types.yaml -> is_long.yaml")


@pytest.mark.parametrize(
    ("other", "code"), [("program: other", "L041"), ("enums: {Side: [Left]}", "L006")]
)
def test_a_program_or_a_rival_type_cannot_be_used(main, other, code):
    (main.parent / "other.yaml").write_text(other)
    errors = errors_of(*edited(main, "types.yaml", "other.yaml"))
    assert [marked(error) for error in errors] == [(code, "other.yaml")]


@pytest.mark.parametrize("damage", [("Cars: INT", "Cars: ITN"), ("structs: {", "structs: {{")])
def test_a_problem_in_a_shared_file_is_reported_there_and_only_once(main, damage):
    (main.parent / "types.yaml").write_text(FILES["types.yaml"].replace(*damage))
    (problem,) = problems_of(FILES["main.yaml"], main)
    assert problem.position.path.name == "types.yaml"


def test_contacts_that_a_block_would_ignore_get_a_warning(main):
    problems = problems_of(*edited(main, "[Test: {", "[Next.Cars > 0, Test: {"))
    assert [marked(problem) for problem in problems] == [("L105", "Test")]
