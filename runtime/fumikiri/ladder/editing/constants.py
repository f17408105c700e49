"""Where declarations name a file's constants: in the sizes of types, and in initial values."""

import re
from collections.abc import Container, Iterator
from typing import NamedTuple

from fumikiri.ladder.drawing.mentions import Mention, mentions_in
from fumikiri.ladder.editing.outline import declarations_in
from fumikiri.ladder.editing.yaml_text.tree import Kind, Node
from fumikiri.program.names import fold

_SIZES = re.compile(r"[\[(][^\]]*")


class ConstantSite(NamedTuple):
    """A scalar in the declaration of `owner`."""

    owner: str
    node: Node
    is_type: bool

    def names_in(self, text: str) -> list[Mention]:
        """The plain names in its text. A type has them only in its brackets."""
        spans = (
            [each.span() for each in _SIZES.finditer(text)] if self.is_type else [(0, len(text))]
        )
        # The dots of a range would pass for those of a member.
        spaced = text.replace("..", "  ")
        found = (each for a, b in spans for each in mentions_in(" " * a + spaced[a:b]))
        return [each for each in found if not (each.is_function or each.steps)]


def constant_sites(root: Node) -> Iterator[ConstantSite]:
    """The types of variables and fields, and each initial value that is made of constants."""
    section, structs = root.get("constants"), root.get("structs")
    if section is None:
        return
    constants = {fold(each.name) for each in section.members}
    fields = [each for struct in (structs.members if structs else []) for each in struct.members]
    for node in (*(each for _, each in declarations_in(root)), *fields):
        written = node if node.kind is Kind.SCALAR else node.get("type")
        if written and written.kind is Kind.SCALAR:
            yield ConstantSite(node.name, written, is_type=True)
        is_string = "string" in fold(node.text_at("type"))
        for value in _scalars_in(node.get("initial")):
            site = ConstantSite(node.name, value, is_type=False)
            if _is_formula(site, constants, may_be_text=is_string or value.name != "initial"):
                yield site


def _is_formula(site: ConstantSite, constants: Container[str], *, may_be_text: bool) -> bool:
    """The value of a string is its own text, unless it is a constant's name without quotes."""
    names = site.names_in(site.node.text)
    if may_be_text and site.node.style and site.node.text.isidentifier():
        return False
    return bool(names) and all(fold(each.root) in constants for each in names)


def _scalars_in(node: Node | None) -> Iterator[Node]:
    if node and node.kind is Kind.SCALAR:
        yield node
    for child in node.children if node else ():
        yield from _scalars_in(child)
