"""The prover's model against the engine, on generated programs."""

import pytest
import z3

from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.machine import Machine
from fumikiri.ladder.loader import load_program
from fumikiri.program.datatypes import BOOL, storage_of
from fumikiri.prove.bits import Bits
from fumikiri.prove.circuit import Circuit
from fumikiri.prove.claims import Assumptions
from fumikiri.prove.encoder import Encoder
from fumikiri.prove.integers import Integers, NotLinearError
from tests.support.generated import NUMBERS, random_stimuli, write_program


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
    program = load_program(write_program(tmp_path, seed, rungs=8, types=types))
    machine = Machine(compile_program(program, Backend.PYTHON))
    encoder = Encoder(Circuit.unrolled(machine.layout, {}), Assumptions(), theory)
    nexts = encodable(encoder)
    assert len(nexts) > 5
    for stimulus in random_stimuli(machine.layout, seed, scans=10):
        for slot, value in [*stimulus.writes, (encoder.clock, stimulus.now_ms)]:
            machine.write(slot, value)
        before = z3.Model()
        for slot in machine.layout.slots:
            if (variable := encoder.at_start(slot).formula).decl().kind() == z3.Z3_OP_UNINTERPRETED:
                value = theory.constant(machine.read(slot), storage_of(slot.type))
                before.update_value(variable, value.formula)
        machine.scan(stimulus.now_ms)
        for slot, encoded in nexts.items():
            solved = before.eval(encoded.formula)
            scalar = storage_of(slot.type)
            value = z3.is_true(solved) if scalar is BOOL else theory.decode(solved, scalar)
            assert repr(value) == repr(machine.read(slot)), slot.name
            if isinstance(theory, Integers) and scalar is not BOOL:
                assert encoded.least <= value <= encoded.most
