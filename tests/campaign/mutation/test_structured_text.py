"""Mutants of logic that mixes ladder and Structured Text."""

import time
from pathlib import Path

import pytest

from fumikiri.campaign.mutation.equivalence import NOT_COMPARED
from fumikiri.campaign.mutation.fates import Fate, Finding
from fumikiri.campaign.mutation.mutants import left_out_of, mutants_of
from fumikiri.campaign.mutation.proofs import Examiner
from fumikiri.campaign.mutation.schemata import with_mutant, with_mutants
from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.machine import Machine
from fumikiri.ladder.loader import load_program, parse_program
from fumikiri.prove import loops
from tests.support.generated import random_stimuli
from tests.support.generated_st import write_st_program

FILES = {
    "lamp.yaml": """
block: Lamp
inputs: {A: BOOL}
outputs: {Lit: BOOL, Late: BOOL}
locals: {Seen: BOOL, Ran: BOOL}
rungs:
  - {name: Light, when: [A, A OR Seen], then: [Lit]}
  - {name: Note, when: [A], then: [Seen]}
  - {name: Late, when: [not _System.FirstScan, not Ran], then: [Late]}
  - {name: Ran, then: [Ran]}
""",
    "pair.st": """{use 'lamp.yaml'}
FUNCTION Peek : BOOL VAR_IN_OUT One : Lamp; END_VAR Peek := One.Seen; END_FUNCTION
FUNCTION_BLOCK Pair
  VAR_INPUT A : BOOL; END_VAR VAR_OUTPUT Lit : BOOL; END_VAR
  VAR Lamps : ARRAY[1..2] OF Lamp; END_VAR
  IF A THEN Lamps[2](A := A); END_IF;
  Lit := Peek(Lamps[2]);
END_FUNCTION_BLOCK""",
    "sums.st": """
FUNCTION Total : INT VAR_INPUT n : INT; END_VAR VAR i : INT; END_VAR
  FOR i := 1 TO n DO Total := Total + i; END_FOR;
END_FUNCTION""",
    "tally.st": """VAR_GLOBAL Count : INT; END_VAR
FUNCTION Next : INT VAR_INPUT n : INT; END_VAR Count := Count + n; Next := Count; END_FUNCTION""",
    "tell.yaml": """
block: Tell
use: [tally.st]
inputs: {A: BOOL}
rungs: [{name: Tell, when: [A, Next(1) > 0], then: [Count := 5]}]
always: [{name: Small, holds: Count < 100}]
""",
}
PAIR = "use: [pair.st], locals: {Both: Pair}, rungs: [{name: R, when: [B, Both: {}], then: [Out]}]"
TELL = "use: [tell.yaml], locals: {T: Tell}, rungs: [{name: R, when: [B, T: {}], then: [Out]}]"
SUMS = "use: [sums.st], rungs: [{name: R, when: [B, 'B OR Total(LAST) > 3'], then: [Out]}]"
SPARE = "contact `B OR Total(LAST) > 3` is bridged"
NAMES = """rungs: [{name: R, when: [B], then: [Out]}, {name: S, when: ["Out AND B"],
    then: ["Name := 'ab'"]}, {name: T, when: [B], then: ["Name := LEFT(Name, 4)"]}]"""


def program_of(text):
    pins = "inputs: {B: BOOL, N: INT}, outputs: {Out: BOOL, Name: 'STRING[4]'}"
    return parse_program(f"{{program: p, {pins}, {text}}}", Path("p.yaml"), read=read)


def read(path):
    return FILES[path.name]


def mutant_of(program, description):
    return next(each for each in mutants_of(program) if each.description == description)


def examine(text, description):
    program = program_of(text)
    examiner = Examiner([program], 60, time.monotonic)
    return examiner.examine(mutant_of(program, description), Finding(Fate.SURVIVED, ""))


def outputs_of(program, seed=0):
    machine, seen = Machine(compile_program(program, Backend.PYTHON)), []
    for stimulus in random_stimuli(machine.layout, seed, scans=20):
        for slot, value in stimulus.writes:
            machine.write(slot, value)
        machine.scan(stimulus.now_ms)
        seen.append(machine.outputs())
    return seen


def test_a_block_that_structured_text_holds_and_lends_is_mutated():
    program = program_of(PAIR)
    assert outputs_of(with_mutants(program, mutants_of(program))) == outputs_of(program)
    mutated = with_mutant(program, mutant_of(program, "coil `Seen` is left out"))
    assert outputs_of(mutated) != outputs_of(program)


@pytest.mark.slow
def test_with_no_mutant_chosen_a_generated_program_is_unchanged(tmp_path):
    program = load_program(write_st_program(tmp_path, seed=3, statements=4))
    kept = [each for each in mutants_of(program) if each.change != "swap"]
    assert outputs_of(with_mutants(program, kept)) == outputs_of(program)


def test_what_has_no_mutants_is_named():
    program = program_of(TELL)
    text, contact = left_out_of([program])
    assert text == "the Structured Text of Next"
    assert contact.startswith("the element at tell.yaml:5")
    assert not any("Next" in each.description for each in mutants_of(program))


@pytest.mark.parametrize(
    ("text", "description", "why"),
    [
        (PAIR, "coil `Seen` is left out", "`Seen`"),
        (PAIR, "coil `Late` is left out", "`Late`"),
        (TELL, "the assignment to `Count` is left out", f"{NOT_COMPARED}: Tell uses globals"),
        (SUMS.replace("LAST", "N"), SPARE.replace("LAST", "N"), "the loop at sums.st:3"),
        (NAMES, "contact `Out AND B` is bridged", "`Name`"),
    ],
    ids=["reads a local", "first called late", "global", "no bound", "string"],
)
def test_a_mutant_that_may_differ_survives(monkeypatch, text, description, why):
    monkeypatch.setattr(loops, "MAX_DEPTH", 4)
    finding = examine(text, description)
    assert finding.fate is Fate.SURVIVED
    assert why in finding.why


@pytest.mark.parametrize(
    ("text", "description"),
    [
        (PAIR, "contact `A OR Seen` is bridged"),
        (SUMS.replace("LAST", "N MOD 4"), SPARE.replace("LAST", "N MOD 4")),
        (NAMES.replace("T, when: [B]", "T, when: [N > 0]"), "contact `N > 0` is bridged"),
    ],
    ids=["held by text", "loop", "string"],
)
def test_a_mutant_that_cannot_differ_is_equivalent(text, description):
    assert examine(text, description).fate is Fate.EQUIVALENT
