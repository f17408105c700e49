"""Puts generated properties to the prover, and finds out from the engine alone which are false.

A program is first run with no properties. Its properties are then written from what was seen, so
that most are broken only by rare states, and true ones stand between the false ones.
"""

import math
import random
import time
from dataclasses import dataclass, replace
from enum import StrEnum

import yaml

from fumikiri.controller.config import load_controller
from fumikiri.controller.values import show_value
from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.machine import Machine
from fumikiri.engine.trace import Stimulus, format_stimuli, read_stimuli
from fumikiri.ladder.loader import load_program
from fumikiri.program.datatypes import BOOL, TIME, EnumType, Family
from fumikiri.program.model import Section, Unit
from fumikiri.prove.claims import Assumptions, Result, Verdict
from fumikiri.prove.premises import FAULT_IN_THE_PROVER
from fumikiri.prove.prover import NOT_REPRODUCED, Prover
from tests.support.generated import random_value
from tests.support.generated_plants import plant_and_block

# Five, so that each meets every one of the fourteen types that the seeds go through.
OPTIONS = ("", "--any-params", "--any-retained", "--any-params --any-retained", "params")
_RUNS, _SCANS = 12, 10


class Mistake(StrEnum):
    """What a right prover never does. Its own checks turn the last two into `unknown`."""

    FALSE_PROOF = "false properties proved"
    FALSE_PREMISES = "proofs whose premises the engine did not meet"
    FALSE_COUNTEREXAMPLE = "counterexamples that the engine did not reproduce"


@dataclass(frozen=True)
class Outcome:
    """`is_false` if one of the seeded runs broke it. Others may be false too."""

    verdict: Verdict
    is_false: bool
    mistake: Mistake | None


@dataclass(frozen=True)
class Case:
    """A program with properties, and the names of those that the seeded runs break."""

    program: Unit
    assumptions: Assumptions
    false_names: set[str]


def write_case(folder, seed, claims=8):
    """Write the files of one seed. The program gets `claims` properties, and its block fewer."""
    chance, option = random.Random(seed), OPTIONS[seed % len(OPTIONS)]
    plant, block = plant_and_block(chance, seed)
    compiled = _compiled(folder, plant, block)
    params = _controller_params(folder, compiled.layout, chance) if option == "params" else {}
    assumptions = Assumptions(params, "--any-params" in option, "--any-retained" in option)
    runs = [_random_run(compiled.layout, assumptions, chance) for _ in range(_RUNS)]
    images = [bytes(machine.image) for run in runs for machine in _scans(compiled, run)]
    for unit, prefix, count in ((plant, "", claims), (block, "Inner.", claims // 3)):
        writer = _ClaimWriter(unit, _readable(compiled.layout, unit, prefix), images, chance)
        unit.text["always"] = writer.claims(count)
    compiled = _compiled(folder, plant, block)
    broken = {e.name for run in runs for m in _scans(compiled, run) for e in m.broken_properties()}
    return Case(compiled.program, assumptions, broken)


def outcomes_of(case, folder, limit_s):
    """What the prover says of each property. A counterexample is replayed from its file."""
    compiled = compile_program(case.program, Backend.PYTHON)
    for verdict in Prover(case.program, case.assumptions, limit_s, time.monotonic).verdicts():
        is_false = verdict.invariant.name in case.false_names
        mistake = None
        if verdict.result is Result.PROVED and is_false:
            mistake = Mistake.FALSE_PROOF
        elif FAULT_IN_THE_PROVER in verdict.how:
            mistake = Mistake.FALSE_PREMISES
        elif verdict.how == NOT_REPRODUCED or (
            verdict.result is Result.REFUTED and not _replays(verdict, case, compiled, folder)
        ):
            mistake = Mistake.FALSE_COUNTEREXAMPLE
        yield Outcome(verdict, is_false, mistake)


def _replays(verdict, case, compiled, folder):
    path = folder / "counterexample.csv"
    path.write_text(format_stimuli(verdict.counterexample))
    run = read_stimuli(path, compiled.layout)
    *_, machine = _scans(compiled, run)
    written = {slot.name: value for slot, value in run[0].writes}
    keeps_to_assumptions = all(
        written.get(slot.name, slot.initial) == case.assumptions.params.get(slot.name, slot.initial)
        for slot in compiled.layout.slots
        if not _is_from_outside(slot) and not _starts_free(slot, case.assumptions)
    )
    return keeps_to_assumptions and verdict.invariant in machine.broken_properties()


def _compiled(folder, plant, block):
    for name, unit in (("part.yaml", block), ("plant.yaml", plant)):
        (folder / name).write_text(yaml.safe_dump(unit.text, sort_keys=False))
    return compile_program(load_program(folder / "plant.yaml"), Backend.PYTHON)


def _controller_params(folder, layout, chance):
    params = [s for s in layout.slots if s.section is Section.PARAM and chance.random() < 0.7]
    values = {slot: _any_value(slot, chance, is_finite=True) for slot in params}
    shown = {s.name: show_value(s, abs(v) if s.type is TIME else v) for s, v in values.items()}
    text = {"controller": "plant", "logic": "plant.yaml", "params": shown}
    (folder / "controller.yaml").write_text(yaml.safe_dump(text))
    return dict(load_controller(folder / "controller.yaml").params)


# These two repeat the manual's rules on purpose, so as not to share a mistake with the prover.
def _is_from_outside(slot):
    is_written = slot.writable or slot.command or slot.name == "_System.IoHealthy"
    return is_written or slot.section is Section.INPUT


def _starts_free(slot, assumptions):
    is_free_param = assumptions.any_params and slot.section is Section.PARAM
    return is_free_param or (assumptions.any_retained and slot.retain)


def _any_value(slot, chance, is_finite=False):
    if isinstance(slot.type, EnumType):
        return chance.randrange(len(slot.type.members))
    if slot.type.family is Family.REAL and not is_finite and chance.random() < 0.15:
        return chance.choice((math.nan, math.inf, -math.inf, -0.0))
    return random_value(chance, slot.type)


def _random_run(layout, assumptions, chance):
    inputs = [slot for slot in layout.slots if _is_from_outside(slot)]
    run, now_ms = [], 0
    for _ in range(_SCANS):
        now_ms += chance.choice((0, 1, 10, 25, 70, 100_000))
        changed = [slot for slot in inputs if chance.random() < 0.4]
        run.append(Stimulus(now_ms, [(slot, _any_value(slot, chance)) for slot in changed]))
    start = [(layout[name], value) for name, value in assumptions.params.items()]
    start += [(s, _any_value(s, chance)) for s in layout.slots if _starts_free(s, assumptions)]
    return [replace(run[0], writes=start + run[0].writes), *run[1:]]


def _scans(compiled, run):
    machine = Machine(compiled)
    for stimulus in run:
        for slot, value in stimulus.writes:
            machine.write(slot.name, value)
        machine.scan(stimulus.now_ms)
        yield machine


def _readable(layout, unit, prefix):
    """The unit's own slots, other than its inputs, by the names that its rungs use."""
    named = {s.name.removeprefix(prefix): s for s in layout.slots if s.name.startswith(prefix)}
    private = [f"{name}." for name, own in unit.locals.items() if own == "Part"]
    return {
        name: slot
        for name, slot in named.items()
        if not slot.hidden and not name.startswith(("In", "Push", "_System.First", *private))
    }


class _ClaimWriter:
    def __init__(self, unit, slots, images, chance):
        self.unit, self.slots, self.images, self.chance = unit, slots, images, chance
        self.changing = [
            name for name, slot in slots.items() if len({repr(slot.read(i)) for i in images}) > 1
        ]

    def claims(self, count):
        likely_false = (self.never_this_value, self.never_this_pair, self.never_this_pair)
        either = (self.any_expression, self.as_declared, self.within_what_was_seen)
        forms = (*likely_false, *likely_false, *either, self.tautology, self.bounded_count)
        texts = dict.fromkeys(self.chance.choice(forms)() for _ in range(count))
        return [{"name": f"{number}: {text}", "holds": text} for number, text in enumerate(texts)]

    def never_this_value(self):
        name = self.chance.choice(self.changing)
        values = list({repr(v): v for v in map(self.slots[name].read, self.images)}.values())
        return f"NOT {self.compared(name, '=', self.chance.choice(values))}"

    def never_this_pair(self):
        image = self.chance.choice(self.images)
        names = self.chance.choice(self.changing), self.chance.choice(list(self.slots))
        tests = (self.compared(name, "=", self.slots[name].read(image)) for name in names)
        return f"NOT ({' AND '.join(tests)})"

    def any_expression(self):
        return f"{self.unit.expression('BOOL', 2)} OR {self.unit.name('BOOL')}"

    def as_declared(self):
        """True of a parameter or an idle variable, until an option sets it free."""
        name = self.chance.choice([n for n in self.slots if n.startswith(("Param", "Idle", "Set"))])
        return self.compared(name, "=", self.slots[name].initial)

    def within_what_was_seen(self):
        name = self.chance.choice(self.changing)
        most = max(map(self.slots[name].read, self.images))
        return self.compared(name, "<=", most)

    def tautology(self):
        kind = self.chance.choice(self.unit.types)
        test = f"({self.unit.expression(kind, 1)} > Param{kind})"
        return f"{test} OR NOT {test}"

    def bounded_count(self):
        return self.chance.choice(("Count <= Most", "Count <= 2", "Count >= 0", "Count < 2"))

    def compared(self, name, symbol, value):
        scalar = self.slots[name].type
        if scalar is BOOL:
            return f"(BOOL_TO_INT({name}) {symbol} {int(value)})"
        if isinstance(scalar, EnumType):
            return f"({name} {symbol} Phase.{scalar.members[value]})"
        if scalar is TIME:
            return f"(TIME_TO_LINT({name}) {symbol} {value})"
        if math.isfinite(value):
            return f"({name} {symbol} {value!r})"
        return f"({name} <> {name})" if math.isnan(value) else f"(ABS({name}) > 3.0e38)"
