"""Types and variables as PLCopen XML."""

from collections.abc import Iterable
from dataclasses import dataclass
from itertools import groupby, zip_longest

from fumikiri.files.xml import Element
from fumikiri.plcopen.writing.elements import add, add_mark, add_words
from fumikiri.plcopen.writing.initial_values import add_value, can_be_declared, innermost
from fumikiri.plcopen.writing.project import Project, items_of
from fumikiri.program.datatypes import (
    BOOL,
    DATE,
    DT,
    TIME,
    ArrayType,
    Bounds,
    DataType,
    Elementary,
    EnumType,
    Initial,
    StringType,
    StructType,
)
from fumikiri.program.model import Section, Unit, Variable


@dataclass(frozen=True)
class Group:
    """A list of variables, such as `inputVars`. `was` says how Fumikiri's differs."""

    tag: str
    option: str = ""
    was: tuple[tuple[str, str], ...] = ()


@dataclass(frozen=True)
class Entry:
    """A variable as it is to be declared. A `bare` one has only its name and its type."""

    variable: Variable
    group: Group
    is_added: bool = False
    is_bare: bool = False
    has_stand_in: bool = False


class Declarations:
    """Writes declarations, and into `types` the named types that they need."""

    def __init__(self, project: Project, types: Element) -> None:
        self._project = project
        self._names = project.names
        self._types = types
        self._subranges: dict[object, str] = {}

    def add_named_type(self, named: EnumType | StructType) -> None:
        """Declare an enum or a structure."""
        declared = add(self._types, "dataType", name=self._names.of(named))
        if isinstance(named, EnumType):
            values = add(declared, "baseType/enum/values")
            for member, number in zip(named.members, named.numbers, strict=True):
                given = {"value": number} if named.values else {}
                add(values, "value", name=self._names.member(member), **given)
            return
        members = add(declared, "baseType/struct")
        for each in named.fields:
            field = Variable(
                each.name, each.type, Section.LOCAL, each.initial, each.doc, bounds=each.bounds
            )
            self._add_entry(members, Entry(field, Group("struct")))

    def add_groups(self, owner: Element, entries: Iterable[Entry]) -> None:
        """Declare variables, in their order."""
        for group, members in groupby(entries, lambda entry: entry.group):
            element = add(owner, group.tag, **({group.option: "true"} if group.option else {}))
            for entry in members:
                self._add_entry(element, entry)
            if group.was:
                add_mark(element, "was", **dict(group.was))

    def add_type(
        self,
        holder: Element,
        kind: DataType | Unit,
        bounds: Bounds | None = None,
        initial: Initial = None,
        *,
        keeps_dates: bool = False,
    ) -> None:
        """Name a type, or spell out an array."""
        if isinstance(kind, ArrayType):
            array = add(holder, "array")
            while isinstance(kind, ArrayType):
                add(array, "dimension", lower=kind.low, upper=kind.high)
                bounds = kind.bounds
                kind = kind.item
            kind = TIME if kind in (DATE, DT) and not keeps_dates else kind
            self.add_type(add(array, "baseType"), kind, bounds)
        elif isinstance(kind, StringType):
            add(holder, "string", length=kind.length)
        elif isinstance(kind, Elementary) and bounds:
            add(holder, "derived", name=self._subrange(kind, bounds, initial))
        elif isinstance(kind, Elementary):
            add(holder, kind.name)
        else:
            add(holder, "derived", name=self._names.of(kind))

    def add_result(self, interface: Element, function: Unit) -> None:
        """matiec's functions give a value, and an array only as a named type."""
        holder, result = add(interface, "returnType"), function.result
        if result is None:
            self.add_type(holder, BOOL)
        elif isinstance(result.type, ArrayType):
            name = self._names.fresh(f"{self._names.of(function)}_Result")
            self.add_type(add(add(self._types, "dataType", name=name), "baseType"), result.type)
            add(holder, "derived", name=name)
        else:
            self.add_type(holder, result.type, result.bounds)

    def _subrange(self, kind: Elementary, bounds: Bounds, initial: Initial) -> str:
        """Beremiz takes one only as a named type, and matiec its initial value only there."""
        key = kind, bounds, None if initial == bounds[0] else initial
        if key not in self._subranges:
            wish = f"{kind.name}_{bounds[0]}_to_{bounds[1]}".replace("-", "m")
            name = self._subranges[key] = self._names.fresh(wish)
            declared = add(self._types, "dataType", name=name)
            self._types.insert(0, declared)
            subrange = add(
                declared, f"baseType/subrange{'Signed' if kind.is_signed else 'Unsigned'}"
            )
            add(subrange, "range", lower=bounds[0], upper=bounds[1])
            add(subrange, f"baseType/{kind.name}")
            if key[-1] is not None:
                add_value(add(declared, "initialValue"), kind, initial, self._names)
        return self._subranges[key]

    def _add_entry(self, group: Element, entry: Entry) -> None:
        """An array of instances becomes one variable for each, and the first is marked as all."""
        variable, name = entry.variable, self._names.member(entry.variable.name)
        kind = variable.type
        if entry.has_stand_in and isinstance(kind, Unit):
            kind = self._project.helpers.stand_in(kind)
        is_inside = entry.group.tag == "struct" or isinstance(kind, ArrayType)
        has_dates = is_inside and innermost(kind) in (DATE, DT)
        kind = TIME if has_dates and not isinstance(kind, ArrayType) else kind
        self._project.is_entangled |= has_dates
        for place, item in enumerate(items_of(variable)):
            element = add(group, "variable", name=self._project.item_name(name, item))
            self.add_type(add(element, "type"), kind, variable.bounds, variable.initial)
            if not entry.is_bare:
                self._add_details(element, variable)
            if not (entry.is_bare or place or variable.bounds or variable.initial is None):
                self._add_start(element, variable, kind)
            if entry.is_added or place:
                add_mark(element, "added")
            elif item or has_dates or kind is not variable.type:
                self._add_own_type(add_mark(element, "was", name=variable.name), variable)

    def _add_own_type(self, mark: Element, variable: Variable) -> None:
        holder = add(mark, "type/array" if variable.dimensions else "type")
        for each in variable.dimensions:
            add(holder, "dimension", lower=each[0], upper=each[-1])
        self.add_type(
            add(holder, "baseType") if variable.dimensions else holder,
            variable.type,
            keeps_dates=True,
        )

    def _add_start(self, element: Element, variable: Variable, kind: DataType | Unit) -> None:
        """A mark keeps an initial value that the declaration cannot give as it is."""
        initial, is_single = variable.initial, not (variable.temporary or variable.dimensions)
        if is_declared := is_single and can_be_declared(kind, initial):
            add_value(add(element, "initialValue"), kind, initial, self._names)
        if not (is_declared and kind is variable.type):
            self._add_initial(add(add_mark(element, "was"), "initialValue"), variable, initial, 0)

    def _add_details(self, element: Element, variable: Variable) -> None:
        if variable.has_whole_address:
            element.set("address", variable.address)
        if variable.address and not variable.has_whole_address:
            add_mark(element, "was", address=variable.address)
        flags = {
            "param": variable.section is Section.PARAM,
            "writable": variable.writable,
            "command": variable.command,
        }
        options = {flag: "true" for flag, is_set in flags.items() if is_set}
        options |= {"unit": variable.unit} if variable.unit else {}
        if options:
            add_mark(element, "options", **options)
        add_words(element, "documentation", variable.doc)

    def _add_initial(
        self, holder: Element, variable: Variable, initial: Initial, depth: int
    ) -> None:
        if depth == len(variable.dimensions):
            add_value(holder, variable.type, initial, self._names)
            return
        items = holder if depth else add(holder, "arrayValue")
        given = initial if isinstance(initial, tuple) else ()
        is_last = depth + 1 == len(variable.dimensions)
        for _, item in zip_longest(variable.dimensions[depth], given):
            self._add_initial(add(items, "value") if is_last else items, variable, item, depth + 1)
