"""Blocks and functions in ST that an import writes beside the programs that need them.

Some stand in for the libraries of other editors, and some are the machinery of a chart.
"""

import re
from functools import cache
from importlib.resources import files

from fumikiri.plcopen.reading import functions
from fumikiri.program.datatypes import ELEMENTARY_TYPES, Family

DIFFERENCES = {
    "LOGGER": "writes to no log; it keeps its last message in LAST_MSG",
    "RTC": "counts from 1970 while IN is off, and does not give the date of the day",
}
"""What a stand-in does otherwise than the block whose place it takes."""

_SUFFIX = "_MATIEC"
_WHOLE = (Family.SIGNED, Family.UNSIGNED, Family.BITS)
_FUNCTION = """\
// {trait}, as in Beremiz and OpenPLC.
FUNCTION {name} : {target}
VAR_INPUT
    IN : {source};
END_VAR
{name} := {value};
END_FUNCTION
"""


def text_of(name: str) -> str | None:
    """The file of the block, type or function that has this name."""
    name = name.upper()
    return _shipped().get(name) or (_conversion(name) if name.endswith(_SUFFIX) else None)


def pins_of(name: str) -> tuple[dict[str, str], dict[str, str]] | None:
    """A block's inputs and its outputs, with their types."""
    text = _shipped().get(name.upper(), "")
    lists = re.findall(r"(?s)VAR_(?:IN|OUT)PUT(.*?)END_VAR", text)
    pins = [dict(re.findall(r"(?m)^ +(\w+) : (\w+)", each)) for each in lists]
    return (pins[0], pins[1]) if len(pins) == 2 else None


def needed_by(text: str) -> list[str]:
    """The names whose files one of these files uses."""
    return re.findall(r"\{use '(\w+)\.st'\}", text)


def matiec_conversion(name: str) -> str | None:
    """The function that converts as matiec does, if the standard one of this name does not."""
    stand_in = name.upper() + _SUFFIX
    return stand_in if _conversion(stand_in) else None


@cache
def _shipped() -> dict[str, str]:
    found = (each for each in files(__package__).iterdir() if each.name.endswith(".st"))
    return {each.name.removesuffix(".st"): each.read_text(encoding="utf-8") for each in found}


def _conversion(name: str) -> str | None:
    source, _, target = name.removesuffix(_SUFFIX).partition("_TO_")
    if not (source in ELEMENTARY_TYPES and target in ELEMENTARY_TYPES):
        return None
    given, wanted = ELEMENTARY_TYPES[source].family, ELEMENTARY_TYPES[target].family
    trait = "Converts TIME as seconds"
    if given is Family.TIME and wanted in _WHOLE:
        value = f"TO_{target}(TIME_TO_LINT(IN) / 1000)"
    elif given is Family.TIME and wanted is Family.REAL:
        value = f"TO_{target}(TIME_TO_LREAL(IN) / 1000.0)"
    elif wanted is Family.TIME and given in _WHOLE:
        value = "LINT_TO_TIME(TO_LINT(IN) * 1000)"
    elif wanted is Family.TIME and given is Family.REAL:
        value = "LREAL_TO_TIME(TO_LREAL(IN) * 1000.0)"
    elif given is Family.REAL and (wide := functions.wraps_through(target)):
        trait, value = "Wraps a real that is too large", f"TO_{target}(TO_{wide}(IN))"
    else:
        return None
    return _FUNCTION.format(trait=trait, name=name, source=source, target=target, value=value)
