"""Gives the unit that is to run the globals that it, or anything that it calls, needs."""

from dataclasses import replace

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.program.checks import expanded_size
from fumikiri.program.codes import Code
from fumikiri.program.model import HIDDEN_GLOBAL, Section, Unit, UnitKind, Variable
from fumikiri.program.names import fold
from fumikiri.program.scope import Scope
from fumikiri.program.sizes import Sizes
from fumikiri.program.walking import units_under


def link(unit: Unit, scope: Scope, sizes: Sizes, problems: Diagnostics) -> Unit:
    """The unit, with one variable for each global. A program gets the unused ones too."""
    is_program = unit.kind is UnitKind.PROGRAM
    declared = [each for each in scope.shared.values() if is_program and _is_stored(each)]
    instances = [each.type for each in declared if isinstance(each.type, Unit)]
    used = {each: owner for owner in units_under(unit, *instances) for each in owner.globals}
    if not (used or declared):
        return unit
    linker = _Linker(unit, problems)
    for variable in declared:
        linker.add(variable, HIDDEN_GLOBAL)
    for variable, owner in used.items():
        defined = scope.shared.get(fold(variable.name))
        if variable.has_whole_address and variable is not defined:
            linker.add(variable, f"{owner.name}.")
        elif defined and defined.section is not Section.CONSTANT:
            require_alike(variable, defined, problems)
            linker.add(defined, HIDDEN_GLOBAL)
        elif defined or is_program:
            _report_undefined(variable, problems)
        else:
            linker.add(variable, HIDDEN_GLOBAL)
    linked = replace(unit, variables=tuple(linker.variables))
    expanded_size.check(linked, sizes, problems)
    return linked


def require_alike(variable: Variable, first: Variable, problems: Diagnostics) -> None:
    """Refuse a second declaration of a global that gives it another type."""
    if variable.position and not variable.has_type_of(first):
        what = variable.address if variable.has_whole_address else f"'{variable.name}'"
        message = f"{what} is declared as {first.type.name} at {first.position}"
        problems.error(Code.TYPE_MISMATCH, message, variable.position, "use one type")


def _is_stored(variable: Variable) -> bool:
    """A program that others may call by its name is stored only if one of them does."""
    return variable.section is not Section.CONSTANT and not variable.is_named_program


def _report_undefined(variable: Variable, problems: Diagnostics) -> None:
    assert variable.position
    hint = "declare it in VAR_GLOBAL; a constant must be in this file, or in one that this uses"
    message = f"no global variable named '{variable.name}'"
    problems.error(Code.UNKNOWN_NAME, message, variable.position, hint)


class _Linker:
    def __init__(self, unit: Unit, problems: Diagnostics) -> None:
        self.variables = list(unit.variables)
        self._names = {fold(each.name) for each in unit.variables}
        self._stored = {each.global_key: each for each in unit.variables if each.is_shared}
        self._problems = problems

    def add(self, variable: Variable, prefix: str) -> None:
        """Two declarations at one address are one variable. A name that is taken gets `prefix`."""
        if first := self._stored.get(variable.global_key):
            require_alike(variable, first, self._problems)
            return
        if fold(variable.name) in self._names:
            variable = replace(variable, name=prefix + variable.name)
        self._names.add(fold(variable.name))
        self._stored[variable.global_key] = variable
        self.variables.append(variable)
