"""Where an element is drawn, and how it is written."""

import re
from collections.abc import Iterator
from functools import lru_cache

from fumikiri.program import model, statements
from fumikiri.program.model import Drive, Sense
from fumikiri.why.facts import Site
from fumikiri.why.steps import Place

_SENSES = {Sense.OPEN: "", Sense.CLOSED: "not ", Sense.RISE: "rise ", Sense.FALL: "fall "}
_LOOP_BODY = re.compile(r"\s+DO\b.*", re.IGNORECASE)


def place_of(site: Site, logic_hash: str) -> Place:
    """Where an element of an instance stands."""
    rung, address = address_of(site.element, site.instance.unit)
    at = site.element.position
    return Place(site.instance.path, rung, address, logic_hash, at.path.name, at.line)


def address_of(element: model.Element, unit: model.Unit) -> tuple[str, str]:
    """Its rung, and its address as `ladder/editing/addresses.py` spells it. Or else its line."""
    return _addresses_in(unit).get(element) or (unit.name, f"lines/{element.position.line}")


def text_of(element: model.Element) -> str:
    """A contact, an action or the head of a statement, as its file has it."""
    match element:
        case model.Contact(sense=sense, text=text):
            return _SENSES[sense] + text
        case model.Coil(drive=drive, text=text):
            return text if drive is Drive.PLAIN else f"{drive.value} {text}"
        case model.Assignment(target_text=target, value_text=value) if value != "ENO":
            return f"{target} := {value}"
        case statements.Branch(text=text):
            return text
        case statements.Case(text=text):
            return f"CASE {text}"
        case statements.While(text=text):
            return f"WHILE {text}"
        case statements.Repeat(until=until):
            return f"REPEAT … UNTIL {until.text}"
        case statements.For():
            return _LOOP_BODY.sub("", _first_line_of(element))
        case (
            statements.Invocation()
            | statements.Evaluation()
            | statements.Jump()
            | model.Assignment()
        ):
            return _first_line_of(element)
    return ""


def _first_line_of(element: model.Element) -> str:
    at = element.position
    return at.source_line[at.column - 1 :][: at.length].rstrip("; ")


@lru_cache(maxsize=64)
def _addresses_in(unit: model.Unit) -> dict[model.Element, tuple[str, str]]:
    """The name of each element's rung, and its address."""
    addresses: dict[model.Element, tuple[str, str]] = {}
    for number, rung in enumerate(unit.rungs):
        for element, address in _addressed(rung.when, f"rungs/{number}/when"):
            addresses[element] = rung.name, address
        for index, action in enumerate(rung.then):
            addresses[action] = rung.name, f"rungs/{number}/then/{index}"
    return addresses


def _addressed(series: model.Series, within: str) -> Iterator[tuple[model.Element, str]]:
    for index, element in enumerate(series):
        address = f"{within}/{index}"
        yield element, address
        if isinstance(element, model.Parallel):
            for number, branch in enumerate(element.branches):
                yield from _addressed(branch, f"{address}/any/{number}")
        elif isinstance(element, model.Call):
            for pin in element.pins:
                if isinstance(pin.value, tuple):
                    yield from _addressed(pin.value, f"{address}/pins/{pin.variable.name}")
