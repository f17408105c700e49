import pickle

import pytest

from fumikiri.engine.compiler import compile_program
from fumikiri.engine.machine import NEVER, Machine
from fumikiri.engine.notes import Flow
from tests.support.scans import run_scans

TALLY = """
    block: Tally
    inputs: {In: BOOL, Step: {type: INT, initial: 1}}
    outputs: {Count: INT, Odd: BOOL}
    rungs:
      - {name: Count, when: [rise In], then: [Count := Count + Step]}
      - {name: Parity, when: [Count MOD 2 = 1], then: [Odd]}
    always: [{name: Stays small, holds: Count < 4}]
"""
DELAY = """
    inputs: {A: BOOL}
    outputs: {Q: BOOL}
    locals: {Delay: TON}
    rungs: [{name: Delay, when: [A, Delay: {PT: T#100ms}], then: [Q]}]
"""


def test_the_second_of_two_chained_blocks_sees_this_scan_of_the_first(build):
    machine = build("""
        inputs: {A: BOOL}
        outputs: {Q: BOOL}
        locals: {First: R_TRIG, Second: CTU}
        rungs: [{name: Chain, when: [A, First: {}, Second: {PV: 1}], then: [Q]}]
    """)
    assert run_scans(machine, "A", "Q", [(0, 1)]) == [1]


def test_a_rungs_power_is_worked_out_once_for_all_its_coils(build):
    machine = build("""
        outputs: {A: BOOL, B: BOOL, C: BOOL, N: INT}
        rungs: [{name: Toggle, when: [not A], then: [A, B, not C, N := N + 1]}]
    """)
    assert run_scans(machine, "", "A B C N", [(0,), (1,)]) == [(1, 1, 0, 1), (0, 0, 1, 1)]


def test_a_contact_left_of_a_call_reads_the_block_before_the_call(build):
    machine = build("""
        outputs: {Q: BOOL}
        locals: {Latch: SR}
        rungs: [{name: Race, when: [any: [Latch.Q1, [Latch: {}, FALSE]]], then: [Q]}]
    """)
    assert run_scans(machine, "", "Q", [(0,), (1,)]) == [0, 1]


def test_instances_of_a_block_keep_their_own_state_and_pins(build):
    machine = build(
        """
        inputs: {A: BOOL, B: BOOL}
        outputs: {Q: BOOL}
        locals: {One: Tally, Two: Tally}
        rungs:
          - {name: One, when: [A, One: {}], then: [Q]}
          - {name: Two, when: [Two: {In: [A, B], Step: 4}]}
        """,
        TALLY,
    )
    rows = [(0, 1, 0), (1, 0, 0), (2, 1, 1)]
    assert run_scans(machine, "A B", "Q One.Count Two.Count", rows) == [
        (1, 1, 0),
        (1, 1, 0),
        (0, 2, 4),
    ]
    assert [broken.name for broken in machine.broken_properties()] == ["Two: Stays small"]


def test_a_command_and_the_first_scan_flag_last_one_scan(build):
    machine = build("""
        outputs: {Done: INT, Boots: INT, Clock: TIME}
        locals: {Go: {type: BOOL, command: true}}
        rungs:
          - {name: Obey, when: [Go], then: [Done := Done + 1]}
          - {name: Boot, when: [_System.FirstScan], then: [Boots := Boots + 1]}
          - {name: Clock, then: [Clock := _System.Now]}
    """)
    machine.write("Go", True)
    machine.scan_repeatedly(1000, 10, 3)
    assert [machine.read(name) for name in ("Done", "Boots", "Clock")] == [1, 1, 1020]


def test_a_value_that_does_not_fit_is_refused_and_changes_nothing(build):
    machine = build("inputs: {N: {type: SINT, initial: 5}}\nrungs: []")
    with pytest.raises(ValueError, match="does not fit SINT"):
        machine.write("n", 128)
    assert machine.read("N") == 5


def test_power_flow_shows_where_the_power_stops(build, backend):
    machine = build("""
        inputs: {A: BOOL, B: BOOL}
        outputs: {Q: BOOL}
        rungs: [{name: Both, when: [not A, A, not B], then: [Q]}]
    """)
    machine.scan(0)
    assert not any(machine.flow())
    machine.switch(compile_program(machine.compiled.program, backend, watch_flow=True))
    machine.scan(1)
    everything = Flow.POWER_IN | Flow.POWER_OUT | Flow.CLOSED
    assert list(machine.flow()) == [everything, Flow.POWER_IN, Flow.CLOSED, 0]


def test_an_idle_machine_wakes_when_its_timer_is_due(build):
    machine = build(DELAY, track_idle=True)
    assert [machine.scan_until_idle(now) for now in (0, 10)] == [1, NEVER]
    machine.write("A", True)
    assert [machine.scan_until_idle(now) for now in (20, 30, 120, 130)] == [21, 120, 121, NEVER]


def test_an_always_that_compares_a_running_time_wakes_the_machine_only_at_its_limit(build):
    machine = build(
        """
        inputs: {A: BOOL}
        outputs: {Q: BOOL}
        locals: {Delay: TON}
        rungs: [{name: Wait, when: [A, Delay: {PT: T#100ms}], then: [Q]}]
        always: [{name: Brief, holds: Delay.ET <= T#40ms}]
        """,
        track_idle=True,
    )
    machine.write("A", True)
    assert [machine.scan_until_idle(now) for now in (0, 1, 40)] == [1, 40, 41]
    assert not machine.broken_properties()
    assert machine.scan_until_idle(41) == 100
    assert machine.broken_properties()


def test_compiled_code_runs_after_being_pickled(build):
    machine = Machine(pickle.loads(pickle.dumps(build(DELAY).compiled)))
    assert run_scans(machine, "A", "Q", [(0, 1), (100, 1)]) == [0, 1]


def test_a_changed_program_inherits_state_by_name(build):
    old = build("""
        enums: {Phase: [Idle, Running]}
        params: {Wait: {type: TIME, initial: T#100ms}}
        inputs: {A: BOOL}
        outputs: {Count: INT, Now: Phase, Wide: {type: DINT, initial: 70000}}
        locals: {Delay: TON}
        rungs:
          - {name: Count, when: [rise A], then: [Count := Count + 1, Now := Phase.Running]}
          - {name: Wait, when: [A, Delay: {PT: Wait}]}
    """)
    run_scans(old, "A", "Count", [(0, 1)])
    new = build("""
        enums: {Phase: [Off, Idle, Running]}
        params: {Wait: {type: TIME, initial: T#50ms}}
        inputs: {A: BOOL}
        outputs: {Fresh: BOOL, Wide: INT, Now: Phase, Count: DINT}
        locals: {Delay: TON}
        rungs:
          - {name: Wait longer, when: [A, Delay: {PT: Wait}]}
          - {name: Renamed, when: [rise A], then: [Count := Count + 1]}
          - {name: New edge, when: [rise A], then: [Fresh]}
    """)
    new.inherit(old)
    assert run_scans(new, "", "Count Now Wide Fresh Delay.Q", [(50,)]) == [(1, 2, 0, 0, 1)]
