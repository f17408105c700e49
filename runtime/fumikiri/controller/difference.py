"""What differs between two versions of the logic, as ladder rather than as text."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from difflib import SequenceMatcher

from fumikiri.controller.values import show_value
from fumikiri.engine.layout import Layout, lay_out
from fumikiri.program.datatypes import Value
from fumikiri.program.model import Section, Unit, UnitKind, Variable

_PRESENTATION = {"position", "number", "text", "target_text", "value_text", "doc"}


@dataclass(frozen=True)
class Difference:
    """One line for each thing added (`+`), removed (`-`) or changed (`~`)."""

    entries: tuple[str, ...]

    def lines(self) -> list[str]:
        """The report."""
        return list(self.entries) or ["no difference in variables, parameters or rungs"]


def compare(
    old: Unit, old_params: Mapping[str, Value], new: Unit, new_params: Mapping[str, Value]
) -> Difference:
    """Compare two programs with their parameters, block by block."""
    entries = list(_compare_params(lay_out(old), old_params, lay_out(new), new_params))
    old_blocks, new_blocks = _blocks_of(old), _blocks_of(new)
    entries += _compare_units(old, new, "")
    entries += [f"- block {old_blocks[key].name}" for key in old_blocks if key not in new_blocks]
    for key, block in new_blocks.items():
        if key in old_blocks:
            entries += _compare_units(old_blocks[key], block, f" in block {block.name}")
        else:
            entries.append(f"+ block {block.name}")
    return Difference(tuple(entries))


def _compare_params(
    old: Layout, old_params: Mapping[str, Value], new: Layout, new_params: Mapping[str, Value]
) -> Iterator[str]:
    for slot in new.slots:
        if slot.section is Section.PARAM and (earlier := old.find(slot.name)):
            before = show_value(earlier, old_params.get(earlier.name, earlier.initial))
            after = show_value(slot, new_params.get(slot.name, slot.initial))
            if before != after:
                yield f"~ parameter {slot.name}: {before} -> {after}"


def _blocks_of(unit: Unit) -> dict[str, Unit]:
    blocks: dict[str, Unit] = {}
    waiting = [unit]
    while waiting:
        for variable in waiting.pop().variables:
            block = variable.type
            is_users = isinstance(block, Unit) and block.kind is not UnitKind.STANDARD
            if isinstance(block, Unit) and is_users and block.name.casefold() not in blocks:
                blocks[block.name.casefold()] = block
                waiting.append(block)
    return blocks


def _compare_units(old: Unit, new: Unit, where: str) -> Iterator[str]:
    old_variables, new_variables = (
        {variable.name.casefold(): variable for variable in unit.variables} for unit in (old, new)
    )
    for key, variable in old_variables.items():
        if key not in new_variables:
            yield f"- variable {variable.name}: {variable.type.name}{where}"
    for key, variable in new_variables.items():
        if key not in old_variables:
            yield f"+ variable {variable.name}: {variable.type.name}{where}"
        elif changed := _changed_attributes(old_variables[key], variable):
            yield f"~ variable {variable.name}{where}: {', '.join(changed)} changed"
    for noun, before, after in (("rung", old.rungs, new.rungs), ("always", old.always, new.always)):
        yield from _compare_in_order(
            [(item.name, _meaning(item)) for item in before],
            [(item.name, _meaning(item)) for item in after],
            noun,
            where,
        )


def _changed_attributes(old: Variable, new: Variable) -> list[str]:
    return [
        name
        for name in ("type", "section", "initial", "retain", "writable", "command")
        if _meaning(getattr(old, name)) != _meaning(getattr(new, name))
    ]


def _compare_in_order(
    old: list[tuple[str, object]], new: list[tuple[str, object]], noun: str, where: str
) -> Iterator[str]:
    """Order matters in a scan, so a rung that only moved is reported too."""
    removed: list[tuple[str, object]] = []
    added: list[tuple[str, object]] = []
    for tag, old_from, old_to, new_from, new_to in SequenceMatcher(None, old, new).get_opcodes():
        if tag != "equal":
            removed += old[old_from:old_to]
            added += new[new_from:new_to]
    removed_meanings, added_names = dict(removed), {name for name, _ in added}
    yield from (f"- {noun} '{name}'{where}" for name, _ in removed if name not in added_names)
    for name, meaning in added:
        if name not in removed_meanings:
            yield f"+ {noun} '{name}'{where}"
        else:
            how = "moved" if removed_meanings[name] == meaning else "changed"
            yield f"~ {noun} '{name}'{where}: {how}"


def _meaning(part: object) -> object:
    """A part of a program as plain tuples, without what only its presentation depends on."""
    if isinstance(part, Variable | Unit):
        return part.name.casefold()
    if isinstance(part, tuple):
        return tuple(map(_meaning, part))
    if is_dataclass(part):
        names = [member.name for member in fields(part) if member.name not in _PRESENTATION]
        return type(part).__name__, *(_meaning(getattr(part, name)) for name in names)
    return part
