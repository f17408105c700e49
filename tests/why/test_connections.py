"""Following a block's pins through its callers."""

import pytest

from fumikiri.ladder.loader import load_bundle
from fumikiri.why.connections import connections_of

INNER = """\
block: Inner
structs:
  Pair: {Left: BOOL, Right: BOOL}
params: {Hold: TIME}
inputs: {Pick: BOOL, Drop: BOOL, Both: Pair, Spare: BOOL}
outputs: {Held: BOOL, Copy: Pair, Unused: BOOL}
rungs:
  - {name: Seal in, when: [any: [Pick, Held, Both.Left], not Drop], then: [Held, Copy := Both]}
"""
OUTER = """\
block: Outer
use: [inner.yaml]
inputs: {Go: BOOL, Halt: BOOL, Level: INT, Heard: Pair}
outputs: {Running: BOOL, Told: Pair}
locals: {Seal: Inner, Ready: BOOL}
rungs:
  - name: Call the inner
    when: [Go, Ready, Seal: {Drop: Halt OR Level > 3, Both: Heard, Hold: T#1s}]
    then: [Running]
  - {name: Tell, then: [Told := Seal.Copy]}
"""
MAIN = """\
program: main
use: [outer.yaml]
inputs: {Start: BOOL, Stop: BOOL, Door: BOOL, Tank: "ARRAY[1..2] OF INT", Other: Pair}
outputs: {MotorOff: BOOL, Own: Pair}
locals: {Run: Outer, Delay: TON}
rungs:
  - name: Call the outer
    when: [Start, Run: {Halt: [any: [Stop, not Door]], Level: "Tank[2] * 2", Heard: Other}]
    then: [not MotorOff]
  - {name: Wait, when: [Run.Running, Delay: {PT: T#1s}], then: [Own := Run.Told]}
"""


@pytest.fixture(scope="module")
def program():
    return load_bundle({"/p/main.yaml": MAIN, "/p/outer.yaml": OUTER, "/p/inner.yaml": INNER})


def paths(end):
    """Each way from a variable to where the trace ends."""
    name = f"{end.instance}.{end.name}".lstrip(".")
    onward = [path for hop in end.hops for each in hop.ends for path in paths(each)]
    return [f"{name} {path}" for path in onward] or [name]


@pytest.mark.parametrize(
    ("name", "ways"),
    [
        ("Run.Seal.Pick", ["Run.Go Start", "Run.Ready"]),
        ("Run.Seal.Drop", ["Run.Halt Stop", "Run.Halt Door", "Run.Level Tank[2]"]),
        ("Run.Seal.Both.Left", ["Run.Heard.Left Other.Left"]),
        ("Run.Seal.Held", ["Run.Running MotorOff", "Run.Running Delay.IN"]),
        ("Run.Seal.Copy.Right", ["Run.Told.Right Own.Right"]),
        ("Delay.IN", ["Run.Running"]),
    ],
)
def test_a_pin_is_followed_out_to_the_programs_own(program, name, ways):
    assert paths(connections_of(program, name)) == [f"{name} {way}" for way in ways]


def test_each_hop_names_its_place_in_the_caller_and_what_is_written_there(program):
    places = [
        (hop.instance, hop.address, hop.text)
        for name in ("run.seal.drop", "Run.Seal.Pick", "Run.Seal.Hold", "Run.Seal.Held")
        for hop in connections_of(program, name).hops
    ]
    assert places == [
        ("Run", "rungs/0/when/2/pins/Drop", "Halt OR Level > 3"),
        ("Run", "rungs/0/when/2", ""),
        ("Run", "rungs/0/when/2/pins/Hold", "T#1s"),
        ("Run", "rungs/0/then/0", "Running"),
    ]


@pytest.mark.parametrize("name", ["Run.Seal.Spare", "Run.Seal.Unused", "Run.Ready", "Start", "Run"])
def test_what_no_caller_touches_has_no_hops(program, name):
    assert connections_of(program, name).hops == []


@pytest.mark.parametrize("name", ["", "Nothing", "Run.Nothing", "_System.Now", "Run.", "["])
def test_an_unknown_name_has_no_connections(program, name):
    assert connections_of(program, name) is None
