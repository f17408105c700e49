"""Runs a random search on a pool. Each worker draws its own runs, from their numbers."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial

from fumikiri.campaign.run.pool import Pool, spread
from fumikiri.campaign.run.runner import (
    Sources,
    batch_size,
    check_installation,
    installation,
    journal_key,
    sources_of,
)
from fumikiri.campaign.search.judging import Judge
from fumikiri.campaign.search.outcomes import Outcome, crash
from fumikiri.campaign.search.runs import Search
from fumikiri.campaign.search.shrinking import Shrunk, shrink
from fumikiri.campaign.search.tally import Sighting
from fumikiri.ladder.loader import load_bundle
from fumikiri.program.model import Unit

_DIED = "its process died, and died again when the run was tried alone"


def judge_runs(
    search: Search, numbers: Sequence[int], program: Unit | None, pool: Pool
) -> Iterator[tuple[int, Outcome]]:
    """Each run's outcome, as they finish. Raises `PoolError`."""
    work = partial(_judge_batch, installation(), sources_of(program) if program else (), search)
    for number, outcome in spread(work, numbers, pool, batch_size(len(numbers))):
        yield number, outcome or crash("a dead process", _DIED, search.faults or 0)


def shrink_findings(
    search: Search, sightings: Sequence[Sighting], program: Unit | None, pool: Pool
) -> Iterator[tuple[Sighting, Shrunk | None]]:
    """Each finding with its smaller run, if it has one, as they finish. Raises `PoolError`."""
    work = partial(_shrink_batch, installation(), sources_of(program) if program else (), search)
    return spread(work, sightings, pool, batch_size=1)


def search_key(search: Search, count: int, program: Unit | None) -> str:
    """A digest of everything that a search's outcomes depend on."""
    return journal_key(search, count, program and list(program.sources.values()))


def _judge_batch(
    expected: str, sources: Sources, search: Search, numbers: Sequence[int]
) -> list[Outcome]:
    check_installation(expected)
    return [_judge(sources).draw_and_judge(search, number)[1] for number in numbers]


def _shrink_batch(
    expected: str, sources: Sources, search: Search, sightings: Sequence[Sighting]
) -> list[Shrunk | None]:
    check_installation(expected)
    return [shrink(search, each.number, each.finding.kind, _judge(sources)) for each in sightings]


@lru_cache(maxsize=2)
def _judge(sources: Sources) -> Judge:
    return Judge(load_bundle(dict(sources)) if sources else None)
