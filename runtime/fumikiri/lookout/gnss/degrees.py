"""Latitudes and longitudes as text."""

import re

from fumikiri.files.quantities import tidy

_DEGREES = re.compile(r"([nsew]?) ?([+-]?\d{1,3}(?:[.,]\d*)?(?:e[+-]?\d\d?)?) ?°? ?([nsew]?)")


def parse_degrees(text: str) -> float:
    """Decimal degrees, with a sign or a letter of the compass. Raises `ValueError`."""
    found = _DEGREES.fullmatch(tidy(text))
    degrees = float(found[2].replace(",", ".")) if found else None
    if found is None or degrees is None or abs(degrees) > 180:
        raise ValueError(f"'{text}' is not a latitude or a longitude; write degrees, like 50.8925")
    return -abs(degrees) if (found[1] or found[3]) in ("s", "w") else degrees
