import csv
import io
import random
import shutil
from pathlib import Path

import pytest

from fumikiri.controller.step import Controller
from fumikiri.files.diagnostics import InputError
from fumikiri.link.keys import read_key
from fumikiri.record.events import read_events, write_csv
from fumikiri.record.recording import Recording
from fumikiri.record.retained_store import RetainedStore
from fumikiri.record.segment import WHOLE, Period
from fumikiri.record.times import format_time, parse_time
from tests.support.formats import SAMPLES
from tests.support.recordings import MORNING_MS, Run, replayed, tamper
from tests.support.steps import ROAD, edited, logic_of


@pytest.fixture
def path(tmp_path):
    """Two starts and an online change, with a force and a command, over three minutes."""
    return Path(shutil.copy(SAMPLES / "recording/v1.db", tmp_path / "recording.db"))


@pytest.fixture
def retained(tmp_path):
    return Path(shutil.copy(SAMPLES / "retained/v1.dat", tmp_path / "retained.dat"))


def exported(path, period=WHOLE, **options):
    text = io.StringIO()
    with Recording(path) as recording:
        write_csv(recording, period, text, **options)
    return list(csv.reader(io.StringIO(text.getvalue())))


def test_the_first_format_of_the_recording_still_replays(path):
    outcome = replayed(path)
    assert (outcome.scans, outcome.starts, outcome.changes, outcome.mismatches) == (1800, 2, 1, [])


def test_the_first_format_of_the_retained_file_still_opens(retained):
    controller = Controller(logic_of(), retained=RetainedStore(retained).load().data)
    assert (controller.read("Trains"), controller.read("State")) == (6, 1)


def test_the_first_format_of_a_link_key_still_opens(tmp_path):
    key = Path(shutil.copy(SAMPLES / "link-key/v1.key", tmp_path))
    key.chmod(0o600)
    assert read_key(key) == bytes(range(32))


def test_retained_values_follow_a_wider_type_and_a_reordered_enum(retained):
    text = edited(ROAD, ("{type: DINT", "{type: LINT"), ("[Normal, Faulty]", "[Normal, X, Faulty]"))
    controller = Controller(logic_of(text), retained=RetainedStore(retained).load().data)
    assert (controller.read("Trains"), controller.read("State")) == (6, 2)


@pytest.mark.parametrize(
    ("old", "new", "why"),
    [
        (b", 6]", b", 0]", "checksum"),
        (b"retained 1", b"retained 3", "a newer Fumikiri (version 3 of retained"),
        (b"fu", b"", "start"),
    ],
)
def test_a_damaged_retained_file_gives_no_values_and_is_kept_aside(retained, old, new, why):
    retained.write_bytes(damaged := retained.read_bytes().replace(old, new))
    loaded = RetainedStore(retained).load()
    assert loaded.data is None
    assert why in loaded.problem
    assert "retained.dat.damaged-1" in loaded.problem
    assert [file.read_bytes() for file in retained.parent.iterdir()] == [damaged]


def test_only_so_many_damaged_files_are_kept_and_no_draft(retained):
    retained.with_name(".retained.dat.0a1b.tmp").write_text("half")
    for _ in range(12):
        retained.write_text("")
        RetainedStore(retained).load()
    assert len(list(retained.parent.iterdir())) == 9


def test_events_and_pins_are_exported_in_order_of_time(path):
    header, *rows = exported(path, Period(MORNING_MS + 30_000, MORNING_MS + 35_000))
    assert header == ["time", "kind", "subject", "detail", "user"]
    assert [[row[0][17:], *row[1:]] for row in rows] == [
        ["30.000Z", "force_set", "Motor", "TRUE for 5 s", "ann"],
        ["30.000Z", "input", "Start", "TRUE", ""],
        ["30.000Z", "output", "Clear", "FALSE", ""],
        ["30.000Z", "output", "Motor", "TRUE", ""],
        ["32.000Z", "input", "Start", "FALSE", ""],
        ["35.000Z", "force_expired", "Motor", "was TRUE", "ann"],
        ["35.000Z", "output", "Motor", "FALSE", ""],
    ]
    assert not {"input", "output"} & {row[1] for row in exported(path, pins=False)}


@pytest.mark.parametrize("user", ["=1+1", "+A1", "-A1", "@SUM(A1)", "\t=A1", "\r=A1", " =A1"])
def test_no_exported_cell_can_be_a_formula(tmp_path, user):
    with Run(tmp_path / "r.db") as run:
        run.controller.write("Limit", -5, user)
        run.scan_for(1)
    *_, detail, cell = exported(tmp_path / "r.db", pins=False)[-1]
    assert (detail, cell[0], cell[-2:]) == ("'-5 (was 100)", "'", user[-2:])


def test_thousands_of_events_of_one_moment_are_each_read_once_either_way(tmp_path):
    with Run(tmp_path / "r.db") as run:
        for number in range(2500):
            run.controller.write("Limit", number, "ann")
        run.scan_for(1)
    events = read_events(tmp_path / "r.db")
    assert [int(event.detail.split()[0]) for event in events[1:]] == list(range(2500))
    assert read_events(tmp_path / "r.db", newest_first=True) == events[::-1]


@pytest.mark.parametrize(
    ("harm", "complaint"),
    [
        (Path.unlink, "D001: there is no recording"),
        (lambda path: path.write_bytes(b""), "D001: nothing has been recorded"),
        (lambda path: path.write_text("t_ms,Start\n" * 99), "D002: this is not a recording"),
        (lambda path: tamper(path, "PRAGMA application_id = 7"), "D002: this is not"),
        (lambda path: tamper(path, "PRAGMA user_version = 3"), "D003: .* format 3"),
        (lambda path: path.write_bytes(path.read_bytes()[:-5000]), "D004: .* cut short"),
        (lambda path: tamper(path, "UPDATE segments SET clock_ms = 5 WHERE id = 2"), "D004"),
        (lambda path: tamper(path, "UPDATE scans SET packed = substr(packed, 1, 30)"), "D004"),
        (lambda path: tamper(path, "DELETE FROM logic"), "D004"),
        (lambda path: tamper(path, "DROP TABLE scans"), "D004"),
    ],
)
def test_a_file_that_cannot_be_replayed_says_why(path, harm, complaint):
    harm(path)
    with pytest.raises(InputError, match=complaint):
        replayed(path)


def test_a_copy_made_as_the_manual_says_replays(path):
    tamper(path, "VACUUM INTO ?", str(copy := path.with_name("copy.db")))
    assert replayed(copy).scans == 1800


def test_the_minutes_after_a_damaged_one_can_still_be_chosen(path):
    tamper(path, "UPDATE segments SET image = x'00' WHERE id = 1")
    assert replayed(path, Period(MORNING_MS + 61_000)).scans == 1200


@pytest.mark.slow
def test_a_flipped_bit_is_reported_or_harmless_and_never_a_difference(path):
    whole, chance, refused = path.read_bytes(), random.Random(1), 0
    places = [index for index, byte in enumerate(whole) if byte]
    for number in range(200):
        damaged, copy = bytearray(whole), path.with_name(f"{number}.db")
        damaged[chance.choice(places)] ^= 1 << chance.randrange(8)
        copy.write_bytes(damaged)
        try:
            assert replayed(copy).mismatches == []
            exported(copy)
        except InputError:
            refused += 1
    assert refused > 50


@pytest.mark.parametrize(
    "text", ["2026-05-01T07:00:00Z", "2026-05-01 16:00+09:00", "2026/05/01 07:00z"]
)
def test_a_time_of_day_is_read_as_people_write_it(text):
    assert format_time(parse_time(text)) == "2026-05-01T07:00:00.000Z"
