"""An event filter's where clause. Each element is worked out once, however many refer to it."""

from graphlib import CycleError, TopologicalSorter
from typing import NamedTuple, TypeAlias

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.ua.status_codes import StatusCodes
from asyncua.ua.ua_binary import variant_to_binary

from fumikiri.opcua import like
from fumikiri.opcua.conversion import can_cast_to
from fumikiri.opcua.event_field import NULL, EventField
from fumikiri.opcua.events import Notification
from fumikiri.opcua.operators import OPERATORS, truth
from fumikiri.opcua.pacing import Pace
from fumikiri.opcua.space import Space
from fumikiri.opcua.variants import status

MAX_ELEMENTS = 250
MAX_OPERANDS = 500
MAX_LITERAL_BYTES = 256

Operator = ua.FilterOperator
_Operand: TypeAlias = int | EventField | ua.Variant
"""Another element's index, a field of the event, or a literal."""


class _Element(NamedTuple):
    operator: Operator
    operands: list[_Operand]


class WhereClause:
    """It may be used only if it has no `faults`, which are results by the element's index."""

    def __init__(self, given: ua.ContentFilter, space: Space) -> None:
        """Raises `ServiceError` if it is too large to check."""
        self.faults: dict[int, ua.ContentFilterElementResult] = {}
        self._count = len(given.Elements)
        operand_count = sum(len(element.FilterOperands or ()) for element in given.Elements)
        if self._count > MAX_ELEMENTS or operand_count > MAX_OPERANDS:
            raise ServiceError(StatusCodes.BadMonitoredItemFilterUnsupported)
        # An element that the first does not lead to is ignored, as the standard says.
        elements: dict[int, _Element] = {}
        needs: dict[int, list[int]] = {}
        waiting = [0] if given.Elements else []
        while waiting:
            if (index := waiting.pop()) not in elements:
                elements[index] = self._checked(index, given.Elements[index], space)
                needs[index] = [each for each in elements[index].operands if isinstance(each, int)]
                waiting += needs[index]
        try:
            self._steps = [(i, elements[i]) for i in TopologicalSorter(needs).static_order()]
        except CycleError as loop:
            self._fault(loop.args[1][0], StatusCodes.BadFilterElementInvalid)

    @property
    def is_empty(self) -> bool:
        """Whether it lets everything through."""
        return not self._count

    def result(self) -> ua.ContentFilterResult:
        """What the client is told of each element."""
        good, count = ua.ContentFilterElementResult(), self._count if self.faults else 0
        return ua.ContentFilterResult([self.faults.get(index, good) for index in range(count)])

    async def holds(self, event: Notification, types: frozenset[ua.NodeId], pace: Pace) -> bool:
        """Whether it is TRUE of an event whose type has that lineage."""
        results: dict[int, ua.Variant] = {}

        def value_of(operand: _Operand) -> ua.Variant:
            if isinstance(operand, int):
                return results[operand]
            if isinstance(operand, ua.Variant):
                return operand
            value = operand.value(event, types)
            is_missing = isinstance(value.Value, ua.StatusCode) and value.Value.is_bad()
            return NULL if is_missing else value

        for index, (operator, operands) in self._steps:
            values = list(map(value_of, operands))
            if operator == Operator.OfType:
                is_node = isinstance(values[0].Value, ua.NodeId)
                results[index] = ua.Variant(is_node and values[0].Value in types)
            else:
                results[index] = OPERATORS[operator].apply(*values)
            if pace.is_due:
                await pace.pause()
        return self.is_empty or truth(results[0]) is True

    def _checked(self, index: int, given: ua.ContentFilterElement, space: Space) -> _Element:
        operator, written = given.FilterOperator, given.FilterOperands or []
        element = _Element(operator, [])
        if operator not in OPERATORS and operator != Operator.OfType:
            self._fault(index, StatusCodes.BadFilterOperatorUnsupported)
        elif len(written) not in (OPERATORS[operator].counts if operator in OPERATORS else (1,)):
            self._fault(index, StatusCodes.BadFilterOperandCountMismatch)
        else:
            codes = []
            for position, operand in enumerate(written):
                try:
                    element.operands.append(self._operand(operand, operator, position, space))
                    codes.append(StatusCodes.Good)
                except ServiceError as error:
                    codes.append(error.code)
            if any(codes):
                self._fault(index, StatusCodes.BadFilterOperandInvalid, *codes)
        return element

    def _operand(self, given: object, operator: Operator, position: int, space: Space) -> _Operand:
        if isinstance(given, ua.SimpleAttributeOperand):
            return EventField.named(given, space)
        if isinstance(given, ua.ElementOperand):
            if given.Index >= self._count:
                raise ServiceError(StatusCodes.BadFilterElementInvalid)
            return int(given.Index)
        if not isinstance(given, ua.LiteralOperand):
            raise ServiceError(StatusCodes.BadFilterOperandInvalid)
        literal: ua.Variant = given.Value
        if not _is_usable(literal, operator, position):
            raise ServiceError(StatusCodes.BadFilterLiteralInvalid)
        return literal

    def _fault(self, index: int, code: int, *operand_codes: int) -> None:
        of_operands = list(map(status, operand_codes))
        self.faults[index] = ua.ContentFilterElementResult(status(code), of_operands)


def _is_usable(literal: ua.Variant, operator: Operator, position: int) -> bool:
    """No field of an event is an array or a structure, so no such literal could ever match."""
    is_built_in = isinstance(literal.VariantType, ua.VariantType)
    if not is_built_in or literal.VariantType.value > ua.VariantType.LocalizedText.value:
        return False
    if literal.is_array or literal.Dimensions:
        return False
    if len(variant_to_binary(literal)) > MAX_LITERAL_BYTES:
        return False
    if operator == Operator.OfType:
        return isinstance(literal.Value, ua.NodeId)
    if operator == Operator.Cast and position == 1:
        return can_cast_to(literal.Value)
    if operator == Operator.Like and position == 1 and isinstance(literal.Value, str):
        return like.parse(literal.Value) is not None
    return True
