"""Carries out edits to declarations."""

from __future__ import annotations

from fumikiri.files.diagnostics import did_you_mean
from fumikiri.ladder.editing import operations as ops
from fumikiri.ladder.editing.constants import constant_sites
from fumikiri.ladder.editing.elements import ANY
from fumikiri.ladder.editing.errors import EditError
from fumikiri.ladder.editing.keys import DECLARATION_KEYS, FILE_KEYS, set_key
from fumikiri.ladder.editing.library import Library, Read
from fumikiri.ladder.editing.outline import declarations_in
from fumikiri.ladder.editing.references import expression_sites, variables_in
from fumikiri.ladder.editing.yaml_text.source import Source
from fumikiri.ladder.editing.yaml_text.tree import Kind, Node
from fumikiri.ladder.editing.yaml_text.values import Spread, Value, value_of
from fumikiri.program.names import fold, objection_to


def edit_variables(source: Source, edit: ops.VariableEdit, read: Read) -> None:
    """Make one edit to a declaration."""
    match edit:
        case ops.AddVariable():
            _check_new_name(source, edit.name, None)
            keys = {key: value for key, value in _attributes(edit).items() if value}
            _declare(source, edit, keys if len(keys) > 1 else edit.type)
        case ops.ChangeVariable():
            _change(source, edit)
        case ops.RenameVariable():
            _rename(source, edit, Library.of(source.root, source.path, read))
        case ops.MoveVariable():
            _move(source, edit)
        case ops.DeleteVariable():
            source.discard(_declaration(source, edit.name))


def _declaration(source: Source, name: str) -> Node:
    """The declaration of a name. Of two that differ only in case, the one spelled exactly so."""
    declared = [node for _, node in declarations_in(source.root)]
    if found := [node for node in declared if fold(node.name) == fold(name)]:
        return min(found, key=lambda node: node.name != name)
    hint = did_you_mean(name, (node.name for node in declared))
    raise EditError(f"no variable is named '{name}'" + (f"; {hint}" if hint else ""))


def _check_new_name(source: Source, name: str, renamed: Node | None) -> None:
    if objection := objection_to(name):
        raise EditError(f"'{name}' cannot be a name: {objection}")
    if fold(name) == ANY:
        raise EditError(f"'{name}' cannot be a name: a call of it would read as branches")
    for section, node in declarations_in(source.root):
        if node is not renamed and fold(node.name) == fold(name):
            raise EditError(f"'{node.name}' is already declared in '{section}'")


def _attributes(edit: ops.AddVariable | ops.ChangeVariable) -> dict[str, Value | None]:
    """The keys that an edit speaks of, with None for each that should not be written."""
    given = edit.model_dump(exclude_none=True)
    return {
        key: "true" if given[key] is True else given[key] or None
        for key in DECLARATION_KEYS
        if key in given
    }


def _declare(source: Source, edit: ops.AddVariable | ops.MoveVariable, value: Value) -> int:
    """Returns the index that the declaration has in its section."""
    section = source.root.get(edit.section)
    count = len(section.children) if section else 0
    index = count if edit.index is None else edit.index
    if index > count:
        raise EditError(f"'{edit.section}' holds only {count}, so it has no place {index}")
    if section is None or section.is_blank or (section.kind is Kind.MAPPING and not count):
        set_key(source, source.root, edit.section, Spread({edit.name: value}), FILE_KEYS)
    elif section.kind is Kind.MAPPING:
        source.insert(section, index, {edit.name: value})
    else:
        raise EditError(f"'{edit.section}' must hold names and their types; correct it in the text")
    return index


def _change(source: Source, edit: ops.ChangeVariable) -> None:
    node, attributes = _declaration(source, edit.name), _attributes(edit)
    if node.kind is Kind.MAPPING:
        for key, value in attributes.items():
            set_key(source, _declaration(source, edit.name), key, value, DECLARATION_KEYS)
    elif any(value for key, value in attributes.items() if key != "type"):
        keys = {"type": value_of(node)} | {key: value for key, value in attributes.items() if value}
        source.replace(node, keys)
    elif edit.type:
        source.replace(node, edit.type)


def _move(source: Source, edit: ops.MoveVariable) -> None:
    node = _declaration(source, edit.name)
    section, old = next(
        (section, node.parent.children.index(node))
        for section, each in declarations_in(source.root)
        if each is node and node.parent
    )
    new = _declare(source, edit.model_copy(update={"name": node.name}), source.excerpt(node))
    if section == edit.section and new <= old:
        old += 1
    declared = [each for name, each in declarations_in(source.root) if name == section]
    source.remove(declared[old])


def _rename(source: Source, edit: ops.RenameVariable, library: Library) -> None:
    declaration = _declaration(source, edit.name)
    _check_new_name(source, edit.to, declaration)
    old = fold(declaration.name)
    if fold(edit.to) != old and fold(edit.to) in library.globals:
        raise EditError(f"'{edit.to}' is already a global, in a file that this uses")
    is_constant = declaration.parent and fold(declaration.parent.name) == "constants"
    in_declarations = {e.node: e for e in constant_sites(source.root)} if is_constant else {}

    def renamed(node: Node, text: str) -> str:
        if node is declaration.key:
            return edit.to
        if old not in fold(text):
            return text
        site = in_declarations.get(node)
        found = site.names_in(text) if site else variables_in(text, library)
        for mention in reversed(list(found)):
            if fold(mention.root) == old:
                text = text[: mention.start] + edit.to + text[mention.start + len(mention.root) :]
        return text

    # If the name was declared twice, its uses stay with the declaration that keeps it.
    twice = sum(fold(node.name) == old for _, node in declarations_in(source.root)) > 1
    sites = [] if twice else [*in_declarations, *(e.node for e in expression_sites(source.root))]
    source.rewrite([declaration.key or declaration, *sites], renamed)
