"""Tries mutants against a campaign's cases, and stops each at the first case that notices it."""

from collections.abc import Callable, Sequence

from fumikiri.campaign.bench import Probe, behaviour_of, run_networked
from fumikiri.campaign.cases import Case
from fumikiri.campaign.mutation.fates import Fate, Finding
from fumikiri.campaign.mutation.mutants import Change, Mutant
from fumikiri.campaign.mutation.recordings import Flows, Recording, record
from fumikiri.campaign.mutation.schemata import SELECTOR, with_mutants
from fumikiri.campaign.outcomes import is_less_safe
from fumikiri.controller.step import Controller
from fumikiri.engine.compiler import compile_program
from fumikiri.engine.machine import Machine
from fumikiri.engine.notes import Flow
from fumikiri.program.model import Unit
from fumikiri.sim.results import Result, Rule

_MOST_SCANS = 3000


class Hunt:
    """One program's mutants, compiled together, and the recordings of one line's cases."""

    def __init__(
        self,
        program: Unit,
        mutants: Sequence[Mutant],
        cases: Sequence[Case],
        on_progress: Callable[[float], None] = lambda done: None,
    ) -> None:
        self._numbers = {mutant: number for number, mutant in enumerate(mutants, 1)}
        self._compiled = compile_program(with_mutants(program, mutants), track_idle=True)
        layout = self._compiled.layout
        self._selectors = [slot for slot in layout.slots if slot.name.endswith(SELECTOR)]
        original = compile_program(program, watch_flow=True, track_idle=True)
        self._recordings, self.flows = record(cases, original, layout, on_progress)
        if any(each.differs_on(Machine(self._compiled)) for each in self._recordings):
            raise RuntimeError("with no mutant chosen, the mutated program is not the original")

    def catch(self, mutant: Mutant) -> Finding | None:
        """How the first case to notice a mutant does so, if any does."""
        machine = Machine(self._compiled)
        self._choose(mutant, machine)
        at_boot = bytes(machine.image)
        for index, recording in enumerate(self._recordings):
            machine.image[:] = at_boot
            if recording.differs_on(machine) and (finding := self._rerun(mutant, recording)):
                # The next mutant is this one's neighbour, so the same case is its likeliest end.
                self._recordings.insert(0, self._recordings.pop(index))
                return finding
        return None

    def _choose(self, mutant: Mutant, machine: Machine) -> None:
        for slot in self._selectors:
            machine.write(slot, self._numbers[mutant])

    def _rerun(self, mutant: Mutant, recording: Recording) -> Finding | None:
        """The whole case with the mutant at every crossing, judged as a campaign would."""

        def mutated(controller: Controller) -> Probe:
            self._choose(mutant, controller.machine)
            return _ImpatientProbe(controller)

        case = f"{recording.case.id} ({recording.case.name})"
        try:
            simulation, probes = run_networked(recording.case, self._compiled, mutated)
        except _RestlessError:
            return Finding(Fate.CHANGED_CASE, case)
        result = simulation.findings()
        if broken := _broken_in(result) - _broken_in(recording.result):
            return Finding(Fate.PROPERTY, f"'{min(broken)}' breaks in {case}")
        if is_less_safe(result, recording.result):
            return Finding(Fate.VIOLATION, case)
        is_changed = behaviour_of(probes) != recording.behaviour
        return Finding(Fate.CHANGED_CASE, case) if is_changed else None


def why_unnoticed(mutant: Mutant, flows: Flows) -> str:
    """What the cases' power flow says of a mutant that none of them noticed."""
    seen = {Flow(flow[mutant.element]) for flow in flows.get(mutant.unit, ())}
    powered = [flow for flow in seen if Flow.POWER_IN in flow]
    if not powered:
        return "no case brings power to it"
    is_bridged = mutant.change is Change.DROP and mutant.description.startswith("contact")
    if is_bridged and all(Flow.CLOSED in flow for flow in powered):
        return "no case finds it open while power reaches it"
    return "the cases use it, but no difference gets as far as an output"


def _broken_in(result: Result) -> set[str]:
    return {each.detail for each in result.violations if each.rule is Rule.ALWAYS}


class _RestlessError(Exception):
    """A mutant changes its state on every scan, so its case would take minutes to finish."""


class _ImpatientProbe(Probe):
    def __init__(self, controller: Controller) -> None:
        super().__init__(controller)
        self._controller = controller

    def scanned(self) -> None:
        super().scanned()
        if self._controller.scans > _MOST_SCANS:
            raise _RestlessError
