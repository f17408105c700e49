"""Addresses of different sizes that are one piece of memory in CODESYS and TwinCAT."""

import re
from collections.abc import Iterator

from fumikiri.files.xml import Element
from fumikiri.plcopen.reading.structured.code import Code

_ADDRESS = re.compile(r"(?i)(?<!\.)%([IQM])([XBWDL]?)([0-9]{1,9})(?:\.([0-9]{1,2}))?(?![\w.])")
_BYTES = {"X": 1, "B": 1, "W": 2, "D": 4, "L": 8}


def overlaps(root: Element, *, counts_bytes: bool) -> Iterator[tuple[Element, str, str]]:
    """Each address that shares a byte with an earlier one: its element, itself and that one.

    TwinCAT `counts_bytes`, so its `%MW2` starts at byte 2. In CODESYS that starts at byte 4.
    """
    seen: set[str] = set()
    owners: dict[tuple[str, int], str] = {}
    for element, found in _addresses(root):
        area, size, number = found[1].upper(), found[2].upper() or "X", int(found[3])
        # The bits of one byte do not overlap each other, so they count as one address.
        if (key := f"{area}{size}{number}") in seen:
            continue
        seen.add(key)
        first = number if counts_bytes else number * _BYTES[size]
        places = [(area, first + offset) for offset in range(_BYTES[size])]
        if earlier := next((owners[each] for each in places if each in owners), None):
            yield element, found[0], earlier
        owners |= dict.fromkeys(places, found[0])


def _addresses(root: Element) -> Iterator[tuple[Element, re.Match[str]]]:
    for element in root.iter("{*}variable", "{*}expression", "{*}ST", "{*}STCode"):
        text = element.get("address", "") if element.get("name") else "".join(element.itertext())
        if "%" in text and not element.get("formalParameter"):
            yield from ((element, found) for found in _ADDRESS.finditer(Code(text).mask))
