"""What is said of small programs, recorded in virtual time."""

from dataclasses import replace

import pytest

from fumikiri.controller.step import Controller
from fumikiri.record import recorded_past
from fumikiri.record.moments import Moments
from fumikiri.record.replayed import Replayed
from fumikiri.why import explaining, memory, rungs
from fumikiri.why.wiring import Telegram, Terminal, Wiring
from tests.support import why as why_support
from tests.support.recordings import MORNING_MS, Run
from tests.support.steps import ROAD, edited, linked, logic_of
from tests.support.tools import fumikiri
from tests.support.why import chain, main_steps, names, seconds

PLANT = """\
program: plant
params:
  Enabled: {type: BOOL, initial: true}
inputs: {Start: BOOL, Stop: BOOL, Door: BOOL, Item: INT}
outputs:
  Early: BOOL
  Motor: BOOL
  Fan: BOOL
  Full: BOOL
  Held: BOOL
  Seen: ARRAY[1..3] OF BOOL
locals: {RunOn: TOF, Batch: CTU, Keep: RS}
rungs:
  - {name: Look ahead, when: [Motor], then: [Early]}
  - {name: Run, when: [Enabled, any: [Motor, Start], not Stop, not Door], then: [Motor]}
  - {name: Cool, when: [Motor, RunOn: {PT: T#5s}], then: [Fan]}
  - {name: Count, when: [Start, Batch: {PV: 2}], then: [Full]}
  - {name: Keep, when: [Door, Keep: {R1: Stop}], then: [Held]}
  - {name: Mark, when: [Item > 0], then: ["set Seen[Item]"]}
"""
WIRING = Wiring({"start": Terminal("rack", "discrete 0", "DI0", True)})


@pytest.fixture
def path(tmp_path):
    return tmp_path / "recording.db"


def ask(path, name, at_s=None, wiring=WIRING, **options):
    return why_support.ask(path, name, at_s, wiring, **options)


@pytest.fixture(scope="module")
def plant(tmp_path_factory):
    """Started at 1 s, stopped at 130 s with the door open, and started again at 140 s."""
    path = tmp_path_factory.mktemp("plant") / "recording.db"
    with Run(path, Controller(logic_of(PLANT, params={"Enabled": True}))) as run:
        run.scan_for(1)
        run.scan_for(1, Start=True, Item=2)
        run.scan_for(127, Start=False, Item=3)
        run.scan_for(1)
        run.scan_for(1, Stop=True, Door=True)
        run.scan_for(1, Stop=False)
        run.scan_for(8, Door=False)
        run.scan_for(1, Start=True)
    return path


def test_a_seal_in_is_followed_back_through_segments_to_the_terminal_that_picked_it(plant):
    why = ask(plant, "motor", 125)
    assert chain(why) == [
        *("Motor TRUE coil 125", "Motor TRUE latched 125"),
        *("Motor TRUE coil 1", "Start TRUE input 1"),
    ]
    first, *_, last = main_steps(why)
    assert names(why, first.causes[1:]) == ["Stop", "Door", "Enabled"]
    assert why.steps[first.causes[-1]].how == "parameter"
    assert (seconds(first.since.wall_ms), first.place.address) == (1, "rungs/1/then/0")
    assert (last.terminal, last.place.address) == (
        WIRING.terminals["start"],
        "rungs/1/when/1/any/1/0",
    )


def test_a_coil_that_is_off_needs_one_open_contact_and_lists_the_others(plant):
    why = ask(plant, "Motor", 130.5)
    assert chain(why) == ["Motor FALSE coil 130.5", "Stop TRUE input 130.5"]
    assert names(why, why.steps[0].causes) == ["Stop"]
    assert set(names(why, why.steps[0].spares)) == {"Door", "Motor", "Start"}
    contact = why.steps[1].contact
    assert (contact.text, contact.is_closed) == ("not Stop", False)


def test_a_dropped_seal_in_names_what_dropped_it(plant):
    assert chain(ask(plant, "Motor", 138))[-2:] == ["Motor FALSE coil 130", "Stop TRUE input 130"]


def test_a_contact_above_its_coil_reads_the_scan_before(plant):
    why = ask(plant, "Early", 130)
    assert chain(why)[:2] == ["Early TRUE coil 130", "Motor TRUE coil 129.9"]
    assert why.steps[1].is_late
    assert chain(ask(plant, "Early", 1))[:2] == ["Early FALSE coil 1", "Motor FALSE coil 0.9"]


def test_a_running_timer_shows_its_time_and_what_had_picked_it(plant):
    why = ask(plant, "Fan", 133.5)
    assert main_steps(why)[1].figures == {"ET": "3.5 s", "PT": "5 s"}
    assert chain(why)[-1] == "Start TRUE input 1"
    assert "RunOn.IN" in names(why, main_steps(why)[1].causes)
    assert chain(ask(plant, "Fan", 136))[2] == "RunOn.IN FALSE pin 136"


def test_a_counter_names_its_last_count(plant):
    why = ask(plant, "Full", 100)
    assert main_steps(why)[1].figures == {"CV": "1", "PV": "2"}
    assert chain(why)[-3:] == ["Batch.CV 1 counter 1", "Batch.CU TRUE pin 1", "Start TRUE input 1"]
    assert chain(ask(plant, "Full"))[-1] == "Start TRUE input 140"


def test_what_counts_every_scan_leads_to_its_contact_and_not_to_its_own_past(path):
    with Run(path, Controller(logic_of(edited(ROAD, ("[rise Start]", "[Start]"))))) as run:
        run.scan_for(1)
        run.scan_for(1, Start=True)
    assert chain(ask(path, "Trains")) == ["Trains 10 assignment 1.9", "Start TRUE input 1.9"]


TOTALS = """\
program: totals
inputs: {In: BOOL, Out: BOOL, Spare: BOOL, Hold: BOOL}
outputs: {Warn: BOOL}
locals: {Entered: DINT, Left: DINT, Trains: DINT}
rungs:
  - {name: Enter, when: [rise In], then: [Entered := Entered + 1]}
  - {name: Leave, when: [rise Out], then: [Left := Left + 1]}
  - {name: Count, then: [Trains := Entered - Left]}
  - {name: Warn, when: [any: [Trains > 0, [Spare, Hold], not _System.IoHealthy]], then: [Warn]}
"""


def test_what_has_changed_since_and_left_a_lamp_as_it_was_is_not_its_cause(path):
    with Run(path, Controller(logic_of(TOTALS))) as run:
        run.scan_for(1)
        for detector in ("In", "In", "Out", "Out"):
            run.scan_for(1, **{detector: True})
            run.scan_for(1, **{detector: False})
    assert chain(ask(path, "Warn", 6))[-1] == "In TRUE input 3"
    assert chain(ask(path, "Trains", 6))[-1] == "Out TRUE input 5"
    assert chain(ask(path, "Warn", 8))[-1] == "Out TRUE input 7"


def test_lost_io_names_the_module_that_cannot_be_read(path):
    modules = {"in": "near", "out": "near", "spare": "far", "hold": "far"}
    wiring = Wiring({name: Terminal(modules[name], "discrete 0", "", False) for name in modules})
    with Run(path, Controller(logic_of(TOTALS))) as run:
        run.scan_for(1)
        run.controller.lost_inputs = frozenset({"In", "Spare", "Hold"})
        run.scan_for(1, **{"_System.IoHealthy": False})
    last = main_steps(ask(path, "Warn", wiring=wiring))[-1]
    assert (last.name, last.silent_modules) == ("_System.IoHealthy", ["far"])


def test_a_latch_block_is_followed_to_the_scan_in_which_its_reset_let_go(plant):
    assert chain(ask(plant, "Held", 139))[-2:] == ["Keep.R1 FALSE pin 131", "Stop FALSE input 131"]


def test_an_item_of_an_array_names_the_index_that_chose_it_or_another(plant):
    assert chain(ask(plant, "Seen[2]", 50))[1:] == [
        *("Seen[2] TRUE set 1", "Item > 0 TRUE test 1", "Item 2 input 1")
    ]
    assert chain(ask(plant, "Seen[1]", 50)) == [
        *("Seen[1] FALSE initial 50", "set Seen[Item] FALSE elsewhere 50", "Item 3 input 50")
    ]


@pytest.mark.parametrize(
    ("name", "unknown", "choices"),
    [
        ("Seen", "not_single", ("Seen[1]", "Seen[2]", "Seen[3]")),
        ("Motr", "no_variable", ("Motor",)),
        ("RunOn.#Timing", "no_variable", ("RunOn.IN",)),
    ],
)
def test_a_name_that_is_no_single_value_gets_choices(plant, name, unknown, choices):
    why = ask(plant, name)
    assert (why.steps, why.unknown, why.choices) == ([], unknown, choices)


def test_a_reset_without_power_is_part_of_why_a_set_coil_stays_on(path):
    with Run(path) as run:
        run.train()
    why = ask(path, "Occupied", 21)
    assert chain(why)[1:] == [
        *("Occupied TRUE set 0", "rise Start TRUE edge 0", "Start TRUE input 0")
    ]
    idle = why.steps[why.steps[0].causes[1]]
    assert (idle.text, idle.how) == ("reset Occupied", "unpowered")
    assert why.steps[idle.causes[0]].figures == {"ET": "1 s", "PT": "2 s"}


def test_writes_and_commands_name_their_users(path):
    with Run(path) as run:
        run.scan_for(1, Level=6.0)
        run.controller.write("Limit", -1, "ann")
        run.scan_for(1, Level=0.0)
        run.controller.write("Reset", True, "ben")
        run.scan_for(70)
    for name, end, user in (
        ("State", "Limit -1 written 71.9", "ann"),
        ("Motor", "Reset TRUE command 2", "ben"),
    ):
        why = ask(path, name)
        assert (chain(why)[-1], main_steps(why)[-1].user) == (end, user)


def test_forces_and_bad_inputs_are_not_taken_for_the_field(path):
    with Run(path) as run:
        run.scan_for(1)
        run.controller.force("Level", 9.0, "ann", 70_000)
        run.controller.force("Clear", False, "ben", 5000)
        run.scan_for(72)
        run.controller.lost_inputs = frozenset({"Level"})
        run.scan_for(1)
        run.controller.force("End", True, "ann", 600_000)
        run.scan_for(1)
    with Run(path, wall_ms=MORNING_MS + 80_000) as run:
        run.scan_for(1)
    assert chain(ask(path, "Clear", 3))[:2] == ["Clear FALSE forced 3", "Clear TRUE coil 3"]
    assert ask(path, "Clear", 3).steps[0].user == "ben"
    hows = [ask(path, "Level", at_s).steps[0].how for at_s in (0.9, 1, 70.9, 71, 73.5)]
    assert hows == ["input", "forced", "forced", "input", "bad_input"]
    assert [ask(path, "End", at_s).steps[0].how for at_s in (74.5, 80.5)] == ["forced", "input"]


def test_a_retained_value_is_followed_into_the_run_that_gave_it(path):
    with Run(path) as run:
        run.scan_for(1)
        run.train()
    for start_s in (100, 200):
        controller = Controller(logic_of(), retained=run.controller.retained())
        with Run(path, controller, wall_ms=MORNING_MS + start_s * 1000) as run:
            run.scan_for(5)
    why = ask(path, "Trains")
    assert chain(why) == [
        *("Trains 1 retained 204.9", "Trains 1 retained 104.9", "Trains 1 latched 30.9"),
        *("Trains 1 assignment 1", "rise Start TRUE edge 1", "Start TRUE input 1"),
    ]
    assert seconds(why.wired_since_ms) == 200
    assert chain(ask(path, "Resets"))[0] == "Resets 0 initial 204.9"


def test_each_moment_is_explained_by_the_logic_that_ran_then(path):
    newer = edited(
        ROAD,
        ("Take a train in, when: [rise Start]", "Newer, when: [rise End]"),
        ("  Resets: DINT", "  Resets: DINT\n  Added: {type: BOOL, initial: true, writable: true}"),
    )
    with Run(path, Controller(logic_of(guard=("Clear",)))) as run:
        run.scan_for(1)
        run.scan_for(1, Start=True)
        run.change_to(logic_of(edited(newer, ("[not Occupied]", "[Occupied]")), guard=("Clear",)))
        run.scan_for(1)
    why = ask(path, "Clear")
    assert chain(why)[:2] == ["Clear FALSE guarded 2.9", "Clear TRUE coil 2.9"]
    assert chain(why)[-1] == "Start TRUE input 1"
    _, now, *_, then, _ = main_steps(why)
    assert (then.place.rung, then.place.logic_hash != now.place.logic_hash) == (
        "Take a train in",
        True,
    )
    assert chain(ask(path, "Added")) == ["Added TRUE changed_online 2.9"]
    assert ask(path, "Added", 1).unknown == "no_variable"


def test_a_telegrams_field_names_its_peer_and_whether_the_link_was_usable(path):
    own, peer = linked("C", "B", 1), linked("B", "C", 2)
    wiring = Wiring(telegrams={"other": Telegram("B", "Other", 1500)})
    with Run(path, own, scan_ms=10) as run:
        for now_ms in range(0, 2000, 10):
            for sender, receiver in ((own, peer), (peer, own)):
                for _, telegram in sender.step(now_ms).telegrams:
                    receiver.receive(sender.link.name, telegram)
            run.now_ms = now_ms + 10
        run.scan_for(5)
    for at_s, is_usable in ((1.9, True), (6, False)):
        step = ask(path, "Other.Sound", at_s, wiring).steps[0]
        assert (step.value, step.telegram.peer, step.is_usable) == ("TRUE", "B", is_usable)
    assert chain(ask(path, "Trusted", 6, wiring))[-1] == "Other.Usable FALSE input 6"


def test_outages_stalls_and_gaps_are_not_known(path):
    with Run(path) as run:
        run.scan_for(10, Start=True)
        run.now_ms += 5000
        run.scan_for(5)
        run.dropping = True
        run.scan_for(10)
        run.dropping = False
        run.scan_for(10)
    with Run(path, wall_ms=MORNING_MS + 50_000) as run:
        run.scan_for(70)
    known = (0, 9.95, 15, 35, 50, 109.95, 119.9)
    assert [at_s for at_s in known if ask(path, "Clear", at_s).unknown] == []
    for at_s in (-0.001, 10.5, 14.9, 25, 40.5, 49.999, 120.5, 1e6):
        assert ask(path, "Clear", at_s).unknown == "not_recorded", at_s
    assert chain(ask(path, "Occupied", 35))[0] == "Occupied TRUE not_recorded 35"
    assert ask(path, "Clear", now_ms=MORNING_MS + 121_000).steps
    assert ask(path, "Clear", now_ms=MORNING_MS + 130_000).unknown == "not_running"


def test_a_latch_is_found_in_the_order_of_the_scans_though_the_clock_was_set_back(path):
    with Run(path, wall_ms=MORNING_MS + 3_600_000) as run:
        run.scan_for(1)
        run.scan_for(1, Start=True)
        run.wall_offset_ms = MORNING_MS
        run.scan_for(10)
    assert chain(ask(path, "Clear", 8))[-1] == "Start TRUE input 3601"


def test_a_search_that_ends_early_says_where_to_go_on(plant, monkeypatch):
    monkeypatch.setattr(recorded_past, "FAR_SEGMENTS", 1)
    step = main_steps(ask(plant, "Motor", 125))[-1]
    assert (step.how, step.is_cut, step.since.is_exact) == ("earlier", True, False)
    assert chain(ask(plant, "Motor", seconds(step.since.wall_ms)))[-1] == "Start TRUE input 1"


def test_a_segment_that_has_grown_is_taken_up_where_it_was_left(path):
    with Run(path) as run:
        run.train()
    with Moments(path) as recording:
        (whole,) = recording.segments()
    for scans in (1, 20, 200, 210):
        entries = [entry for entry in whole.entries if entry.scan < scans]
        grown = Replayed(replace(whole, delays_ms=whole.delays_ms[:scans], entries=entries))
        grown.catch_up(whole)
        assert grown.scan(225).after == Replayed(whole).scan(225).after
        for name in ("start", "end", "occupied", "clear"):
            assert (
                grown.outline().last_changes[name] == Replayed(whole).outline().last_changes[name]
            )


def test_a_long_chain_is_cut_and_says_so(path):
    count = explaining.MAX_STEPS + 50
    coils = "".join(f"  - {{name: R{n}, when: C{n}, then: C{n + 1}}}\n" for n in range(count))
    outputs = ", ".join(f"C{n + 1}: BOOL" for n in range(count))
    text = f"program: long\ninputs: {{C0: BOOL}}\noutputs: {{{outputs}}}\nrungs:\n{coils}"
    with Run(path, Controller(logic_of(text))) as run:
        run.scan_for(1, C0=True)
    steps = main_steps(ask(path, f"C{count}"))
    assert (len(steps), steps[-1].is_cut) == (explaining.MAX_STEPS, True)


def test_nothing_is_said_of_a_scan_that_is_too_large_or_traces_otherwise(plant, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(memory, "MAX_FACTS", 5)
        assert ask(plant, "Motor").unknown == "too_large"
    monkeypatch.setattr(rungs, "in_series", lambda signals: signals[0])
    assert ask(plant, "Motor", 130.5).unknown == "replay_differs"


@pytest.mark.slow
def test_the_command_prints_the_chain_or_says_that_it_is_not_known(plant):
    done = fumikiri("why", plant, "Motor", "--at", "2026-05-01T07:02:10.5Z")
    assert (done.returncode, done.stdout.splitlines()[2]) == (
        0,
        "<- Stop = TRUE: input; since 2026-05-01T07:02:10.000Z; in 'Run'",
    )
    done = fumikiri("why", plant, "Motor", "--at", "2026-05-01T06:00Z")
    assert (done.returncode, done.stdout[:10]) == (1, "Not known:")
    done = fumikiri("why", plant, "Motr")
    assert (done.returncode, "try Motor" in done.stderr) == (2, True)
