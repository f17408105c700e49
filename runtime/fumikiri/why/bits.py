"""One bit of a whole number, such as `Status.3`, as a variable of its own."""

import re
import struct
from dataclasses import dataclass

from fumikiri.engine.layout import Layout
from fumikiri.engine.slots import Image, Slot
from fumikiri.program.datatypes import BOOL, Elementary, Value
from fumikiri.program.expressions.widening import WHOLE
from fumikiri.why.past import Moment, Origin, Past, Source

MAX_CHANGES_SEARCHED = 100
"""Of the other bits of its number, in the search for when a bit took its value."""

_NAME = re.compile(r"(.+)\.(?:%X)?([0-9]{1,2})", re.IGNORECASE)


@dataclass(frozen=True, eq=False, slots=True, kw_only=True)
class BitSlot(Slot):
    """It has no bytes of its own."""

    word: Slot
    number: int

    @classmethod
    def of(cls, word: Slot, number: int) -> "BitSlot":
        """Bit `number`, counted from the least significant."""
        own = (f"{word.name}.{number}", BOOL, word.offset, "?", word.section)
        initial = bool(int(word.initial) >> number & 1)
        return cls(*own, initial, word.doc, word.retain, word.writable, word=word, number=number)

    def read(self, image: Image) -> Value:
        """Its value in a state image."""
        return bool(int(self.word.read(image)) >> self.number & 1)

    def write(self, image: bytearray, value: Value) -> None:
        """Set it in a state image, and leave the other bits."""
        if self.read(image) != value:
            assert isinstance(self.word.type, Elementary)
            flipped = self.word.type.wrap(int(self.word.read(image)) ^ 1 << self.number)
            struct.pack_into(self.word.format, image, self.offset, flipped)


def whole_of(slot: Slot) -> Slot:
    """The slot by which the controller knows it."""
    return slot.word if isinstance(slot, BitSlot) else slot


def find_slot_or_bit(layout: Layout, name: str) -> Slot | None:
    """The slot of that name, or the bit of one."""
    if (slot := layout.find(name)) or not (parts := _NAME.fullmatch(name)):
        return slot
    word, number = layout.find(parts[1]), int(parts[2])
    if word is None or word.hidden or not isinstance(word.type, Elementary):
        return None
    return (
        BitSlot.of(word, number) if word.type.family in WHOLE and number < word.type.bits else None
    )


def origin_of_bit(
    bit: BitSlot, value: Value, moment: Moment, past: Past, *, after_scan: bool, far: bool
) -> Origin:
    """Go back through the changes of its number, to the one that changed this bit."""
    for _ in range(MAX_CHANGES_SEARCHED):
        origin = past.origin(bit.word, moment, after_scan=after_scan, far=far)
        if origin.source is Source.RUNG:
            moment, after_scan = origin.moment, False
        elif origin.source is Source.OUTSIDE and (before := past.before(origin.moment)):
            moment, after_scan = before, True
        else:
            return origin
        scan = past.scan(moment)
        then = find_slot_or_bit(scan.layout, bit.name)
        if then is None:
            return origin._replace(source=Source.ONLINE_CHANGE)
        if then.read(scan.after if after_scan else scan.before) != value:
            return origin
        if not past.may_go_on():
            break
    return origin._replace(source=Source.UNSEARCHED)
