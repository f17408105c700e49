"""Writing files so that a crash, or a full disk, never leaves half of one."""

import os
import secrets
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import yaml

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import InputError, Position

_Dumper = getattr(yaml, "CSafeDumper", yaml.SafeDumper)


def write_atomically(path: Path, content: str | bytes, *, private: bool = False) -> None:
    """Replace a file in one step, and flush it to disk. Raises `OSError`.

    A `private` file is readable by its owner alone from its first byte. Any other file keeps the
    permissions that it had.
    """
    path = path.resolve()
    with _drafted(path, content, private=private) as draft:
        draft.replace(path)


def create_secret(path: Path, content: str | bytes) -> None:
    """Make a private file, whole or not at all. Raises `InputError` rather than replace one."""
    try:
        if path.is_char_device() or path.is_fifo():
            write_result(path, content)
            return
        if os.path.lexists(path):
            raise FileExistsError
        with _drafted(path, content, private=True) as draft:
            try:
                os.link(draft, path)  # Unlike a rename, it fails if the name is taken.
            except PermissionError:  # FAT, as on a memory stick, has no links.
                path.touch(0o600, exist_ok=False)
                draft.replace(path)
    except OSError as error:
        if not os.path.lexists(path):
            raise _unwritable(path, error) from error
        message, hint = "there is a file here already", "choose another name, or remove it first"
        raise InputError.of(FileCode.UNWRITABLE, message, Position(path), hint) from None


def write_result(path: Path, content: str | bytes, *, private: bool = False) -> None:
    """Write a file that the user asked for; a failure is an `InputError` that names it."""
    try:
        if path.exists() and not path.is_file():
            # A pipe or a device such as /dev/stdout must be written to, never replaced.
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        else:
            write_atomically(path, content, private=private)
    except OSError as error:
        raise _unwritable(path, error) from error


def dump_yaml(data: object) -> str:
    """Plain data as YAML, in its own order, with each innermost list or mapping on one line."""
    return yaml.dump(
        data,
        Dumper=_Dumper,
        sort_keys=False,
        allow_unicode=True,
        default_flow_style=None,
        width=200,
    )


@contextmanager
def _drafted(path: Path, content: str | bytes, *, private: bool) -> Iterator[Path]:
    """A finished file beside `path`, for the block to put in its place."""
    path.parent.mkdir(parents=True, exist_ok=True)
    draft = path.with_name(f".{path.name}.{secrets.token_hex(4)}.tmp")
    descriptor = os.open(draft, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600 if private else 0o666)
    try:
        with os.fdopen(descriptor, "wb") as file:
            if path.exists() and not private:
                draft.chmod(path.stat().st_mode)
            file.write(content.encode() if isinstance(content, str) else content)
            file.flush()
            os.fsync(file.fileno())
        yield draft
    finally:
        draft.unlink(missing_ok=True)
    _flush_folder(path.parent)


def _unwritable(path: Path, error: OSError) -> InputError:
    message = f"cannot write the file: {(error.strerror or str(error)).lower()}"
    return InputError.of(FileCode.UNWRITABLE, message, Position(path))


def _flush_folder(folder: Path) -> None:
    """A rename survives a power cut only once its folder is on disk too."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
