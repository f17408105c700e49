"""What all the POUs of one export share: names, helpers, globals and warnings."""

from collections.abc import Iterable, Iterator, Sequence
from itertools import product

from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.writing.helpers import PREFIX, Helpers
from fumikiri.plcopen.writing.names import Names, identity
from fumikiri.program.built_in import SYSTEM
from fumikiri.program.datatypes import BOOL, ArrayType, DataType, EnumType, StructType
from fumikiri.program.model import (
    Argument,
    Expression,
    FunctionCall,
    InstanceReference,
    Reference,
    Section,
    Unit,
    UnitKind,
    Variable,
)
from fumikiri.program.walking import expressions_in, parts_of, units_under, written_in

DUMMY_INPUT = Variable(f"{PREFIX}Unused", BOOL, Section.INPUT, doc="A function needs an input")
_GIVEN = (Section.INPUT, Section.PARAM, Section.IN_OUT)


class Project:
    """`units` has each POU once, after those that it needs. `types` is in that order too.

    `globals` are those of the configuration. A variable with an address that only the program
    itself names is not among them, and stays in the program. A project `is_entangled` once the
    export has changed something that several POUs must agree on, such as a function's inputs.
    """

    def __init__(self, main: Unit, problems: Diagnostics) -> None:
        self.main = main
        self.units = list(_needed_first(main, {}).values())
        self.types: dict[EnumType | StructType, None] = {}
        for unit in self.units:
            parts = (part for each in expressions_in(unit) for part in parts_of(each))
            self._add_types(each.type for each in (*_declared_in(unit), *parts))
        self._add_types((*main.enums, *main.structs) if main.path is None else ())
        self.names = Names([*reversed(self.units), *self.types], self._members())
        self.helpers = Helpers(self.names)
        self._stored = {each.global_key: each for each in main.variables if each.is_shared}
        others = (each for each in self.units if each is not main)
        reached = {each.global_key for unit in others for each in unit.globals}
        self.globals = {
            key: each
            for key, each in self._stored.items()
            if key in reached or not each.has_whole_address or is_configuration(main)
        }
        self.is_entangled = False
        self.system_name = ""
        self._problems = problems
        self._warned: set[tuple[str, Position]] = set()
        self._local_names: dict[object, str] = {}
        self._externals: dict[Unit, list[Variable]] = {}
        self._written: dict[Unit, set[str]] = {}

    def warn(self, message: str, position: Position, hint: str = "") -> None:
        """Say once how something will differ in another editor."""
        if (message, position) not in self._warned:
            self._warned.add((message, position))
            self._problems.warn(PlcOpenCode.DIFFERS, message, position, hint)

    def stored(self, variable: Variable) -> Variable:
        """The one declaration that stands for all those of a global. Any other is itself."""
        return self._stored.get(variable.global_key, variable) if variable.is_shared else variable

    def externals_of(self, unit: Unit) -> list[Variable]:
        """The globals that a POU needs. matiec's functions reach none, so calls pass them."""
        if unit not in self._externals:
            named = [*unit.globals, *(e for f in unit.functions for e in self.externals_of(f))]
            named += [each for each in unit.variables if each.is_shared]
            keys = dict.fromkeys(each.global_key for each in named)
            self._externals[unit] = [self.globals[key] for key in keys if key in self.globals]
        return self._externals[unit]

    def inputs_of(self, function: Unit) -> list[Variable]:
        """What a call of a function passes, in order."""
        own = [each for each in function.variables if each.section in _GIVEN]
        return [*own, *self.externals_of(function)] or [DUMMY_INPUT]

    def arguments_of(self, call: FunctionCall) -> list[Argument]:
        """Its own, and then the globals that the function needs."""
        given = {each.variable for each in call.arguments}
        passed = (each for each in self.externals_of(call.function) if each not in given)
        return [*call.arguments, *(Argument(each, _all_of(each)) for each in passed)]

    def writes(self, function: Unit, pin: Variable) -> bool:
        """Whether a function may write what is passed for a VAR_IN_OUT, or for a global."""
        if not pin.is_shared:
            return pin.section is Section.IN_OUT
        if function not in self._written:
            written = (each for unit in units_under(function) for each in written_in(unit))
            self._written[function] = {each.global_key for each in written if each.is_shared}
        return pin.global_key in self._written[function]

    def is_lent(self, function: Unit, pin: Variable) -> bool:
        """Whether a call passes the variable itself. matiec passes no array by value."""
        return self.writes(function, pin) or isinstance(pin.type, ArrayType)

    def lends(self, call: FunctionCall) -> bool:
        """Whether a call passes any variable itself, and not only values."""
        pins = (each.variable for each in self.arguments_of(call))
        is_own = call.function.kind is UnitKind.FUNCTION
        return is_own and (bool(call.results) or any(self.is_lent(call.function, e) for e in pins))

    def has_lending(self, expression: Expression) -> bool:
        """Whether it has such a call anywhere."""
        return any(isinstance(e, FunctionCall) and self.lends(e) for e in parts_of(expression))

    def has_effects(self, expression: Expression) -> bool:
        """Whether it calls a function that could write a variable of its caller's."""
        return any(
            call.results
            or any(self.writes(call.function, e) for e in self.inputs_of(call.function))
            for call in parts_of(expression)
            if isinstance(call, FunctionCall)
        )

    def local_name(self, wish: str, kind: object = None) -> str:
        """A free name for what an export adds. The same wish gets the same name in every POU."""
        if (wish, kind) not in self._local_names:
            self._local_names[wish, kind] = self.names.fresh(wish)
        return self._local_names[wish, kind]

    def item_name(self, array: str, indexes: Sequence[int]) -> str:
        """One of an array of instances, as a variable of its own."""
        numbers = (str(each).replace("-", "m") for each in indexes)
        return self.local_name("_".join((array, *numbers)), (array, *indexes)) if indexes else array

    def _add_types(self, kinds: Iterable[DataType | Unit]) -> None:
        for kind in kinds:
            if isinstance(kind, ArrayType):
                self._add_types([kind.item])
            elif isinstance(kind, EnumType | StructType) and kind is not SYSTEM.type:
                if isinstance(kind, StructType) and kind not in self.types:
                    self._add_types(each.type for each in kind.fields)
                self.types[kind] = None

    def _members(self) -> Iterator[str]:
        for unit in self.units:
            yield from (each.name for each in _declared_in(unit) if each is not unit.result)
        for kind in self.types:
            yield from kind.members if isinstance(kind, EnumType) else (f.name for f in kind.fields)


def is_configuration(main: Unit) -> bool:
    """Whether it only runs other programs, of which none names another."""
    runs = [
        v for v in main.variables if isinstance(v.type, Unit) and v.type.kind is UnitKind.PROGRAM
    ]
    return bool(runs) and not any(each.is_global for each in runs)


def items_of(instances: Variable) -> Iterator[tuple[int, ...]]:
    """The indexes of each of an array of instances. A single variable has one item, ()."""
    return product(*instances.dimensions)


def _all_of(variable: Variable) -> Reference | InstanceReference:
    if isinstance(variable.type, Unit):
        return InstanceReference(variable, (), variable.type)
    return Reference(variable, (), variable.type)


def _declared_in(unit: Unit) -> tuple[Variable, ...]:
    return (*unit.variables, *unit.constants, *unit.shared_constants, *unit.globals)


def _needed_first(unit: Unit, found: dict[object, Unit]) -> dict[object, Unit]:
    for needed in (*(each.type for each in (*unit.variables, *unit.globals)), *unit.functions):
        is_own = isinstance(needed, Unit) and needed.kind is not UnitKind.STANDARD
        if isinstance(needed, Unit) and is_own and identity(needed) not in found:
            _needed_first(needed, found)
    found[identity(unit)] = unit
    return found
