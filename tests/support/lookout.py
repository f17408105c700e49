"""A straight line for the workers' alarm, and real servers and trains to put on it."""

import json
import subprocess
import threading
import time
from contextlib import closing, contextmanager
from functools import reduce
from operator import xor

from fumikiri.lookout.clients.uplink import Uplink
from fumikiri.lookout.config import load_lookout
from fumikiri.lookout.maps.network import EARTH
from fumikiri.lookout.server.credentials import credentials_for, link_for
from fumikiri.lookout.server.devices import DeviceKind, DeviceList
from fumikiri.lookout.wire.protocol import (
    FIXES_PATH,
    OCCUPANCY_PATH,
    Feed,
    Listing,
    Report,
    ReportedFix,
)
from fumikiri.testbench.ports import free_port
from tests.support.tools import COMMAND, wait_until

DEVICES = {"1M": "train", "2M": "train", "feed": "feed", "gang": "phone", "desk": "supervisor"}


def place(along_m, off_m=0):
    """Latitude and longitude by a track that runs due north from 48° N, 11° E."""
    longitude, latitude, _ = EARTH.fwd(*EARTH.fwd(11, 48, 0, along_m)[:2], 90, off_m)
    return latitude, longitude


def write_track(folder, length_m=12_000):
    points = [place(along_m)[::-1] for along_m in range(0, length_m + 1, 1000)]
    path = folder / "track.geojson"
    path.write_text(json.dumps({"type": "LineString", "coordinates": points}))
    return path


def write_site(folder, extra="", line_extra="", *, length_m=12_000, speed="90 km/h"):
    """Write a lookout file with its line, its track and `DEVICES`, and give its path."""
    write_track(folder, length_m)
    line = f"line: Branch\nfrom: 0 m\nto: {length_m} m\ntracks: single\nspeed: {speed}\n"
    (folder / "line.yaml").write_text(line + line_extra)
    path = folder / "lookout.yaml"
    path.write_text(
        f"lookout: Branch\nline: line.yaml\ntrack: track.geojson\nlisten: {free_port()}\n{extra}"
    )
    keys = DeviceList(folder / "var" / "lookout")
    for name, kind in DEVICES.items():
        keys.add(DeviceKind(kind), name)
    return path


def sentence(body):
    return f"${body}*{reduce(xor, body.encode()):02X}\r\n"


def rmc(time_s, latitude, longitude, knots=48.6, mode="A"):
    clock, day = (time.strftime(form, time.gmtime(time_s)) for form in ("%H%M%S", "%d%m%y"))
    north = f"{int(latitude):02}{latitude % 1 * 60:08.5f},N"
    east = f"{int(longitude):03}{longitude % 1 * 60:08.5f},E"
    return sentence(f"GPRMC,{clock}.00,A,{north},{east},{knots},0.0,{day},,,{mode}")


class Server:
    """`fumikiri lookout`, as a process of its own."""

    def __init__(self, path):
        self.path, self.config = path, load_lookout(path)
        self.devices = DeviceList(self.config.state_dir).devices
        self.log = path.with_name("server.log")
        self.process = None

    def start(self):
        with self.log.open("w") as log:
            self.process = subprocess.Popen([*COMMAND, "lookout", self.path], stderr=log)

        def is_serving():
            assert self.process.poll() is None, self.log.read_text()
            return "serving" in self.log.read_text()

        wait_until(is_serving, "the server to start", 90)

    def kill(self):
        self.process.kill()
        self.process.wait()

    def credentials(self, name):
        return credentials_for(self.config, name, self.devices[name])

    def link(self, name):
        return link_for(self.config.url, name, self.devices[name])


@contextmanager
def running_server(path):
    server = Server(path)
    try:
        server.start()
        yield server
    finally:
        server.kill()
    assert "Traceback" not in server.log.read_text(), server.log.read_text()


class Railway:
    """A feed and train 1M, which report twice a second."""

    def __init__(self):
        self._run = None

    def run(self, from_m, velocity_mps):
        self._run = time.time(), from_m, velocity_mps

    def report(self, train, feed):
        now_s, listed = time.time(), []
        if self._run:
            since_s, from_m, velocity_mps = self._run
            along_m = from_m + velocity_mps * (now_s - since_s)
            (lat, lon), now_ms = place(along_m), int(now_s * 1000)
            fix = ReportedFix(time_ms=now_ms, lat=lat, lon=lon, speed_mps=abs(velocity_mps))
            train.send(FIXES_PATH, Report(sent_ms=now_ms, train="1M", fixes=[fix]))
            listed = [Listing(train="1M", from_m=along_m - 50, to_m=along_m + 50, delay_s=180)]
        feed.send(OCCUPANCY_PATH, Feed(sent_ms=int(now_s * 1000), trains=listed))


@contextmanager
def running_railway(server):
    railway, stop = Railway(), threading.Event()

    def work():
        while not stop.wait(0.5):
            railway.report(train, feed)

    with (
        closing(Uplink(server.credentials("1M"))) as train,
        closing(Uplink(server.credentials("feed"))) as feed,
    ):
        thread = threading.Thread(target=work)
        thread.start()
        try:
            yield railway
        finally:
            stop.set()
            thread.join()
