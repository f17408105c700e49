"""What the centre serves and stores, and what it does with data from a newer release."""

import asyncio
import json
import shutil
from pathlib import Path

import pytest

from fumikiri.link import telegram
from fumikiri.utcs.centre import Phase
from fumikiri.utcs.memory import Grant, decode_memory
from fumikiri.utcs.messages import Report
from fumikiri.utcs.schedule import Restriction
from fumikiri.utcs.server import traffic
from fumikiri.utcs.server.store import MEMORY_FILE, RESTRICTIONS_FILE
from fumikiri.utcs.server.tags import centre_tags
from tests.support import centre_stage
from tests.support.formats import (
    INPUTS,
    NEWER,
    SAMPLES,
    binary_sample,
    json_sample,
    lost_keys,
    newer_json,
    newer_payload,
    released_complaints,
    too_new,
)
from tests.support.sim import complaints

BRIDGE = Restriction(100.0, 200.0, 7.0)


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    folder = tmp_path_factory.mktemp("planned")
    line = Path(shutil.copy(INPUTS / "single.yaml", folder))
    centre_stage.plan_site(line, folder)
    return folder


@pytest.fixture
def stage(planned, tmp_path):
    return centre_stage.Stage(shutil.copytree(planned, tmp_path / "site") / "UTCS.yaml")


def alarm(stage, key):
    return {each.key: each.message for each in stage.operation.alarms()}[key]


def test_the_overview_and_the_restrictions_keep_every_key(stage):
    stage.centre.restrict("Bridge", BRIDGE)
    stage.run(10)
    overview = next(centre_tags(stage.operation, "Sample")).value
    assert lost_keys(json_sample("utcs-overview/v1.json"), json.loads(overview)) == []
    assert released_complaints("utcs-overview", overview) == []
    asyncio.run(stage.operation.save_restrictions())
    stored = (stage.config.state_dir / RESTRICTIONS_FILE).read_text()
    assert json.loads(stored) == json_sample("utcs-restrictions/v1.json")


def test_the_second_version_of_the_memory_is_read_whole_and_is_what_is_written(stage):
    sample = (SAMPLES / "utcs-memory/v2.dat").read_bytes()
    memory = decode_memory(sample, "sample", 10_000)
    assert memory.trains == ((centre_stage.TRAIN, Grant(-80.0, 0.0, 1470.0, ())),)
    assert (memory.restrictions, memory.epoch) == ({"Bridge": BRIDGE}, 5)
    stage.centre.restrict("Bridge", BRIDGE)
    stage.run(10)
    stored = (stage.config.state_dir / MEMORY_FILE).read_bytes()
    assert lost_keys(*(json.loads(each.splitlines()[0]) for each in (sample, stored))) == []


def test_a_newer_memory_is_kept_aside_and_the_roll_is_called(stage):
    stage.run(10)
    path = stage.config.state_dir / MEMORY_FILE
    newer = path.read_text().replace('"version": 2', f'"version": {NEWER}')
    path.write_text(newer)
    stage.has_radio = False
    stage.restart()
    stage.run(10)
    assert (stage.centre.phase, stage.centre.awaited) == (Phase.ROLL_CALL, ["1D"])
    assert too_new("utcs-memory") in alarm(stage, "Version.memory.dat")
    assert path.with_name("memory.dat.damaged-1").read_text() == newer


def test_a_centre_does_not_start_on_newer_restrictions_and_leaves_them(stage):
    path, newer = (
        stage.config.state_dir / RESTRICTIONS_FILE,
        newer_json("utcs-restrictions/v1.json"),
    )
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(newer)
    assert too_new("utcs-restrictions") in complaints(stage.restart)[0][3]
    assert path.read_text() == newer


def test_a_newer_traffic_list_neither_admits_a_train_nor_frees_its_track(stage, monkeypatch):
    def newer_list(*listing):
        return bytes([NEWER]) + traffic.pack_trains(*listing)[1:]

    with monkeypatch.context() as patch:
        patch.setattr(centre_stage, "pack_trains", newer_list)
        stage.run(10)
    assert (stage.centre.trains, stage.unit.limit_m < 0) == ({}, True)
    stage.run(10)
    monkeypatch.setattr(centre_stage, "pack_trains", newer_list)
    stage.listed = []
    stage.run(10)
    assert stage.centre.trains["1D"].furthest_m == stage.unit.limit_m > 0
    assert too_new("utcs-traffic-list") in alarm(stage, "TrafficControl")


def test_a_train_whose_reports_are_newer_gets_no_path(stage, monkeypatch):
    monkeypatch.setattr(Report, "pack", lambda report, old=Report.pack: newer_payload(old(report)))
    stage.run(10)
    assert stage.unit.limit_m < 0
    assert too_new("utcs-position-report") in alarm(stage, "Version.train:1D")


def test_a_newer_telegram_raises_an_alarm_of_its_own_and_is_no_forgery(stage, monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(telegram, "TELEGRAM_FORMAT", telegram.TELEGRAM_FORMAT._replace(version=NEWER))
        newer = stage.unit.report(0.0, 0.0, 0)
    stage.operation.hear_datagram("A", b"train:1D\0" + newer, stage.address)
    assert "newer Fumikiri" in alarm(stage, "Version.train:1D")
    assert "Forged" not in stage.alarms()


@pytest.mark.parametrize(("place", "kind"), [("C", "crossing"), ("Toro points 1", "points")])
def test_a_terminals_newer_answer_ends_belief_in_its_last(stage, place, kind):
    control, sample = (
        stage.centre.controls[place],
        binary_sample(f"link-structure/v1-{kind}-answer.hex"),
    )
    control.take(sample)
    assert control.answer
    control.take(newer_payload(sample))
    assert control.answer is None
    assert too_new("link-structure") in control.port.refusal
