"""The project's folder: the only place from which the editor reads, and to which it writes."""

import os
from collections.abc import Iterator
from itertools import islice
from pathlib import Path

from fumikiri.controller.refusal import RefusedError
from fumikiri.files.paths import BUILTIN_PREFIX, resolve, shipped
from fumikiri.st import files as st

MAX_FOLDERS_SEARCHED = 500
YAML_SUFFIXES = (".yaml", ".yml")

_SHIPPED_FOLDERS = ("logic", "config/scenarios")
_NOT_SEARCHED = ("var", "keys", "node_modules", "__pycache__")


class ProjectFolder:
    """Names files as pages know them. With no `root`, nothing is editable.

    A name is a path from the root, `builtin:` and a path, or for any other file its whole path.
    Links are followed first, so one that leads out of the folder is outside it.
    """

    def __init__(self, root: Path | None) -> None:
        self.root = root.resolve() if root else None

    def name_of(self, path: Path) -> str:
        """The one name for all the ways to reach a file."""
        real = Path(os.path.realpath(path))
        if is_shipped(real):
            return BUILTIN_PREFIX + real.relative_to(shipped()).as_posix()
        if self.root and real.is_relative_to(self.root):
            return real.relative_to(self.root).as_posix()
        return real.as_posix()

    def is_editable(self, path: Path) -> bool:
        """Whether it is a YAML or ST file of the project's own."""
        return self._is_own(path, (*YAML_SUFFIXES, st.SUFFIX))

    def is_readable(self, path: Path) -> bool:
        """Whether the editor may show it."""
        return self.is_editable(path) or is_shipped(path)

    def find_editable(self, name: str) -> Path | None:
        """The file to write for a name, if it is editable."""
        path = resolve(name, self.root / "project") if self.root and name.isprintable() else None
        return path if path and self.is_editable(path) else None

    def editable_path(self, name: str) -> Path:
        """As `find_editable`, but raises `RefusedError`."""
        if path := self.find_editable(name):
            return path
        raise RefusedError(f"{name} is not a YAML or ST file inside the project's folder")

    def files(self, suffixes: tuple[str, ...]) -> Iterator[Path]:
        """The project's own files of these kinds, as far as a bounded search finds them."""
        if self.root is None:
            return
        for parent, folders, files in islice(os.walk(self.root), MAX_FOLDERS_SEARCHED):
            folders[:] = sorted(f for f in folders if f[0] != "." and f not in _NOT_SEARCHED)
            paths = (Path(parent, f) for f in sorted(files) if f.lower().endswith(suffixes))
            yield from (path for path in paths if self._is_own(path, suffixes))

    def _is_own(self, path: Path, suffixes: tuple[str, ...]) -> bool:
        real = Path(os.path.realpath(path))
        is_inside = self.root is not None and real.is_relative_to(self.root)
        return is_inside and real.suffix.lower() in suffixes and not is_shipped(real)


def folder_around(controller_file: Path | None) -> Path | None:
    """The folder that holds `config/` and `logic/`, as `init` makes it; or else the file's own."""
    if controller_file is None:
        return None
    for folder in controller_file.parents[:2]:
        if folder.name == "config" and (folder.parent / "logic").is_dir():
            return folder.parent
    return controller_file.parent


def is_shipped(path: Path) -> bool:
    """Whether a file came with Fumikiri. An upgrade would undo any change to it."""
    real = Path(os.path.realpath(path))
    return any(real.is_relative_to(shipped(folder)) for folder in _SHIPPED_FOLDERS)
