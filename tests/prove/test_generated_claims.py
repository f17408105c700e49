"""What a run of the engine breaks is never proved, on programs with every type and option."""

import pytest

from fumikiri.prove.claims import Result
from fumikiri.prove.encoder import LoneScan
from fumikiri.prove.system import System
from tests.support.generated import NUMBERS
from tests.support.generated_claims import Mistake, outcomes_of, write_case
from tests.support.prover_faults import drop_the_bounds_of_constants

# Each seed brings the next type of number, and the next option.
SEEDS = range(len(NUMBERS))
LIMIT_S = 0.3


def outcomes(folder):
    for seed in SEEDS:
        for outcome in outcomes_of(write_case(folder, seed, claims=6), folder, LIMIT_S):
            yield seed, outcome


@pytest.mark.slow
def test_no_false_property_is_proved_and_every_counterexample_replays(tmp_path):
    found = list(outcomes(tmp_path))
    assert [(seed, o.verdict.invariant.name, o.mistake) for seed, o in found if o.mistake] == []
    assert {seed for seed, outcome in found if outcome.is_false} == set(SEEDS)
    assert {Result.PROVED, Result.REFUTED} <= {outcome.verdict.result for _, outcome in found}


@pytest.mark.parametrize(
    ("is_checked", "mistake"), [(True, Mistake.FALSE_PREMISES), (False, Mistake.FALSE_PROOF)]
)
def test_these_programs_show_a_planted_contradiction(tmp_path, monkeypatch, is_checked, mistake):
    drop_the_bounds_of_constants(monkeypatch)
    for model in () if is_checked else (LoneScan, System):
        monkeypatch.setattr(model, "check_premises", lambda *_: None)
    assert next(outcome.mistake for _, outcome in outcomes(tmp_path) if outcome.mistake) is mistake
