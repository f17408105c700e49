"""The cross-reference: where each name is written and read. The program need not pass `check`."""

from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from fumikiri.ladder.drawing.mentions import Mention, join_path, mentions_in
from fumikiri.ladder.editing.addresses import Part, parts_of
from fumikiri.ladder.editing.constants import constant_sites
from fumikiri.ladder.editing.elements import pins_of
from fumikiri.ladder.editing.library import Library
from fumikiri.ladder.editing.outline import Declaration, Ruler, variables_of
from fumikiri.ladder.editing.yaml_text.source import Source
from fumikiri.ladder.editing.yaml_text.tree import Kind, Node
from fumikiri.program.names import fold
from fumikiri.program.syntax.elements import split_element


class Access(StrEnum):
    """What is done with a variable. Everything but `READ` changes it."""

    READ = "read"
    COIL = "coil"
    SET = "set"
    RESET = "reset"
    ASSIGN = "assign"
    CALL = "call"
    PIN = "pin"
    LENT = "lent"


@dataclass(frozen=True)
class Use:
    """One use of `path`, a variable or a part of it, in the rung or `always` entry `title`."""

    path: str
    access: Access
    address: str
    title: str
    line: int


class Site(NamedTuple):
    """A scalar in which variables can be named. With no `access`, its own text tells."""

    address: str
    title: str
    node: Node
    access: Access | None = None


def cross_reference(text: str, path: Path) -> dict[str, list[Use]]:
    """Each variable's uses in this file, in reading order, under its declared spelling.

    Unused variables have none; names that are not declared come last, as first spelled. A user's
    function is listed as `Name()`.
    """
    source = Source(text, path)
    return read_references(source, Library.of(source.root, path))


def read_references(source: Source, library: Library) -> dict[str, list[Use]]:
    """The cross-reference of text that is already parsed."""
    ruler = Ruler(source)
    own = {fold(each.name): each for each in variables_of(source.root)}
    declared = library.globals | own
    spellings = {key: each.name for key, each in declared.items()}
    uses: dict[str, list[Use]] = {each.name: [] for each in own.values()}
    for site in _sites(source.root):
        lent = site._replace(access=Access.LENT) if _is_lent(site, declared, library) else site
        for access, mention in _accesses(lent, library):
            root = f"{mention.root}()" if mention.is_function else mention.root
            name = spellings.setdefault(fold(root), root)
            line, _ = ruler.position(site.node.start)
            use = Use(join_path(name, mention.steps), access, site.address, site.title, line)
            uses.setdefault(name, []).append(use)
    for each in constant_sites(source.root):
        line, _ = ruler.position(each.node.start)
        for mention in each.names_in(each.node.text):
            if constant := own.get(fold(mention.root)):
                use = Use(constant.name, Access.READ, f"variables/{each.owner}", each.owner, line)
                uses[constant.name].append(use)
    return uses


def expression_sites(root: Node) -> Iterator[Site]:
    """Every scalar that names variables of this file. The name of a pin belongs to its block."""
    return (site for site in _sites(root) if site.access is not Access.PIN)


def variables_in(text: str, library: Library) -> Iterator[Mention]:
    """The variables in an element's text, from left to right."""
    element = split_element(text)
    skipped = element.operand.offset if element.keyword else 0
    for mention in mentions_in(" " * skipped + text[skipped:]):
        if not (mention.is_function or library.is_enum_value(mention)):
            yield mention


def _is_lent(site: Site, declared: dict[str, Declaration], library: Library) -> bool:
    """Whether a site is the value of a block's `VAR_IN_OUT`."""
    pin, call = site.node, site.node.parent
    if site.access is not Access.READ or call is None or not site.address.endswith(f"/{pin.name}"):
        return False
    block = library.block_of(declared.get(fold(call.name.partition("[")[0].strip())))
    return block is not None and block.section_of(pin.name) == "in_outs"


def _sites(root: Node) -> Iterator[Site]:
    title = ""
    for address, part, node in parts_of(root):
        if part in (Part.RUNG, Part.PROPERTY):
            title = node.text_at("name")
        if part is Part.PROPERTY and (holds := node.get("holds")):
            yield Site(address, title, holds, Access.READ)
        elif part is Part.PIN:
            yield Site(address, title, node, Access.PIN)
        elif part is Part.CONDITION and (pins := pins_of(node)) and pins.key:
            yield Site(address, title, pins.key, Access.CALL)
        if node.kind is Kind.SCALAR and part in (Part.CONDITION, Part.PIN, Part.ACTION):
            yield Site(address, title, node, None if part is Part.ACTION else Access.READ)


def _accesses(site: Site, library: Library) -> Iterator[tuple[Access, Mention]]:
    node = site.node
    if site.access is Access.PIN and node.parent:
        for instance in islice(mentions_in(node.parent.name), 1):
            yield Access.PIN, Mention(0, 0, instance.root, (*instance.steps, node.name))
        return
    access = site.access or _action_access(node.text)
    for mention in variables_in(node.text, library):
        is_lent = mention.passing and library.is_written_through(mention.passing)
        yield Access.LENT if is_lent else access, mention
        # Only the first name is the target: those in its index, and after `:=`, are read.
        access = Access.READ
    for each in mentions_in(node.text) if library.functions else ():
        if each.is_function and fold(each.root) in library.functions:
            yield Access.READ, each


def _action_access(text: str) -> Access:
    element = split_element(text)
    if element.value:
        return Access.ASSIGN
    return Access(element.keyword) if element.keyword in ("set", "reset") else Access.COIL
