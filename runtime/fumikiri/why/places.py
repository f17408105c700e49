"""Where an element is drawn, and how it is written."""

from collections.abc import Iterator
from functools import lru_cache

from fumikiri.program import model
from fumikiri.program.model import Drive, Sense
from fumikiri.why.facts import Site
from fumikiri.why.steps import Place

_SENSES = {Sense.OPEN: "", Sense.CLOSED: "not ", Sense.RISE: "rise ", Sense.FALL: "fall "}


def place_of(site: Site, logic_hash: str) -> Place:
    """An element's rung, and its address as `ladder/editing/addresses.py` spells it."""
    rung, address = addresses_in(site.instance.unit)[site.element]
    return Place(site.instance.path, rung, address, logic_hash)


def text_of(element: model.Element) -> str:
    """A contact or an action as the ladder file has it."""
    match element:
        case model.Contact(sense=sense, text=text):
            return _SENSES[sense] + text
        case model.Coil(drive=drive, text=text):
            return text if drive is Drive.PLAIN else f"{drive.value} {text}"
        case model.Assignment(target_text=target, value_text=value):
            return f"{target} := {value}"
    return ""


@lru_cache(maxsize=64)
def addresses_in(unit: model.Unit) -> dict[model.Element, tuple[str, str]]:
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
