"""Mutants that differ from their originals in ways that a model could overlook."""

import time
from pathlib import Path

import pytest

from fumikiri.campaign.mutation.fates import Fate, Finding
from fumikiri.campaign.mutation.mutants import mutants_of
from fumikiri.campaign.mutation.proofs import Examiner
from fumikiri.ladder.loader import parse_program
from fumikiri.prove.premises import FAULT_IN_THE_PROVER
from tests.support.prover_faults import drop_the_bounds_of_constants, start_at

BLOCKS = {
    "sound.yaml": """
block: Sound
inputs: {A: BOOL}
outputs: {Good: BOOL}
rungs: [{name: Test, when: [A, not _System.Fault], then: [Good]}]
""",
    "switch.yaml": """
block: Switch
inputs: {A: BOOL}
outputs: {Closed: BOOL}
locals: {Isolated: {type: BOOL, writable: true}}
rungs: [{name: Follow, when: [A, not Isolated], then: [Closed]}]
""",
    "restart.yaml": """
block: Restart
inputs: {A: BOOL}
outputs: {Again: BOOL}
locals: {Ran: BOOL}
rungs:
  - {name: Tell, when: [_System.FirstScan, Ran], then: [Again]}
  - {name: Note, when: [A], then: [set Ran]}
""",
}
REAL = """
inputs: {Amps: REAL}
outputs: {Lamp: BOOL}
rungs: [{name: Light, when: [Amps > 1.0], then: [Lamp]}]
"""
GUARDED_INDEX = """
inputs: {At: INT}
outputs: {Row: "ARRAY[1..3] OF INT"}
rungs: [{name: Store, when: [At >= 1, At <= 3], then: ["Row[At] := 1"]}]
"""
RESTART = BLOCKS["restart.yaml"].replace("block: Restart", "")
RETAINED = RESTART.replace("Ran: BOOL", "Ran: {type: BOOL, retain: true}")
RETAINS_ANOTHER = RESTART.replace(
    "Ran: BOOL", "Ran: BOOL, Used: {type: BOOL, retain: true}"
).replace("set Ran", "set Ran, set Used")
FAULT_OUTSIDE_THE_BLOCK = """
use: [sound.yaml]
inputs: {B: BOOL, By: INT}
outputs: {Out: BOOL, Share: INT}
locals: {Inner: Sound}
rungs:
  - {name: Divide, then: [Share := 10 / By]}
  - {name: Call, when: [B, Inner: {}], then: [Out]}
"""
AGAIN_LEFT_OUT = "coil `Again` is left out"


def user_of(block, options=""):
    return f"""
use: [{block.lower()}.yaml]
inputs: {{B: BOOL}}
outputs: {{Out: BOOL}}
locals: {{Inner: {{type: {block}{options}}}}}
rungs: [{{name: Call, when: [B, Inner: {{}}], then: [Out]}}]
"""


def examine(text, description):
    program = parse_program(f"program: p{text}", Path("p.yaml"), read=lambda p: BLOCKS[p.name])
    mutant = next(each for each in mutants_of(program) if each.description == description)
    return Examiner([program], 60, time.monotonic).examine(mutant, Finding(Fate.SURVIVED, ""))


@pytest.mark.parametrize(
    ("text", "description", "changed"),
    [
        (REAL, "contact `Amps > 1.0` is bridged", "`Lamp`"),
        (GUARDED_INDEX, "contact `At >= 1` is bridged", "`_System.Fault`"),
        (FAULT_OUTSIDE_THE_BLOCK, "contact `not _System.Fault` is bridged", "`Good`"),
        (RETAINED, AGAIN_LEFT_OUT, "`Again`"),
        (user_of("Restart", ", retain: true"), AGAIN_LEFT_OUT, "`Again`"),
        (user_of("Switch"), "contact `not Isolated` is bridged", "`Closed`"),
    ],
    ids=["real", "own fault", "other's fault", "retained", "retained instance", "writable"],
)
def test_a_mutant_that_can_differ_is_not_equivalent(text, description, changed):
    finding = examine(text, description)
    assert finding.fate is Fate.SURVIVED
    assert changed in finding.why


@pytest.mark.parametrize(
    ("text", "description"),
    [
        (RESTART, AGAIN_LEFT_OUT),
        (user_of("Restart"), AGAIN_LEFT_OUT),
        (RETAINS_ANOTHER, AGAIN_LEFT_OUT),
        (REAL.replace("Amps > 1.0", "Amps > 1.0, Amps > 0.0"), "contact `Amps > 0.0` is bridged"),
    ],
    ids=["cold start", "instance", "retains another", "real"],
)
def test_a_mutant_that_cannot_differ_is_equivalent(text, description):
    assert examine(text, description).fate is Fate.EQUIVALENT


def test_contradictory_bounds_prove_no_equivalence(monkeypatch):
    drop_the_bounds_of_constants(monkeypatch)
    finding = examine(REAL, "contact `Amps > 1.0` is bridged")
    assert finding.fate is Fate.SURVIVED
    assert FAULT_IN_THE_PROVER in finding.why


def test_a_model_with_a_wrong_starting_state_proves_no_equivalence(monkeypatch):
    start_at(monkeypatch, "_System.FirstScan", False)
    finding = examine(RETAINED, AGAIN_LEFT_OUT)
    assert finding.fate is Fate.SURVIVED
    assert FAULT_IN_THE_PROVER in finding.why
