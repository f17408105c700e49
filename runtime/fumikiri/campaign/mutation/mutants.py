"""The mutants of a program: each contact, coil and preset inverted, dropped or swapped."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from typing import TypeVar

from fumikiri.campaign.mutation.reach import may_write
from fumikiri.files.diagnostics import Position
from fumikiri.program.model import (
    Assignment,
    Call,
    Coil,
    Contact,
    Drive,
    Element,
    Pin,
    Sense,
    Unit,
    UnitKind,
    elements_of,
)
from fumikiri.program.walking import units_under

_Named = TypeVar("_Named", bound=Contact | Coil)

OPPOSITE_SENSE = {
    Sense.OPEN: Sense.CLOSED,
    Sense.CLOSED: Sense.OPEN,
    Sense.RISE: Sense.FALL,
    Sense.FALL: Sense.RISE,
}
OPPOSITE_DRIVE = {
    Drive.PLAIN: Drive.INVERTED,
    Drive.INVERTED: Drive.PLAIN,
    Drive.SET: Drive.RESET,
    Drive.RESET: Drive.SET,
}
_WORDS: dict[Sense | Drive, str] = {Sense.OPEN: "", Sense.CLOSED: "not", Drive.PLAIN: ""}


class Change(StrEnum):
    """What is done to an element. A dropped preset is zero, and a swapped one is doubled."""

    INVERT = "invert"
    DROP = "drop"
    SWAP = "swap"


@dataclass(frozen=True)
class Mutant:
    """One change to one element of a block, in all its instances and in any program."""

    unit: str
    element: int
    change: Change
    rung: str = field(compare=False)
    description: str = field(compare=False)
    position: Position = field(compare=False)


def mutants_of(program: Unit) -> list[Mutant]:
    """Those of the program and of every block in it, in reading order."""
    return [
        Mutant(unit.name, element.number, change, rung.name, description, element.position)
        for unit in units_of(program)
        for rung in unit.rungs
        for element in elements_of(rung)
        if not _is_left_out(element)
        for change, description in _changes(element, unit)
    ]


def left_out_of(programs: Sequence[Unit]) -> list[str]:
    """What has no mutants, in words."""
    units = [unit for unit in units_under(*programs) if not unit.is_standard]
    texts = dict.fromkeys(unit.name for unit in units if unit.is_text)
    elements = (each for unit in units for rung in unit.rungs for each in elements_of(rung))
    writing = dict.fromkeys(each.position for each in elements if _is_left_out(each))
    return [f"the Structured Text of {', '.join(texts)}"] * bool(texts) + [
        f"the element at {position}, whose function may change a variable" for position in writing
    ]


def units_of(program: Unit) -> list[Unit]:
    """The program, and each of the users' blocks that it has an instance of."""
    blocks = (each.type for each in program.variables if isinstance(each.type, Unit))
    inside = (unit for block in blocks for unit in units_of(block))
    return [program, *dict.fromkeys(u for u in inside if u.kind is not UnitKind.STANDARD)]


def partner_of(element: _Named, unit: Unit) -> _Named | None:
    """What a swap takes its variable from: the next of its kind in the unit that names another."""
    alike: Sequence[_Named] = [
        each for rung in unit.rungs for each in elements_of(rung) if isinstance(each, type(element))
    ]
    at = alike.index(element)
    others = (each for each in (*alike[at:], *alike[:at]) if each.text != element.text)
    return next((each for each in others if not _is_left_out(each)), None)


def preset_of(call: Call) -> Pin | None:
    """A timer's time or a counter's count, if the call gives it."""
    is_standard = call.block.kind is UnitKind.STANDARD
    return next((p for p in call.pins if is_standard and p.variable.name in ("PT", "PV")), None)


def _is_left_out(element: Element) -> bool:
    """A mutated contact or preset is worked out once for each of its forms."""
    if isinstance(element, Call) and (preset := preset_of(element)):
        return not isinstance(preset.value, tuple) and may_write(preset.value)
    return isinstance(element, Contact) and may_write(element.condition)


def _changes(element: Element, unit: Unit) -> Iterator[tuple[Change, str]]:
    match element:
        case Contact(sense=sense, text=text):
            was = f"contact {_shown(sense, text)}"
            yield Change.INVERT, f"{was} becomes {_shown(OPPOSITE_SENSE[sense], text)}"
            yield Change.DROP, f"{was} is bridged"
            if contact := partner_of(element, unit):
                yield Change.SWAP, f"{was} becomes {_shown(sense, contact.text)}"
        case Coil(drive=drive, text=text):
            was = f"coil {_shown(drive, text)}"
            yield Change.INVERT, f"{was} becomes {_shown(OPPOSITE_DRIVE[drive], text)}"
            yield Change.DROP, f"{was} is left out"
            if coil := partner_of(element, unit):
                yield Change.SWAP, f"{was} becomes {_shown(drive, coil.text)}"
        case Assignment(target_text=target):
            yield Change.DROP, f"the assignment to `{target}` is left out"
        case Call() if preset := preset_of(element):
            was = f"preset `{preset.text}` of `{element.instance.name}`"
            yield Change.DROP, f"{was} becomes zero"
            yield Change.SWAP, f"{was} is doubled"


def _shown(how: Sense | Drive, text: str) -> str:
    return f"`{f'{_WORDS.get(how, how.value)} {text}'.strip()}`"
