"""Undoes, before an import, what an export changed for another editor's sake.

Names and `_System` always come back. The rest comes back only in a POU whose logic nobody has
edited since. An edited POU is imported as it stands, with the helpers that it calls.
"""

import re

from fumikiri.files.xml import Element, local_name
from fumikiri.plcopen import marks
from fumikiri.program.built_in import SYSTEM

_NAME_ATTRIBUTES = ("name", "typeName", "instanceName", "formalParameter", "member")
_WORD = re.compile(r"(?s)'(?:\$.|[^'$])*'|\(\*.*?\*\)|\w+")
_MARK = f"{{*}}addData/{{*}}data/{{{marks.NAMESPACE}}}"


def restore(root: Element) -> None:
    """Change a project in place. One that Fumikiri did not export is left as it is."""
    if next(root.iter(f"{{{marks.NAMESPACE}}}*"), None) is None:
        return
    pous = list(root.iter("{*}pou"))
    helpers = [pou for pou in pous if _take(pou, "helper")]
    own = [pou for pou in pous if pou not in helpers]
    unchanged = [
        pou
        for pou in pous
        if any(mark.get("digest") == marks.digest(pou) for mark in _take(pou, "unchanged"))
    ]
    undone = [*unchanged, *root.iter("{*}dataType", "{*}configuration")]
    is_edited = not set(own) <= set(unchanged)
    if _take(root, "entangled") and is_edited:
        undone = []
    originals = {m.get("written", "").upper(): m.get("was", "") for m in _take(root, "name")}
    for mark in _take(root, "system"):
        originals[mark.get("name", "").upper()] = SYSTEM.name
    _rename(root, originals)
    for owner in undone:
        _undo(owner)
    for stale in list(root.iter(f"{{{marks.NAMESPACE}}}was", f"{{{marks.NAMESPACE}}}added")):
        _remove(stale.getparent())
    for pou in own:
        _drop_system(pou)
    _drop_unused(helpers, [*own, *root.iter("{*}configuration")] if is_edited else [])


def _drop_system(pou: Element) -> None:
    """Even an edited POU gets the real `_System` back, since its stand-in never shows a fault."""
    wires = _wires_in(pou)
    for element in list(pou.iter("{*}variable", "{*}block")):
        if SYSTEM.name in (element.get("name"), element.get("instanceName")):
            _unwire(element, wires)
            _remove(element)
    for code in _code_in(pou):
        code.text = code.text and code.text.replace(f"{SYSTEM.name}();", "")


def _take(owner: Element, kind: str) -> list[Element]:
    """Remove an element's marks of one kind, and give them."""
    found = list(owner.iterfind(_MARK + kind))
    for mark in found:
        _remove(mark.getparent())
    return found


def _remove(element: Element) -> None:
    if (parent := element.getparent()) is not None:
        parent.remove(element)


def _code_in(owner: Element) -> list[Element]:
    """The elements whose text is Structured Text."""
    labels = (each for each in owner.iter("{*}variable", "{*}expression") if not len(each))
    return [*labels, *(part for body in owner.iter("{*}ST") for part in body.iter("{*}*"))]


def _rename(root: Element, originals: dict[str, str]) -> None:
    def renamed(text: str) -> str:
        return _WORD.sub(lambda word: originals.get(word[0].upper(), word[0]), text)

    for element in root.iter("{*}*") if originals else ():
        if not element.tag.startswith(f"{{{marks.NAMESPACE}}}"):
            keys = ("value",) if local_name(element) == "simpleValue" else _NAME_ATTRIBUTES
            for key in (each for each in keys if each in element.attrib):
                element.set(key, renamed(element.get(key)))
    for element in _code_in(root) if originals else ():
        element.text = element.text and renamed(element.text)


def _wires_in(owner: Element) -> dict[str, list[Element]]:
    """By the `localId` that each comes from."""
    wires: dict[str, list[Element]] = {}
    for wire in owner.iter("{*}connection"):
        wires.setdefault(wire.get("refLocalId", ""), []).append(wire)
    return wires


def _undo(owner: Element) -> None:
    wires = _wires_in(owner)
    marked = [each.getparent() for each in owner.iter("{*}addData")]
    for element in marked:
        if _take(element, "added"):
            _unwire(element, wires)
            _remove(element)
        for mark in _take(element, "was"):
            _put_back(element, mark)


def _unwire(element: Element, wires: dict[str, list[Element]]) -> None:
    """What it fed is wired to what fed it, if it only passed the power on."""
    is_in_line = local_name(element) == "contact" or element.get("instanceName") == SYSTEM.name
    feeds = element.findall(".//{*}connection") if is_in_line else []
    for wire in wires.pop(element.get("localId"), []):
        point = wire.getparent()
        present = {_source(each) for each in (() if point is None else point)}
        for feed in (each for each in feeds if present and _source(each) not in present):
            bypass = wire.makeelement(wire.tag, feed.attrib)
            wire.addprevious(bypass)
            wires.setdefault(feed.get("refLocalId", ""), []).append(bypass)
        _remove(wire)


def _source(wire: Element) -> tuple[str, str]:
    return wire.get("refLocalId", ""), wire.get("formalParameter", "")


def _put_back(element: Element, mark: Element) -> None:
    for key, value in mark.attrib.items():
        if key == "text":
            for holder in _code_in(element)[-1:]:
                holder.text = value
        elif key == "tag" and re.fullmatch("[a-zA-Z]+", value):
            element.tag = element.tag.removesuffix(local_name(element)) + value
        elif value:
            element.set(key, value)
        else:
            element.attrib.pop(key, None)
    for child in mark.findall("*"):
        for own in element.findall(child.tag):
            element.remove(own)
        element.append(child)


def _drop_unused(helpers: list[Element], users: list[Element]) -> None:
    unused = {pou.get("name", "").upper(): pou for pou in helpers}
    for user in users:
        named = (e.get(key, "") for e in user.iter("{*}*") for key in ("name", "typeName"))
        words = (word for each in _code_in(user) for word in _WORD.findall(each.text or ""))
        users += (unused.pop(name) for name in map(str.upper, (*named, *words)) if name in unused)
    for pou in unused.values():
        _remove(pou)
