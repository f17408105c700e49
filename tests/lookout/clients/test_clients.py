"""Adding a device, and what a device does with an awkward receiver or server."""

import os
import select
import socket
import threading
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import pytest

from fumikiri.files.address import Address
from fumikiri.files.diagnostics import InputError
from fumikiri.lookout.clients import receivers, uplink
from fumikiri.lookout.config import load_lookout
from fumikiri.lookout.gnss.stamps import ROLLOVER_MS
from fumikiri.lookout.server import devices
from fumikiri.lookout.server.devices import DeviceKind, DeviceList
from fumikiri.lookout.server.enrolment import enrol
from fumikiri.lookout.wire.credentials import Credentials
from fumikiri.lookout.wire.protocol import Feed
from tests.support.lookout import rmc, write_site


@pytest.fixture
def config(tmp_path):
    return load_lookout(write_site(tmp_path))


def contents(folder):
    return {path: path.read_bytes() for path in folder.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    "name",
    [
        "lookout.yaml",
        "var/lookout/devices.json",
        "var/lookout/../lookout/record.sqlite",
        "var",
        "line.yaml/key",
        "link",
        "dangling",
    ],
)
def test_a_key_replaces_no_file_and_then_no_device_is_added(config, tmp_path, name):
    (tmp_path / "link").symlink_to("line.yaml")
    (tmp_path / "dangling").symlink_to("nowhere")
    before = contents(tmp_path)
    with pytest.raises((InputError, ValueError)):
        enrol(config, DeviceKind.PHONE, "new", tmp_path / name)
    assert contents(tmp_path) == before


def test_no_device_is_added_whose_key_found_no_room(config):
    with pytest.raises(InputError, match="no space"):
        enrol(config, DeviceKind.PHONE, "new", Path("/dev/full"))
    assert "new" not in DeviceList(config.state_dir).devices


def test_no_key_is_left_for_a_device_that_could_not_be_stored(config, tmp_path, monkeypatch):
    key = tmp_path / "keys" / "new"
    monkeypatch.setattr(devices, "write_result", lambda *_, **__: os.stat(tmp_path / "none"))  # noqa: PTH116
    with pytest.raises(FileNotFoundError):
        enrol(config, DeviceKind.PHONE, "new", key)
    monkeypatch.undo()
    enrol(config, DeviceKind.PHONE, "new", key)
    assert DeviceList(config.state_dir).devices["new"].key in key.read_text()
    assert key.stat().st_mode & 0o077 == 0


@pytest.mark.parametrize(
    ("behind_s", "left_s"), [(ROLLOVER_MS // 1000, 0), (0, 0), (86_400 * 9, 86_400 * 9)]
)
def test_a_receivers_date_is_mended_only_if_it_has_rolled_over(behind_s, left_s):
    now_s = int(time.time())

    @contextmanager
    def port():
        ours, theirs = socket.socketpair()
        with ours, theirs:
            theirs.sendall("".join(rmc(now_s - behind_s + n, 48, 11) for n in (0, 1)).encode())
            yield ours.fileno()

    with closing(receivers.listen_to(port, threading.Event())) as readings:
        assert next(readings).time_ms == (now_s - left_s) * 1000


def test_an_answer_that_trickles_in_is_given_up(monkeypatch):
    def trickle():
        with server.accept()[0] as connection, suppress(OSError):
            connection.sendall(b"HTTP/1.1 200 OK\r\nContent-Length: 114\r\n\r\n")
            for byte in b" " * 100 + b'{"code": "ok"}':
                connection.sendall(bytes([byte]))
                time.sleep(0.02)

    monkeypatch.setattr(uplink, "_DEADLINE_S", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as server:
        (thread := threading.Thread(target=trickle, daemon=True)).start()
        url = f"http://127.0.0.1:{server.getsockname()[1]}"
        with closing(uplink.Uplink(Credentials(device="d", key="k", server=url))) as link:
            assert link.send("/", Feed(sent_ms=0, trains=[])) == "unreachable"
        thread.join()


def test_a_name_server_that_hangs_holds_up_no_report(name_server, monkeypatch):
    monkeypatch.setattr(uplink, "_TIMEOUT_S", 0.05)
    with socket.create_server(("127.0.0.1", 0)) as server:
        url = f"http://rack.test:{server.getsockname()[1]}"
        with closing(uplink.Uplink(Credentials(device="d", key="k", server=url))) as link:
            assert link.send("/", Feed(sent_ms=0, trains=[])) == "unreachable"
        assert select.select([server], [], [], 0)[0] == []


def test_gpsd_is_given_up_while_its_name_is_unknown_and_then_outlasts_the_name_server(
    name_server, monkeypatch
):
    with socket.create_server(("127.0.0.1", 0)) as server:
        port = receivers.gpsd_port(Address("rack.test", server.getsockname()[1]))
        with monkeypatch.context() as hurried:
            hurried.setattr(receivers, "_REOPEN_AFTER_S", 0.05)
            with pytest.raises(TimeoutError, match="name server"), port():
                pass
        for change in (name_server.set, name_server.clear):
            change()
            with port(), server.accept()[0] as gpsd:
                assert gpsd.recv(6) == b"?WATCH"


def test_a_name_that_no_host_can_have_is_not_blamed_on_the_name_server():
    with pytest.raises(OSError, match="cannot be a host's name"):
        receivers.gpsd_port(Address("cab..test", 2947))().__enter__()
