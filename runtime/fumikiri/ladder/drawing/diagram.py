"""The diagram of a checked program."""

from collections.abc import Iterator
from itertools import takewhile

from fumikiri.ladder.drawing.labels import Label, Run, expression_label
from fumikiri.ladder.drawing.mentions import Mention, join_path
from fumikiri.ladder.drawing.symbols import (
    ActionSymbol,
    AssignmentSymbol,
    BlockSymbol,
    Chain,
    CoilSymbol,
    ContactSymbol,
    Diagram,
    ParallelSymbol,
    PinSymbol,
    PropertySymbol,
    RungSymbol,
)
from fumikiri.program import model
from fumikiri.program.built_in import SYSTEM
from fumikiri.program.datatypes import ArrayType, DataType, EnumType, ScalarType, StructType
from fumikiri.program.library import identity
from fumikiri.program.model import Expression, Section, Unit, Variable
from fumikiri.program.names import fold
from fumikiri.program.walking import first_bool, parts_of, units_under

_LEFT_SIDE = (Section.INPUT, Section.IN_OUT, Section.PARAM)


def diagram_of(unit: Unit) -> Diagram:
    """The symbols of a program or a block, with every name in its declared spelling."""
    if unit.is_text:
        return Diagram(unit.kind.value, unit.name, unit.doc, (), (), _listed(unit))
    reader = _UnitReader(unit)
    rungs = tuple(reader.rung(index, rung) for index, rung in enumerate(unit.rungs))
    always = tuple(
        PropertySymbol(index, entry.name, reader.label(entry.text, entry.holds))
        for index, entry in enumerate(unit.always)
    )
    return Diagram(unit.kind.value, unit.name, unit.doc, rungs, always)


def _listed(unit: Unit) -> tuple[tuple[int, str], ...]:
    """Each line of a unit in Structured Text, with its number in the file."""
    assert unit.path
    assert unit.span
    text = unit.sources[identity(unit.path)]
    first = text.count("\n", 0, unit.span.start) + 1
    return tuple(enumerate(text[unit.span.start : unit.span.stop].split("\n"), first))


def blocks_used(unit: Unit) -> list[Unit]:
    """The users' own units that `unit` needs, at any depth: each once, outermost first."""
    return [each for each in units_under(unit)[1:] if not each.is_standard]


class _UnitReader:
    """Turns one unit's elements into symbols."""

    def __init__(self, unit: Unit) -> None:
        named = (
            *unit.globals,
            *unit.shared_constants,
            *unit.variables,
            *unit.constants,
            SYSTEM,
        )
        self._variables = {fold(each.name): each for each in named}
        self._functions = {fold(each.name): each for each in unit.functions if not each.is_standard}

    def rung(self, index: int, rung: model.Rung) -> RungSymbol:
        when = self._chain(rung.when, f"rungs/{index}/when")
        then = (self._action(a, f"rungs/{index}/then/{n}") for n, a in enumerate(rung.then))
        return RungSymbol(index, rung.name, rung.doc, when, tuple(then))

    def label(self, text: str, expression: Expression) -> Label:
        def identify(mention: Mention) -> Run:
            if mention.is_function:
                return self._function(mention.root)
            return self._variable(mention) or _enum_value(mention, expression)

        return expression_label(text, identify)

    def _function(self, name: str) -> Run:
        own = self._functions.get(fold(name))
        return Run(own.name, f"{own.name}()", doc=own.doc) if own else Run(name)

    def _variable(self, mention: Mention) -> Run | None:
        variable = self._variables.get(fold(mention.root))
        if variable is None:
            return None
        held, doc = variable.type, variable.doc
        steps: list[str | int] = []
        for depth, step in enumerate(mention.steps):
            if isinstance(step, int) and depth < len(variable.dimensions):
                steps.append(step)
            elif isinstance(step, int) and isinstance(held, ArrayType):
                held = held.item
                steps.append(step)
            elif isinstance(step, str) and (member := _member(held, step)):
                name, held, doc = member
                steps.append(name)
            else:
                return None
        path = join_path(variable.name, tuple(steps))
        is_stored = variable.section is not Section.CONSTANT
        return Run(path, path, _value_type(held) if is_stored else "", doc)

    def _chain(self, series: model.Series, address: str) -> Chain:
        symbols = (self._condition(element, f"{address}/{n}") for n, element in enumerate(series))
        return Chain(address, tuple(symbols))

    def _condition(
        self, element: model.Condition, address: str
    ) -> ContactSymbol | ParallelSymbol | BlockSymbol:
        if isinstance(element, model.Contact):
            label = self.label(element.text, element.condition)
            return ContactSymbol(address, element.number, element.sense, label)
        if isinstance(element, model.Call):
            return self._call(element, address)
        branches = (self._chain(b, f"{address}/any/{n}") for n, b in enumerate(element.branches))
        return ParallelSymbol(address, element.number, tuple(branches))

    def _call(self, call: model.Call, address: str) -> BlockSymbol:
        instance, block = call.instance, call.block
        feeds = {pin.variable: self._feed(pin, address) for pin in call.pins}
        path = _path_of(call)
        is_fixed = path.count("[") == len(instance.dimensions)

        def symbol(pin: Variable) -> PinSymbol:
            is_stored = is_fixed and pin.section is not Section.IN_OUT
            value_type = _value_type(pin.type) if is_stored else ""
            name = Run(pin.name, f"{path}.{pin.name}", value_type, pin.doc)
            return PinSymbol(name, feeds.get(pin))

        # A call that sets the power pin itself has no `power_in`, but that pin still comes first.
        first = first_bool(block, Section.INPUT)
        inputs = (pin for section in _LEFT_SIDE for pin in block.section(section))
        return BlockSymbol(
            address,
            call.number,
            Run(path if is_fixed else " ".join(call.text.split()), path, doc=instance.doc),
            block.name,
            symbol(first) if first else None,
            symbol(call.power_out) if call.power_out else None,
            tuple(symbol(pin) for pin in inputs if pin is not first),
            tuple(symbol(p) for p in block.section(Section.OUTPUT) if p is not call.power_out),
        )

    def _feed(self, pin: model.Pin, call_address: str) -> Label | Chain:
        if isinstance(pin.value, tuple):
            return self._chain(pin.value, f"{call_address}/pins/{pin.variable.name}")
        return self.label(pin.text, pin.value)

    def _action(self, action: model.Action, address: str) -> ActionSymbol:
        if isinstance(action, model.Coil):
            label = self.label(action.text, action.target)
            return CoilSymbol(address, action.number, action.drive, label)
        target = self.label(action.target_text, action.target)
        value = self.label(action.value_text, action.value)
        return AssignmentSymbol(address, action.number, (*target, Run(" := "), *value))


def _path_of(call: model.Call) -> str:
    """The instance that a call runs, as far as its indexes are constants."""
    fixed = takewhile(lambda index: isinstance(index, model.Literal), call.indexes)
    steps = tuple(int(each.value) for each in fixed if isinstance(each, model.Literal))
    return join_path(call.instance.name, steps)


def _member(holder: DataType | Unit, name: str) -> tuple[str, DataType | Unit, str] | None:
    """The declared name, type and description of a structure's field or a block's pin."""
    if not isinstance(holder, Unit | StructType):
        return None
    for member in holder.variables if isinstance(holder, Unit) else holder.fields:
        if fold(member.name) == fold(name):
            return member.name, member.type, member.doc
    return None


def _value_type(held: DataType | Unit) -> str:
    return held.name if isinstance(held, ScalarType) else ""


def _enum_value(mention: Mention, expression: Expression) -> Run:
    for enum in _enums_in(expression):
        for member in enum.members:
            if fold(f"{enum.name}.{member}") == fold(mention.path):
                return Run(f"{enum.name}.{member}")
    return Run(mention.path)


def _enums_in(expression: Expression) -> Iterator[EnumType]:
    return (part.type for part in parts_of(expression) if isinstance(part.type, EnumType))
