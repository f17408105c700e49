"""What differs between two versions of the logic, by meaning rather than by text."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, fields, is_dataclass
from difflib import SequenceMatcher

from fumikiri.controller.values import show_value
from fumikiri.engine.layout import Layout, lay_out
from fumikiri.program.datatypes import Value
from fumikiri.program.library import identity
from fumikiri.program.model import Section, Unit, Variable
from fumikiri.program.walking import units_under

_ATTRIBUTES = (
    *("type", "bounds", "dimensions", "section", "initial", "address", "unit"),
    *("retain", "writable", "command", "temporary"),
)
_MAX_LINES_SHOWN = 200
_LONGEST_LINE_SHOWN = 200
_PRESENTATION = {"position", "number", "text", "target_text", "value_text", "doc"}


@dataclass(frozen=True)
class Difference:
    """One line for each thing added (`+`), removed (`-`) or changed (`~`)."""

    entries: tuple[str, ...]
    is_text: bool = False

    def lines(self) -> list[str]:
        """The report."""
        code = "statements" if self.is_text else "rungs"
        return list(self.entries) or [f"no difference in variables, parameters or {code}"]


def compare(
    old: Unit, old_params: Mapping[str, Value], new: Unit, new_params: Mapping[str, Value]
) -> Difference:
    """Compare two programs with their parameters, block by block."""
    entries = list(_compare_params(lay_out(old), old_params, lay_out(new), new_params))
    old_blocks, new_blocks = _blocks_of(old), _blocks_of(new)
    entries += _compare_units(old, new, "")
    entries += [f"- {_title(old_blocks[key])}" for key in old_blocks if key not in new_blocks]
    for key, block in new_blocks.items():
        if key in old_blocks:
            entries += _compare_units(old_blocks[key], block, f" in {_title(block)}")
        else:
            entries.append(f"+ {_title(block)}")
    return Difference(tuple(entries), new.is_text)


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
    """The user's own blocks, functions and programs that a program needs."""
    return {_title(each).casefold(): each for each in units_under(unit)[1:] if not each.is_standard}


def _title(unit: Unit) -> str:
    return f"{unit.kind.value} {unit.name}"


def _compare_units(old: Unit, new: Unit, where: str) -> Iterator[str]:
    old_variables, new_variables = (
        {variable.name.casefold(): variable for variable in (*unit.variables, *unit.constants)}
        for unit in (old, new)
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
    if _meaning(old.statements) != _meaning(new.statements):
        yield f"~ statements{where}"
        yield from _changed_lines(_lines_of(old), _lines_of(new))


def _lines_of(unit: Unit) -> dict[int, str]:
    """The lines of a unit's statements that hold anything, by their numbers in its file."""
    if not (unit.statements and unit.span and unit.path):
        return {}
    first = unit.statements[0].position.line
    lines = unit.sources[identity(unit.path)][: unit.span.stop].split("\n")[first - 1 :]
    return {number: line.strip() for number, line in enumerate(lines, first) if line.strip()}


def _changed_lines(old: dict[int, str], new: dict[int, str]) -> list[str]:
    before, after = list(old.items()), list(new.items())
    matcher = SequenceMatcher(None, list(old.values()), list(new.values()))
    lines = [
        f"  {sign} line {number}: {text[:_LONGEST_LINE_SHOWN]}"
        for tag, old_from, old_to, new_from, new_to in matcher.get_opcodes()
        if tag != "equal"
        for sign, part in (("-", before[old_from:old_to]), ("+", after[new_from:new_to]))
        for number, text in part
    ]
    more = len(lines) - _MAX_LINES_SHOWN
    shown = lines[:_MAX_LINES_SHOWN] + ([f"  and {more:,} more lines"] if more > 0 else [])
    return shown or ["  they read the same, but a constant or a type that they use has changed"]


def _changed_attributes(old: Variable, new: Variable) -> list[str]:
    return [
        name for name in _ATTRIBUTES if _meaning(getattr(old, name)) != _meaning(getattr(new, name))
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
