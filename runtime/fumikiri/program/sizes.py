"""How deep a type or a block is, and how much it holds once it is expanded."""

from collections.abc import Iterable
from dataclasses import dataclass
from math import prod

from fumikiri.program.datatypes import ArrayType, DataType, StringType, StructType
from fumikiri.program.model import (
    Call,
    Expression,
    FunctionCall,
    Parallel,
    Section,
    Series,
    Unit,
    Variable,
    elements_of,
)
from fumikiri.program.statements import Body, Invocation, bodies_of, statements_in
from fumikiri.program.walking import expressions_in, expressions_of, parts_of


@dataclass(frozen=True, slots=True)
class Size:
    """`depth` counts arrays and structures for a data type, and instances for a unit.

    `operations` are those of rungs, with a block counted again for each instance. `work` adds the
    longest way through the statements that are called. `calls` is the longest chain of calls.
    """

    depth: int = 0
    values: int = 1
    rungs: int = 0
    operations: int = 0
    nesting: int = 0
    calls: int = 0
    work: int = 0


def count_of(dimensions: Iterable[range]) -> int:
    """How many instances an array of them holds."""
    return prod(map(len, dimensions))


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
        if isinstance(measured, StringType):
            return Size(values=1 + measured.length // 8)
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
        owned = [each for each in unit.variables if each.section is not Section.IN_OUT]
        blocks = [
            (self.of(each.type), count_of(each.dimensions))
            for each in owned
            if isinstance(each.type, Unit)
        ]
        called = [self.of(function) for function in unit.functions]
        if unit.is_text:
            calls = (e for e in statements_in(unit.statements) if isinstance(e, Invocation))
            called += [self.of(call.instance.block) for call in calls]
            operations = 0
            work = self._longest_way(unit.statements) + self._cost(e.holds for e in unit.always)
        else:
            called += [block for block, _ in blocks]
            roots = list(expressions_in(unit))
            operations = sum(1 for rung in unit.rungs for _ in elements_of(rung))
            operations += sum(1 for root in roots for _ in parts_of(root))
            work = self._cost(roots) if unit.functions else operations
            operations += sum(block.operations for block, _ in blocks)
            work += sum(block.work for block, _ in blocks)
        return Size(
            depth=max((block.depth + 1 for block, _ in blocks), default=0),
            values=sum(map(self.values_of, (*owned, *unit.constants))),
            rungs=len(unit.rungs) + sum(block.rungs * count for block, count in blocks),
            operations=operations,
            work=work,
            nesting=max((self._nesting(rung.when) for rung in unit.rungs), default=0),
            calls=max((callee.calls + 1 for callee in called), default=0),
        )

    def _longest_way(self, body: Body) -> int:
        """Only one branch of an IF or a CASE runs. Loop passes have a limit of their own."""
        total = 0
        for statement in body:
            total += 1 + self._cost(expressions_of(statement))
            total += max(map(self._longest_way, bodies_of(statement)), default=0)
            if isinstance(statement, Invocation):
                total += self.of(statement.instance.block).work
        return total

    def _cost(self, roots: Iterable[Expression]) -> int:
        parts = [part for root in roots for part in parts_of(root)]
        called = (self.of(part.function) for part in parts if isinstance(part, FunctionCall))
        return len(parts) + sum(callee.work for callee in called)

    def values_of(self, variable: Variable) -> int:
        """How many values a variable holds. An instance in an array counts for one at least."""
        values = self.of(variable.type).values
        return max(1, values) * count_of(variable.dimensions) if variable.dimensions else values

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
