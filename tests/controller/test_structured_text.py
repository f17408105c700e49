"""Structured Text and its types, through the controller's files, stores, link and I/O map."""

import io
import sqlite3
from contextlib import closing
from functools import cache

import pytest

from fumikiri.controller.change import prepare_change
from fumikiri.controller.conditions import parse_condition
from fumikiri.controller.difference import compare
from fumikiri.controller.exchange import LinkSetup, Peer
from fumikiri.controller.refusal import RefusedError
from fumikiri.controller.step import Controller
from fumikiri.files.diagnostics import Diagnostics, InputError
from fumikiri.live.supervisor.online_change import needs_restart
from fumikiri.live.supervisor.project import load_project
from fumikiri.record.events import write_csv
from fumikiri.record.history import History
from fumikiri.record.recording import Recording
from fumikiri.record.segment import WHOLE, Period
from tests.support.formats import SAMPLES
from tests.support.recordings import MORNING_MS, Run, replayed
from tests.support.steps import converse, edited
from tests.support.text_programs import TYPED, TYPED_VALUES, text_logic

PLANT = """\
FUNCTION Twice : INT VAR_INPUT N : INT; END_VAR
Twice := N * 2;
END_FUNCTION
PROGRAM Pump
VAR_INPUT Start : BOOL; END_VAR
VAR_OUTPUT Speed : INT; END_VAR
VAR {param} Gain : INT := 1; END_VAR
IF Start AND %IX0.1 THEN Speed := Twice(Gain); END_IF;
END_PROGRAM
PROGRAM Fan
VAR Runs AT %QX0.0 : BOOL; END_VAR
Runs := TRUE;
END_PROGRAM
"""
CONFIGURATION = """\
CONFIGURATION Plant RESOURCE Cpu ON PLC
TASK Fast(INTERVAL := T#20ms, PRIORITY := 0);
PROGRAM One WITH Fast : Pump; PROGRAM Two WITH Fast : Fan;
END_RESOURCE END_CONFIGURATION
"""
RENUMBERED = edited(TYPED, ("Low := 10, High := 20", "Low := 20, High := 10"))


@cache
def logic(text=TYPED):
    return text_logic(text, backend="python")


def filled(**options):
    controller = Controller(logic(), **options)
    for name, value in TYPED_VALUES.items():
        controller.write(name, value, "ann")
    return controller


def project(folder, text, settings="", *, reference="main.st", wires=""):
    (folder / "main.st").write_text(text)
    (folder / "io.yaml").write_text("modules: {rack: {host: 127.0.0.1, watchdog: 1 s}}\n" + wires)
    settings += "\nio: io.yaml" if wires else ""
    (folder / "c.yaml").write_text(f"controller: C\nlogic: {reference}\n{settings}")
    problems = Diagnostics()
    return load_project(folder / "c.yaml", problems), [each.code for each in problems]


def test_a_configuration_runs_at_its_interval_with_its_programs_names(tmp_path):
    loaded, codes = project(tmp_path, PLANT + CONFIGURATION, "params: {One: {Gain: 4}}")
    assert (loaded.config.scan_ms, loaded.config.params) == (20, {"One.Gain": 4})
    assert "C008" not in codes
    other, codes = project(tmp_path, PLANT + CONFIGURATION, "scan: 10 ms")
    assert (other.config.scan_ms, "C008" in codes) == (10, True)
    slower, _ = project(tmp_path, PLANT + CONFIGURATION.replace("20ms", "1s"))
    assert list(needs_restart(loaded, slower)) == ["INTERVAL"]
    with pytest.raises(InputError, match="C009"):
        project(tmp_path, PLANT + CONFIGURATION.replace("20ms", "1m"))


@pytest.mark.parametrize(
    ("text", "reference", "prefix"),
    [(PLANT, "main.st#pump", ""), (PLANT + CONFIGURATION, "main.st", "One.")],
    ids=["chosen", "configured"],
)
def test_a_recording_replays_the_program_that_ran(tmp_path, text, reference, prefix):
    loaded, _ = project(tmp_path, text, reference=reference)
    with Run(tmp_path / "r.db", Controller(loaded.config.logic("python"))) as run:
        run.scan_for(1, **{f"{prefix}Start": True, "IX0_1": True})
    assert run.controller.read(f"{prefix}Speed") == 2
    outcome = replayed(tmp_path / "r.db", backend="python")
    assert (outcome.mismatches, outcome.uncompared_outputs) == ([], set())


def test_shadow_running_leaves_every_programs_outputs_unwired(tmp_path):
    settings = """\
shadow: {relays: [Old], warning: {ours: One.Speed > 0, theirs: Old}, arrivals: {Up: One.Start}}"""
    wires = "inputs: {One.Start: {module: rack, discrete: 0}, Old: {module: rack, discrete: 1}}"
    loaded, codes = project(
        tmp_path, PLANT + CONFIGURATION, settings, wires=wires + "\nunwired: [IX0_1]"
    )
    assert ("M016" in codes, "One.Speed" in loaded.io_map.unwired) == (False, True)


def test_parameters_alarms_and_forces_take_text_and_dates(tmp_path):
    settings = """\
params: {Site: " Ａ  1", Opened: 2027-01-31}
alarms: [{name: Odd, when: "Echo = 'Ａ  $'b'", show: Opened}]"""
    controller = Controller(project(tmp_path, TYPED, settings)[0].config.logic("python"))
    controller.force("Label", "Ａ  'b", "ann", 1000)
    controller.step(0)
    assert controller.read("Site") == " Ａ  1"
    assert controller.status().alarms == {"Odd": "Odd: 2027-01-31"}
    with pytest.raises(ValueError, match="single quotes"):
        parse_condition("Echo = Label", controller.machine.layout)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *(("Name", value) for value in ("7 chars", 5, "a\0", "\ud800")),
        *(("Day", 1), ("Clock", 86_400_000), ("Wanted", 0), ("Step", 10), ("Mask", "1")),
    ],
)
def test_a_write_that_does_not_fit_is_refused(name, value):
    with pytest.raises(RefusedError):
        Controller(logic()).write(name, value, "ann")


def test_retained_values_of_every_type_are_stored_as_in_the_sample_and_follow_member_names():
    sample = (SAMPLES / "retained/v2.dat").read_bytes()
    assert filled().retained() == sample
    restored = Controller(logic(RENUMBERED), retained=sample)
    assert {name: restored.read(name) for name in TYPED_VALUES} == TYPED_VALUES | {"Wanted": 10}


def record_typed(path):
    with Run(path, filled()) as run:
        run.scan_for(1, Label="=1+1")
        run.change_to(logic(RENUMBERED))
        run.scan_for(1, Label="")


@pytest.mark.parametrize("is_sample", [False, True])
def test_a_recording_of_every_type_opens_whole(tmp_path, is_sample):
    path = tmp_path / "recording.db"
    if is_sample:
        path.write_bytes((SAMPLES / "recording/v2.db").read_bytes())
    else:
        record_typed(path)
    with closing(sqlite3.connect(path)) as database:
        assert database.execute("PRAGMA user_version").fetchone() == (2,)
    assert replayed(path, backend="python").mismatches == []
    name, history = TYPED_VALUES["Name"], History(path, "python")
    assert [s.value for s in history.values("Shout", None, None, 9)] == [f"=1+1{name}!", f"{name}!"]
    assert [s.value for s in history.values("Own.Chosen", None, None, 9)] == [10]
    with Recording(path) as recording:
        write_csv(recording, WHOLE, table := io.StringIO())
    assert ",input,Label,'=1+1," in table.getvalue()


def test_the_link_carries_text_and_dates_but_not_an_enum_that_is_numbered_otherwise():
    def link(name, peer):
        return {
            "link": LinkSetup(name, "x", (Peer(peer, b"k" * 32, "Own", "Other"),)),
            "boot_id": 1,
        }

    b, c = filled(**link("B", "C")), Controller(logic(), **link("C", "B"))
    b.set_input("Label", "踏切 1")
    converse([b, c], 0, 100)
    heard = [c.read(f"Other.{name}") for name in ("Text", "Chosen", "Day", "Usable")]
    assert heard == ["踏切 1", 20, TYPED_VALUES["Day"], True]
    b.apply(prepare_change(b.logic, logic(RENUMBERED), b.link), "ann", anyway=True)
    converse([b, c], 100, 200)
    assert (b.read("Wanted"), c.read("Other.Usable")) == (10, False)


@pytest.mark.parametrize(
    ("point", "complaint"),
    [
        ("Echo: {", "a register holds a number"),
        ("Own.Day: {format: int64, ", "a register holds a number"),
        ("Own.Chosen: {", "has no member 0"),
    ],
)
def test_an_io_map_is_refused_for_what_a_register_cannot_carry(tmp_path, point, complaint):
    with pytest.raises(InputError, match=f"io.yaml:3:.*{complaint}"):
        project(tmp_path, TYPED, wires=f"outputs:\n  {point}module: rack, holding_register: 0}}")


def test_an_enum_with_a_negative_member_gets_a_signed_register(tmp_path):
    wires = "outputs: {Own.Chosen: {module: rack, holding_register: 0, safe: -1}}"
    (point,) = project(tmp_path, TYPED, wires=wires)[0].io_map.outputs
    assert (point.format, point.safe) == ("int16", -1)


def test_the_review_of_a_change_gives_the_lines_whose_meaning_differs():
    def review(*edits):
        old, new = (logic(edited(PLANT + CONFIGURATION, *e)).compiled.program for e in ((), edits))
        return compare(old, {}, new, {}).lines()

    assert review(("N * 2", "N*2 (* double *)")) == [
        "no difference in variables, parameters or statements"
    ]
    assert review(("N * 2", "N * 3"), ("%QX0.0", "%QX0.1")) == [
        "~ variable Runs: address changed",
        "~ statements in function Twice",
        "  - line 2: Twice := N * 2;",
        "  + line 2: Twice := N * 3;",
    ]


def test_a_peer_that_sends_a_value_with_no_meaning_is_not_usable():
    b, c = (
        Controller(logic(), link=LinkSetup(name, "x", (peer,)), boot_id=1)
        for name, other in ("BC", "CB")
        for peer in [Peer(other, b"k" * 32, "Own", "Other")]
    )
    converse([b, c], 0, 100)
    assert c.read("Other.Usable")
    b.machine.image[b.machine.layout["Wanted"].offset] = 77
    (_, lost) = converse([b, c], 100, 200)["C"]
    assert (lost.kind, c.read("Other.Chosen")) == ("link_lost", -1)


def test_a_copied_value_outside_its_subrange_survives_a_force_and_a_replay(tmp_path):
    text = """\
TYPE Box : STRUCT N : INT(1..9); END_STRUCT END_TYPE
PROGRAM P VAR_INPUT Take : BOOL; Given : Box; END_VAR VAR_OUTPUT Kept : Box; Copy : Box; END_VAR
Copy := Kept; IF Take THEN Kept := Given; END_IF;
END_PROGRAM"""
    with Run(tmp_path / "r.db", Controller(logic(text)), scan_ms=10_000) as run:
        run.scan_for(20, Take=True, **{"Given.N": 50})
        run.controller.force("Kept.N", 2, "ann", 20_000)
        run.scan_for(100, Take=False)
    assert run.controller.read("Kept.N") == 50
    later = Period(MORNING_MS + 90_000)
    assert replayed(tmp_path / "r.db", later, backend="python").mismatches == []
