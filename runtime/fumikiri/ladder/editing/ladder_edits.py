"""Carries out edits to rungs, to what is on them, and to the `always` list."""

from collections.abc import Sequence
from dataclasses import replace

from fumikiri.ladder.editing import operations as ops
from fumikiri.ladder.editing.addresses import Address, Part, Place, locate, parse_address, shown
from fumikiri.ladder.editing.elements import ANY, Element, branch_to_yaml, pins_of, to_yaml
from fumikiri.ladder.editing.errors import EditError
from fumikiri.ladder.editing.keys import ENTRY_KEYS, FILE_KEYS, set_key
from fumikiri.ladder.editing.yaml_text.source import Source
from fumikiri.ladder.editing.yaml_text.tree import Kind, Node
from fumikiri.ladder.editing.yaml_text.values import Excerpt, Spread, Value, value_of
from fumikiri.program.names import fold


def edit_elements(source: Source, edit: ops.ElementEdit) -> None:
    """Make one edit to whatever is at its address."""
    place = locate(source.root, parse_address(edit.at))
    match edit:
        case ops.Insert():
            _insert(source, place, [_element_for(place, edit.element)])
        case ops.Replace():
            source.replace(place.existing(), _element_for(place, edit.element))
        case ops.Delete():
            _delete(source, place, moved=False)
        case ops.Move():
            _move(source, place, locate(source.root, parse_address(edit.to)))
        case ops.Paste():
            _paste(source, place, edit)
        case ops.AddBranch():
            _insert(source, place.expect(Part.BRANCH), [branch_to_yaml(edit.elements)])
        case ops.BranchAround():
            _branch_around(source, place.expect(Part.CONDITION), edit)
        case ops.SetPin():
            pins = _pins(place.expect(Part.PIN).owner)
            set_key(source, pins, place.address[-1], to_yaml(edit.value))
        case ops.SetInstance():
            pins = _pins(place.existing())
            source.replace(pins.key or pins, edit.instance)


def edit_rungs(source: Source, edit: ops.RungEdit) -> None:
    """Add a rung or an `always` entry, or change its words."""
    part = Part.RUNG if isinstance(edit, ops.AddRung | ops.ChangeRung) else Part.PROPERTY
    place = locate(source.root, parse_address(edit.at)).expect(part)
    match edit:
        case ops.AddRung():
            keys = {
                "name": edit.name,
                "doc": edit.doc,
                "when": to_yaml(edit.when),
                "then": edit.then,
            }
            _insert(source, place, [Spread({key: value for key, value in keys.items() if value})])
        case ops.AddProperty():
            _insert(source, place, [Spread({"name": edit.name, "holds": edit.holds})])
        case ops.ChangeRung() | ops.ChangeProperty():
            place.existing()
            for key, text in edit.model_dump(exclude={"op", "at"}, exclude_none=True).items():
                entry = locate(source.root, place.address).existing()
                set_key(source, entry, key, text or None, ENTRY_KEYS)


def _element_for(place: Place, element: Element) -> Value:
    place.expect(Part.CONDITION, Part.ACTION)
    if not isinstance(element, str):
        place.expect(Part.CONDITION)
    return to_yaml(element)


def _pins(call: Node) -> Node:
    if pins := pins_of(call):
        return pins
    raise EditError("that element is not a call of a block")


def _insert(source: Source, place: Place, values: Sequence[Value]) -> None:
    if place.holder is None:
        order = FILE_KEYS if place.owner is source.root else ENTRY_KEYS
        set_key(source, place.owner, place.address[-2], values, order)
    elif place.holder.kind is Kind.LIST or place.holder.is_blank:
        source.insert(place.holder, place.index, values)
    else:
        source.enlist(place.holder)
        _insert(source, locate(source.root, place.address), values)


def _delete(source: Source, place: Place, *, moved: bool) -> None:
    """Remove something, and whatever that leaves empty: an empty branch would always conduct."""
    node = place.existing()
    while outer := _emptied_with(source, place):
        place, node = outer, outer.existing()
    if node is place.holder:
        source.replace(node, [])
    elif moved:
        source.remove(node)
    else:
        source.discard(node)
    if place.part is Part.BRANCH and len(place.siblings) == 2:
        _unwrap(source, place.address[:-2])


def _emptied_with(source: Source, place: Place) -> Place | None:
    """The branch, pin or `any` that holds nothing but `place`."""
    if len(place.siblings) > 1:
        return None
    if place.part is Part.BRANCH:
        return locate(source.root, place.address[:-2])
    is_on_rung = len(place.address) == 4
    if place.part is Part.CONDITION and not is_on_rung:
        return locate(source.root, place.address[:-1])
    return None


def _unwrap(source: Source, address: Address) -> None:
    """Put the elements of an `any`'s only branch in its place."""
    place = locate(source.root, address)
    branch = locate(source.root, (*address, ANY, "0")).existing()
    if len(branch.items) == 1 and not branch.items[0].is_block:
        source.replace(place.existing(), value_of(branch.items[0]))
    elif branch.items:
        values = [_taken(source, item) for item in branch.items]
        _insert(source, place, values)
        source.remove(_beside(source, place, len(values)).existing())


def _taken(source: Source, node: Node) -> Value:
    """An item of a list, or a single one that is written without a list, as it is written."""
    return value_of(node) if node.key else source.excerpt(node)


def _beside(source: Source, place: Place, distance: int) -> Place:
    return locate(source.root, (*place.address[:-1], str(place.index + distance)))


def _move(source: Source, place: Place, target: Place) -> None:
    node = place.existing()
    if place.part is Part.PIN:
        raise EditError("a pin has no place of its own to move to: delete it, and set another")
    target.expect(place.part)
    origin, goal = ([fold(step) for step in each.address] for each in (place, target))
    depth = len(goal) - 1
    if origin[:-1] == goal[:-1] and target.index - place.index in (0, 1):
        return
    if goal[: len(origin)] == origin:
        raise EditError("nothing can be moved into itself")
    _insert(source, target, [_taken(source, node)])
    if origin[:depth] == goal[:depth] and int(origin[depth]) >= target.index:
        origin[depth] = str(int(origin[depth]) + 1)
    _delete(source, locate(source.root, tuple(origin)), moved=True)


def _paste(source: Source, place: Place, edit: ops.Paste) -> None:
    copied = Source(edit.text, source.path, like=source)
    origin = locate(copied.root, parse_address(edit.origin))
    if origin.part is Part.PIN:
        raise EditError("a pin has no place of its own to be pasted at")
    nodes = _neighbours(origin, edit.count)
    first, *rest = (_copied(copied, each) for each in nodes)
    others = {comment for each in rest for comment in each.comments}
    around = (each for each in _comments_around(copied, origin, edit.count) if each not in others)
    first = replace(first, comments=tuple(around) or first.comments)
    _insert(source, place.expect(origin.part), [first, *rest])


def _copied(source: Source, node: Node) -> Excerpt:
    return Excerpt(value_of(node), (), ()) if node.key else source.excerpt(node, copied=True)


def _comments_around(source: Source, place: Place, count: int) -> tuple[str, ...]:
    """The comments of a branch or a pin whose every element is taken, since it goes with them."""
    is_on_rung = len(place.address) == 4
    if place.part is not Part.CONDITION or is_on_rung or count < len(place.siblings):
        return ()
    return source.excerpt(locate(source.root, place.address[:-1]).existing()).comments


def _neighbours(place: Place, count: int) -> list[Node]:
    """So many entries of one list, from `place` on."""
    nodes = place.siblings[place.index : place.index + count]
    if len(nodes) < count:
        at = shown(place.address)
        raise EditError(f"the series has only {len(nodes)} from '{at}' on, not {count}")
    return nodes


def _branch_around(source: Source, place: Place, edit: ops.BranchAround) -> None:
    node = place.existing()
    nodes = _neighbours(place, edit.count)
    new = branch_to_yaml(edit.elements)
    if edit.count == 1 and not node.is_block:
        source.replace(node, {ANY: [value_of(node), new]})
        return
    if node is place.holder:
        source.enlist(node)
        place = locate(source.root, place.address)
        nodes = place.siblings
    old = [source.excerpt(each) for each in nodes]
    _insert(source, place, [{ANY: [old[0] if len(old) == 1 else old, new]}])
    for _ in nodes:
        source.remove(_beside(source, place, 1).existing())
