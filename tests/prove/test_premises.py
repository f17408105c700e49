"""A model that contradicts itself, or the engine, gives `unknown`. Each fault here is planted."""

import time
from dataclasses import replace
from pathlib import Path

import pytest
import z3

from fumikiri.ladder.loader import load_program, parse_program
from fumikiri.prove.claims import Assumptions
from fumikiri.prove.encoder import Encoder, LoneScan
from fumikiri.prove.integers import Integers
from fumikiri.prove.premises import FAULT_IN_THE_PROVER
from fumikiri.prove.prover import Prover
from fumikiri.prove.system import System
from tests.support.prover_faults import drop_the_bounds_of_constants, start_at
from tests.support.tools import CASES

PROGRAM = """
program: plant
params: {Most: {type: INT, initial: 40}}
inputs: {A: BOOL, At: INT}
outputs: {Stuck: BOOL, Tally: INT, Ticks: INT, Next: INT, Zero: {type: REAL, initial: -0.0}}
rungs:
  - {name: Stick, when: [A], then: [set Stuck]}
  - {name: Tally, when: [A, Tally < Most], then: [Tally := Tally + 1, Zero := Zero * 2.0]}
  - {name: Tick, then: [Ticks := Ticks + 1, Next := At + 1]}
always:
"""


def verdicts(program, **assumptions):
    prover = Prover(program, Assumptions(**assumptions), 60, time.monotonic)
    found = {verdict.invariant: verdict for verdict in prover.verdicts()}
    return [found[invariant] for invariant in prover.invariants]


def last_of(claims, **assumptions):
    text = PROGRAM + "".join(f"  - {{name: Claim, holds: {claim}}}\n" for claim in claims)
    return verdicts(parse_program(text, Path("plant.yaml")), **assumptions)[-1]


def no_starting_state(monkeypatch):
    monkeypatch.setattr(System, "initial", lambda *_: z3.BoolVal(False))


def wrong_starting_state(monkeypatch):
    start_at(monkeypatch, "Tally", 35)


def no_values(monkeypatch):
    monkeypatch.setattr(Encoder, "_range_of", lambda *_: (1, 0))


def too_few_values(monkeypatch):
    monkeypatch.setattr(Encoder, "_range_of", lambda *_: (100, 200))


def lemmas_that_cannot_hold(monkeypatch):
    def assume(system, proved):
        given = z3.And(system.scan.given, not proved)
        system.scan = replace(system.scan, given=given)
        return bool(proved)

    monkeypatch.setattr(System, "assume", assume)


def sums_that_add_nothing(monkeypatch):
    monkeypatch.setattr(Integers, "_arithmetic", lambda _, __, operands: operands[0])


# The fault, the properties, how the last and false one would be proved, and what stops that.
PLANTED = [
    (no_values, ["At = 7"], "within any one scan", "bounds"),
    (too_few_values, ["At >= 100"], "within any one scan", "bounds"),
    (sums_that_add_nothing, ["Next = At"], "within any one scan", "breaks 'Claim'"),
    (sums_that_add_nothing, ["Ticks = 0"], "by induction over 2 scans", "next values"),
    (no_starting_state, ["Stuck"], "by induction over 2 scans", "starting state"),
    (wrong_starting_state, ["Tally <> 30"], "by a checked invariant", "starting state"),
    (lemmas_that_cannot_hold, ["Tally <= 40", "Tally < 30"], "within any one scan", "lemmas"),
]


@pytest.mark.slow
@pytest.mark.parametrize(("plant", "claims", "method", "reason"), PLANTED)
def test_a_proof_from_a_planted_fault_is_unknown(monkeypatch, plant, claims, method, reason):
    plant(monkeypatch)
    verdict = last_of(claims)
    assert verdict.result == "unknown"
    assert verdict.how.startswith(FAULT_IN_THE_PROVER)
    assert reason in verdict.how

    for model in (LoneScan, System):
        monkeypatch.setattr(model, "check_premises", lambda *_: None)
    unchecked = last_of(claims)
    assert (unchecked.result, unchecked.how) == ("proved", method)


@pytest.mark.parametrize(
    ("case", "results"), [("real_and_timer", ["refuted"]), ("word", ["proved", "refuted"])]
)
def test_a_parameter_beside_a_real_or_a_bit_operation_proves_nothing_false(case, results):
    program = load_program(CASES / "prove" / f"{case}.yaml")
    assert [verdict.result for verdict in verdicts(program)] == results


@pytest.mark.parametrize("case", ["real_and_timer", "word"])
def test_constants_without_bounds_give_unknown(monkeypatch, case):
    drop_the_bounds_of_constants(monkeypatch)
    found = verdicts(load_program(CASES / "prove" / f"{case}.yaml"))
    assert {(each.result, FAULT_IN_THE_PROVER in each.how) for each in found} == {("unknown", True)}


def test_a_real_declared_as_minus_zero_starts_as_it_does_in_the_engine():
    assert last_of(["Zero = 0.0"]).result == "proved"


def test_a_parameter_is_set_in_any_letter_case():
    assert last_of(["Most = 40"], params={"MOST": 41}).result == "refuted"
