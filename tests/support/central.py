"""A short line under central control, as files or as running processes."""

import json
from contextlib import aclosing, contextmanager, suppress
from functools import partial

from anyio import fail_after
from anyio.from_thread import start_blocking_portal

from fumikiri.demo.central.script import CentralScript
from fumikiri.opcua.client import connect
from fumikiri.opcua.transport import ConnectionFailedError
from fumikiri.testbench.central.bench import CentralBench
from fumikiri.testbench.central.installation import install_central
from fumikiri.utcs.ports import CENTRE
from tests.support.tools import wait_until

PATIENCE_S = 120
RULES = """
rules: brisk
design_warning: 10 s
least_warning: 6 s
gates_down_before: 3 s
gate_delay: 1 s
gate_travel: 2 s
margin: 2 s
"""
LINE = """
line: Short
from: 0 m
to: 1150 m
tracks: single
speed: 54 km/h
rules: brisk.yaml
stations: [{name: Toro, at: 460 m, dwell: 1 s, loop: 120 m}]
crossings: [{name: B, at: 200 m}, {name: C, at: 720 m}]
"""
ONE_CROSSING = """
line: Shorter
from: 0 m
to: 400 m
tracks: single
speed: 54 km/h
rules: brisk.yaml
crossings: [{name: B, at: 200 m}]
"""


def short_line(folder, text=LINE):
    (folder / "brisk.yaml").write_text(RULES)
    (folder / "line.yaml").write_text(text)
    return folder / "line.yaml"


class RunningLine:
    def __init__(self, bench, portal):
        self.bench, self.call = bench, portal.call
        self.config = bench.installation.config

    def send_train(self, direction, calling=False):
        return self.call(partial(self.bench.send_train, direction, calling=calling))

    def set_fault(self, fault, present=True):
        self.call(partial(self.bench.set_fault, fault, present=present))

    def truth(self):
        return {each.train.id: each for each in self.bench.view.trains}

    def ask(self, question, place=CENTRE, login=None):
        async def asking():
            async with connect(
                self.bench.installation.cubicles[place].opcua, login=login
            ) as client:
                return await question(client)

        return self.call(asking)

    def read(self, tag, place=CENTRE):
        return self.ask(lambda client: client.read(tag), place).value

    def wait_for(self, condition, what):
        """The first overview of which the condition holds. Its trains are by id."""

        async def watch(client):
            with fail_after(PATIENCE_S):
                async with aclosing(client.subscribe(["Overview"], silence_s=30)) as batches:
                    async for batch in batches:
                        if batch and condition(overview := _parsed(batch["Overview"].value)):
                            return overview
            return None

        def look():
            with suppress(ConnectionFailedError):
                return self.ask(watch)

        return wait_until(look, what, PATIENCE_S)


def _parsed(text):
    overview = json.loads(text)
    trains = {each["id"]: each for each in overview["trains"]}
    return overview | {"trains": trains, "alarms": {each["key"] for each in overview["alarms"]}}


@contextmanager
def running_line(folder, text=LINE):
    bench = CentralBench(install_central(str(short_line(folder, text)), folder / "site"))
    with start_blocking_portal() as portal, portal.wrap_async_context_manager(bench.running()):
        portal.start_task_soon(CentralScript(bench, print).commission).result(180)
        line = RunningLine(bench, portal)
        line.wait_for(lambda o: o["phase"] == "running" and not o["alarms"], "all to be in order")
        yield line
