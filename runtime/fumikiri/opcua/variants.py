"""Between ladder values and OPC UA's, and typed ways to make asyncua's small records."""

from datetime import datetime
from functools import cache
from typing import TypeAlias, cast

from asyncua import ua
from asyncua.ua.object_ids import ObjectIdNames
from asyncua.ua.ua_binary import variant_to_binary
from asyncua.ua.uaerrors import UaError

from fumikiri.opcua.names import NAMESPACE_INDEX
from fumikiri.program.datatypes import EnumType, ScalarType, Value, storage_of

Content: TypeAlias = bool | int | float | str | bytes | datetime | ua.LocalizedText | ua.NodeId

# As in the PLCopen companion specification.
_BUILT_IN = {
    "BOOL": "Boolean",
    "SINT": "SByte",
    "INT": "Int16",
    "DINT": "Int32",
    "LINT": "Int64",
    "USINT": "Byte",
    "UINT": "UInt16",
    "UDINT": "UInt32",
    "ULINT": "UInt64",
    "BYTE": "Byte",
    "WORD": "UInt16",
    "DWORD": "UInt32",
    "REAL": "Float",
    "LREAL": "Double",
    "TIME": "Int64",
}


def built_in_type(scalar: ScalarType) -> str:
    """The name of the OPC UA type that carries a ladder type's values."""
    return _BUILT_IN[storage_of(scalar).name]


def type_of_content(content: bool | int | float | str) -> str:
    """The name of the OPC UA type that suits a Python value."""
    if isinstance(content, bool):
        return "Boolean"
    if isinstance(content, int):
        return "Int64"
    return "Double" if isinstance(content, float) else "String"


def enum_names(enum: EnumType) -> ua.Variant:
    """The value of an `EnumStrings` property."""
    return variant([ua.LocalizedText(member) for member in enum.members], "LocalizedText")


def variant(content: object, type_name: str) -> ua.Variant:
    """A value of the built-in type with that name."""
    return ua.Variant(content, ua.VariantType[type_name])


def typed_variant(value: Value, data_type: ua.NodeId) -> ua.Variant:
    """A value as a tag of that data type takes it; raises `ValueError` if it does not fit."""
    is_enum = data_type.NamespaceIndex != 0
    type_name = "Int32" if is_enum else ObjectIdNames[cast(int, data_type.Identifier)]
    content = variant(value, type_name)
    try:
        variant_to_binary(content)
    except UaError as error:
        raise ValueError(f"{value} does not fit the type {type_name}") from error
    if type_name == "Boolean" and value not in (False, True):
        raise ValueError(f"{value} is neither TRUE nor FALSE")
    return content


def data_value(content: ua.Variant, code: int, at: datetime, served_at: datetime) -> ua.DataValue:
    """A value with its status and times. The standard lets a Bad status carry no value."""
    state = status(code)
    return ua.DataValue(
        Value=ua.Variant() if state.is_bad() else content,
        StatusCode=state,
        SourceTimestamp=wire_time(at),
        ServerTimestamp=wire_time(served_at),
    )


def wire_time(time: datetime | None) -> ua.DateTime:
    """A time as it is sent. The earliest that there is stands for none."""
    return cast(ua.DateTime, time or ua.get_win_epoch())


def given_time(time: datetime | None) -> datetime | None:
    """A time as it was received, or None if the sender left it out."""
    return time if time and time > ua.get_win_epoch() else None


def node_id(controller: str, path: str) -> ua.NodeId:
    """The id of a path under a controller, or of the controller itself for ""."""
    text = f"{controller}.{path}" if path else controller
    return ua.NodeId(ua.String(text), ua.Int16(NAMESPACE_INDEX))


@cache
def standard_id(number: int) -> ua.NodeId:
    """The id of a node that the standard defines."""
    return ua.NodeId(ua.Int32(number))


@cache
def status(code: int) -> ua.StatusCode:
    """The status with that code."""
    return ua.StatusCode(ua.UInt32(code))
