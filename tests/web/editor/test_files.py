import codecs
from types import SimpleNamespace

import pytest

from fumikiri.controller.refusal import RefusedError
from fumikiri.files.paths import shipped
from fumikiri.files.text import read_text
from fumikiri.ladder.loader import load_program
from fumikiri.web.editor.copying import copy_into_project
from fumikiri.web.editor.folder import ProjectFolder, folder_around, is_shipped
from fumikiri.web.editor.saving import ChangedOnDiskError, Replacement, digest, save
from fumikiri.web.editor.workspace import Workspace


def replaced(path, old, new):
    text = read_text(path)
    return Replacement(text.replace(old, new), digest(text))


@pytest.mark.parametrize(
    "name",
    ["../other.yaml", "blocks/../../other.yaml", "..\\other.yaml", "link.yaml", "linked/other.yaml",
     "var/users.json", "builtin:logic/double_track.yaml", "builtin:../other.yaml", "a\0.yaml", ""],
)  # fmt: skip
def test_only_yaml_inside_the_project_is_editable(project, name):
    outside = project.write("../other.yaml", "block: Other\n")
    (project.root / "link.yaml").symlink_to(outside)
    (project.root / "linked").symlink_to(project.root.parent)
    with pytest.raises(RefusedError, match="inside the project's folder"):
        project.folder.editable_path(name)
    assert project.folder.editable_path("blocks/latch.yaml").is_file()


def test_shipped_logic_is_read_only_even_inside_the_project():
    assert not ProjectFolder(shipped()).is_editable(shipped("logic/double_track.yaml"))


def test_a_draft_cannot_read_a_file_outside_the_project(project):
    project.write("../private.yaml", "hidden words: [")
    draft = project.program("blocks/latch.yaml", "blocks/latch.yaml, ../private.yaml")
    (problem,) = draft.problems
    assert "inside the project's folder" in problem.message
    assert list(draft.files) == ["press.yaml", "blocks/latch.yaml"]


def test_the_project_is_the_folder_that_init_made_or_else_the_controllers_own(tmp_path):
    controller = tmp_path / "config/controllers/C.yaml"
    assert folder_around(controller) == controller.parent
    (tmp_path / "logic").mkdir()
    assert folder_around(controller) == tmp_path


@pytest.mark.parametrize(
    ("mark", "encoding", "ends"),
    [
        (b"", "utf-8", ["\n"] * 3),
        (codecs.BOM_UTF8, "utf-8", ["\r\n"] * 3),
        (b"", "cp932", ["\r\n"] * 3),
        (codecs.BOM_UTF16_LE, "utf-16-le", ["\r\n"] * 3),
        (b"", "utf-8", ["\n", "\r\n", "\r\n"]),
        (b"", "utf-8", ["\r", "\r", ""]),
    ],
)
def test_saving_changes_only_the_bytes_of_the_edit(tmp_path, mark, encoding, ends):
    def content(name):
        lines = ["# ふみきり", f"program: {name}", "rungs: []"]
        return mark + "".join(map(str.__add__, lines, ends)).encode(encoding)

    path = tmp_path / "logic.yaml"
    path.write_bytes(content("old"))
    save({path: replaced(path, "old", "new")})
    assert path.read_bytes() == content("new")


def test_a_character_that_the_old_encoding_lacks_is_not_lost(tmp_path):
    path = tmp_path / "logic.yaml"
    path.write_bytes("# Gleisübergang\n".encode("cp1252"))
    save({path: replaced(path, "#", "# 踏切")})
    assert read_text(path) == "# 踏切 Gleisübergang\n"


def test_nothing_is_saved_if_one_file_has_changed_on_disk(project):
    latch = project.root / "blocks/latch.yaml"
    files = {
        project.main: replaced(project.main, "Ram", "Die"),
        latch: replaced(latch, "Pick", "P"),
    }
    project.write("blocks/latch.yaml", "block: Theirs\n")
    with pytest.raises(ChangedOnDiskError, match=r"latch\.yaml has changed on disk"):
        save(files)
    assert "Die" not in read_text(project.main)
    assert read_text(latch) == "block: Theirs\n"


def test_a_failed_write_takes_back_those_before_it(project):
    before = project.main.read_bytes()
    files = {
        project.main: replaced(project.main, "Ram", "Die"),
        project.root / "new.yaml": Replacement("block: New\n", ""),
        project.main / "below a file.yaml": Replacement("", ""),
    }
    with pytest.raises(RefusedError, match="cannot write"):
        save(files)
    assert project.main.read_bytes() == before
    assert not (project.root / "new.yaml").exists()


@pytest.mark.slow
def test_a_copy_of_shipped_logic_is_the_same_logic_in_a_folder_of_its_own(project):
    settings = "# Ours\ncontroller: C\nlogic: {}  # why\nscan: 10 ms\n"
    controller = project.write("C.yaml", settings.format("builtin:logic/double_track.yaml"))
    project.write("logic/C/notes.yaml", "kept: true\n")
    original = project.program(main=shipped("logic/double_track.yaml"))
    copy_into_project(original, "C", controller)
    assert read_text(controller) == settings.format("logic/C-2/double_track.yaml")
    copy = project.program(main=project.root / "logic/C-2/double_track.yaml")
    assert copy.logic_hash == original.logic_hash
    assert all(project.folder.is_editable(file.path) for file in copy.files.values())


def test_shipped_blocks_of_the_projects_own_program_are_copied_too(project):
    main = project.write("own.yaml", "program: own\nuse: builtin:logic/blocks/detector.yaml\n")
    copy_into_project(project.program(main=main), "C", None)
    assert "use: logic/C/blocks/detector.yaml" in read_text(main)
    assert not any(map(is_shipped, load_program(main).sources))


def test_no_copy_is_made_for_a_controller_file_outside_the_project(project):
    controller = project.write("../C.yaml", "logic: builtin:logic/examples/conveyor.yaml\n")
    program = project.program(main=shipped("logic/examples/conveyor.yaml"))
    with pytest.raises(RefusedError, match="not in the project's folder"):
        copy_into_project(program, "C", controller)
    assert not (project.root / "logic").exists()


@pytest.mark.slow
@pytest.mark.anyio
async def test_a_project_is_told_from_another_with_the_same_names(tmp_path):
    async def project_id(folder):
        controller = SimpleNamespace(file=tmp_path / folder / "C.yaml")
        return await Workspace(controller, None, None).project_id()

    assert await project_id("one") == await project_id("one") != await project_id("other")


def test_a_draft_that_could_not_be_read_back_is_not_saved(tmp_path):
    good, bad = tmp_path / "good.st", tmp_path / "bad.st"
    for path in (good, bad):
        path.write_bytes(b"\r\n// old\r\n")
    with pytest.raises(RefusedError, match=r"line 2 of bad\.st has a NUL"):
        save({good: replaced(good, "old", "new"), bad: replaced(bad, "old", "\0")})
    assert good.read_bytes() == bad.read_bytes() == b"\r\n// old\r\n"
