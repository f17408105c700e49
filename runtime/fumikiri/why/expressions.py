"""Expressions and references in a traced scan. The arithmetic is the engine's own."""

from abc import ABC, abstractmethod

from fumikiri.engine.slots import slots_of
from fumikiri.program.datatypes import BOOL, ArrayType, StructType, zero_of
from fumikiri.program.model import (
    Conversion,
    Expression,
    FunctionCall,
    InstanceReference,
    Literal,
    Operation,
    Operator,
    Reference,
    Section,
    Unit,
    Variable,
)
from fumikiri.why.facts import Signal, Site, in_parallel, in_series, together
from fumikiri.why.locations import Location, steps_of
from fumikiri.why.operations import Calculator
from fumikiri.why.run import Run

_DIVISIONS = (Operator.DIVIDE, Operator.MOD)


class Expressions(ABC):
    """Works out values in one `Run`."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self._calculators: dict[int, Calculator] = {}

    @abstractmethod
    def call(self, call: FunctionCall, site: Site) -> list[Signal]:
        """Run a function. Returns the scalars of its value."""

    def value(self, expression: Expression, site: Site) -> Signal:
        """A scalar expression's value, with the variables that decide it."""
        if isinstance(expression, Literal):
            return Signal(expression.value)
        if isinstance(expression, Reference):
            location = self.locate(expression, site)
            if location.name is None or location.bit is not None or location.indexes.causes:
                return self.read(location)[0]
            memory = self.run.memory
            return Signal.of(memory.read(memory.slot(location.name)))
        if isinstance(expression, FunctionCall):
            return self.call(expression, site)[0]
        if isinstance(expression, Conversion):
            return self._calculated(expression, [self.value(expression.operand, site)], site)
        return self._operation(expression, site)

    def scalars(self, expression: Expression, site: Site) -> list[Signal]:
        """The value of any expression, as that of each of its scalars."""
        if isinstance(expression, FunctionCall):
            return self.call(expression, site)
        if not isinstance(expression.type, StructType | ArrayType):
            return [self.value(expression, site)]
        assert isinstance(expression, Reference)
        return self.read(self.locate(expression, site))

    def read(self, source: Location) -> list[Signal]:
        """The scalars at a location. Outside an array they are zeros."""
        if source.name is None:
            assert not isinstance(source.type, Unit)
            blanks = slots_of(Variable("", source.type, Section.LOCAL), 0)
            return [source.indexes._replace(value=zero_of(each.type)) for each in blanks]
        facts = map(self.run.memory.read, self.run.slots_at(source))
        return [together(fact.value, (Signal.of(fact), source.indexes)) for fact in facts]

    def locate(self, reference: Reference | InstanceReference, site: Site) -> Location:
        """Work out a reference's indexes. One that is out of range faults."""
        location = self.aim(reference, site)
        if location.name is None:
            self.run.fault(location.indexes, site)
        return location

    def aim(self, reference: Reference | InstanceReference, site: Site | None) -> Location:
        """The same without a fault. With no site, an index that is no literal could be any."""
        whole = self.run.location_of(reference.variable)
        if isinstance(reference, Reference) and not (reference.steps or reference.bit):
            return whole
        name, reach, _, picked, bit = whole
        for step in steps_of(reference):
            if isinstance(step, str):
                name, reach = name and f"{name}.{step}", (*reach, f".{step}")
                continue
            written, indexes = step
            if isinstance(written, Literal):
                index = Signal(written.value)
            elif written and site:
                index = self.value(written, site)
            else:
                name, reach = None, (*reach, indexes)
                continue
            item, is_inside = f"[{int(index.value)}]", int(index.value) in indexes
            # A loop's counter picks each item in its turn, which says nothing of the others.
            is_certain = all(each.is_fixed and self.run.open_loops for each in index.causes)
            name = name + item if name and is_inside else None
            reach = (*reach, item if is_inside and is_certain else indexes)
            picked = together(True, (picked, index))
        if isinstance(reference, InstanceReference):
            return Location(name, reach, reference.block, picked)
        bit = reference.bit.number if reference.bit else bit
        return Location(name, reach, reference.type, picked, bit)

    def _operation(self, operation: Operation, site: Site) -> Signal:
        operator = operation.operator
        operands = [self.value(operand, site) for operand in operation.operands]
        if operation.type is BOOL and operator is Operator.AND:
            return in_series(operands)
        if operation.type is BOOL and operator is Operator.OR:
            return in_parallel(operands)
        result = self._calculated(operation, operands, site)
        if operator in (Operator.SEL, Operator.MUX):
            selector, *choices = operands
            chosen = [e for number, e in enumerate(choices) if number == selector.value]
            return together(result.value, (*chosen, selector))
        return result

    def _calculated(
        self, operation: Operation | Conversion, operands: list[Signal], site: Site
    ) -> Signal:
        # The program holds each operation for as long as this lives, so its id is its own.
        if (calculator := self._calculators.get(id(operation))) is None:
            calculator = self._calculators[id(operation)] = Calculator(operation)
        value, is_fault = calculator([operand.value for operand in operands])
        result = together(value, operands)
        if is_fault:
            is_division = isinstance(operation, Operation) and operation.operator in _DIVISIONS
            self.run.fault(operands[1] if is_division else result, site)
        return result
