"""Which rungs, branches and statements the tests have run, over all instances and test files."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from fumikiri.engine.coverage import RungCoverage, Rungs
from fumikiri.engine.layout import Layout
from fumikiri.engine.notes import Flow
from fumikiri.files.diagnostics import Position
from fumikiri.program.model import Parallel, conditions_in
from fumikiri.program.statements import elements_in

_Place = tuple[str, int, int]


class Observed:
    """What the scans of one program showed."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._rungs = Rungs(layout)
        self._seen = self._ever = 0
        self._last = b""

    def add(self, flow: bytes) -> None:
        """Take one scan's power flow."""
        if flow != self._last:
            self._last = flow
            self._seen |= self._rungs.seen_in([flow])
            self._ever |= int.from_bytes(flow, "little")

    def rungs(self) -> list[RungCoverage]:
        """Each rung."""
        return self._rungs.coverage(self._seen)

    def branches(self) -> Iterator[tuple[Position, str, bool]]:
        """For each branch in each instance: where it is, its rung, and if it has carried power."""
        for instance in self._layout.instances:
            for rung in instance.unit.rungs:
                for element in conditions_in(rung.when):
                    for branch in element.branches if isinstance(element, Parallel) else ():
                        flow = self._ever >> 8 * (instance.flow_offset + branch[-1].number)
                        yield branch[0].position, rung.name, bool(flow & int(Flow.POWER_OUT))

    def statements(self) -> Iterator[tuple[Position, str, bool]]:
        """For each statement in each instance: where it is, its unit, and if it has been run."""
        ever = self._ever.to_bytes(len(self._last), "little")
        for instance in (*self._layout.instances, *self._layout.functions):
            unit = instance.unit
            for element in () if unit.is_standard else elements_in(unit.statements):
                was_run = bool(ever and ever[instance.flow_offset + element.number])
                yield element.position, unit.name, was_run


@dataclass(frozen=True)
class Gap:
    """A rung, a branch or a statement that no test covers."""

    position: Position
    text: str


@dataclass(frozen=True)
class Share:
    """The coverage of all rungs, of all branches, or of all statements."""

    total: int
    gaps: list[Gap]

    @property
    def percent(self) -> float:
        """How much is covered. With nothing to cover, all is."""
        return 100 * (1 - len(self.gaps) / self.total) if self.total else 100.0


def rung_coverage(observed: Iterable[Observed]) -> Share:
    """A rung is covered once power has reached its end, and has also failed to, if it can."""
    merged: dict[_Place, RungCoverage] = {}
    for each in (rung for program in observed for rung in program.rungs()):
        known = merged.get(_place(each.rung.position), each)
        states = known.powered or each.powered, known.unpowered or each.unpowered
        merged[_place(each.rung.position)] = RungCoverage(each.unit, each.rung, *states)
    gaps = [
        Gap(c.rung.position, f"'{c.rung.name}' {'always' if c.powered else 'never'} had power")
        for c in merged.values()
        if not c.is_covered
    ]
    return Share(len(merged), gaps)


def branch_coverage(observed: Iterable[Observed]) -> Share:
    """A branch is covered once it has carried power."""
    branches = [branch for program in observed for branch in program.branches()]
    return _share(branches, "this branch of '{}' never carried power")


def statement_coverage(observed: Iterable[Observed]) -> Share:
    """A statement is covered once it has been reached. Each ELSIF and UNTIL counts as one."""
    statements = [statement for program in observed for statement in program.statements()]
    return _share(statements, "this statement of '{}' never ran")


def _share(sightings: list[tuple[Position, str, bool]], wording: str) -> Share:
    covered = {_place(position) for position in {at for at, _, seen in sightings if seen}}
    gaps = {
        _place(position): Gap(position, wording.format(owner))
        for position, owner in {at: owner for at, owner, _ in sightings}.items()
        if _place(position) not in covered
    }
    return Share(len(covered) + len(gaps), list(gaps.values()))


def _place(position: Position) -> _Place:
    return str(position.path.resolve()), position.line, position.column
