"""A lost train and a gang out of touch outlive the server. A memory that fails ends in doubt."""

import errno
import shutil
from pathlib import Path

import pytest

from fumikiri.lookout.server import hub, memory_file
from fumikiri.lookout.server.hub import Hub
from fumikiri.lookout.server.memory_file import FILE_NAME
from fumikiri.lookout.server.record import read_entries
from tests.support.formats import SAMPLES
from tests.support.lookout_bench import Bench
from tests.support.tools import wait_until

SAMPLE = SAMPLES / "lookout-memory/v1.dat"
LOST = [{"cause": "train_silent", "train": "1M"}]
UNKNOWN = {"cause": "train_silent", "train": "unknown"}
DAY_MS = 86_400_000


class Restarted(Bench):
    @property
    def path(self):
        return self.config.state_dir / FILE_NAME

    @property
    def overview(self):
        return self.posted[self.desk][-1]

    def stop(self):
        self.hub.close()

    def kill(self):
        """Leave the file as the server wrote it while it ran."""
        wait_until(lambda: all(each in self.path.read_bytes() for each in (b'"1M"', b'"gang"')))
        running = self.path.read_bytes()
        self.hub.close()
        self.path.write_bytes(running)

    def start(self, down_ms=2000, clock_set_by_ms=0, *, reboot=False):
        clock = self.clock
        wall_ms = clock.wall_ms() + down_ms + clock_set_by_ms
        clock.steady_ms = 0 if reboot else clock.steady_ms + down_ms
        clock.ahead_ms = wall_ms - clock.steady_ms
        self.hub = Hub(self.config, clock)
        self.desk = self.connect("desk")

    def view(self):
        self.phone = self.connect("gang")
        return self.run(5, train=False)


@pytest.fixture
def running(tmp_path):
    bench = Restarted(tmp_path)
    bench.run(4)
    yield bench
    bench.stop()


@pytest.fixture
def lost(running):
    running.listed = False
    assert running.run(12, train=False)["failures"] == LOST
    return running


@pytest.mark.slow
@pytest.mark.parametrize("end", [Restarted.stop, Restarted.kill])
@pytest.mark.parametrize("reboot", [False, True])
@pytest.mark.parametrize("clock_set_by_ms", [0, -31 * DAY_MS, 31 * DAY_MS])
def test_a_lost_train_sounds_the_alarm_after_a_restart(lost, end, reboot, clock_set_by_ms):
    end(lost)
    lost.start(2000, clock_set_by_ms, reboot=reboot)
    view = lost.view()
    assert view["states"] == ["alarm", "failure"]
    assert view["failures"] == LOST or (clock_set_by_ms and view["failures"] == [*LOST, UNKNOWN])


def test_a_train_that_is_lost_while_the_server_is_down_has_spread_meanwhile(running):
    running.kill()
    running.listed = False
    running.start(100_000)
    (train,) = running.view()["trains"]
    assert train["cause"] == "train_silent"
    assert train["span"][1] > running.train_m + 100 * 25


def test_a_train_that_reports_again_is_no_failure(running):
    running.kill()
    running.start()
    running.train_m += 50
    running.phone = running.connect("gang")
    assert running.run(5)["states"] == ["alarm"]


def test_a_dismissed_train_stays_dismissed(lost):
    lost.hub.receive(lost.desk, '{"dismiss": "1M"}')
    lost.stop()
    lost.start(DAY_MS)
    assert lost.view()["states"] == ["normal"]


@pytest.mark.parametrize("end", [Restarted.stop, Restarted.kill])
def test_a_gang_is_out_of_touch_where_it_was_until_its_phone_speaks(lost, end):
    for _ in range(2):
        end(lost)
        lost.start()
        lost.hub.disconnect(lost.connect("gang"))
        lost.clock.steady_ms += 1000
        lost.hub.tick()
        (gang,) = lost.overview["gangs"]
        assert (gang["given"], gang["armed"], gang["place"]["at_m"]) == (None, True, 6000)
        assert lost.health("gang")["status"] == "silent"
    lost.view()
    assert lost.overview["gangs"][0]["given"] == "alarm"


@pytest.mark.parametrize(
    "spoil",
    [
        Path.unlink,
        lambda path: path.write_bytes(b""),
        lambda path: path.write_bytes(path.read_bytes().replace(b'"1M"', b'"7M"')),
        lambda path: (path.unlink(), path.mkdir()),
    ],
    ids=["deleted", "emptied", "altered", "unreadable"],
)
def test_a_spoilt_memory_is_a_failure_for_all_until_a_supervisor_ends_it(lost, spoil):
    lost.stop()
    spoil(lost.path)
    for _ in range(2):
        lost.start()
        assert lost.view()["failures"] == [UNKNOWN]
        assert lost.overview["faults"]["forgotten"]
        lost.stop()
    lost.start()
    lost.hub.receive(lost.desk, '{"dismiss": "unknown"}')
    assert lost.view()["states"] == ["normal"]


@pytest.mark.parametrize("is_mended", [True, False])
def test_a_full_disk_is_shown_and_leaves_the_next_server_in_doubt(running, monkeypatch, is_mended):
    def full(*_, **__):
        raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(memory_file, "write_atomically", full)
    wait_until(lambda: running.run(1) and running.overview["faults"]["memory"])
    running.stop()
    if is_mended:
        monkeypatch.undo()
    running.start()
    assert UNKNOWN in running.view()["failures"]


def test_a_memory_that_was_left_open_long_ago_is_doubted(lost):
    lost.kill()
    lost.start(600_000)
    assert lost.view()["failures"] == [*LOST, UNKNOWN]


def test_a_state_folder_from_before_there_was_a_memory_starts_without_doubt(lost):
    lost.stop()
    for path in lost.config.state_dir.glob("memory.*"):
        path.unlink()
    lost.start()
    assert lost.view()["states"] == ["normal"]


def test_the_first_format_of_the_memory_opens(lost):
    lost.stop()
    shutil.copy(SAMPLE, lost.path)
    lost.start()
    assert lost.view()["failures"] == LOST


def test_workers_are_warned_with_a_damaged_record_which_goes_on_once_it_is_moved(lost):
    lost.stop()
    record = lost.config.state_dir / "record.sqlite"
    record.write_bytes(b"damaged" * 100)
    lost.start()
    assert lost.view()["states"] == ["alarm", "failure"]
    assert "G008" in lost.overview["faults"]["record"]
    record.rename(record.with_name("aside"))
    lost.stop()
    assert next(read_entries(lost.config.state_dir)).event == "started"


def test_workers_are_warned_though_the_supervisors_view_fails(running, monkeypatch):
    monkeypatch.setattr(hub, "overview", lambda *_: 1 / 0)
    assert running.run(3)["until_ms"] > running.clock.steady_ms + 3000
