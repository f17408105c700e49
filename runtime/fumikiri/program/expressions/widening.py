"""Which types change into which without being asked: only where no value can be lost."""

from collections.abc import Sequence

from fumikiri.program.datatypes import (
    ELEMENTARY_TYPES,
    LREAL,
    REAL,
    DataType,
    Elementary,
    EnumType,
    Family,
    ScalarType,
    StringType,
)
from fumikiri.program.model import Conversion, Expression, Literal

WHOLE = frozenset({Family.SIGNED, Family.UNSIGNED, Family.BITS})
NUMBERS = WHOLE | {Family.REAL}

_EXACT_BITS = {REAL: 24, LREAL: 53}
_NARROWEST_FIRST = sorted(ELEMENTARY_TYPES.values(), key=lambda elementary: elementary.bits)


def family_of(data_type: DataType) -> Family | None:
    """The family of an elementary type. Enums, structures and arrays have none."""
    return data_type.family if isinstance(data_type, Elementary) else None


def widens(source: DataType, target: DataType) -> bool:
    """Whether `target` holds every value of `source` exactly."""
    if not (isinstance(source, Elementary) and isinstance(target, Elementary)):
        return source is target or source == target
    if isinstance(source, StringType) and isinstance(target, StringType):
        return source.length <= target.length
    if source.family in WHOLE and target.family in WHOLE:
        return target.minimum <= source.minimum and source.maximum <= target.maximum
    if source.family in WHOLE and target.family is Family.REAL:
        return source.bits <= _EXACT_BITS[target]
    return source is target or (source is REAL and target is LREAL)


def narrows(source: DataType, target: DataType) -> bool:
    """Whether other vendors' compilers convert it unasked, though a value could be lost."""
    if isinstance(source, EnumType) or isinstance(target, EnumType):
        return family_of(source) in WHOLE or family_of(target) in WHOLE
    if family_of(source) is Family.REAL:
        return family_of(target) is Family.REAL
    return family_of(source) in WHOLE and family_of(target) in NUMBERS


def common_type(types: Sequence[ScalarType]) -> ScalarType | None:
    """The widest of `types`, or else the narrowest type that holds them all, if there is one."""
    has_real = any(family_of(each) is Family.REAL for each in types)
    wider = [LREAL] if has_real else [t for t in _NARROWEST_FIRST if t.family is Family.SIGNED]
    for candidate in (*types, *wider):
        if all(widens(each, candidate) for each in types):
            return candidate
    return None


def converted(expression: Expression, target: ScalarType) -> Expression:
    """An expression as another type. A literal that only widens stays a literal."""
    if expression.type == target:
        return expression
    if isinstance(expression, Literal) and widens(expression.type, target):
        is_real = family_of(target) is Family.REAL
        return Literal(float(expression.value) if is_real else expression.value, target)
    return Conversion(expression, target)
