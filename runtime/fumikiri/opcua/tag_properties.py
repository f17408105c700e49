"""What a tag says of its values beyond their type: an enum's members, and an engineering unit."""

from functools import lru_cache
from typing import NamedTuple

from asyncua import ua

from fumikiri.controller.values import counts_from_zero
from fumikiri.opcua.nodes import Shape, standard_property
from fumikiri.opcua.variants import variant
from fumikiri.program.datatypes import EnumType

_UNECE = "http://www.opcfoundation.org/UA/units/un/cefact"
_NO_UNIT_ID = -1

# The common codes of UNECE Recommendation 20. Clients show any other unit by its text alone.
_UNIT_CODES = {
    "A": "AMP",
    "mA": "4K",
    "V": "VLT",
    "mV": "2Z",
    "kV": "KVT",
    "Hz": "HTZ",
    "Ω": "OHM",
    "W": "WTT",
    "kW": "KWT",
    "kWh": "KWH",
    "°C": "CEL",
    "°F": "FAH",
    "K": "KEL",
    "%": "P1",
    "mm": "MMT",
    "cm": "CMT",
    "m": "MTR",
    "km": "KMT",
    "m/s": "MTS",
    "km/h": "KMH",
    "ms": "C26",
    "s": "SEC",
    "min": "MIN",
    "h": "HUR",
    "g": "GRM",
    "kg": "KGM",
    "t": "TNE",
    "Pa": "PAL",
    "kPa": "KPA",
    "bar": "BAR",
    "l": "LTR",
    "L": "LTR",
    "N": "NEW",
}


class Property(NamedTuple):
    """A property that the standard defines."""

    name: str
    shape: Shape
    content: ua.Variant


@lru_cache(maxsize=256)
def members_of(enum: EnumType) -> Property:
    """`EnumStrings` can only count from 0, so an enum with other numbers has `EnumValues`."""
    if counts_from_zero(enum):
        texts = variant([ua.LocalizedText(member) for member in enum.members], "LocalizedText")
        return Property("EnumStrings", standard_property("LocalizedText", is_array=True), texts)
    values = [
        ua.EnumValueType(ua.Int64(number), ua.LocalizedText(member), ua.LocalizedText(member))
        for number, member in enum.names.items()
    ]
    shape = standard_property("EnumValueType", is_array=True)
    return Property("EnumValues", shape, variant(values, "ExtensionObject"))


@lru_cache(maxsize=256)
def engineering_units(unit: str) -> Property:
    """A variable's `unit`."""
    code = _UNIT_CODES.get(unit)
    information = ua.EUInformation(
        NamespaceUri=ua.String(_UNECE if code else ""),
        UnitId=ua.Int32(int.from_bytes(code.encode()) if code else _NO_UNIT_ID),
        DisplayName=ua.LocalizedText(unit),
        Description=ua.LocalizedText(unit),
    )
    shape = standard_property("EUInformation")
    return Property("EngineeringUnits", shape, variant(information, "ExtensionObject"))
