"""Between a program's values and OPC UA's, and typed ways to make asyncua's small records."""

from datetime import UTC, datetime, timedelta
from functools import cache
from typing import TypeAlias, cast

from asyncua import ua
from asyncua.ua.object_ids import ObjectIdNames
from asyncua.ua.ua_binary import variant_to_binary
from asyncua.ua.uaerrors import UaError

from fumikiri.opcua.names import NAMESPACE_INDEX
from fumikiri.program.datatypes import ScalarType, StringType, Value, storage_of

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
    "LWORD": "UInt64",
    "REAL": "Float",
    "LREAL": "Double",
    "TIME": "Int64",
    "DATE": "DateTime",
    "TOD": "UInt32",
    "DT": "DateTime",
}
_EPOCH = datetime.fromtimestamp(0, UTC)
_MILLISECOND = timedelta(milliseconds=1)
_EARLIEST_MS = (datetime(1601, 1, 1, tzinfo=UTC) - _EPOCH) // _MILLISECOND
_LATEST_MS = (datetime.max.replace(tzinfo=UTC) - _EPOCH) // _MILLISECOND


def built_in_type(scalar: ScalarType) -> str:
    """The name of the OPC UA type that carries a type's values."""
    return "String" if isinstance(scalar, StringType) else _BUILT_IN[storage_of(scalar).name]


def tag_variant(value: Value, type_name: str) -> ua.Variant:
    """A program's value as that built-in type. Raises `ValueError` for a date that OPC UA lacks.

    A program's dates have no time zone, so they travel as if they were in UTC.
    """
    if type_name != "DateTime":
        return variant(value, type_name)
    if isinstance(value, int) and _EARLIEST_MS <= value <= _LATEST_MS:
        return variant(_EPOCH + value * _MILLISECOND, type_name)
    raise ValueError(f"{value} does not fit the type {type_name}")


def value_in(content: Value | datetime) -> Value:
    """What a program holds for a value that came over the wire."""
    return (content - _EPOCH) // _MILLISECOND if isinstance(content, datetime) else content


def type_of_content(content: bool | int | float | str) -> str:
    """The name of the OPC UA type that suits a Python value."""
    if isinstance(content, bool):
        return "Boolean"
    if isinstance(content, int):
        return "Int64"
    return "Double" if isinstance(content, float) else "String"


def variant(content: object, type_name: str) -> ua.Variant:
    """A value of the built-in type with that name."""
    return ua.Variant(content, ua.VariantType[type_name])


def typed_variant(value: Value, data_type: ua.NodeId) -> ua.Variant:
    """A value as a tag of that data type takes it; raises `ValueError` if it does not fit."""
    is_enum = data_type.NamespaceIndex != 0
    type_name = "Int32" if is_enum else ObjectIdNames[cast(int, data_type.Identifier)]
    if isinstance(value, str) != (type_name == "String"):
        raise ValueError(f"{value} does not fit the type {type_name}")
    content = tag_variant(value, type_name)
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
