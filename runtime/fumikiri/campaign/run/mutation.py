"""A whole mutation run: the cases first, since they are cheap, and proofs for what they miss."""

import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager
from functools import lru_cache, partial
from typing import TYPE_CHECKING

from fumikiri.campaign.cases import Case
from fumikiri.campaign.mutation.fates import Fate, Finding
from fumikiri.campaign.mutation.hunt import Hunt, why_unnoticed
from fumikiri.campaign.mutation.mutants import Mutant, units_of
from fumikiri.campaign.mutation.recordings import Flows
from fumikiri.campaign.run.pool import Pool, spread
from fumikiri.ladder.loader import bundle_of, load_bundle
from fumikiri.program.model import Unit

if TYPE_CHECKING:
    from fumikiri.campaign.mutation.proofs import Examiner

Progress = Callable[[str], AbstractContextManager[Callable[[float], None]]]

_Sources = tuple[tuple[str, str], ...]
_Tried = tuple[Mutant, Finding]


def try_on_cases(
    mutants: Sequence[Mutant], campaigns: Sequence[tuple[Unit, list[Case]]], progress: Progress
) -> dict[Mutant, Finding]:
    """Each mutant's fate after each program's cases. One that is caught is tried no further."""
    caught: dict[Mutant, Finding] = {}
    flows: Flows = {}
    for program, cases in campaigns:
        left = [each for each in mutants if each not in caught and _holds(program, each)]
        if not left:
            continue
        with progress(f"of {len(cases):,} cases, recorded") as show:
            hunt = Hunt(program, left, cases, show)
        with progress(f"of {len(left):,} mutants, tried") as show:
            for done, mutant in enumerate(left, 1):
                if finding := hunt.catch(mutant):
                    caught[mutant] = finding
                show(done / len(left))
        for unit, seen in hunt.flows.items():
            flows.setdefault(unit, set()).update(seen)
    return {
        mutant: caught.get(mutant) or Finding(Fate.SURVIVED, why_unnoticed(mutant, flows))
        for mutant in mutants
    }


def try_on_proofs(
    findings: Sequence[_Tried], programs: Sequence[Unit], limit_s: float, pool: Pool
) -> Iterator[_Tried]:
    """Each mutant's fate after the proofs too, as they finish. Raises `PoolError`."""
    sources = tuple(dict.fromkeys(tuple(bundle_of(program).items()) for program in programs))
    answers = spread(partial(_examine, sources, limit_s), findings, pool, batch_size=1)
    return ((mutant, finding or so_far) for (mutant, so_far), finding in answers)


def _examine(
    sources: tuple[_Sources, ...], limit_s: float, tried: Sequence[_Tried]
) -> list[Finding]:
    return [_examiner(sources, limit_s).examine(*each) for each in tried]


@lru_cache(maxsize=1)
def _examiner(sources: tuple[_Sources, ...], limit_s: float) -> "Examiner":
    from fumikiri.campaign.mutation.proofs import Examiner

    return Examiner([load_bundle(dict(each)) for each in sources], limit_s, time.monotonic)


def _holds(program: Unit, mutant: Mutant) -> bool:
    return any(unit.name == mutant.unit for unit in units_of(program))
