"""Writing drafts over their files: all or none, and in the form that each file had."""

import codecs
import hashlib
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from difflib import SequenceMatcher
from pathlib import Path

from fumikiri.controller.refusal import RefusedError
from fumikiri.files.diagnostics import InputError
from fumikiri.files.text import decode, encoding_of, read_bytes, with_plain_line_ends
from fumikiri.files.writing import write_atomically
from fumikiri.files.yaml_tree import MAX_BYTES


class ChangedOnDiskError(RefusedError):
    """A file is no longer what a draft started from."""


@dataclass(frozen=True)
class Replacement:
    """New text for a file, and the `digest` of the text that it started from."""

    text: str
    base: str


@dataclass(frozen=True)
class Saved:
    """What files held before they were written. None is for one that did not exist."""

    before: dict[Path, bytes | None]

    def take_back(self) -> None:
        """Put the files back as they were."""
        for path, content in self.before.items():
            if content is None:
                path.unlink(missing_ok=True)
            else:
                write_atomically(path, content)


def digest(text: str) -> str:
    """What tells one version of a file from another."""
    return hashlib.sha256(text.encode()).hexdigest()[:16]


def save(files: Mapping[Path, Replacement]) -> Saved:
    """Write the files in order. Raises `RefusedError`, and then all are as they were."""
    before = {path: _unchanged_content(path, file.base) for path, file in files.items()}
    after = {path: _encoded_like(before[path] or b"", f.text, path) for path, f in files.items()}
    saved = Saved({})
    for path, content in after.items():
        try:
            write_atomically(path, content)
        except OSError as error:
            saved.take_back()
            cause = (error.strerror or str(error)).lower()
            raise RefusedError(f"cannot write {path.name}: {cause}") from error
        saved.before[path] = before[path]
    return saved


def _unchanged_content(path: Path, base: str) -> bytes | None:
    """A file that has gone is written anew, since nothing of it can be lost."""
    if not path.exists():
        return None
    try:
        content = read_bytes(path, MAX_BYTES)
        text = decode(content, path)
    except InputError as error:
        raise RefusedError(str(error)) from error
    if digest(with_plain_line_ends(text)) != base:
        raise ChangedOnDiskError(f"{path.name} has changed on disk since it was opened")
    return content


def _encoded_like(old: bytes, text: str, path: Path) -> bytes:
    """UTF-8 stands in for an old encoding in which the new text would not read back the same."""
    text = _with_ends_of(decode(old, path), with_plain_line_ends(text))
    if "\0" in text:
        line = with_plain_line_ends(text).partition("\0")[0].count("\n") + 1
        raise RefusedError(f"line {line} of {path.name} has a NUL, so no controller could read it")
    with suppress(UnicodeEncodeError, InputError):
        content = _in_encoding_of(old, text)
        if decode(content, path) == text:
            return content
    return text.encode()


def _in_encoding_of(old: bytes, text: str) -> bytes:
    encoding = encoding_of(old)
    if encoding == "utf-16" and old.startswith(codecs.BOM_UTF16_BE):
        return codecs.BOM_UTF16_BE + text.encode("utf-16-be")
    if encoding != "cp932":
        return text.encode(encoding)
    # Shift-JIS has two codes for some signs, so a line that stays keeps its own bytes.
    kept = {line.decode(encoding): line for line in old.splitlines(keepends=True)}
    return b"".join(kept.get(line) or line.encode(encoding) for line in text.splitlines(True))


def _with_ends_of(old: str, text: str) -> str:
    """A line that stays keeps its own line end, and any other takes the file's usual one."""
    if "\r" not in old:
        return text
    usual = "\r\n" if old.count("\r\n") * 2 > old.count("\n") else "\n" if "\n" in old else "\r"
    old_lines, new_lines = old.splitlines(keepends=True), text.splitlines(keepends=True)
    lines = [line.replace("\n", usual) for line in new_lines]
    matcher = SequenceMatcher(None, list(map(with_plain_line_ends, old_lines)), new_lines)
    for old_start, new_start, count in matcher.get_matching_blocks():
        lines[new_start : new_start + count] = old_lines[old_start : old_start + count]
    return "".join(lines)
