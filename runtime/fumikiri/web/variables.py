"""A controller's variables as its program declares them, which OPC UA's types do not tell."""

import asyncio
import functools
from dataclasses import dataclass

from fumikiri.engine.layout import Layout, lay_out
from fumikiri.files.diagnostics import InputError
from fumikiri.ladder.loader import load_bundle
from fumikiri.opcua import names
from fumikiri.opcua.browsing import Tag
from fumikiri.program.model import Section
from fumikiri.web.controllers import WatchedController

_KEPT_PROGRAMS = 8


@dataclass(frozen=True)
class Variable:
    """One row of the tag table. `section` is a program's, such as `inputs`, or `system`."""

    name: str
    type: str
    section: str
    doc: str
    writable: bool
    command: bool
    forceable: bool
    members: tuple[str, ...]
    numbers: tuple[int, ...]
    unit: str


async def layout_of(controller: WatchedController) -> Layout | None:
    """The running program's layout, unless it is in a language that this release cannot read."""
    logic = await controller.client.logic()
    return await asyncio.to_thread(_laid_out, tuple(logic.sources.items()))


async def variables_of(controller: WatchedController) -> list[Variable]:
    """Every tag, in the order of the program's declarations."""
    layout = await layout_of(controller)
    declared = {slot.name: index for index, slot in enumerate(layout.slots if layout else ())}
    tags = sorted(controller.tags.values(), key=lambda tag: declared.get(tag.name, len(declared)))
    return [_described(tag, layout) for tag in tags if tag.type != "ByteString"]


@functools.lru_cache(_KEPT_PROGRAMS)
def _laid_out(sources: tuple[tuple[str, str], ...]) -> Layout | None:
    try:
        return lay_out(load_bundle(dict(sources)))
    except InputError:
        return None


def _described(tag: Tag, layout: Layout | None) -> Variable:
    if slot := layout and layout.find(tag.name):
        kind, section, is_command = slot.type.name, slot.section.value, slot.command
        unit = slot.unit
    else:
        kind, is_command, unit = {"Boolean": "BOOL"}.get(tag.type, tag.type), False, ""
        section = "system" if tag.name.startswith(names.SYSTEM) else "locals"
    is_pin = section in (Section.INPUT.value, Section.OUTPUT.value)
    flags = (tag.writable, is_command, is_pin)
    return Variable(tag.name, kind, section, tag.doc, *flags, tag.members, tag.numbers, unit)
