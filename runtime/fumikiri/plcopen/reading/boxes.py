"""An EXECUTE box in ladder as a block of its own, whose pins are the variables that it uses."""

from dataclasses import replace

from fumikiri.plcopen.reading.declarations import Declaration
from fumikiri.plcopen.reading.diagram import PLAIN, Input, Kind, Node, Source
from fumikiri.plcopen.reading.project import Pou, Project
from fumikiri.plcopen.reading.scope import item_type, signature_of
from fumikiri.plcopen.reading.structured.code import Code, names_of
from fumikiri.program.datatypes import ELEMENTARY_TYPES
from fumikiri.program.names import fold

_POWER_IN, _POWER_OUT = "Enable", "Enabled"
_OPENING = (f"{_POWER_OUT} := {_POWER_IN};", f"IF NOT {_POWER_IN} THEN RETURN; END_IF;")


def call_as_blocks(nodes: list[Node], pou: Pou, project: Project) -> bool:
    """Turn each box into the call of a new block of the project. False if one cannot be."""
    boxes = [node for node in nodes if node.code is not None]
    for number, box in enumerate(boxes, 1):
        name = f"{pou.name}_Execute{number}"
        if fold(name) in project.pous or not _call_as_block(box, name, pou, project):
            return False
    for given in (each for node in nodes for each in node.inputs.values()):
        given.sources[:] = (
            Source(each.node, _POWER_OUT) if each.node.code is not None else each
            for each in given.sources
        )
    return True


def _call_as_block(box: Node, name: str, pou: Pou, project: Project) -> bool:
    assert box.code is not None
    code = Code("".join(box.code.itertext()))
    own = {fold(each.name): each for each in pou.declarations}
    used = [
        own[each] for each in dict.fromkeys(fold(root[0]) for root in code.roots) if each in own
    ]
    if not _needs_only_values(code, used, pou, project) or {p.upper() for p in box.inputs} - {"EN"}:
        return False
    box.writes = frozenset(names_of(root for root in code.roots if code.is_assigned(root)))
    box.reads = frozenset(names_of(root for root in code.roots if not code.is_assigned(root)))
    pins = [
        Declaration(_POWER_IN, "inputVars", "BOOL", box.position, "TRUE"),
        Declaration(_POWER_OUT, "outputVars", "BOOL", box.position),
    ]
    box.inputs = dict(zip([_POWER_IN], box.inputs.values(), strict=False))
    for each in used:
        is_copied = each.type in ELEMENTARY_TYPES and fold(each.name) not in box.writes
        group = "inputVars" if is_copied else "inOutVars"
        pins.append(
            replace(each, group=group, address="", constant=False, retain=False, options={})
        )
        box.inputs[each.name] = Input([Source(Node(Kind.READ, box.id, each.name, box.position))])
    box.text, box.instance = name, ""
    box.outputs = {_POWER_OUT: next(iter(box.outputs.values()), PLAIN)}
    doc = f"The EXECUTE box with localId {box.id} in {pou.name}"
    project.pous[fold(name)] = Pou(
        name, "functionBlock", pins, "ST", box.code, box.code, doc, [], box.position, _OPENING
    )
    return True


def _needs_only_values(code: Code, used: list[Declaration], pou: Pou, project: Project) -> bool:
    """A block cannot reach its caller's instances or actions, nor return from its caller."""
    others = names_of(code.roots) - {fold(each.name) for each in used}
    beyond = (project.globals, project.global_lists, project.pous, pou.parts("action"), ("return",))
    return not (
        "%" in code.mask
        or any(name in names for name in others for names in beyond)
        or any(signature_of(item_type(each.type), project) for each in used)
        or any(each.group == "externalVars" for each in used)
        or any(each.name.title() in (_POWER_IN, _POWER_OUT) for each in used)
    )
