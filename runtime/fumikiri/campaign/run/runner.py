"""Runs a checklist's cases on a pool."""

import hashlib
from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from importlib.metadata import version

from fumikiri.campaign.bench import Bench
from fumikiri.campaign.cases import Case
from fumikiri.campaign.checklist import Checklist
from fumikiri.campaign.outcomes import Outcome
from fumikiri.campaign.run.pool import Pool, spread
from fumikiri.files.digest_text import short_digest, values_of
from fumikiri.files.paths import shipped
from fumikiri.ladder.loader import bundle_of, load_bundle
from fumikiri.program.model import Unit

_BATCH_SIZE = 20
_DIED = Outcome(crash="its process died, and died again when the case was run alone")

Sources = tuple[tuple[str, str], ...]


def run_cases(cases: Sequence[Case], program: Unit, pool: Pool) -> Iterator[tuple[Case, Outcome]]:
    """Each case with its outcome, as they finish."""
    work = partial(_run_batch, installation(), sources_of(program))
    for case, outcome in spread(work, cases, pool, batch_size(len(cases))):
        yield case, outcome or _DIED


def campaign_key(checklist: Checklist, program: Unit) -> str:
    """A digest of everything that a campaign's outcomes depend on."""
    ids = [case.id for case in checklist.cases]
    return journal_key(checklist.line, checklist.analysis, list(program.sources.values()), ids)


def journal_key(*parts: object) -> str:
    """A digest of those parts and of this installation."""
    return short_digest(values_of((installation(), *parts)))


def sources_of(program: Unit) -> Sources:
    """Workers get a program's text, not its path, so that they need no shared files."""
    return tuple(bundle_of(program).items())


def batch_size(count: int) -> int:
    """How many of that many items make one task."""
    return max(1, min(_BATCH_SIZE, count // _BATCH_SIZE))


def check_installation(expected: str) -> None:
    """On a worker, raise an error unless it has the Fumikiri that sent the work."""
    if expected != installation():
        raise RuntimeError(f"a worker has Fumikiri {installation()}, not {expected}")


def _run_batch(expected: str, sources: Sources, cases: Sequence[Case]) -> list[Outcome]:
    check_installation(expected)
    return [_bench(sources).run(case) for case in cases]


@lru_cache(maxsize=2)
def _bench(sources: Sources) -> Bench:
    return Bench(load_bundle(dict(sources)))


@lru_cache(maxsize=1)
def installation() -> str:
    """The version, and a digest of the shipped logic, which the conventional runs come from."""
    texts = (path.read_bytes() for path in sorted(shipped("logic").rglob("*.yaml")))
    return f"{version('fumikiri')} (logic {hashlib.sha256(b''.join(texts)).hexdigest()[:8]})"
