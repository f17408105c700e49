"""How deep a type or a block is, and how much it holds once it is expanded."""

from dataclasses import dataclass

from fumikiri.program.datatypes import ArrayType, DataType, StructType
from fumikiri.program.model import Call, Parallel, Series, Unit, elements_of
from fumikiri.program.walking import expressions_in, parts_of


@dataclass(frozen=True, slots=True)
class Size:
    """`depth` counts arrays and structures for a data type, and instances for a unit."""

    depth: int = 0
    values: int = 1
    rungs: int = 0
    operations: int = 0
    nesting: int = 0


class Sizes:
    """Measures each structure and block once, however often others repeat it."""

    def __init__(self) -> None:
        # By identity, since hashing a structure would walk all of it. The entry keeps it alive.
        self._known: dict[int, tuple[StructType | Unit, Size]] = {}

    def of(self, measured: DataType | Unit) -> Size:
        """The size of a type, a block or a program."""
        if isinstance(measured, ArrayType):
            item = self.of(measured.item)
            return Size(item.depth + 1, item.values * measured.length)
        if not isinstance(measured, StructType | Unit):
            return Size()
        if id(measured) not in self._known:
            size = self._unit(measured) if isinstance(measured, Unit) else self._struct(measured)
            self._known[id(measured)] = (measured, size)
        return self._known[id(measured)][1]

    def _struct(self, struct: StructType) -> Size:
        fields = [self.of(field.type) for field in struct.fields]
        return Size(1 + max(f.depth for f in fields), sum(f.values for f in fields))

    def _unit(self, unit: Unit) -> Size:
        blocks = [self.of(each.type) for each in unit.variables if isinstance(each.type, Unit)]
        operations = sum(1 for root in expressions_in(unit) for _ in parts_of(root))
        operations += sum(1 for rung in unit.rungs for _ in elements_of(rung))
        return Size(
            depth=max((block.depth + 1 for block in blocks), default=0),
            values=sum(self.of(variable.type).values for variable in unit.variables),
            rungs=len(unit.rungs) + sum(block.rungs for block in blocks),
            operations=operations + sum(block.operations for block in blocks),
            nesting=max((self._nesting(rung.when) for rung in unit.rungs), default=0),
        )

    def _nesting(self, series: Series) -> int:
        inner = [-1]
        for element in series:
            if isinstance(element, Parallel):
                inner += map(self._nesting, element.branches)
            elif isinstance(element, Call):
                inner.append(self.of(element.block).nesting)
                inner += (
                    self._nesting(p.value) for p in element.pins if isinstance(p.value, tuple)
                )
        return 1 + max(inner)
