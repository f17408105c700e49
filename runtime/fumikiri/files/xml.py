"""XML with no entities, nothing fetched, and a bound on what it may cost."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeAlias

from lxml import etree

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import InputError, Position
from fumikiri.files.text import MEGABYTE, decode, encoding_of, read_bytes, with_plain_line_ends
from fumikiri.files.xml_hints import explain_xml_error

MAX_BYTES = 64 * MEGABYTE
MAX_MARKS = 6_000_000
"""How many tags and attributes a file may have."""

Element: TypeAlias = etree._Element

_MARKS_WORTH_A_TRIAL = 500_000
_DOCTYPE = re.compile(r"<!(?:DOCTYPE|ENTITY)")
_LATE_DECLARATION = re.compile(r"\A(\s+)(<\?xml[^<>]*>)")
_DECLARED = re.compile(rb"""\s*<\?xml[^<>]*encoding\s*=\s*["']([\w.-]+)""")


def read_xml_text(path: Path) -> str:
    """A file's text for `parse_xml`. The encoding that it declares counts, unless it is Unicode."""
    content = read_bytes(path, MAX_BYTES)
    _refuse_too_many(content.count(b"<") + content.count(b"="), path)
    if (declared := _DECLARED.match(content)) and not encoding_of(content).startswith("utf"):
        name = declared[1].decode().lower()
        with suppress(LookupError, UnicodeError):
            if not name.startswith(("utf", "shift")):  # Windows means cp932 by Shift-JIS.
                return with_plain_line_ends(content.decode(name))
    return with_plain_line_ends(decode(content, path))


def parse_xml(text: str, path: Path) -> Element:
    """The root element of decoded text, whatever encoding it declares. Raises `InputError`."""
    if found := _DOCTYPE.search(text):
        where = Position(path, text.count("\n", 0, found.start()) + 1)
        message = "a DOCTYPE, with the entities that it may define, is not allowed"
        raise InputError.of(FileCode.SYNTAX, message, where, "remove it")
    marks = text.count("<") + text.count("=")
    _refuse_too_many(marks, path)
    # Nothing may stand before the declaration. Moving it up keeps every other line's number.
    content = _LATE_DECLARATION.sub(r"\2\1", text).encode(errors="replace")
    try:
        if marks > _MARKS_WORTH_A_TRIAL:
            _parse(content, _NoTree())
        return _parse(content, None)
    except etree.XMLSyntaxError as error:
        where = Position(path, error.lineno or 1, error.offset or 1)
        code, message, hint = explain_xml_error(error.msg)
        raise InputError.of(code, message, where, hint) from None


def local_name(element: Element) -> str:
    """An element's name without its namespace."""
    return str(element.tag).rpartition("}")[2]


class _NoTree:
    """A parser's target that keeps nothing, so a fault late in a large file costs no memory."""

    def close(self) -> None:
        return None


def _parse(content: bytes, target: Any) -> Element:
    parser = etree.XMLParser(
        encoding="utf-8",
        resolve_entities=False,
        no_network=True,
        remove_comments=True,
        remove_pis=True,
        remove_blank_text=True,
        target=target,
    )
    return etree.fromstring(content, parser)


def _refuse_too_many(marks: int, path: Path) -> None:
    if marks > MAX_MARKS:
        message = f"the file has more than the limit of {MAX_MARKS:,} tags and attributes"
        raise InputError.of(FileCode.TOO_LARGE, message, Position(path), "split it")
