"""Where a reference points, with the checks for array ends."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass

from fumikiri.engine import steps
from fumikiri.engine.findings import ScanCode
from fumikiri.engine.layout import TIMERS
from fumikiri.engine.lowering.context import NEXT_SCAN, Context
from fumikiri.engine.lowering.counters import range_of
from fumikiri.engine.lowering.operators import as_index, is_between, lint
from fumikiri.engine.lowering.owners import Loose, Owner, Packed, Site
from fumikiri.engine.slots import field_offsets, size_of
from fumikiri.engine.steps import (
    FALSE,
    TRUE,
    Constant,
    Load,
    Place,
    Term,
    all_of,
    apply,
    negated,
)
from fumikiri.program.built_in import SYSTEM
from fumikiri.program.datatypes import (
    BOOL,
    ArrayType,
    Bounds,
    DataType,
    StructType,
)
from fumikiri.program.model import (
    Bit,
    Expression,
    InstanceReference,
    Literal,
    Operator,
    Reference,
    Section,
    Unit,
    Variable,
)
from fumikiri.program.sizes import count_of


@dataclass(frozen=True)
class Target:
    """Where a reference points, and whether its indexes are in range."""

    place: Place
    in_range: Term = TRUE
    bit: Bit | None = None


class ReferenceLowering(ABC):
    """Finds variables and instances, and remembers which timers are watched."""

    def __init__(self, context: Context) -> None:
        self.context = context
        self.out = context.out
        self.ranges: dict[Variable, Bounds] = {}
        """What is known of the counters of the steady loops that enclose the present statement."""
        self.watched_timers: dict[str, None] = {}

    @abstractmethod
    def term(self, expression: Expression, site: Site) -> Term:
        """A scalar expression's value, such as that of an index."""

    def locate(self, reference: Reference, site: Site, fault: ScanCode) -> Target:
        """Where a reference points. If an index is out of range, it faults."""
        variable, checks = reference.variable, list[Term]()
        if variable.section is SYSTEM.section:
            self._note_clock(reference, site)
            return Target(self.context.slot(f"{SYSTEM.name}.{reference.steps[0]}").place)
        if isinstance(variable.type, Unit):
            owner, variable, path = self._through_instances(reference, site, checks)
            place = owner.place(variable.name)
            if variable.name == "ET" and owner.unit.behaviour in TIMERS:
                self._watch(owner, all_of(*checks))
        else:
            place, path = self._place_of(variable, site.owner), reference.steps
        assert not isinstance(variable.type, Unit)
        place = self._inside(place, variable.type, path, site, checks)
        return Target(place, self._checked(checks, fault, site), reference.bit)

    def instance(self, reference: InstanceReference, site: Site) -> tuple[Loose | Packed, Term]:
        """An instance, and whether its indexes are in range. If not, it faults."""
        checks: list[Term] = []
        owner = self._through_instances(reference, site, checks)[0]
        return owner, self._checked(checks, ScanCode.WRITE_OUT_OF_RANGE, site)

    def read_if(self, in_range: Term, value: Term, otherwise: Constant) -> Term:
        """A value that may be read only if its indexes are in range."""
        if in_range is TRUE:
            return value
        cell = self.context.cell(value.type)
        self.out.add(
            steps.If(
                in_range, [steps.Store(cell.place, value)], [steps.Store(cell.place, otherwise)]
            )
        )
        return cell

    def _place_of(self, variable: Variable, owner: Owner) -> Place:
        if variable.section is Section.CONSTANT:
            return self.context.table(variable)
        if variable.is_global:
            return self.context.memory.place(self.context.layout.name_of(variable, ""))
        lent = owner.lent.get(variable)
        return lent if isinstance(lent, Place) else owner.place(variable.name)

    def _through_instances(
        self, reference: Reference | InstanceReference, site: Site, checks: list[Term]
    ) -> tuple[Loose | Packed, Variable, tuple[str | Expression, ...]]:
        """The innermost instance, the last variable that is named, and the steps after that."""
        variable, path = reference.variable, reference.steps
        assert isinstance(variable.type, Unit)
        owner: Loose | Packed
        if variable.is_global:
            name = self.context.layout.name_of(variable, "")
            owner = self.context.memory.instance(name, variable.type)
        elif isinstance(lent := site.owner.lent.get(variable), Packed):
            owner = lent
        else:
            owner = site.owner.inner(variable.name, variable.type)
        while True:
            for depth, indexes in enumerate(variable.dimensions):
                assert isinstance(owner, Packed)
                count = count_of(variable.dimensions[depth + 1 :])
                fixed, index = self._index(path[depth], indexes, site, checks)
                owner = owner.further(count, index) if index else owner.further(count * fixed)
            path = path[len(variable.dimensions) :]
            if not path:
                return owner, variable, ()
            variable = next(each for each in owner.unit.variables if each.name == path[0])
            path = path[1:]
            if not isinstance(variable.type, Unit):
                return owner, variable, path
            owner = owner.inner(variable.name, variable.type)

    def _inside(
        self,
        place: Place,
        datatype: DataType,
        path: Sequence[str | Expression],
        site: Site,
        checks: list[Term],
    ) -> Place:
        for step in path:
            if isinstance(datatype, StructType):
                place = place.moved(field_offsets(datatype)[str(step)])
                datatype = next(field.type for field in datatype.fields if field.name == step)
                continue
            assert isinstance(datatype, ArrayType)
            fixed, index = self._index(step, range(datatype.low, datatype.high + 1), site, checks)
            datatype = datatype.item
            stride = size_of(datatype)
            moves = [steps.Index(index.position, stride, index.length)] if index else []
            place = place.moved(fixed * stride, *moves)
        return place

    def _index(
        self, step: str | Expression, indexes: range, site: Site, checks: list[Term]
    ) -> tuple[int, steps.Index | None]:
        """A position that is known now, or else one that the scan works out."""
        assert not isinstance(step, str)
        if isinstance(step, Literal) and step.value in indexes:
            return int(step.value) - indexes[0], None
        index = self.out.hold(as_index(self.term(step, site)))
        if not all(end in indexes for end in range_of(step, self.ranges)):
            checks.append(self.out.let(is_between(indexes[0], index, indexes[-1])))
        position = self.out.let(apply(Operator.SUBTRACT, index, lint(indexes[0])))
        return 0, steps.Index(position, 1, len(indexes))

    def _checked(self, checks: list[Term], fault: ScanCode, site: Site) -> Term:
        if checks:
            self.context.fault_if(negated(all_of(*checks)), fault, site)
        return all_of(*checks)

    def _note_clock(self, reference: Reference, site: Site) -> None:
        if reference.steps == ("Now",) and site.owner.unit.is_text:
            self.context.wake_in(NEXT_SCAN)
        elif reference.steps == ("Now",):
            self.context.clock_reads += 1

    def _watch(self, timer: Loose | Packed, in_range: Term) -> None:
        """No scan may be skipped while a timer runs whose ET is read."""
        if isinstance(timer, Loose):
            self.watched_timers[timer.path] = None
        elif self.context.track_idle:
            with self.out.when(self.read_if(in_range, Load(timer.place("#Timing"), BOOL), FALSE)):
                self.context.wake_in(NEXT_SCAN)
