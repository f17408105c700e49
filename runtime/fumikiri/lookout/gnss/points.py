"""What the readers of GPX and CSV share: degrees as text, and points that have no time."""

import re
from collections.abc import Sequence

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.files.quantities import tidy

_DEGREES = re.compile(r"([nsew]?) ?([+-]?\d{1,3}(?:[.,]\d*)?(?:e[+-]?\d\d?)?) ?°? ?([nsew]?)")


def parse_degrees(text: str) -> float:
    """Decimal degrees, with a sign or a letter of the compass. Raises `ValueError`."""
    found = _DEGREES.fullmatch(tidy(text))
    degrees = float(found[2].replace(",", ".")) if found else None
    if found is None or degrees is None or abs(degrees) > 180:
        raise ValueError(f"'{text}' is not a latitude or a longitude; write degrees, like 50.8925")
    return -abs(degrees) if (found[1] or found[3]) in ("s", "w") else degrees


def report_untimed(where: Sequence[Position], total: int, what: str, problems: Diagnostics) -> None:
    """Say once that points with no time, such as a planned route's, are left out.

    It is an error only if that leaves nothing.
    """
    if where and len(where) == total:
        hint = "record a track, not a planned route"
        problems.error(FileCode.BAD_VALUE, f"this point has no {what}", where[0], hint)
    elif where:
        message = f"there is no {what} in {len(where):,} of the {total:,} points"
        problems.warn(FileCode.BAD_ROW, message, where[0], "they are left out; this is the first")
