"""Running the engine itself: to confirm a counterexample, and to find those that take thousands
of scans, such as a counter that wraps."""

import random
from collections.abc import Iterable, Iterator
from itertools import count, islice

from fumikiri.engine.compiler import CompiledProgram
from fumikiri.engine.findings import Invariant
from fumikiri.engine.machine import Machine
from fumikiri.engine.slots import Slot
from fumikiri.engine.trace import Stimulus
from fumikiri.program.datatypes import BOOL, Value
from fumikiri.prove.sample_run import any_value
from fumikiri.prove.searches import Deadline

# Enough to wrap a 16-bit counter that counts every other scan.
MAX_SCANS = 140_000
_SHORT_RUN = 1000
_SCANS_BETWEEN_LOOKS_AT_THE_CLOCK = 10


def until_broken(
    compiled: CompiledProgram, invariant: Invariant, stimuli: Iterable[Stimulus]
) -> list[Stimulus]:
    """The scans up to the one that breaks a property on the engine; none if it always holds."""
    machine, done = Machine(compiled), []
    for stimulus in stimuli:
        try:
            for slot, value in stimulus.writes:
                machine.write(slot.name, value)
        except ValueError:  # Only the logic could have put that value there.
            return []
        machine.scan(stimulus.now_ms)
        done.append(stimulus)
        if invariant in machine.broken_properties():
            return done
    return []


def seeded_runs(inputs: list[Slot], deadline: Deadline) -> Iterator[Iterator[Stimulus]]:
    """Runs in which each input is held, toggled or random. One in eight is of full length."""
    for seed in count():
        if not deadline.left_ms:
            return
        scans = MAX_SCANS if seed % 8 == 7 else _SHORT_RUN
        yield islice(_run(inputs, random.Random(seed), deadline), scans)


def _run(inputs: list[Slot], chance: random.Random, deadline: Deadline) -> Iterator[Stimulus]:
    period_ms = chance.choice((10, 10, 1000, 100_000))
    toggled = [slot for slot in inputs if slot.type is BOOL and chance.random() < 0.5]
    wandering = [slot for slot in inputs if slot not in toggled and chance.random() < 0.2]
    yield Stimulus(0, [(slot, any_value(slot, chance)) for slot in inputs])
    for scan in count(1):
        if scan % _SCANS_BETWEEN_LOOKS_AT_THE_CLOCK == 0 and not deadline.left_ms:
            return
        writes: list[tuple[Slot, Value]] = [(slot, scan % 2 == 1) for slot in toggled]
        writes += [(slot, any_value(slot, chance)) for slot in wandering]
        yield Stimulus(scan * period_ms, writes)
