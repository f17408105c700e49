"""Expressions and references in a traced scan. The arithmetic is the engine's own."""

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import NamedTuple

from fumikiri.engine import steps
from fumikiri.engine.python_code import function_of
from fumikiri.engine.slots import Slot
from fumikiri.program.datatypes import (
    BOOL,
    ArrayType,
    DataType,
    Elementary,
    EnumType,
    StructType,
    Value,
    storage_of,
    zero_of,
)
from fumikiri.program.model import (
    SYSTEM,
    Conversion,
    Expression,
    Literal,
    Operation,
    Operator,
    Reference,
    Unit,
)
from fumikiri.why.facts import Kind, Signal, Site, in_parallel, in_series, together
from fumikiri.why.memory import Memory


class Location(NamedTuple):
    """Where a reference points: nowhere if an index is out of range. `indexes` say why there."""

    name: str | None
    indexes: Signal


class Expressions:
    """Works out values from one `Memory`."""

    def __init__(self, memory: Memory) -> None:
        self._memory = memory

    def value(self, expression: Expression, site: Site) -> Signal:
        """A scalar expression's value, with the variables that decide it."""
        if isinstance(expression, Literal):
            return Signal(expression.value)
        if isinstance(expression, Reference):
            return self._read(expression, site)
        if isinstance(expression, Conversion):
            operand = self.value(expression.operand, site)
            convert = _conversion(_storage(expression.operand), _storage(expression))
            return operand._replace(value=convert(operand.value))
        return self._operation(expression, site)

    def locate(self, reference: Reference, site: Site) -> Location:
        """Work out a reference's indexes."""
        name, indexes, is_inside = _root_of(reference, site), [], True
        for step, holder in _steps_of(reference):
            if isinstance(step, str):
                name = f"{name}.{step}"
                continue
            assert isinstance(holder, ArrayType)
            indexes.append(index := self.value(step, site))
            is_inside &= holder.low <= index.value <= holder.high
            name = f"{name}[{int(index.value)}]"
        index = together(True, indexes)
        if not is_inside:
            self._fault(index, site)
        return Location(name if is_inside else None, index)

    def reachable(self, reference: Reference, site: Site) -> list[Slot]:
        """Every scalar that a reference could stand for, whatever its indexes are."""
        names = [_root_of(reference, site)]
        for step, holder in _steps_of(reference):
            if isinstance(step, str):
                names = [f"{name}.{step}" for name in names]
                continue
            assert isinstance(holder, ArrayType)
            items = range(holder.low, holder.high + 1)
            chosen = [i for i in items if i == step.value] if isinstance(step, Literal) else items
            names = [f"{name}[{item}]" for name in names for item in chosen]
        return [slot for name in names for slot in self.scalars(name, reference.type)]

    def scalars(self, name: str, datatype: DataType) -> list[Slot]:
        """The scalars of a variable, or of a part of one, in declared order."""
        return [self._memory.layout[name + part] for part in _parts_of(datatype)]

    def _read(self, reference: Reference, site: Site) -> Signal:
        name, index = self.locate(reference, site)
        if name is None:
            return index._replace(value=zero_of(_storage(reference)))
        item = Signal.of(self._memory.read(self._memory.layout[name]))
        return together(item.value, (item, index)) if index.causes else item

    def _operation(self, operation: Operation, site: Site) -> Signal:
        operator = operation.operator
        operands = [self.value(operand, site) for operand in operation.operands]
        if operation.type is BOOL and operator is Operator.AND:
            return in_series(operands)
        if operation.type is BOOL and operator is Operator.OR:
            return in_parallel(operands)
        if operator is Operator.SEL:
            chosen = operands[2 if operands[0].value else 1]
            return together(chosen.value, (chosen, operands[0]))
        if operator in (Operator.DIVIDE, Operator.MOD) and not operands[1].value:
            self._fault(operands[1], site)
        work_out = _operator(operator, tuple(map(_storage, operation.operands)))
        return together(work_out(*(operand.value for operand in operands)), operands)

    def _fault(self, cause: Signal, site: Site) -> None:
        slot = self._memory.layout["_System.Fault"]
        self._memory.write(slot, cause._replace(value=True).fact(Kind.FAULT, site, slot))


def _root_of(reference: Reference, site: Site) -> str:
    is_system = reference.variable.section is SYSTEM.section
    return SYSTEM.name if is_system else site.instance.prefix + reference.variable.name


def _steps_of(reference: Reference) -> Iterator[tuple[str | Expression, DataType | Unit]]:
    """Each step, with the type of what it steps into."""
    holder = reference.variable.type
    for step in reference.steps:
        yield step, holder
        if isinstance(holder, ArrayType):
            holder = holder.item
        elif isinstance(holder, Unit):
            holder = next(pin.type for pin in holder.variables if pin.name == step)
        elif isinstance(holder, StructType):
            holder = next(field.type for field in holder.fields if field.name == step)


def _parts_of(datatype: DataType) -> list[str]:
    """What follows a variable's name in the name of each of its scalars."""
    if isinstance(datatype, StructType):
        return [f".{each.name}{part}" for each in datatype.fields for part in _parts_of(each.type)]
    if isinstance(datatype, ArrayType):
        parts = _parts_of(datatype.item)
        return [f"[{i}]{part}" for i in range(datatype.low, datatype.high + 1) for part in parts]
    return [""]


def _storage(expression: Expression) -> Elementary:
    assert isinstance(expression.type, Elementary | EnumType)
    return storage_of(expression.type)


@lru_cache(maxsize=1024)
def _operator(operator: Operator, types: tuple[Elementary, ...]) -> Callable[..., Value]:
    operands = [steps.Temporary(number, each) for number, each in enumerate(types)]
    if operator is Operator.LIMIT:
        least, value, most = operands
        raised = steps.apply(Operator.MAX, value, least)
        return function_of(steps.apply(Operator.MIN, raised, most), operands)
    return function_of(steps.apply(operator, *operands), operands)


@lru_cache(maxsize=256)
def _conversion(source: Elementary, target: Elementary) -> Callable[..., Value]:
    operand = steps.Temporary(0, source)
    return function_of(operand if source is target else steps.Convert(operand, target), [operand])
