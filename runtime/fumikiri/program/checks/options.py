"""Each option of a variable suits its section and its type.

Passes:  locals: {Reset: {type: BOOL, command: true}}
Fails:   inputs: {Start: {type: BOOL, retain: true}}
"""

import re

from fumikiri.program.datatypes import BOOL
from fumikiri.program.model import Section, Unit, Variable

_ADDRESS = re.compile(
    r"%(?P<area>[IQM])(?P<size>[XBWDL]?)(?P<place>\d{1,9}(?:\.\d{1,9})*|\*)", re.ASCII
)
SECTION_OF_AREA = {"I": Section.INPUT, "Q": Section.OUTPUT, "M": Section.LOCAL}


def plain_address(written: str) -> str | None:
    """One spelling for `%ix0.01` and `%I0.1`, or None if it is no address."""
    found = _ADDRESS.fullmatch(written.upper())
    if found is None or found["place"] == "*":
        return found and f"%{found['area']}*"
    place = ".".join(str(int(part)) for part in found["place"].split("."))
    return f"%{found['area']}{found['size'] or 'X'}{place}"


def objection_to_option(variable: Variable, option: str) -> str | None:
    """Why an option does not suit a variable, or None if it does."""
    is_local, is_instance = variable.section is Section.LOCAL, isinstance(variable.type, Unit)
    is_kept = variable.section in (Section.LOCAL, Section.OUTPUT) and not variable.temporary
    rules = {
        "initial": [(variable.command and bool(variable.initial), "a command starts FALSE")],
        "retain": [
            (variable.retain and variable.command, "a command lasts one scan"),
            (variable.retain and not is_kept, "only outputs and locals are retained"),
        ],
        "writable": [
            (
                variable.writable and (is_instance or not (is_local and is_kept)),
                "an operator may write only a local that is not a block instance",
            )
        ],
        "command": [
            (
                variable.command and not (is_local and is_kept and variable.type is BOOL),
                "only a BOOL that is a local can be a command",
            )
        ],
        "unit": [(is_instance, "give the unit to a variable inside the block")],
        "at": [
            (is_instance, "an instance has no address"),
            (
                SECTION_OF_AREA.get(variable.address[1:2]) is not variable.section,
                "write one like %IX0.0 for an input, %QW3 for an output, or %MW1 for a local",
            ),
        ],
    }
    return next((objection for applies, objection in rules.get(option, ()) if applies), None)
