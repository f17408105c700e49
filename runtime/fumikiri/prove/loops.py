"""Finds how far each loop must be unrolled.

Most loops end by themselves as constants are folded. Any other is cut short, and "it never goes
further" is then proved like a property. If that fails, the loop is unrolled four times as far.
"""

from dataclasses import replace

from fumikiri.engine.findings import Invariant
from fumikiri.engine.layout import Layout
from fumikiri.files.diagnostics import Position
from fumikiri.prove.circuit import Circuit
from fumikiri.prove.claims import ANY_START, Assumptions
from fumikiri.prove.limits import UnmodelledError
from fumikiri.prove.premises import PremiseError
from fumikiri.prove.searches import BoundedSearch, Deadline, has_invariant, is_impossible
from fumikiri.prove.system import Systems
from fumikiri.prove.unrolling import FIRST_DEPTH

MAX_DEPTH = 1024

_GROWTH = 4
_SEARCHED_DEPTH = 16
_FIRST_SCANS = 2
_SHARE = 0.04


class UnboundedError(UnmodelledError):
    """A loop has no known bound. `shallow` is right for the scans in which all loops end early."""

    def __init__(self, reason: str, shallow: Circuit) -> None:
        super().__init__(reason)
        self.shallow = shallow


def circuit_of(layout: Layout, assumptions: Assumptions | None, deadline: Deadline) -> Circuit:
    """A circuit that is right in every run that the assumptions allow; with none, in every state.

    Raises `UnmodelledError`.
    """
    depths: dict[Position, int] = {}
    circuit = shallow = Circuit.unrolled(layout, depths)
    while loops := _unbounded_in(circuit, assumptions, deadline):
        deepest = max(loops, key=lambda loop: depths.get(loop, FIRST_DEPTH))
        depth = depths.get(deepest, FIRST_DEPTH)
        reason = f"the loop at {deepest} could not be shown to end within {depth:,} passes"
        # Even when the solver's time is up, a deeper circuit may end by itself.
        if depth >= MAX_DEPTH:
            raise UnboundedError(reason, shallow)
        depths |= {loop: depths.get(loop, FIRST_DEPTH) * _GROWTH for loop in loops}
        try:
            circuit = Circuit.unrolled(layout, depths)
        except UnmodelledError as error:
            raise UnboundedError(f"{reason}; with more, {error}", shallow) from None
        if max(depths.values()) <= _SEARCHED_DEPTH:
            shallow = circuit
    return circuit


def _unbounded_in(
    circuit: Circuit, assumptions: Assumptions | None, deadline: Deadline
) -> list[Position]:
    claims = {Invariant(f"the loop at {at} ends", at): on for at, on in circuit.unfinished.items()}
    systems = Systems(replace(circuit, broken=claims), assumptions or ANY_START)

    def ends(claim: Invariant) -> bool:
        if not deadline.left_ms:
            return False
        if is_impossible(systems.broken_in_one_scan(claim), deadline.share(_SHARE)):
            return True
        if assumptions is None:
            return False
        system = systems.of(claim)
        search = BoundedSearch(system)
        search.breaks_within(_FIRST_SCANS, deadline.share(_SHARE))
        ends_at_first = search.safe_scans == _FIRST_SCANS
        return ends_at_first and has_invariant(system, deadline.share(3 * _SHARE))

    try:
        return [claim.position for claim in claims if not ends(claim)]
    except PremiseError as error:
        raise UnmodelledError(str(error)) from None
