"""The version of whatever is stored or sent, and the refusal of a version that is too new.

Each format is declared once, beside its writer, and docs/reference/formats.md lists them all. A
reader checks the version before anything else, because a newer format may differ in any way, and
would otherwise be reported as damaged or be misread. What states no version is version 1.
"""

import json
from collections.abc import Mapping
from contextlib import suppress
from typing import NamedTuple, TypeVar

VERSION_MARK = b"\xff" * 16
"""Comes before the version byte of a binary payload that has no field for one.

The first release's readers know no mark, so version 1 is sent without it. To them it reads as a
place that is not a number, an unknown fingerprint, or an impossible length.
"""

_Text = TypeVar("_Text", str, bytes)


class NewerFormatError(ValueError):
    """Data from a later release. The text is a clause that says so."""


class DataFormat(NamedTuple):
    """A format, and the version that this release writes. It reads every earlier one too."""

    name: str
    version: int

    def stamped(self, document: Mapping[str, object]) -> dict[str, object]:
        """A JSON object, with its `version` first."""
        return {"version": self.version, **document}

    def check(self, version: object) -> None:
        """Raises `NewerFormatError`. What is no version at all is left for the reader to refuse."""
        if isinstance(version, int) and version > self.version:
            raise NewerFormatError(
                f"it is from a newer Fumikiri (version {version} of {self.name}, "
                f"and this release reads up to version {self.version})"
            )

    def checked(self, text: _Text) -> _Text:
        """JSON text, unchanged. Raises `NewerFormatError` for an object of a newer `version`."""
        version = None
        with suppress(ValueError, RecursionError, AttributeError):
            version = json.loads(text).get("version")
        self.check(version)
        return text

    def unmarked(self, payload: bytes) -> bytes:
        """A binary payload without its mark and version, if any. Raises `NewerFormatError`."""
        size = len(VERSION_MARK)
        if not payload.startswith(VERSION_MARK) or len(payload) == size:
            return payload
        self.check(payload[size])
        return payload[size + 1 :]
