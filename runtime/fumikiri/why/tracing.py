"""One scan, run so that each value keeps its causes. The caller compares it with the engine's."""

from fumikiri.engine.layout import Layout
from fumikiri.files.gc_pause import collector_paused
from fumikiri.program.model import Element, Section, Unit
from fumikiri.program.walking import written_in
from fumikiri.why.calls import Calls
from fumikiri.why.facts import Kind, Signal
from fumikiri.why.locations import Location
from fumikiri.why.memory import Memory
from fumikiri.why.run import Run, Scope
from fumikiri.why.rungs import Rungs
from fumikiri.why.statements import Statements


def trace_scan(layout: Layout, image: bytes, now_ms: int) -> Memory:
    """Run the program on a copy of `image`. Raises `TooLargeError`."""
    memory = Memory(layout, image)
    layout["_System.Now"].write(memory.image, now_ms)
    with collector_paused():
        _Tracer(Run(memory, now_ms)).scan()
    return memory


class _Tracer:
    def __init__(self, run: Run) -> None:
        self._run = run
        self._values = Calls(run, self._body)
        self._rungs, self._statements = Rungs(self._values), Statements(self._values)

    def scan(self) -> None:
        self._check_inputs()
        self._copy_written_inputs()
        self._body()
        self._work_out_properties()

    def _body(self) -> None:
        unit = self._run.scope.instance.unit
        if unit.is_text:
            self._statements.run(unit)
        else:
            self._rungs.run(unit.rungs)

    def _check_inputs(self) -> None:
        memory = self._run.memory
        for slot in memory.layout.slots:
            if slot.bounds and slot.section is Section.INPUT:
                fact = memory.read(slot)
                if not slot.bounds[0] <= int(fact.value) <= slot.bounds[1]:
                    self._run.fault(Signal.of(fact), None)

    def _copy_written_inputs(self) -> None:
        """A block that runs by itself writes copies of its inputs."""
        run, program = self._run, self._run.scope.instance.unit
        written, copies = written_in(program) if program.is_text else (), {}
        for each in program.section(Section.INPUT):
            if each in written and not isinstance(each.type, Unit):
                name = run.memory.unstored(each, "")
                copies[each] = copy = Location(name, (name,), each.type)
                run.store(copy, self._values.read(run.location_of(each)), Kind.AFRESH, None)
        run.scope = run.scope._replace(lent=copies)

    def _work_out_properties(self) -> None:
        """They write nothing, but they can raise the fault."""
        run = self._run
        for instance in run.memory.layout.instances:
            with run.inside(Scope(instance, {}, 0) if instance.path else run.scope):
                for each in instance.unit.always:
                    self._values.value(each.holds, run.site(Element(0, each.position)))
