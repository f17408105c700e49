"""In which list each variable of a POU is declared, and what code must do that no list can."""

from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from fumikiri.files.diagnostics import Position
from fumikiri.plcopen.writing.building import FALSE, whole
from fumikiri.plcopen.writing.declarations import Entry, Group
from fumikiri.plcopen.writing.initial_values import left_to_code
from fumikiri.plcopen.writing.project import DUMMY_INPUT, Project
from fumikiri.plcopen.writing.scope import Scope
from fumikiri.plcopen.writing.stand_ins import differing_in
from fumikiri.program.datatypes import ArrayType, StringType, StructType
from fumikiri.program.model import Expression, Reference, Section, Unit, UnitKind, Variable
from fumikiri.program.walking import written_in

_LONGEST_STRING = 126
_TAGS = {
    Section.PARAM: "inputVars",
    Section.INPUT: "inputVars",
    Section.OUTPUT: "outputVars",
    Section.IN_OUT: "inOutVars",
    Section.LOCAL: "localVars",
}

Setting = tuple[Reference, Expression]


class Chores(NamedTuple):
    """What a body sets besides its own work: before its first run, before each, and after each."""

    first: list[Setting]
    before: list[Setting]
    after: list[Setting]


def entries_of(scope: Scope) -> Iterator[Entry]:
    """The declarations of a POU whose body has been written."""
    project, unit = scope.project, scope.unit
    differing = differing_in(unit)
    for variable in _own(scope):
        _warn_of_limits(variable, scope)
        is_implied = _is_implied(variable)
        project.is_entangled |= bool(variable.dimensions) or _is_own_eno(variable)
        group = _group_of(variable, unit)
        yield Entry(variable, group, is_added=is_implied, has_stand_in=variable in differing)
    started = project.globals.values() if scope.names_all_globals else ()
    for variable in dict.fromkeys((*project.externals_of(unit), *started)):
        has_stand_in = (
            variable in differing_in(project.main) if isinstance(variable.type, Unit) else False
        )
        group = Group("externalVars")
        if unit.kind is UnitKind.FUNCTION:
            tag = "inOutVars" if project.is_lent(unit, variable) else "inputVars"
            group, project.is_entangled = Group(tag, was=(("tag", "externalVars"),)), True
        yield Entry(variable, group, _is_implied(variable), is_bare=True, has_stand_in=has_stand_in)
    if unit.kind is UnitKind.FUNCTION and DUMMY_INPUT in project.inputs_of(unit):
        project.is_entangled = True
        yield Entry(DUMMY_INPUT, Group("inputVars"), is_added=True)
    yield from (Entry(each, Group("localVars"), is_added=True) for each in scope.added.values())
    yield from (Entry(each, Group("localVars")) for each in scope.relays)


def global_entries(project: Project) -> Iterator[Entry]:
    """The declarations of the configuration."""
    differing = differing_in(project.main)
    # matiec garbles the address of one that follows a global without.
    for each in sorted(project.globals.values(), key=lambda each: not each.has_whole_address):
        group = Group("globalVars", "retain" * each.retain)
        _warn_of_limits(each, Scope(project, project.main, each.position or Position(Path())))
        project.is_entangled |= _is_implied(each) or bool(each.dimensions)
        yield Entry(each, group, _is_implied(each), has_stand_in=each in differing)


def chores_of(scope: Scope, *, starts_globals: bool, ends_scan: bool) -> Chores:
    """Starting values that no declaration can give, and commands, which last one scan."""
    chores, is_function = Chores([], [], []), scope.unit.kind is UnitKind.FUNCTION
    shared = list(scope.project.globals.values())
    for variable in (*_own(scope), *(shared if starts_globals else ())):
        if _is_temporary_whole(variable, scope.unit):
            chores.before.append((whole(variable), whole(scope.blank(variable.type))))
        settings: list[Setting] = list(left_to_code(variable, is_declared=not variable.temporary))
        is_given = variable.section in (Section.INPUT, Section.PARAM, Section.IN_OUT)
        if settings and is_given and scope.unit.kind is not UnitKind.PROGRAM:
            if variable.section is not Section.IN_OUT:
                _warn(
                    scope, variable, "does not get its initial value there", "give it in each call"
                )
            continue
        if settings and variable.retain:
            _warn(scope, variable, "is set to its initial value at each start there")
        (chores.before if is_function or variable.temporary else chores.first).extend(settings)
    cleared = (*_own(scope), *(shared if ends_scan else ()))
    chores.after.extend((whole(each), FALSE) for each in cleared if each.command)
    if (result := scope.unit.result) is not None:
        chores.before.extend(left_to_code(result, is_declared=False))
    settings = [*chores.first, *chores.after]
    scope.names_all_globals = any(target.variable in shared for target, _ in settings)
    return chores


def with_added(chores: Chores, scope: Scope) -> Chores:
    """The chores, and those of the variables that writing the body has added."""
    starts = [s for each in scope.added.values() for s in left_to_code(each, is_declared=True)]
    if scope.unit.kind is UnitKind.FUNCTION:
        return chores._replace(before=[*chores.before, *starts])
    return chores._replace(first=[*chores.first, *starts])


def tag_of(variable: Variable) -> str:
    """The list for its section."""
    return _TAGS[variable.section]


def _own(scope: Scope) -> list[Variable]:
    unit, shared = scope.unit, scope.project.globals
    declared = (*unit.variables, *unit.constants, *unit.shared_constants)
    return [
        each
        for each in declared
        if each is not unit.result
        if each.section is Section.CONSTANT or not (each.is_shared and each.global_key in shared)
    ]


def _is_temporary_whole(variable: Variable, unit: Unit) -> bool:
    """matiec cannot clear an array or a structure in VAR_TEMP, so code copies a blank one."""
    is_whole = isinstance(variable.type, ArrayType | StructType)
    return is_whole and variable.temporary and unit.kind is not UnitKind.FUNCTION


def _is_array_input(variable: Variable, unit: Unit) -> bool:
    is_input = variable.section is Section.INPUT and unit.kind is UnitKind.FUNCTION
    return is_input and isinstance(variable.type, ArrayType)


def _is_implied(variable: Variable) -> bool:
    """Whether Structured Text names it without declaring it: an ENO, or an address."""
    at = variable.position
    is_address = at and at.source_line[at.column - 1 :].startswith("%")
    is_declared = at and at.source_line[: at.column - 1].rstrip().upper().endswith("AT")
    is_eno = variable.name.endswith(".ENO") or _is_own_eno(variable)
    return is_eno or bool(is_address and not is_declared)


def _is_own_eno(variable: Variable) -> bool:
    return variable.temporary and variable.section is Section.OUTPUT


def _group_of(variable: Variable, unit: Unit) -> Group:
    if variable.section is Section.CONSTANT:
        # matiec would not lend a constant array, nor let code set its items.
        if isinstance(variable.type, ArrayType | StructType):
            return Group("localVars", was=(("constant", "true"),))
        return Group("localVars", "constant")
    if _is_own_eno(variable) and unit.kind is UnitKind.BLOCK:
        return Group("inputVars")  # Its caller clears it while EN is off.
    if _is_temporary_whole(variable, unit):
        return Group("localVars", was=(("tag", "tempVars"),))
    if variable.temporary and unit.kind is not UnitKind.FUNCTION:
        return Group("tempVars")
    tag = tag_of(variable)
    if variable.has_whole_address:
        was = (("tag", tag),) if tag != "localVars" and not unit.is_text else ()
        return Group("localVars", "retain" * variable.retain, was)
    if variable.address and unit.is_text:
        return Group(tag, "retain" * variable.retain, (("tag", "localVars"),))
    if _is_array_input(variable, unit):
        return Group("inOutVars", was=(("tag", tag),))
    return Group(tag, "retain" * variable.retain)


def _warn_of_limits(variable: Variable, scope: Scope) -> None:
    kind, unit = variable.type, scope.unit
    if isinstance(kind, StringType) and kind.length > _LONGEST_STRING:
        _warn(scope, variable, f"holds only {_LONGEST_STRING} bytes under matiec")
    elif isinstance(kind, Unit) and variable.section is Section.IN_OUT:
        _warn(scope, variable, "is an instance in VAR_IN_OUT, which matiec cannot compile")
    elif _is_array_input(variable, unit) and variable in written_in(unit):
        _warn(scope, variable, "is lent there, so writing it changes the caller's", "copy it")


def _warn(scope: Scope, variable: Variable, words: str, hint: str = "") -> None:
    message = f"{scope.unit.name}: '{variable.name}' {words}"
    scope.project.warn(message, variable.position or scope.position, hint)
