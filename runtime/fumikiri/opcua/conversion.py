"""Part 4's conversions between the operands of a filter. One that fails gives None."""

import math
from datetime import UTC, datetime
from uuid import UUID

from asyncua import ua
from asyncua.ua.uaerrors import UaError

from fumikiri.opcua.event_field import NULL

Type = ua.VariantType

WHOLE_NUMBERS = {
    Type.Int64: range(-(2**63), 2**63),
    Type.UInt64: range(2**64),
    Type.Int32: range(-(2**31), 2**31),
    Type.UInt32: range(2**32),
    Type.Int16: range(-(2**15), 2**15),
    Type.UInt16: range(2**16),
    Type.SByte: range(-(2**7), 2**7),
    Type.Byte: range(2**8),
}
_NUMBERS = {Type.Double, Type.Float, *WHOLE_NUMBERS}
_TEXTS = {Type.String, Type.LocalizedText, Type.QualifiedName}
_NODES = {Type.NodeId, Type.ExpandedNodeId}
_OTHERS = {Type.Boolean, Type.StatusCode, Type.DateTime, Type.Guid, Type.ByteString}
_TARGETS = {ua.NodeId(ua.Int32(kind.value)): kind for kind in _NUMBERS | _TEXTS | _NODES | _OTHERS}
_TRUTHS = {"true": True, "1": True, "false": False, "0": False}


def common(left: ua.Variant, right: ua.Variant) -> tuple[object, object] | None:
    """Two operands in a form in which they can be compared.

    Numbers are compared by their values, which no conversion between their types would change.
    """
    kinds = {left.VariantType, right.VariantType}
    if not kinds & {Type.String} and kinds <= _NUMBERS | {Type.Boolean, Type.StatusCode}:
        return _number(left.Value), _number(right.Value)
    if kinds <= _NODES or (len(kinds) == 1 and not kinds & _TEXTS):
        return left.Value, right.Value
    higher = kinds & (_NUMBERS | {Type.Boolean, Type.Guid})
    target = higher.pop() if higher else Type.String
    pair = implicitly(left, target), implicitly(right, target)
    return None if pair[0] is None or pair[1] is None else pair


def implicitly(value: ua.Variant, target: Type) -> object:
    """A value as a Boolean, a number, a Guid or a String, if it becomes one without a Cast."""
    kind = value.VariantType
    if kind == target:
        return value.Value
    is_allowed = kind in _TEXTS | _NODES if target == Type.String else kind == Type.String
    return _converted(value.Value, target) if is_allowed else None


def can_cast_to(data_type: object) -> bool:
    """Whether this is the node of a type that Cast can give."""
    return isinstance(data_type, ua.NodeId) and data_type in _TARGETS


def cast(value: ua.Variant, data_type: ua.Variant) -> ua.Variant:
    """The Cast operator."""
    if not can_cast_to(data_type.Value):
        return NULL
    target = _TARGETS[data_type.Value]
    if value.VariantType == target:
        return value
    converted = _converted(value.Value, target)
    return NULL if converted is None else ua.Variant(converted, target)


def _converted(value: object, target: Type) -> object:
    if value is None:
        return None
    try:
        if target in _NUMBERS or target == Type.Boolean:
            return _as_number(value, target)
        return _as_other(value, target)
    except (ValueError, OverflowError, UaError):
        return None


def _number(value: object) -> object:
    return value.value if isinstance(value, ua.StatusCode) else value


def _as_number(value: object, target: Type) -> object:
    value = _number(value)
    if isinstance(value, str):
        if target == Type.Boolean:
            return _TRUTHS.get(value.lower())
        value = int(value) if target in WHOLE_NUMBERS else float(value)
    if not isinstance(value, int | float):
        return None
    if target not in WHOLE_NUMBERS:
        return bool(value) if target == Type.Boolean else float(value)
    whole = int(value) if isinstance(value, int) else math.floor(value + 0.5)
    return whole if whole in WHOLE_NUMBERS[target] else None


def _as_other(value: object, target: Type) -> object:
    match target, value:
        case Type.String, _:
            return _as_text(value)
        case Type.LocalizedText, str() | ua.QualifiedName():
            return ua.LocalizedText(_as_text(value))
        case Type.QualifiedName, str(name):
            return ua.QualifiedName(name)
        case Type.NodeId | Type.ExpandedNodeId, str() | ua.NodeId():
            return ua.NodeId.from_string(value) if isinstance(value, str) else value
        case Type.DateTime, str(written):
            time = datetime.fromisoformat(written)
            return time if time.tzinfo else time.replace(tzinfo=UTC)
        case Type.Guid, str() | bytes():
            return UUID(value) if isinstance(value, str) else UUID(bytes=value)
        case Type.ByteString, UUID():
            return value.bytes
        case Type.StatusCode, int(code) if code in WHOLE_NUMBERS[Type.UInt32]:
            return ua.StatusCode(ua.UInt32(code))
    return None


def _as_text(value: object) -> str | None:
    match value:
        case ua.LocalizedText():
            return value.Text or ""
        case ua.QualifiedName():
            return value.Name or ""
        case ua.NodeId():
            return value.to_string()
        case datetime():
            return value.isoformat()
        case bool():
            return str(int(value))
        case int() | float() | UUID():
            return str(value)
    return None
