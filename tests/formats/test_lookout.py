"""The lookout's messages, sent to a real server as they are in the samples, and its files."""

import asyncio
import json
import sqlite3
import threading
from contextlib import asynccontextmanager, closing, contextmanager
from http.client import HTTPConnection
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from websockets.sync.client import connect

from fumikiri.files.formats import NewerFormatError
from fumikiri.lookout.clients import utcs_feed
from fumikiri.lookout.clients.uplink import Uplink
from fumikiri.lookout.config import load_lookout
from fumikiri.lookout.server.app import create_app
from fumikiri.lookout.server.devices import DeviceKind, DeviceList
from fumikiri.lookout.server.hub import Hub
from fumikiri.lookout.server.record import read_entries
from fumikiri.lookout.wire import protocol
from fumikiri.lookout.wire.credentials import load_credentials
from fumikiri.serving.security import hosts_for
from fumikiri.serving.server import listen, serving
from tests.support.formats import (
    NEWER,
    PATIENCE_S,
    SAMPLES,
    json_sample,
    lost_keys,
    newer_json,
    released_complaints,
    too_new,
)
from tests.support.lookout import write_site
from tests.support.lookout_bench import Bench, SetClock
from tests.support.sim import complaints

SIGNED = [
    ("lookout-fixes", protocol.Report, protocol.FIXES_PATH, "1M"),
    ("lookout-occupancy", protocol.Feed, protocol.OCCUPANCY_PATH, "feed"),
]


class Caller:
    def __init__(self, url, keys, clock):
        self._address, self._keys, self.clock = urlsplit(url).netloc, keys, clock

    def post(self, path, device, text):
        signature = protocol.sign(self._keys[device].key, text.encode())
        with closing(HTTPConnection(self._address, timeout=PATIENCE_S)) as connection:
            connection.request("POST", path, text, {"X-Device": device, "X-Signature": signature})
            return json.loads(connection.getresponse().read())

    @contextmanager
    def page(self, hello):
        """Gives the socket, the challenge, and the answer to a hello with the right proof."""
        with connect(f"ws://{self._address}/ws", proxy=None) as page:
            challenge = receive(page)
            proof = protocol.proof_of(self._keys[hello["device"]].key, challenge["challenge"])
            page.send(json.dumps(hello | {"proof": proof}))
            yield page, challenge, receive(page)


def receive(page):
    return json.loads(page.recv(PATIENCE_S))


def text_of(sample):
    return (SAMPLES / sample).read_text(encoding="utf-8")


@pytest.fixture
def caller(tmp_path):
    config = load_lookout(write_site(tmp_path, "", "stations: [{name: Toro, at: 3000 m}]\n"))
    clock, hosts = SetClock(), hosts_for("127.0.0.1", [], is_encrypted=False)
    with (
        closing(Hub(config, clock)) as hub,
        serving(create_app(hub, hosts), listen("127.0.0.1", 0)) as url,
    ):
        clock.steady_ms = 3500
        hub.tick()
        yield Caller(url, DeviceList(config.state_dir).devices, clock)


def uplink_that_hears(answer, monkeypatch):
    """Gives the bodies that it sends, too."""
    uplink, sent = Uplink(load_credentials(SAMPLES / "lookout-device-file/v1.yaml")), []
    monkeypatch.setattr(uplink, "_post", lambda _path, body, _: sent.append(body) or answer)
    return uplink, sent


@pytest.mark.slow
@pytest.mark.parametrize("version", [1, 2])
def test_devices_and_pages_of_each_version_are_understood_and_lose_no_key(caller, version):
    for name, _, path, device in SIGNED:
        for outcome in ("taken", "refused"):  # The second is a repeat.
            answer = caller.post(path, device, text_of(f"{name}/v1.json"))
            assert answer == json_sample(f"lookout-answer/v1-{outcome}.json") | {"version": 1}
    hello = json_sample(f"lookout-from-page/v{version}-hello.json")
    with (
        caller.page(hello) as (phone, challenge, welcome),
        caller.page(hello | {"device": "desk"}) as (supervisor, _, _),
        caller.page(hello | {"device": "feed"}) as (_, _, refused),
    ):
        phone.send(text_of(f"lookout-from-page/v{version}-beat.json"))
        view = receive(phone)
        caller.clock.steady_ms += 1000
        overviews = (receive(supervisor) for _ in range(2))  # One may be from before the beat.
        overview = next(each for each in overviews if each["gangs"][0]["given"] == "alarm")
    assert view["states"] == ["alarm"]
    for message in (challenge, welcome, view, overview, refused):
        sample = json_sample(f"lookout-to-page/v1-{message['type']}.json")
        assert (lost_keys(sample, message), message["version"]) == ([], 1)


@pytest.mark.parametrize(
    ("sample", "model"),
    [
        ("v1-hello", protocol.Hello),
        ("v1-beat", protocol.Beat),
        ("v1-dismiss", protocol.Order),
        ("v2-hello", protocol.Hello),
        ("v2-beat", protocol.Beat),
        ("v2-sign-off", protocol.Order),
    ],
)
def test_a_pages_message_is_read_whole(sample, model):
    text = text_of(f"lookout-from-page/{sample}.json")
    assert model.model_validate_json(text).model_dump(exclude_unset=True) == json.loads(text)


@pytest.mark.slow
def test_the_server_refuses_a_newer_message_and_grants_no_lease(caller):
    for name, _, path, device in SIGNED:
        answer = caller.post(path, device, newer_json(f"{name}/v1.json"))
        assert (answer["code"], too_new(name) in answer["detail"]) == ("too_new", True)
    hello = json_sample("lookout-from-page/v2-hello.json")
    with caller.page(hello | {"version": NEWER}) as (_, _, refused):
        assert refused["code"] == "too_new"
    with caller.page(hello) as (phone, _, _):
        phone.send(newer_json("lookout-from-page/v2-beat.json"))
        assert too_new("lookout-from-page") in receive(phone)["detail"]


@pytest.mark.parametrize(("name", "model", "path", "_device"), SIGNED)
def test_a_device_sends_nothing_that_a_released_server_forbids(
    name, model, path, _device, monkeypatch
):
    uplink, sent = uplink_that_hears(text_of("lookout-answer/v1-taken.json"), monkeypatch)
    assert uplink.send(path, model.model_validate_json(text_of(f"{name}/v1.json"))) == "ok"
    assert lost_keys(json_sample(f"{name}/v1.json"), json.loads(sent[0])) == []
    assert released_complaints(name, sent[0]) == []


def test_a_device_does_not_take_a_newer_answer_for_consent(monkeypatch):
    uplink, _ = uplink_that_hears(newer_json("lookout-answer/v1-taken.json"), monkeypatch)
    assert uplink.send(protocol.OCCUPANCY_PATH, protocol.Feed(sent_ms=1, trains=[])) == "too_new"


def test_the_feed_reads_a_released_centre_and_passes_nothing_on_from_a_newer_one(monkeypatch):
    sample = json_sample("utcs-overview/v1.json")
    overviews = [sample, sample | {"cycle": 41}, sample | {"cycle": 42, "version": NEWER}]

    async def read(_name):
        return SimpleNamespace(value=json.dumps(overviews.pop(0)))

    @asynccontextmanager
    async def centre(_address):
        yield SimpleNamespace(read=read)

    monkeypatch.setattr(utcs_feed, "connect", centre)
    monkeypatch.setattr(utcs_feed, "_EVERY_S", 0)
    uplink, sent = uplink_that_hears(text_of("lookout-answer/v1-taken.json"), monkeypatch)
    with pytest.raises(NewerFormatError):
        asyncio.run(utcs_feed._follow(None, uplink, threading.Event(), lambda _phase: None))
    assert len(sent) == 1


def test_the_first_release_can_read_todays_list_of_devices(tmp_path):
    DeviceList(tmp_path).add(DeviceKind.PHONE, "gang")
    assert released_complaints("lookout-devices", (tmp_path / "devices.json").read_text()) == []


def test_a_newer_file_is_refused_as_newer(folder):
    (folder / "devices.json").write_text(newer_json("lookout-devices/v1.json"))
    assert too_new("lookout-devices") in complaints(DeviceList, folder)[0][3]
    device = folder / "device.yaml"
    device.write_text(text_of("lookout-device-file/v1.yaml").replace('"1"', f'"{NEWER}"'))
    assert too_new("lookout-device-file") in complaints(load_credentials, device)[0][3]
    with closing(sqlite3.connect(folder / "record.sqlite")) as record:
        record.execute(f"PRAGMA user_version = {NEWER}")
    assert too_new("lookout-record") in complaints(lambda: list(read_entries(folder)))[0][3]


def test_a_newer_memory_is_kept_aside_and_every_gang_gets_a_failure(tmp_path):
    path = tmp_path / "var/lookout/memory.dat"
    newer = text_of("lookout-memory/v1.dat").replace('"version":1', f'"version":{NEWER}')
    path.parent.mkdir(parents=True)
    path.write_text(newer)
    bench = Bench(tmp_path)
    with closing(bench.hub):
        assert {"cause": "train_silent", "train": "unknown"} in bench.run(4)["failures"]
    assert too_new("lookout-memory") in json.dumps(bench.posted[bench.desk][-1]["faults"])
    assert path.with_name("memory.dat.damaged-1").read_text() == newer
