"""The prover's model against the engine, on generated programs."""

import pytest
import z3

from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.machine import Machine
from fumikiri.ladder.loader import load_program
from fumikiri.program.datatypes import BOOL, LREAL, REAL, storage_of
from fumikiri.prove.bits import Bits
from fumikiri.prove.circuit import Circuit
from fumikiri.prove.claims import Assumptions
from fumikiri.prove.encoder import Encoder
from fumikiri.prove.integers import Integers, NotLinearError
from tests.support.generated import EVERY_TYPE, NUMBERS, random_stimuli, write_program


def encodable(encoder):
    formulas = {}
    for slot, term in encoder.circuit.next.items():
        try:
            formulas[slot] = encoder.encode(term)
        except NotLinearError:
            continue
    return formulas


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize(
    ("theory", "types"), [(Bits(), NUMBERS), (Integers(), ("SINT", "INT", "UDINT", "TIME"))]
)
def test_the_model_of_a_scan_gives_what_the_engine_gives(tmp_path, theory, types, seed):
    compare_with_the_engine(write_program(tmp_path, seed, rungs=8, types=types), theory, seed)


@pytest.mark.slow
@pytest.mark.parametrize("theory", [Bits(), Integers()], ids=["bits", "integers"])
def test_so_does_the_model_of_strings_dates_and_real_maths(tmp_path, theory):
    compare_with_the_engine(write_program(tmp_path, 1, rungs=8, types=EVERY_TYPE), theory, 1)


def compare_with_the_engine(path, theory, seed):
    program = load_program(path)
    machine = Machine(compile_program(program, Backend.PYTHON))
    encoder = Encoder(Circuit.unrolled(machine.layout, {}), Assumptions(), theory)
    nexts = encodable(encoder)
    assert len(nexts) > 5
    is_held = isinstance(theory, Bits)
    cells = (s for s in encoder.circuit.start if is_held or s.type not in (REAL, LREAL))
    unknowns = encoder.unknowns(cells)
    for stimulus in random_stimuli(machine.layout, seed, scans=10):
        for slot, value in [*stimulus.writes, (encoder.clock, stimulus.now_ms)]:
            machine.write(slot, value)
        before = z3.Model()
        for slot, unknown in unknowns.items():
            value = theory.constant(machine.read(slot), storage_of(slot.type))
            before.update_value(unknown, value.formula)
        machine.scan(stimulus.now_ms)
        for slot, encoded in nexts.items():
            solved = before.eval(encoded.formula)
            scalar = storage_of(slot.type)
            value = z3.is_true(solved) if scalar is BOOL else theory.decode(solved, scalar)
            assert repr(value) == repr(machine.read(slot)), slot.name
            if isinstance(theory, Integers) and scalar is not BOOL:
                assert encoded.least <= value <= encoded.most
