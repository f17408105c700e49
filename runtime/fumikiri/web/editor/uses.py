"""The cross-reference of a name through a whole program, in rungs and in statements."""

import re
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from fumikiri.engine.layout import Instance
from fumikiri.ladder.editing.references import Access, Use
from fumikiri.program.built_in import SYSTEM
from fumikiri.program.model import InstanceReference, Section, Unit, Variable
from fumikiri.program.names import fold
from fumikiri.program.statements import Mention
from fumikiri.web.editor.code import Code
from fumikiri.web.editor.instances import Instances, is_within, path_of
from fumikiri.web.editor.program import File

_LONGEST_TITLE = 200
_ROOT = re.compile(r"[^.[]*")


class Found(NamedTuple):
    """A use, in the code that `instance` runs. That is None in a file that has no instance."""

    file: File
    instance: str | None
    use: Use


def root_of(name: str) -> str:
    """The variable that a name is a part of, in folded case."""
    return fold(_ROOT.findall(name)[0])


def variable_in(unit: Unit, name: str) -> Variable | None:
    """What a name, or its first part, means in a unit."""
    named = (*unit.variables, *unit.constants, *unit.globals, *unit.shared_constants, SYSTEM)
    return next((each for each in named if is_within(name, each.name)), None)


def uses_of(file: File, instance: Instance | None, name: str) -> Iterator[Found]:
    """Where a name of an instance is used. With no instance, only the file's text is searched.

    A part of an instance is followed into its block, a lent variable into the block that borrows
    it, and a global into every unit that names it.
    """
    if instance and file.program.instances:
        found = _Search(file, file.program.instances).everywhere(instance, name)
        return iter(dict.fromkeys(found))
    uses = _spelled_in(file.code, name) if file.code else _in_rungs(file, name)
    return (Found(file, None, use) for use in uses)


class _Search:
    def __init__(self, file: File, instances: Instances) -> None:
        self._files = file.program.files
        self._folder = file.program.texts.folder
        self._instances = instances
        self._searched: set[tuple[str, str]] = set()

    def everywhere(self, instance: Instance, name: str) -> Iterator[Found]:
        instances, variable = self._instances, variable_in(instance.unit, name)
        if name.endswith("()"):
            yield from self._calls_of(name[:-2], instance)
        elif variable and (variable.is_shared or variable in instance.unit.shared_constants):
            yield from self._global(variable, name[len(variable.name) :], instance)
        else:
            yield from self._inside(instance, name)
            # A rung's pins are listed as connections. A statement may name any part of its callee.
            for outer in instances.all:
                is_caller = outer is not instance and instance.path.startswith(outer.prefix)
                if is_caller and outer.unit.is_text and not instance.path.endswith("()"):
                    uses = self._own(outer, f"{instance.path[len(outer.prefix) :]}.{name}")
                    yield from (each for each in uses if each.use.access is not Access.CALL)

    def _global(self, variable: Variable, part: str, near: Instance) -> Iterator[Found]:
        instances = self._instances
        stored = instances.full_name(near, replace(variable, is_global=True))
        for each in instances.of_each_unit(near.path):
            shared = [v for v in (*each.unit.variables, *each.unit.globals) if v.is_shared]
            shared += each.unit.shared_constants
            same = (v for v in shared if v.name == stored or v.global_key == variable.global_key)
            for own_name in dict.fromkeys(v.name for v in same):
                yield from self._inside(each, own_name + part)

    def _calls_of(self, function: str, near: Instance) -> Iterator[Found]:
        for each in self._instances.of_each_unit(near.path):
            if any(fold(called.name) == fold(function) for called in each.unit.functions):
                file = self._file_of(each.unit)
                yield from (Found(file, each.path, u) for u in _calls_in(file, each.unit, function))

    def _inside(self, instance: Instance, name: str) -> Iterator[Found]:
        if (instance.path, name) in self._searched:
            return
        self._searched.add((instance.path, name))
        yield from self._own(instance, name)
        head, _, part = name.partition(".")
        variable = variable_in(instance.unit, name)
        if variable and part and (inner := self._callee(instance, variable, head)):
            yield from self._inside(inner, part)
        for callee, pin, value in self._instances.loans_in(instance.unit):
            lent = path_of(value)
            is_concerned = is_within(name, lent) or is_within(lent, name)
            if is_concerned and (inner := self._callee(instance, callee.variable, path_of(callee))):
                yield from self._inside(inner, pin.name + name[len(lent) :])

    def _callee(self, caller: Instance, variable: Variable, path: str) -> Instance | None:
        if not isinstance(variable.type, Unit) or variable.section is Section.IN_OUT:
            return None
        stored = self._instances.full_name(caller, variable)
        return self._instances.first_in(stored + path[len(variable.name) :]) if stored else None

    def _own(self, instance: Instance, name: str) -> Iterator[Found]:
        file, unit = self._file_of(instance.unit), instance.unit
        if file.code is None:
            uses = _in_rungs(file, name)
        elif (variable := variable_in(unit, name)) is None or variable.section is Section.CONSTANT:
            # A constant has become its value, and left no mention.
            uses = _spelled_in(file.code, name, unit.span)
        else:
            uses = _in_statements(file.code, unit, name)
        return (Found(file, instance.path, use) for use in uses)

    def _file_of(self, unit: Unit) -> File:
        assert unit.path
        return self._files[self._folder.name_of(unit.path)]


def _in_rungs(file: File, name: str) -> Iterator[Use]:
    for spelling, uses in file.uses.items():
        if fold(spelling) == root_of(name):
            yield from (use for use in uses if _concerns(use, name))


def _in_statements(code: Code, unit: Unit, name: str) -> Iterator[Use]:
    root = root_of(name)
    own = (each for each in unit.mentions if fold(each.reference.variable.name) == root)
    uses = (_use_at(code, e.start, path_of(e.reference), _access_of(code, e)) for e in own)
    return (use for use in uses if _concerns(use, name))


def _access_of(code: Code, mention: Mention) -> Access:
    if not mention.is_written:
        return Access.READ
    after = code.source.text[mention.end : mention.end + _LONGEST_TITLE].lstrip()
    if isinstance(mention.reference, InstanceReference):
        return Access.LENT if after.startswith((",", ")")) else Access.CALL
    is_result = code.source.text[max(0, mention.start - _LONGEST_TITLE) : mention.start].rstrip()
    is_lent = after.startswith((",", ")")) and not is_result.endswith("=>")
    return Access.LENT if is_lent else Access.ASSIGN


def _spelled_in(code: Code, name: str, span: range | None = None) -> Iterator[Use]:
    """Each word of the code that spells a name, whatever it may mean there."""
    span = span or range(len(code.source.text))
    tokens = code.tokens_in(span.start, span.stop)
    for token, after in pairwise(tokens):
        if fold(token.text) == root_of(name.removesuffix("()")) and after.key != ":":
            access = Access.ASSIGN if after.key == ":=" else Access.READ
            yield _use_at(code, token.start, token.text, access)


def _calls_in(file: File, unit: Unit, function: str) -> Iterator[Use]:
    if file.code:
        uses = _spelled_in(file.code, function, unit.span)
        return (replace(each, access=Access.READ) for each in uses)
    return _in_rungs(file, f"{function}()")


def _use_at(code: Code, offset: int, path: str, access: Access) -> Use:
    line = code.source.line_of(offset)
    return Use(path, access, f"lines/{line}", title_of(code.lines[line - 1]), line)


def title_of(line: str) -> str:
    """A line as a list shows it."""
    return " ".join(line.split())[:_LONGEST_TITLE]


def _concerns(use: Use, name: str) -> bool:
    """Whether one is the other or a part of it."""
    return is_within(use.path, name) or is_within(name, use.path)
