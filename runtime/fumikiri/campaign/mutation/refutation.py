"""Looks for a short run in which a mutant breaks one of a block's own properties. Needs z3."""

from collections.abc import Iterator

from fumikiri.campaign.mutation.reach import runs_alone
from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.layout import lay_out
from fumikiri.program.model import Unit
from fumikiri.prove.claims import ANY_START
from fumikiri.prove.encoder import LoneScan
from fumikiri.prove.limits import UnmodelledError
from fumikiri.prove.long_runs import until_broken
from fumikiri.prove.loops import circuit_of
from fumikiri.prove.premises import PremiseError
from fumikiri.prove.searches import BoundedSearch, Deadline, is_impossible
from fumikiri.prove.system import Systems

MOST_SCANS = 8


def refuted_in(unit: Unit, deadline: Deadline) -> Iterator[str]:
    """The name of each of a unit's own properties that the engine is made to break."""
    if not (unit.always and runs_alone(unit)):
        return
    try:
        circuit = circuit_of(lay_out(unit), ANY_START, deadline)
    except UnmodelledError:
        return
    systems, own = Systems(circuit, ANY_START), list(circuit.broken)[: len(unit.always)]
    if _is_proved(systems.broken_whatever([], own), deadline):
        return
    for invariant in own:
        if _is_proved(systems.broken_in_one_scan(invariant), deadline):
            continue
        run = BoundedSearch(systems.of(invariant)).run(MOST_SCANS, deadline)
        if run and until_broken(compile_program(unit, Backend.PYTHON), invariant, run):
            yield invariant.name


def _is_proved(scan: LoneScan, deadline: Deadline) -> bool:
    try:
        return is_impossible(scan, deadline)
    except PremiseError:  # the search can go on, since the engine confirms whatever it finds
        return False
