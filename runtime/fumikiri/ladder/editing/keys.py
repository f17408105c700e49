"""Sets the keys of a program's mappings, each new one in its customary place."""

from __future__ import annotations

from fumikiri.ladder.editing.errors import EditError
from fumikiri.ladder.editing.yaml_text.source import Source
from fumikiri.ladder.editing.yaml_text.tree import Kind, Node
from fumikiri.ladder.editing.yaml_text.values import Value

SECTIONS = ("constants", "params", "inputs", "outputs", "locals")
FILE_KEYS = ("program", "block", "doc", "use", "enums", "structs", *SECTIONS, "rungs", "always")
ENTRY_KEYS = ("name", "doc", "when", "then", "holds")
DECLARATION_KEYS = ("type", "at", "initial", "unit", "retain", "writable", "command", "doc")


def set_key(
    source: Source, mapping: Node, key: str, value: Value | None, order: tuple[str, ...] = ()
) -> None:
    """Give a key a value, or with None remove it. A key that `order` lacks is added at the end."""
    if mapping.kind is not Kind.MAPPING and not mapping.is_blank:
        raise EditError(f"'{key}' cannot be set here, where the file has no keys and values")
    old = mapping.get(key)
    if old and value is None:
        source.remove(old)
    elif old and value is not None:
        if old.kind is not Kind.SCALAR or old.text != value:
            source.replace(old, value)
    elif value is not None:
        earlier = order[: order.index(key)] if key in order else None
        after = [
            index + 1
            for index, member in enumerate(mapping.members)
            if earlier is None or member.name.casefold() in earlier
        ]
        source.insert(mapping, max(after, default=0), {key: value})
