"""The live centre on a clock of the test's own, with real files and real telegrams."""

import asyncio
import json
import shutil
import threading
import zlib
from dataclasses import replace

import pytest

from fumikiri.files.diagnostics import InputError
from fumikiri.utcs.centre import Phase
from fumikiri.utcs.ports import NETWORKS
from fumikiri.utcs.schedule import Call, Restriction
from fumikiri.utcs.server import disk_writer
from fumikiri.utcs.server.datagrams import Refusal, datagram
from fumikiri.utcs.server.store import MEMORY_FILE, RESTRICTIONS_FILE, CentreStore
from fumikiri.utcs.server.traffic import TRAFFIC_CONTROL, pack_trains, unpack_trains
from tests.support.centre_stage import ELSEWHERE, HOME, TRAIN
from tests.support.formats import SAMPLES


def test_without_memory_nothing_is_granted_until_the_list_and_every_train_on_it_are_heard(stage):
    stage.listed = None
    stage.run(10)
    assert (stage.centre.phase, stage.alarms()) == (Phase.ROLL_CALL, {"Restarting"})
    stage.listed, stage.has_radio = [TRAIN], False
    stage.run(10)
    assert stage.centre.awaited == ["1D"]
    assert stage.unit.limit_m < 0
    stage.has_radio = True
    stage.run(8)
    assert stage.unit.limit_m > 0


def test_a_successor_knows_the_path_of_a_train_that_it_cannot_hear(granted):
    granted.has_radio, granted.listed = False, None
    granted.restart()
    granted.run(8)
    assert granted.centre.phase is Phase.RUNNING
    assert granted.centre.trains["1D"].furthest_m == granted.unit.limit_m


def test_a_damaged_memory_is_kept_aside_and_the_restrictions_outlive_it(granted):
    granted.centre.restrict("Bridge", Restriction(100.0, 200.0, 7.0))
    asyncio.run(granted.operation.save_restrictions())
    (granted.config.state_dir / MEMORY_FILE).write_text("{")
    granted.has_radio = False
    granted.restart()
    granted.run(10)
    assert granted.centre.awaited == ["1D"]
    assert list(granted.centre.restrictions) == ["Bridge"]
    assert (granted.config.state_dir / f"{MEMORY_FILE}.damaged-1").read_text() == "{"


def test_a_centre_that_cannot_read_its_restrictions_does_not_start(granted):
    (granted.config.state_dir / RESTRICTIONS_FILE).write_text('{"version": 2}')
    with pytest.raises(InputError, match="U024"):
        granted.restart()


def test_a_path_that_cannot_be_stored_is_not_sent(stage):
    stage.listed = []
    stage.run(8)
    memory = stage.config.state_dir / MEMORY_FILE
    memory.unlink()
    memory.mkdir()
    stage.listed = [TRAIN]
    stage.run(5)
    assert stage.unit.limit_m < 0
    assert "Disk.Memory" in stage.alarms()
    memory.rmdir()
    stage.run(5)
    assert stage.unit.limit_m > 0


def test_an_empty_list_does_not_free_the_track_of_a_train_that_cannot_have_left(granted):
    granted.listed = []
    granted.run(2)
    assert list(granted.centre.trains) == ["1D"]
    assert granted.alarms() == {"Traffic.1D"}


def test_a_train_that_is_refused_does_not_keep_the_others_out(stage):
    stage.listed = [replace(TRAIN, train="long", length_m=400.0, loops=frozenset({"Toro"})), TRAIN]
    stage.run(10)
    assert stage.unit.limit_m > 0
    assert stage.alarms() == {"Traffic.long"}


def test_a_repeated_datagram_neither_moves_its_peer_nor_hides_a_lost_network(granted):
    granted.networks = ("A",)
    recorded = granted.last_datagram
    for _ in range(5):
        granted.operation.hear_datagram("B", recorded, ("127.0.0.1", 2))
        granted.run(1)
    directory = granted.operation.directory
    for peer in (TRAFFIC_CONTROL, "train:1D"):
        assert granted.operation.recipients(peer, "B") == {HOME}
    assert directory.refused[Refusal.REPLAYED] == 5
    assert granted.alarms() == {"Network.B"}


@pytest.mark.parametrize(
    "data", [b"", b"\0", b"\xff" * 60_000, b"train:1D\0" + bytes(100)], ids=len
)
def test_a_datagram_that_is_no_telegram_is_counted_and_changes_nothing(granted, data):
    granted.operation.hear_datagram("A", data, ("127.0.0.1", 2))
    assert granted.operation.recipients("train:1D", "A") == {HOME}
    assert granted.alarms() == {"Forged"}


def test_a_list_of_trains_arrives_on_the_receivers_clock():
    calling = replace(TRAIN, enter_ms=5000, calls=(Call(3000.0, 1000),), loops=frozenset({"Toro"}))
    assert unpack_trains(pack_trains([calling], 4000), 100) == [replace(calling, enter_ms=1100)]


@pytest.mark.parametrize(
    "change", [{"speed_mps": 0.0}, {"length_m": float("nan")}, {"train": ""}, {"direction": "up"}]
)
def test_a_list_with_an_impossible_train_is_not_believed(change):
    assert unpack_trains(pack_trains([TRAIN, replace(TRAIN, **change)], 0), 0) is None


def test_the_first_format_of_stored_state_can_be_read(tmp_path):
    shutil.copy(SAMPLES / "utcs-memory/v1-live.dat", tmp_path / "memory.dat")
    shutil.copy(SAMPLES / "utcs-restrictions/v1.json", tmp_path / "restrictions.json")
    store = CentreStore(tmp_path)
    ((schedule, grant),) = store.load_memory("sample", 0).trains
    assert (schedule.train, grant.furthest_m) == ("1D", 2935.0)
    assert store.load_restrictions() == {"Bridge": Restriction(100.0, 200.0, 7.0)}


def test_a_train_that_misses_one_list_keeps_its_place_in_the_roll_call(stage):
    stage.has_radio = False
    stage.run(5)
    stage.listed = []
    stage.run(1)
    assert stage.centre.awaited == ["1D"]
    stage.run(3)
    assert stage.centre.trains == {}


@pytest.mark.slow
@pytest.mark.parametrize("silence_s", [0, 4, 70])
@pytest.mark.parametrize("is_same_centre", [True, False])
def test_a_recording_takes_over_no_address_and_keeps_no_train_out(
    granted, silence_s, is_same_centre
):
    recording = [data for _, data in granted.sent if data.startswith(b"train:")]
    granted.start_train(TRAIN)
    if not is_same_centre:
        granted.restart()
    granted.run(8)
    granted.has_radio = False
    granted.run(silence_s)

    def replay():
        granted.operation.hear_datagram("A", recording.pop(0), ELSEWHERE)

    granted.run(silence_s and 1, replay)
    assert ELSEWHERE not in granted.operation.recipients("train:1D", "A")
    granted.centre.restrict("Bridge", Restriction(100.0, 200.0, 7.0))
    granted.has_radio = True
    granted.run(2, replay)
    assert granted.unit.command.restrictions
    assert granted.run(1, replay) == {HOME}


def test_a_train_that_moves_is_followed_and_a_copy_that_outruns_it_takes_nothing_away(granted):
    granted.address = ELSEWHERE
    granted.run(3)
    assert granted.run(1) == {ELSEWHERE}

    def original():
        granted.operation.hear_datagram("A", granted.sent[-2][1], ELSEWHERE)

    granted.address = HOME
    granted.run(5, original)
    assert granted.run(1, original) == {HOME, ELSEWHERE}


def test_a_network_that_is_late_counts_as_lost_until_it_catches_up(granted):
    granted.networks = ("A",)
    granted.sent.clear()

    def deliver_late():
        while granted.sent[0][0] <= granted.now_ms - 30_000:
            granted.operation.hear_datagram("B", granted.sent.pop(0)[1], HOME)

    granted.run(1)
    granted.run(40, deliver_late)
    assert granted.alarms() == {"Network.B"}
    granted.networks = NETWORKS
    granted.run(1)
    assert granted.alarms() == set()


def test_a_new_run_gets_no_path_that_an_earlier_one_holds_unless_it_goes_on_from_it(granted):
    granted.start_train(replace(TRAIN, run=2))
    granted.run(10)
    assert (granted.unit.limit_m < 0, granted.alarms()) == (True, {"Traffic.1D"})
    granted.listed = [replace(TRAIN, run=2, former_run=1)]
    granted.run(2)
    assert (granted.unit.limit_m > 0, granted.alarms()) == (True, set())


def test_a_remembered_path_is_not_sent_to_a_train_that_is_behind_its_start(granted):
    for granted.head_m in range(0, 40, 2):
        granted.run(2)
    CentreStore(granted.config.state_dir).save_memory(granted.centre.memory())
    granted.restart()
    granted.start_train(TRAIN)
    granted.listed = None
    granted.run(10)
    assert granted.centre.trains["1D"].head_m > 30
    assert granted.unit.limit_m < 0


def test_a_centre_whose_memory_lacks_a_path_calls_the_roll_and_goes_on(stage):
    memory = stage.config.state_dir / MEMORY_FILE
    stage.listed = []
    stage.run(8)
    of_an_empty_line = memory.read_bytes()
    stage.listed = [TRAIN]
    stage.run(5)
    stage.head_m = 500.0
    memory.write_bytes(of_an_empty_line)
    stage.restart()
    stage.run(3)
    assert "Memory" in stage.alarms()
    stage.run(8)
    assert stage.centre.trains["1D"].by_radio
    assert (stage.unit.command.limit_m > 500, stage.alarms()) == (True, set())


def test_a_disk_that_hangs_raises_an_alarm_and_holds_up_no_cycle(stage, monkeypatch):
    mended = threading.Event()
    monkeypatch.setattr(disk_writer, "DEADLINE_S", 0.01)
    monkeypatch.setattr(CentreStore, "save_memory", lambda *_: mended.wait(30))
    stage.run(10)
    mended.set()
    assert stage.unit.limit_m < 0
    assert "Disk.Memory" in stage.alarms()


def test_a_list_with_no_runs_as_the_first_release_sent_it_is_served(stage):
    stage.start_train(replace(TRAIN, run=0))
    entries = json.loads(zlib.decompress(pack_trains(stage.listed, 0)[1:]))
    released = [{k: v for k, v in each.items() if not k.endswith("run")} for each in entries]
    assert unpack_trains(b"\x01" + zlib.compress(json.dumps(released).encode()), 0) == stage.listed
    stage.run(10)
    assert stage.unit.limit_m > 0


def test_recordings_played_at_both_ends_do_not_keep_a_train_and_the_centre_apart(stage):
    def recording(port):
        return [port.channel.send(b"", now_ms) for now_ms in range(0, 50_000, 500)]

    peer, (one, two, three) = stage.unit.peer, (stage.identity() for _ in range(3))
    of_trains = recording(one.port_of(peer)), recording(two.port_of(peer))
    of_a_centre = recording(three.port_to(peer))

    def replay():
        for each in of_trains:
            stage.operation.hear_datagram("B", datagram(peer, each.pop(0)), ELSEWHERE)

    stage.interfere = lambda: stage.unit.hear_radio("A", of_a_centre.pop(0), stage.now_ms)
    stage.run(15, replay)
    assert stage.unit.limit_m > 0


def test_both_networks_are_named_when_both_are_cut_and_each_until_it_is_back(granted):
    def lost_with(*networks):
        granted.networks = networks
        granted.run(4)
        return {key for key in granted.alarms() if key.startswith("Network")}

    assert lost_with("A") == {"Network.B"}
    assert lost_with() == {"Network.A", "Network.B"}
    assert lost_with("B") == {"Network.A"}
    assert lost_with("A", "B") == set()


def test_no_network_is_blamed_while_a_train_is_heard(granted):
    granted.listed = None
    granted.run(4)
    assert granted.alarms() == {"TrafficControl"}


@pytest.mark.parametrize("is_listed", [False, True])
def test_a_train_that_falls_silent_short_of_the_end_raises_an_alarm(granted, is_listed):
    granted.head_m = 3.0
    granted.run(2)
    granted.has_radio, granted.listed = False, [TRAIN] * is_listed
    granted.run(4)
    assert "Silent.1D" in granted.alarms()


@pytest.mark.parametrize("is_listed", [False, True])
def test_a_train_with_a_path_off_the_line_is_missed_only_while_it_is_listed(granted, is_listed):
    granted.head_m = 3.0
    granted.run(2)
    train, raised = granted.centre.trains["1D"], set()
    train.furthest_m = train.way.exit_m + 100
    train.report = train.report._replace(head_m=train.way.exit_m - 1)
    granted.has_radio, granted.listed = False, [TRAIN] * is_listed
    granted.run(5, lambda: raised.update(granted.alarms()))
    assert raised == ({"Silent.1D"} if is_listed else set())
    assert list(granted.centre.trains) == ["1D"] * is_listed


def test_a_silent_train_is_not_said_to_have_left_before_it_can_have_got_there(granted):
    granted.head_m = 3.0
    granted.run(2)
    train = granted.centre.trains["1D"]
    train.furthest_m = train.way.exit_m + 100
    train.report = train.report._replace(head_m=train.way.exit_m - 20 * TRAIN.speed_mps)
    granted.has_radio, granted.listed = False, []
    granted.run(15)
    assert (granted.alarms(), train.has_left) == ({"Silent.1D", "Traffic.1D"}, False)
    granted.run(6)
    assert (granted.alarms(), granted.centre.trains) == (set(), {})
