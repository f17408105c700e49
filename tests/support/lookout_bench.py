"""A lookout's server with no network, on a clock of the test's own."""

import json

from fumikiri.lookout.config import load_lookout
from fumikiri.lookout.server.clock import Clock
from fumikiri.lookout.server.devices import DeviceList
from fumikiri.lookout.server.hub import Hub
from fumikiri.lookout.wire.protocol import proof_of, sign
from tests.support.lookout import place, write_site


class SetClock(Clock):
    steady_ms, ahead_ms = 0, 1_777_636_800_000

    def now_ms(self):
        return self.steady_ms

    def wall_ms(self):
        return self.steady_ms + self.ahead_ms


class Bench:
    """A hub with a gang at 6 km, a supervisor, and train 1M running towards the gang."""

    def __init__(self, folder):
        self.clock, self.config = SetClock(), load_lookout(write_site(folder))
        self.keys = DeviceList(self.config.state_dir)
        self.hub = Hub(self.config, self.clock)
        self.posted = {}
        self.phone, self.desk = self.connect("gang"), self.connect("desk")
        self.train_m, self.gang, self.listed = 5000, place(6000), True

    def connect(self, name, challenge="c", **more):
        hello = {"device": name, "proof": proof_of(self.keys.devices[name].key, challenge)}
        peer, _ = self.hub.connect(json.dumps(hello | more), "c")
        posted = self.posted[peer] = []
        peer.post = lambda m: posted.append(json.loads(m) if isinstance(m, str) else m.refusal)
        return peer

    def signed(self, device, shift_ms=0, **message):
        body = json.dumps({"sent_ms": self.clock.wall_ms() + shift_ms, **message}).encode()
        return device, sign(self.keys.devices[device].key, body), body

    def report(self, where, device="1M", shift_ms=0, fix_shift_ms=0, **more):
        fix = {"time_ms": self.clock.wall_ms() + fix_shift_ms, "lat": where[0], "lon": where[1]}
        return self.signed(device, shift_ms, train="1M", fixes=[{**fix, "speed_mps": 25}], **more)

    def run(self, seconds, *, train=True, feed=True):
        for _ in range(seconds):
            self.clock.steady_ms += 1000
            self.train_m += 25
            if train:
                self.hub.take_report(*self.report(place(self.train_m)))
            if feed:
                listing = {"train": "1m", "section": "0KM-12KM", "delay_s": 60}
                self.hub.take_feed(*self.signed("feed", trains=[listing] if self.listed else []))
            fix = {"lat": self.gang[0], "lon": self.gang[1], "accuracy_m": 5, "age_ms": 0}
            beat = {"timer_ms": self.clock.steady_ms + 77, "fix": fix, "armed": True}
            self.hub.receive(self.phone, json.dumps(beat))
            self.hub.tick()
        return self.posted[self.phone][-1]

    def health(self, name):
        return next(d for d in self.posted[self.desk][-1]["devices"] if d["device"] == name)
