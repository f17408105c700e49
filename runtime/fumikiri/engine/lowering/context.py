"""What the lowering of one scan collects: steps, working memory, faults and routines."""

from collections.abc import Iterator
from contextlib import contextmanager

from fumikiri.engine import steps
from fumikiri.engine.findings import ScanCode, fault_diagnostic
from fumikiri.engine.layout import WAKE, Layout
from fumikiri.engine.lowering.owners import Memory, Site
from fumikiri.engine.slots import aligned, image_of, size_of, slots_of
from fumikiri.engine.steps import TRUE, Area, Constant, Load, Place, Table, Term, apply
from fumikiri.files.diagnostics import Diagnostic
from fumikiri.program.datatypes import TIME, DataType, Elementary, StringType, storage_of
from fumikiri.program.model import Operator, Unit, Variable

NEXT_SCAN = Constant(1, TIME)


class Context:
    """`watch_flow` and `track_idle` are as `Machine` has them."""

    def __init__(self, layout: Layout, watch_flow: bool, track_idle: bool) -> None:
        self.layout = layout
        self.watch_flow = watch_flow
        self.track_idle = track_idle
        self.out = steps.StepWriter()
        invariant_count = sum(len(instance.unit.always) for instance in layout.instances)
        flow_size = sum(each.flow_size for each in (*layout.instances, *layout.functions))
        self.memory = Memory(layout, Area(invariant_count, flow_size, is_fixed=True))
        self.now = self.slot("_System.Now")
        self.faults: list[Diagnostic] = []
        self.clock_reads = 0
        self._areas: list[Area] = []
        self._used = self._most_used = 0
        self._tables: dict[Variable, Place] = {}

    def slot(self, name: str) -> Load:
        """The scalar of that full name."""
        slot = self.layout[name]
        region = self.memory.region(name, can_be_lent=False) if name.startswith("_System.") else 0
        return Load(Place(slot.offset, region=region), storage_of(slot.type))

    def area(self, datatype: DataType, *, lasting: str = "") -> Place:
        """Working memory until the present statement ends, or for good if it has a name."""
        area = Area(self._used, size_of(datatype), is_fixed=bool(lasting), holds=datatype)
        self._areas.append(area)
        self._used += aligned(area.size, 8)
        self._most_used = max(self._most_used, self._used)
        return Place(
            0, base=area, region=self.memory.region((Area, lasting), can_be_lent=not lasting)
        )

    def cell(self, scalar: Elementary, *, lasting: str = "") -> Load:
        """An `area` for one scalar."""
        return Load(self.area(scalar, lasting=lasting), scalar)

    def hold(self, term: Term) -> Term:
        """Work out a term here, so that later writes cannot change it."""
        if not isinstance(term.type, StringType) or isinstance(term, Constant):
            return self.out.hold(term)
        copy = self.cell(term.type)
        self.out.store(copy, term)
        return copy

    def table(self, variable: Variable) -> Place:
        """A variable's initial value, where nothing can change it."""
        if variable not in self._tables:
            assert not isinstance(variable.type, Unit)
            content = image_of(slots_of(variable, 0), size_of(variable.type))
            self._tables[variable] = Place(0, base=Table(content))
        return self._tables[variable]

    @contextmanager
    def statement(self) -> Iterator[None]:
        """The working memory that is taken inside is free again afterwards."""
        used = self._used
        yield
        self._used = used

    def begin_routine(self) -> None:
        """A routine may run in the middle of any statement, so it shares no working memory."""
        self._used = self._most_used

    def place_areas(self) -> int:
        """Put working memory after the faults, now that they are counted. Returns where it ends."""
        start = aligned(self._first_fault + len(self.faults), 8)
        for area in self._areas:
            area.offset += start
        return start + self._most_used

    def fault_if(self, condition: Term, code: ScanCode, site: Site) -> None:
        """Raise the fault, and note where."""
        with self.out.when(condition):
            self.out.store(self.slot("_System.Fault"), TRUE)
            self.out.add(steps.Note(self._first_fault + len(self.faults), TRUE))
        self.faults.append(fault_diagnostic(code, site.position, site.owner.path))

    def wake_in(self, delay: Term) -> None:
        """Ask for a scan no later than this."""
        if self.track_idle:
            wake = self.slot(WAKE)
            bounded = apply(Operator.MIN, delay, apply(Operator.SUBTRACT, wake, self.now))
            self.out.store(wake, apply(Operator.ADD, self.now, bounded))

    @contextmanager
    def following_clock(self, matters: Term) -> Iterator[None]:
        """If the code inside reads `_System.Now`, no scan may be skipped while it `matters`."""
        reads_before = self.clock_reads
        yield
        if self.track_idle and self.clock_reads > reads_before:
            self.clock_reads = reads_before
            with self.out.when(matters):
                self.wake_in(NEXT_SCAN)

    @property
    def _first_fault(self) -> int:
        return self.memory.flow.offset + self.memory.flow.size
