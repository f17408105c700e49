"""What an export adds for its own sake. Other editors keep or ignore it, and an import reads it."""

import hashlib

from fumikiri.files.xml import Element, local_name

PRODUCT = "Fumikiri"
NAMESPACE = "urn:fumikiri:plcopen:1"
"""Of the `addData` that holds these marks:

- `options`, on a variable, and `always`, on a POU: what the standard has no place for.
- `name`, on the project: a name as it is `written`, and what it `was`.
- `helper`, on a POU, and `added`, on a variable or a diagram's element: the export made it up.
- `was`, on any part of a POU: its `text`, its `tag` or its attributes in Fumikiri. An empty
  attribute is one that it did not have. A child replaces the part's own child of that name.
- `unchanged`, on a POU: the `digest` of its logic. `added` and `was` hold only while it matches.
- `entangled`, on the project: they hold only while every POU's digest matches.
- `system`, on the project: the `name` of the instance that stands for `_System` in each POU.
"""

SYSTEM_TYPE = "FumikiriSystem"
"""The type of `_System` in the files of earlier versions."""

IDLE_COIL = "FumikiriCalled"
"""Ends a rung that only calls a block, since some editors would run such a rung last."""

_LAYOUT = frozenset({"position", "relPosition", "comment", "documentation", "addData"})
_LOGIC_ATTRIBUTES = (
    *("name", "typeName", "instanceName", "formalParameter", "localId", "refLocalId", "address"),
    *("negated", "edge", "storage", "value", "member", "lower", "upper", "length"),
    *("constant", "retain", "executionOrderId"),
)
_DEFAULTS = ("", "false", "none", "0")


def digest(pou: Element) -> str:
    """Changes with a POU's declarations and logic, and not with where its elements are drawn."""
    total, pending = hashlib.sha256(), [pou]
    while pending:
        element = pending.pop()
        given = [(key, element.get(key, "")) for key in _LOGIC_ATTRIBUTES]
        attributes = [each for each in given if each[1] not in _DEFAULTS]
        children = [each for each in element.iterfind("*") if local_name(each) not in _LAYOUT]
        text = (element.text or "").strip()
        total.update(repr((local_name(element), attributes, text, len(children))).encode())
        pending += children
    return total.hexdigest()[:16]
