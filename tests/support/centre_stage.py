"""The live centre on a clock of the test's own."""

import asyncio

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.link.keys import new_boot_id
from fumikiri.railway.line import Direction
from fumikiri.railway.line_loader import load_line
from fumikiri.utcs.onboard import OnBoard
from fumikiri.utcs.planning import plan_central
from fumikiri.utcs.ports import NETWORKS, Identity
from fumikiri.utcs.schedule import Schedule
from fumikiri.utcs.server.config import load_centre, write_centre_file
from fumikiri.utcs.server.datagrams import datagram
from fumikiri.utcs.server.operation import CYCLE_MS, Operation
from fumikiri.utcs.server.traffic import TRAFFIC_CONTROL, pack_trains
from fumikiri.utcs.site import central_addresses, write_central_site

TRAIN = Schedule("1D", Direction.OUTBOUND, 0, 15.0, 80.0, 0.7, 0.8, run=1)
HOME, ELSEWHERE = ("127.0.0.1", 1), ("127.0.0.1", 2)


def plan_site(line, folder):
    """Write the files of a centre and its terminals, for a line file."""
    plan = plan_central(load_line(line))
    write_central_site(plan, folder)
    write_centre_file(plan, str(line), folder, central_addresses(plan), Diagnostics())


class Stage:
    """A centre, traffic control, and one train that stands at the line's end."""

    def __init__(self, centre_file):
        self.config, self.now_ms = load_centre(centre_file), 0
        self.traffic = self.identity().port_of(TRAFFIC_CONTROL)
        self.has_radio, self.networks, self.sent = True, NETWORKS, []
        self.interfere = lambda: None
        self.start_train(TRAIN)
        self.restart()

    def start_train(self, schedule, address=HOME):
        way = self.config.plan.graph.ways[schedule.direction]
        self.unit, self.listed = OnBoard(schedule, way, self.identity()), [schedule]
        self.head_m, self.address = 0.0, address

    def identity(self):
        return Identity(self.config.plan.layout, self.config.keys, new_boot_id())

    @property
    def centre(self):
        return self.operation.centre

    def restart(self):
        self.operation = Operation(self.config, lambda: self.now_ms)

    def run(self, seconds, meanwhile=lambda: None):
        """Gives every address to which the train's telegrams went."""
        served = set()

        async def cycles():
            for _ in range(seconds * 1000 // CYCLE_MS):
                self.now_ms += CYCLE_MS
                self.interfere()
                self._report()
                meanwhile()
                for peer, data in await self.operation.cycle():
                    if peer == TRAFFIC_CONTROL:
                        self.traffic.receive("A", data, self.now_ms)
                    elif peer == self.unit.peer:
                        served.update(recipients := self.operation.recipients(peer, "A"))
                        if self.address in recipients and self.has_radio:
                            self.unit.hear_radio("A", data, self.now_ms)
                            self.unit.supervise(self.head_m, 0.0, self.now_ms)

        asyncio.run(cycles())
        return served

    def alarms(self):
        return {each.key for each in self.operation.alarms() if "points" not in each.key}

    def _report(self):
        sent = {self.unit.peer: self.has_radio and self.unit.report(self.head_m, 0.0, self.now_ms)}
        if self.listed is not None:
            listing = pack_trains(self.listed, self.now_ms)
            sent[TRAFFIC_CONTROL] = self.traffic.channel.send(listing, self.now_ms)
        for peer, telegram in sent.items():
            for network in self.networks if telegram else ():
                self.last_datagram = datagram(peer, telegram)
                self.operation.hear_datagram(network, self.last_datagram, self.address)
            if telegram:
                self.sent.append((self.now_ms, datagram(peer, telegram)))
