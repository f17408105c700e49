"""Retained values as bytes: a header line with a version and a checksum, then JSON by name."""

import hashlib
import json
import re

from fumikiri.controller.archive import described_slot, store_type, version_for
from fumikiri.engine.inheritance import converted
from fumikiri.engine.layout import Layout
from fumikiri.engine.slots import HIDDEN, Image, Slot
from fumikiri.files.formats import DataFormat, NewerFormatError
from fumikiri.program.datatypes import Value
from fumikiri.program.model import Section

RETAINED_FORMAT = DataFormat("retained", 2)

_HEADER = re.compile(rb"fumikiri-retained ([1-9]\d{0,8}) sha256:([0-9a-f]{64})")


class DamagedError(Exception):
    """Retained values that cannot be trusted. The text says why."""


def encode_retained(layout: Layout, image: Image) -> bytes:
    """The values of a program's `retain` variables. Equal values give equal bytes."""
    slots = [slot for slot in layout.slots if slot.retain]
    values = {slot.name: [store_type(slot.type), slot.read(image)] for slot in slots}
    body = json.dumps(values, ensure_ascii=False).encode() + b"\n"
    checksum = hashlib.sha256(body).hexdigest()
    return f"fumikiri-retained {version_for(slots)} sha256:{checksum}\n".encode() + body


def decode_retained(data: bytes) -> list[tuple[Slot, Value]]:
    """Each stored variable with its value. Raises `DamagedError`."""
    first_line, _, body = data.partition(b"\n")
    header = _HEADER.fullmatch(first_line)
    if not header:
        raise DamagedError("it does not start like a file of retained values")
    try:
        RETAINED_FORMAT.check(int(header[1]))
    except NewerFormatError as error:
        raise DamagedError(str(error)) from None
    if hashlib.sha256(body).hexdigest() != header[2].decode():
        raise DamagedError("its checksum does not match")
    try:
        return [
            (described_slot(name, stored, 0, Section.LOCAL), value)
            for name, (stored, value) in json.loads(body).items()
        ]
    except (ValueError, TypeError, LookupError, AttributeError) as error:
        raise DamagedError("its content cannot be read") from error


def restore_retained(data: bytes, layout: Layout, image: bytearray) -> list[str]:
    """Put retained values into an image, by name. Return the names that found no place."""
    homeless = []
    for stored, value in decode_retained(data):
        slot = layout.find(stored.name)
        if not (slot and slot.retain and carry_value(value, stored, slot, image)):
            homeless.append(stored.name)
    return [name for name in homeless if HIDDEN not in name]


def carry_value(value: Value, source: Slot, target: Slot, image: bytearray) -> bool:
    """Write one program's value into another's slot, if that keeps its meaning."""
    carried = value if source.type == target.type else converted(value, source, target)
    if carried is None:
        return False
    try:
        target.write(image, carried)
    except ValueError:
        return False
    return True
