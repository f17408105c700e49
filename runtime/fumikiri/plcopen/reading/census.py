"""Names every part of a file that the import does not read.

The table says what is read, or is known to mean nothing for the logic. Whatever it lacks is
reported, so an element that nobody thought of cannot vanish.
"""

from collections.abc import Iterator

from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.files.xml import Element, local_name
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading.diagram import Kind

LANGUAGES = ("LD", "FBD", "ST", "IL", "SFC", "CFC")

_LISTS = "localVars tempVars inputVars outputVars inOutVars externalVars globalVars"
_PINS = ("inputVariables", "inOutVariables", "outputVariables")
_POINTS = "connectionPointIn connectionPointOut"
_HOLDS = {
    parent: frozenset(children.split())
    for parents, children in {
        "project": "types instances globalVars task",
        "types": "dataTypes pous",
        "dataTypes": "dataType",
        "dataType": "baseType initialValue",
        "pous": "pou",
        "instances": "configurations",
        "configurations": "configuration",
        "configuration": "resource globalVars",
        "resource": "task globalVars pouInstance",
        "task": "pouInstance TaskSettings",
        "pou": "interface body actions transitions",
        "interface": f"returnType {_LISTS}",
        f"{_LISTS} struct": "variable",
        "variable": f"type initialValue {_POINTS}",
        "baseType": "struct",
        "actions": "action",
        "transitions": "transition",
        "action transition": "body",
        "body": " ".join(LANGUAGES),
        "jump return": "connectionPointIn",
        "block/addData/data": "STCode",
        "body/addData/data": "CFC",
        "leftPowerRail rightPowerRail connector continuation": _POINTS,
        "contact coil": f"variable {_POINTS}",
        "inVariable outVariable inOutVariable": f"expression {_POINTS}",
        "block": " ".join(_PINS),
        " ".join(_PINS): "variable",
        "comment": "content",
        "connectionPointIn": "connection expression",
        # Only on a block's output does an expression name what is written.
        "outputVariables/variable/connectionPointOut": "expression",
        # CODESYS and TwinCAT keep their objects in `addData`, wherever they are in their tree.
        "addData": "data",
        "data": "pou dataType globalVars resource task TaskSettings SFCSettings options always",
    }.items()
    for parent in parents.split()
}
_NO_MEANING = frozenset({
    *("fileHeader", "contentHeader", "documentation", "position", "relPosition"),
    *("ObjectId", "ProjectStructure", "ProjectInformation", "Libraries", "InterfaceAsPlainText"),
    *("CallType", "InputParamTypes", "OutputParamTypes", "fbdattributes", "MixedAttrsVarList"),
    *("EnumValueDocumentation", "BranchId", "AccessModifiers"),
})  # fmt: skip
_READ_WHOLE = frozenset({"type", "returnType", "initialValue", "content", "TaskSettings"})
_READ_WHOLE |= {"ST", "IL", "STCode", "SFCSettings"}
_DIAGRAMS = ("LD", "FBD", "CFC", "SFC")
_LOGIC = frozenset({"Inheritance", "STCode"})
_DRAWN = frozenset({*Kind, "rightPowerRail"})


def report_unread(owner: Element, name: str, where: Position, problems: Diagnostics) -> None:
    """Name what is not read of a POU, or with no `name`, of the project around its POUs."""
    for element, is_in_body in _unread(owner, local_name(owner)):
        label = element.get("name") or element.get("alias") or ""
        parent = element.getparent()
        what = f"<{local_name(element)}>" + (f" '{label[:60]}'" if label else "")
        if local_id := parent.xpath("string(ancestor-or-self::*[@localId][1]/@localId)"):
            what += f" of localId {local_id}"
        at, subject = Position(where.path, element.sourceline or 1), f"{name}: " * bool(name) + what
        is_extra = local_name(parent) == "data"
        if local_name(element) in _LOGIC or (is_in_body and not is_extra):
            problems.error(PlcOpenCode.NO_EQUIVALENT, f"{subject} has no equivalent", at)
        else:
            problems.warn(PlcOpenCode.LEFT_OUT, f"{subject} is left out", at)


def _unread(parent: Element, path: str) -> Iterator[tuple[Element, bool]]:
    """The outermost elements that nothing reads, and whether each is in a POU's body."""
    kind = local_name(parent)
    known = _HOLDS.get("/".join(path.split("/")[-3:])) or _HOLDS.get(kind, frozenset())
    for child in parent:
        name = local_name(child)
        if name in _NO_MEANING or _is_accounted_elsewhere(kind, name, known):
            continue
        if name in known or name == "addData" or kind in _DIAGRAMS:
            yield from _unread(child, f"{path}/{name}")
        else:
            yield child, "/body" in path


def _is_accounted_elsewhere(parent: str, name: str, known: frozenset[str]) -> bool:
    if parent in _DIAGRAMS:
        return name not in _DRAWN  # The diagram's reader names it.
    if parent == "baseType":
        return name != "struct"  # It is spelled whole, and refused if it is used and unknown.
    return name == "pou" or (name in known and name in _READ_WHOLE)
