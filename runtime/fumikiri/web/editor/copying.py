"""Makes shipped logic editable, by copying it into the project and naming the copy instead."""

import os
import re
from itertools import count
from pathlib import Path

from fumikiri.controller.refusal import RefusedError
from fumikiri.files.paths import resolve, shipped
from fumikiri.files.text import read_text
from fumikiri.ladder.editing.yaml_text.source import Source
from fumikiri.web.editor.folder import is_shipped
from fumikiri.web.editor.program import File, Program
from fumikiri.web.editor.saving import Replacement, digest, save


def copy_into_project(program: Program, controller: str, controller_file: Path | None) -> None:
    """Copy the program's shipped files to a new folder, `logic/<controller>`.

    Each controller gets a copy of its own, so that an edit never reaches another at its restart.
    Raises `RefusedError`, and then no file has changed.
    """
    folder = program.texts.folder
    program.checked()
    if objection := objection_to_copying(program, controller_file):
        raise RefusedError(objection)
    assert folder.root
    home = _free_folder(folder.root / "logic", controller)
    files: dict[Path, Replacement] = {}
    # Blocks go first and the controller file last, so that none ever names a missing file.
    for file in reversed(program.files.values()):
        target = _copy_of(file.path, home)
        text = _using_copies(file, home)
        if target != file.path or text != file.text:
            files[folder.editable_path(str(target))] = Replacement(text, digest(file.text))
    if controller_file and is_shipped(program.main_file):
        old = read_text(controller_file)
        new = _naming_copies(old, controller_file, "logic", home)
        files[controller_file] = Replacement(new, digest(old))
    save(files)


def objection_to_copying(program: Program, controller_file: Path | None) -> str:
    """Why `copy_into_project` would refuse, or ""."""
    folder = program.texts.folder
    if not any(is_shipped(file.path) for file in program.files.values()):
        return "none of this program's files came with Fumikiri"
    if folder.root is None:
        return "there is no project folder to copy the logic into"
    if is_shipped(program.main_file) and not (
        controller_file and folder.is_editable(controller_file)
    ):
        return "the controller file is not in the project's folder, so it cannot name a copy"
    return ""


def _free_folder(parent: Path, controller: str) -> Path:
    stem = re.sub(r"\W", "_", controller)
    names = (stem if number == 1 else f"{stem}-{number}" for number in count(1))
    return next(parent / name for name in names if not (parent / name).exists())


def _copy_of(path: Path, home: Path) -> Path:
    return home / path.resolve().relative_to(shipped("logic")) if is_shipped(path) else path


def _using_copies(file: File, home: Path) -> str:
    """The file's text, with each shipped file that it uses replaced by its copy."""
    if file.text_outline is None:
        return _naming_copies(file.text, file.path, "use", home)
    text = file.text
    for name, span in reversed(file.text_outline.uses):
        text = text[: span.start] + _name_of_copy(name, file.path, home) + text[span.end :]
    return text


def _name_of_copy(name: str, user: Path, home: Path) -> str:
    named = resolve(name, user)
    copy = os.path.relpath(_copy_of(named, home), _copy_of(user, home).parent)
    return copy if is_shipped(named) else name


def _naming_copies(text: str, path: Path, key: str, home: Path) -> str:
    """The text, with each shipped file that `key` names replaced by its copy."""
    source = Source(text, path)
    for index in range(len(source.root.items_at(key))):
        node = source.root.items_at(key)[index]
        if (copy := _name_of_copy(node.text, path, home)) != node.text:
            source.replace(node, copy)
    return source.result()
