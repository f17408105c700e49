import pytest

from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.machine import Machine
from fumikiri.ladder.loader import load_program
from tests.support.generated import random_stimuli, write_program


def values_of(machine):
    # repr, because NaN equals nothing, and 0.0 equals -0.0.
    return {slot.name: repr(machine.read(slot)) for slot in machine.layout.slots}


def feed(machine, stimulus):
    for slot, value in stimulus.writes:
        machine.write(slot.name, value)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(25))
def test_native_code_does_what_the_reference_does(tmp_path, seed):
    program = load_program(write_program(tmp_path, seed, rungs=16))
    reference = Machine(compile_program(program, Backend.PYTHON))
    native = Machine(compile_program(program, Backend.NATIVE, watch_flow=seed % 5 == 0))
    for stimulus in random_stimuli(reference.layout, seed):
        for machine in (reference, native):
            feed(machine, stimulus)
            machine.scan(stimulus.now_ms)
        assert values_of(native) == values_of(reference)
        assert native.faults() == reference.faults()


@pytest.mark.slow
def test_leaving_out_idle_scans_changes_no_output(tmp_path, backend):
    skipped = 0
    for seed in range(20):
        program = load_program(write_program(tmp_path, seed, rungs=3, types=("INT", "TIME")))
        compiled = compile_program(program, backend, track_idle=True)
        every, some = Machine(compiled), Machine(compiled)
        for number, stimulus in enumerate(random_stimuli(compiled.layout, seed, scans=25)):
            feed(every, stimulus)
            feed(some, stimulus)
            due_ms = 0
            for now_ms in range(number * 200, number * 200 + 200, 10):
                every.scan(now_ms)
                if now_ms >= due_ms:
                    due_ms = some.scan_until_idle(now_ms)
                else:
                    skipped += 1
                assert some.outputs() == every.outputs(), (seed, now_ms)
    assert skipped > 1000
