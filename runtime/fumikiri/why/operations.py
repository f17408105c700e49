"""What an operator or a conversion gives. The engine runs it, as a program of one assignment."""

from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from fumikiri.engine.compiler import Backend, CompiledProgram, compile_program
from fumikiri.engine.machine import Machine
from fumikiri.files.diagnostics import Position
from fumikiri.program.datatypes import DataType, Value
from fumikiri.program.model import (
    Assignment,
    Conversion,
    Operation,
    Reference,
    Rung,
    Section,
    Unit,
    UnitKind,
    Variable,
)
from fumikiri.why.facts import FAULT
from fumikiri.why.memory import put

_NOWHERE = Position(Path())


class Calculator:
    """Works out one operation, with any values for its operands."""

    def __init__(self, operation: Operation | Conversion) -> None:
        self._machine = Machine(_compiled(_over_variables(operation)))
        layout = self._machine.layout
        self._operands = [slot for slot in layout.slots if slot.section is Section.INPUT]
        self._result, self._fault = layout["Result"], layout[FAULT]

    def __call__(self, values: list[Value]) -> tuple[Value, bool]:
        """The result, and whether it raises the fault."""
        image = self._machine.image
        for slot, value in zip(self._operands, values, strict=True):
            put(slot, image, value)
        image[self._fault.offset] = False
        self._machine.scan(0)
        return self._result.read(image), bool(image[self._fault.offset])


def _over_variables(operation: Operation | Conversion) -> Operation | Conversion:
    if isinstance(operation, Conversion):
        return replace(operation, operand=_operand(0, operation.operand.type))
    operands = (_operand(number, each.type) for number, each in enumerate(operation.operands))
    return replace(operation, operands=tuple(operands))


@lru_cache(maxsize=1024)
def _operand(number: int, kind: DataType) -> Reference:
    return Reference(Variable(f"In{number}", kind, Section.INPUT), (), kind)


@lru_cache(maxsize=1024)
def _compiled(operation: Operation | Conversion) -> CompiledProgram:
    result = Variable("Result", operation.type, Section.OUTPUT)
    operands = operation.operands if isinstance(operation, Operation) else (operation.operand,)
    variables = (result, *(each.variable for each in operands if isinstance(each, Reference)))
    action = Assignment(0, _NOWHERE, Reference(result, (), operation.type), operation, "", "")
    rung = Rung("", (), (action,), _NOWHERE)
    return compile_program(Unit("", UnitKind.PROGRAM, variables, (rung,)), Backend.PYTHON)
