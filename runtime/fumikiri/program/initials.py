"""Starting values, which follow the shape of their type."""

from fumikiri.program.datatypes import ArrayType, Bounds, DataType, Initial, StructType


def overlay(given: Initial, default: Initial) -> Initial:
    """A starting value, with what it leaves out taken from another."""
    if isinstance(given, tuple) and isinstance(default, tuple):
        rest = given[len(default) :] or default[len(given) :]
        return tuple(map(overlay, given, default)) + rest
    return default if given is None else given


def outside_subrange(initial: Initial, datatype: DataType, bounds: Bounds | None) -> str:
    """A message about the first value that its subrange does not hold, or ""."""
    if isinstance(initial, int) and bounds and not bounds[0] <= initial <= bounds[1]:
        return f"{initial} is outside the subrange {bounds[0]}..{bounds[1]}"
    if not (isinstance(initial, tuple) and isinstance(datatype, ArrayType | StructType)):
        return ""
    if isinstance(datatype, ArrayType):
        parts = [(datatype.item, datatype.bounds)] * len(initial)
    else:
        parts = [(field.type, field.bounds) for field in datatype.fields]
    found = (outside_subrange(value, *part) for value, part in zip(initial, parts, strict=False))
    return next(filter(None, found), "")
