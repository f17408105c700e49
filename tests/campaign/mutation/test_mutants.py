import random
import time
from pathlib import Path

import pytest

from fumikiri.campaign.mutation.fates import Fate, Finding, share_caught
from fumikiri.campaign.mutation.mutants import mutants_of
from fumikiri.campaign.mutation.proofs import Examiner
from fumikiri.campaign.mutation.schemata import SELECTOR, with_mutants
from fumikiri.engine.backend import Backend
from fumikiri.engine.compiler import compile_program
from fumikiri.engine.machine import Machine
from fumikiri.ladder.loader import parse_program

TEXT = """
program: pump
inputs: {Start: BOOL, Stop: BOOL}
outputs: {Motor: BOOL, Late: BOOL, Used: BOOL, Starts: INT}
locals: {Delay: TON, Spare: BOOL}
rungs:
  - {name: Run, when: [any: [Start, Motor], not Stop], then: [Motor]}
  - {name: Wait, when: [Motor, Stop = FALSE, Delay: {PT: T#30ms}], then: [Late]}
  - {name: Count, when: [rise Late], then: [set Used, Starts := Starts + 1, Spare]}
always:
  - {name: Stop stops it, holds: NOT (Stop AND Motor)}
"""
PROGRAM = parse_program(TEXT, Path("pump.yaml"))
MUTANTS = mutants_of(PROGRAM)


def described(description):
    return next(mutant for mutant in MUTANTS if mutant.description == description)


def examine(description):
    examiner = Examiner([PROGRAM], 120, time.monotonic)
    return examiner.examine(described(description), Finding(Fate.SURVIVED, "no case noticed"))


def outputs(program, chosen=None):
    machine, chance = Machine(compile_program(program, Backend.PYTHON)), random.Random(1)
    if chosen is not None:
        machine.write(SELECTOR, chosen)
    seen = []
    for now_ms in range(0, 3000, 10):
        machine.write("Start", chance.random() < 0.3)
        machine.write("Stop", chance.random() < 0.1)
        machine.scan(now_ms)
        seen.append(machine.outputs())
    return seen


def test_each_contact_coil_and_preset_has_its_mutants():
    # Six contacts and four coils in three ways, one preset in two, and one assignment dropped.
    assert len(set(MUTANTS)) == 6 * 3 + 4 * 3 + 2 + 1


def test_with_none_chosen_the_program_is_the_original():
    assert outputs(with_mutants(PROGRAM, MUTANTS), 0) == outputs(PROGRAM)


@pytest.mark.parametrize(
    ("description", "old", "new"),
    [
        ("contact `not Stop` becomes `Stop`", "not Stop]", "Stop]"),
        ("contact `not Stop` is bridged", ", not Stop]", "]"),
        ("contact `Start` becomes `Motor`", "[Start, Motor]", "[Motor, Motor]"),
        ("contact `rise Late` becomes `fall Late`", "rise Late", "fall Late"),
        ("coil `Late` becomes `not Late`", "[Late]", "[not Late]"),
        ("coil `Late` is left out", ", then: [Late]", ""),
        ("coil `set Used` becomes `reset Used`", "set Used", "reset Used"),
        ("coil `set Used` becomes `set Spare`", "set Used", "set Spare"),
        ("the assignment to `Starts` is left out", " Starts := Starts + 1,", ""),
        ("preset `T#30ms` of `Delay` becomes zero", "T#30ms", "T#0ms"),
        ("preset `T#30ms` of `Delay` is doubled", "T#30ms", "T#60ms"),
    ],
)
def test_a_chosen_mutant_behaves_as_that_edit_to_the_text_does(description, old, new):
    edited = parse_program(TEXT.replace(old, new), Path("pump.yaml"))
    chosen = MUTANTS.index(described(description)) + 1
    assert outputs(with_mutants(PROGRAM, MUTANTS), chosen) == outputs(edited) != outputs(PROGRAM)


@pytest.mark.parametrize(
    ("description", "fate"),
    [
        ("contact `Stop = FALSE` is bridged", Fate.EQUIVALENT),
        ("coil `Spare` becomes `not Spare`", Fate.EQUIVALENT),
        ("contact `not Stop` is bridged", Fate.PROPERTY),
        ("preset `T#30ms` of `Delay` is doubled", Fate.SURVIVED),
        ("the assignment to `Starts` is left out", Fate.SURVIVED),
    ],
)
def test_proofs_tell_an_equivalent_mutant_from_one_that_breaks_a_property(description, fate):
    assert examine(description).fate == fate


def test_a_survivor_is_told_with_the_output_that_it_can_change():
    assert "change `Starts`" in examine("the assignment to `Starts` is left out").why


def test_only_mutants_proved_equivalent_are_left_out_of_the_score():
    fates = Fate.VIOLATION, Fate.PROPERTY, Fate.CHANGED_CASE, Fate.EQUIVALENT, Fate.SURVIVED
    assert share_caught(Finding(fate, "") for fate in fates) == 0.75
