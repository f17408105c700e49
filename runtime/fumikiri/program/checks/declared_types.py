"""A type stays within the limits of length, depth and size.

Passes:  ARRAY[1..100, 1..100] OF INT
Fails:   ARRAY[1..1000, 1..1000] OF INT
"""

from collections.abc import Sequence
from dataclasses import replace

from fumikiri.files.diagnostics import Position
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import ArrayType, StringType, StructType, string_of
from fumikiri.program.limits import (
    MAX_ARRAY_LENGTH,
    MAX_STRING_LENGTH,
    MAX_TOTAL_VALUES,
    MAX_TYPE_DEPTH,
)
from fumikiri.program.model import Unit
from fumikiri.program.scope import Declared
from fumikiri.program.sizes import Sizes, count_of
from fumikiri.program.source import SourceFile


class TypeLimits:
    """Builds arrays and strings. None or False means that an error has been reported."""

    def __init__(self, source: SourceFile, sizes: Sizes) -> None:
        self._source = source
        self._sizes = sizes

    def array_of(self, item: Declared, ranges: Sequence[range], at: Position) -> Declared | None:
        """An array of values or of instances. Each item starts as `item` says."""
        for indexes in reversed(ranges):
            if len(indexes) > MAX_ARRAY_LENGTH:
                message = f"this array has more than the limit of {MAX_ARRAY_LENGTH:,} items"
                self._source.report(Code.PAST_LIMIT, message, at, "shorten it")
                return None
            initial = None if item.initial is None else (item.initial,) * len(indexes)
            if isinstance(item.type, Unit):
                item = replace(item, initial=initial, dimensions=(indexes, *item.dimensions))
            else:
                item = Declared(ArrayType(indexes[0], indexes[-1], item.type, item.bounds), initial)
            if not self._accepts(item, at):
                return None
        return item

    def string_of(self, length: int, at: Position) -> StringType | None:
        """`STRING[length]`."""
        if 1 <= length <= MAX_STRING_LENGTH:
            return string_of(length)
        message = f"a string holds from 1 to {MAX_STRING_LENGTH:,} characters"
        self._source.report(Code.PAST_LIMIT, message, at, "change its length")
        return None

    def accepts(self, struct: StructType, at: Position) -> bool:
        """Whether a structure is within the limits."""
        return self._accepts(Declared(struct), at)

    def report_too_deep(self, at: Position) -> None:
        """Note types that nest past the limit."""
        message = f"arrays and structures nest deeper than the limit of {MAX_TYPE_DEPTH}"
        self._source.report(Code.PAST_LIMIT, message, at, "flatten them")

    def _accepts(self, declared: Declared, at: Position) -> bool:
        size = self._sizes.of(declared.type)
        depth = len(declared.dimensions) or size.depth
        values = max(1, size.values) * count_of(declared.dimensions)
        if depth > MAX_TYPE_DEPTH:
            self.report_too_deep(at)
        elif values > MAX_TOTAL_VALUES:
            message = f"this type holds more than the limit of {MAX_TOTAL_VALUES:,} values"
            self._source.report(Code.PAST_LIMIT, message, at, "shorten its arrays")
        return depth <= MAX_TYPE_DEPTH and values <= MAX_TOTAL_VALUES
