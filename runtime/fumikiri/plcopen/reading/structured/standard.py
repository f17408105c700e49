"""The standard functions that a diagram draws as blocks: their text, and their results' types."""

import re

from fumikiri.plcopen.reading import functions
from fumikiri.plcopen.reading.circuits import names_in
from fumikiri.plcopen.reading.diagram import Node, UntranslatableError
from fumikiri.plcopen.reading.pins import Wires
from fumikiri.plcopen.reading.project import Project
from fumikiri.plcopen.reading.structured.code import grouped
from fumikiri.program.expressions.functions import FUNCTION_NAMES
from fumikiri.program.names import fold
from fumikiri.st.standard import standard_function

_TEXT = "STRING[255]"
_RESULTS = {
    **dict.fromkeys(("LEN", "FIND"), "INT"),
    **dict.fromkeys(("CONCAT", "LEFT", "RIGHT", "MID", "INSERT", "DELETE", "REPLACE"), "STRING"),
    **dict.fromkeys(("SUB_DATE_DATE", "SUB_TOD_TOD", "SUB_DT_DT"), "TIME"),
    "CONCAT_DATE_TOD": "DT",
}
_LONG_NAMES = {"TIME_OF_DAY": "TOD", "DATE_AND_TIME": "DT"}
_CONVERSION = re.compile(r"(?:\w+?_)?TO_(?:BCD_)?(\w+)")


class WireTypes(Wires):
    """Knows the functions that only ST is given, too."""

    def holding_type(self, node: Node) -> str:
        """The type for a variable that keeps a standard function's result."""
        try:
            return held_as(super().holding_type(node))
        except UntranslatableError:
            # An input has no wire, which is reported when its block's own turn comes.
            return held_as(self._wanted_of(node) or "DINT")

    def fixed_type(self, node: Node) -> str | None:
        """The type of a function's result, where that does not depend on its operands."""
        name = node.text.upper()
        found = _CONVERSION.fullmatch(name)
        if found and found[1] != "BCD":
            return _LONG_NAMES.get(found[1], found[1])
        return _RESULTS.get(name) or super().fixed_type(node)


def held_as(type_name: str) -> str:
    """The type for a helper variable. A string gets room for whatever it may be given."""
    return _TEXT if type_name in ("STRING", "WSTRING") else type_name


def knows(name: str) -> bool:
    """Whether ST has a function of this name."""
    is_built_in = name.upper() in FUNCTION_NAMES or _CONVERSION.fullmatch(name.upper())
    return bool(is_built_in or functions.is_standard(name) or standard_function(fold(name)))


def expression(name: str, operands: list[str]) -> str:
    """A function of some operands, as an operator where there is one."""
    spelled = (
        None if name.upper() == "MUX" else functions.function_expression(name, operands, grouped)
    )
    return spelled or f"{name.upper()}({', '.join(operands)})"


def has_an_answer(name: str, operands: list[str], enabled: str) -> str:
    """A function's ENO in matiec, which also turns it off where there is no result."""
    if name.upper() == "DIV" and len(operands) == 2:
        if re.fullmatch(r"[0-9.]*[1-9][0-9.]*", operands[1]):
            return enabled
        test = f"{grouped(operands[1])} <> 0"
    elif name.upper() == "MUX" and operands:
        test = f"{grouped(operands[0])} < {len(operands) - 1}"
    else:
        return enabled
    return test if enabled == "TRUE" else f"{grouped(enabled)} AND {test}"


def sets_eno(type_name: str, project: Project) -> bool:
    """Whether one of the project's POUs may decide its own ENO, or reads its own EN."""
    pou = project.pous.get(fold(type_name))
    if pou is None or pou.body is None:
        return False
    declared = {fold(each.name) for each in pou.declarations}
    return bool({"en", "eno"} & declared or "eno" in names_in(" ".join(pou.body.itertext())))
