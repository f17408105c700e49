"""Real controller processes on simulated modules and spare ports, for system tests and benchmarks.

`conveyor` and `planned_line` write the files; `running` starts them.
"""

import json
import os
import shutil
import signal
import subprocess
from contextlib import ExitStack, contextmanager, suppress

import psutil
import yaml

from fumikiri.controller.commands import Recover
from fumikiri.files.paths import shipped
from fumikiri.live.supervisor.console.client import Console, UnreachableError
from fumikiri.live.supervisor.console.protocol import Look
from fumikiri.live.supervisor.project import load_project
from fumikiri.modbus.simulated import serve_in_thread
from fumikiri.opcua.client import connect
from fumikiri.opcua.transport import Login
from fumikiri.opcua.users import Role, UserStore
from fumikiri.testbench.ports import free_port
from tests.support.tools import CASES, COMMAND, fumikiri, wait_until

PASSWORD = "level crossing 踏切"
PATIENCE_S = 90

_QUICK_TIMES = {"Release": "200 ms", "GateDelay": "300 ms", "OutboundLeastRun": "500 ms"}
_APPROACH_MS = 600
_AT_REST = {
    "RoadClear": True,
    **{
        f"{direction}{contact}": True
        for direction in ("Outbound", "Inbound")
        for contact in ("StartClear", "StartHealthy", "EndHealthy")
    },
}


@contextmanager
def editing(path):
    """A YAML file as plain data, saved at the end."""
    content = yaml.safe_load(path.read_text(encoding="utf-8"))
    yield content
    path.write_text(yaml.safe_dump(content, sort_keys=False), encoding="utf-8")


def conveyor(folder, **settings):
    """Write the shipped example, with its logic as `logic.yaml`, and give its controller file."""
    folder.mkdir(parents=True, exist_ok=True)
    for name, source in {
        "conveyor.yaml": "config/controllers/conveyor.yaml",
        "conveyor_io.yaml": "config/controllers/conveyor_io.yaml",
        "logic.yaml": "logic/examples/conveyor.yaml",
    }.items():
        (folder / name).write_bytes(shipped(source).read_bytes())
    (path,) = move_to_spare_ports([folder / "conveyor.yaml"])
    with editing(path) as content:
        content.update({"logic": "logic.yaml"} | settings)
    return path


def planned_line(folder, line=CASES / "table2" / "line.yaml", params=None):
    """Plan a line, and give its controller files. `params` overrides each one's parameters."""
    done = fumikiri("plan", line, "-o", folder)
    assert done.returncode == 0, done.stderr
    paths = [io.with_name(io.name.replace("_io.", ".")) for io in sorted(folder.glob("*_io.yaml"))]
    for path in move_to_spare_ports(paths):
        with editing(path) as content:
            content["params"] |= params or {}
    return paths


def quick_line(folder, names):
    """Crossings 300 m apart that `run_train` can pass in seconds, on a copy of the logic."""
    shutil.copytree(shipped("logic"), folder / "logic")
    crossings = [{"name": name, "at": f"{2000 + 300 * n} m"} for n, name in enumerate(names)]
    line = {"line": "Quick", "from": "0 m", "to": "5000 m", "tracks": "double", "speed": "90 km/h"}
    (folder / "line.yaml").write_text(yaml.safe_dump(line | {"crossings": crossings}))
    paths = planned_line(folder, folder / "line.yaml", _QUICK_TIMES)
    for path in paths:
        with editing(path) as content:
            content["logic"] = content["logic"].removeprefix("builtin:")
    return paths


def replace_text(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def planting(folder, code):
    """An environment in which each of a controller's processes runs `code` first."""
    (folder / "planted").mkdir()
    (folder / "planted" / "sitecustomize.py").write_text(code)
    paths = filter(None, [str(folder / "planted"), os.environ.get("PYTHONPATH")])
    return os.environ | {"PYTHONPATH": os.pathsep.join(paths)}


def has_ended(process_id):
    """An orphan may stay a zombie for a while, but it holds nothing."""
    with suppress(psutil.NoSuchProcess):
        return psutil.Process(process_id).status() == psutil.STATUS_ZOMBIE
    return True


def move_to_spare_ports(paths):
    endpoints = {}
    for path in paths:
        with editing(path) as content, editing(path.parent / content["io"]) as io_map:
            endpoints[content["controller"]] = f"127.0.0.1:{free_port()}"
            content["opcua"]["listen"] = endpoints[content["controller"]]
            for module in io_map["modules"].values():
                module["port"] = free_port()
    for path in paths:
        with editing(path) as content:
            for name, peer in content.get("link", {}).get("peers", {}).items():
                peer["endpoint"] = endpoints[name]
    return paths


class Rig:
    """One controller and its modules. A crossing's lamps and gates obey at once.

    `io` has the pins, and `changes` lists each (output, value) that they have seen.
    """

    def __init__(self, path):
        self.path = path
        self.project = load_project(path)
        self.name, self.state_dir = self.project.config.name, self.project.config.state_dir
        self.address = str(self.project.config.settings.opcua.listen)
        self.url = f"opc.tcp://{self.address}"
        self.changes = []
        self.on_output = None
        self.io = self.process = None
        self._console = Console(path)
        self._log_path = path.with_suffix(".log")
        self._inputs = {point.name for point in self.project.io_map.inputs}

    def __enter__(self):
        self._modules = ExitStack()
        self.io = self._modules.enter_context(serve_in_thread(self.project.io_map, self._notice))
        self._set_wired(_AT_REST | {"LampsLit": True, "GatesDown": True})
        return self

    def __exit__(self, *_):
        with self._modules:
            if self.process:
                with suppress(ProcessLookupError):
                    os.killpg(self.process.pid, signal.SIGKILL)
                self.process.wait()

    def add_users(self, *roles):
        """A user named after each role, or after all of them, with `PASSWORD`."""
        for role in map(Role, roles or Role):
            UserStore(self.state_dir).add(role.value, PASSWORD, role)

    def start(self, command=COMMAND, **options):
        """Start `fumikiri run`, in a process group of its own, and return at once."""
        with self._log_path.open("w") as log:
            self.process = subprocess.Popen(
                [*command, "run", "--log-json", self.path],
                stdin=subprocess.DEVNULL,
                stderr=log,
                start_new_session=True,
                **options,
            )

    def stop(self, how=signal.SIGTERM):
        """Signal the supervisor, and give its exit status."""
        self.process.send_signal(how)
        return self.process.wait(PATIENCE_S)

    def kill(self):
        """End all of its processes at once, as a power cut would."""
        children = [child.pid for child in psutil.Process(self.process.pid).children()]
        os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        wait_until(lambda: all(map(has_ended, children)), "every process to end")

    def wait_until(self, condition, what="the condition"):
        """As `wait_until`, but a failure shows the controller's log."""
        try:
            return wait_until(condition, what, PATIENCE_S)
        except AssertionError as error:
            raise AssertionError(f"{error}\n{self.log_text()}") from None

    def wait_until_scanning(self):
        """The overview, once the scan runs and every module answers."""

        def scanning():
            assert self.process.poll() is None, "the controller ended"
            with suppress(UnreachableError):
                now = self.status()
                return not now.down and all(module.healthy for module in now.modules) and now

        return self.wait_until(scanning, "the scan to run")

    def wait_until_serving(self):
        self.wait_until_scanning()
        self.wait_for_log("OPC UA listening")

    def wait_for_pins(self, **wanted):
        self.wait_until(lambda: wanted.items() <= self.io.outputs().items(), f"pins {wanted}")

    def wait_for_value(self, name, shown):
        """Wait until a variable shows as some text, such as `TRUE` or `Network`."""
        self.wait_until(lambda: self.value(name) == shown, f"{name} to be {shown}")

    def scan_for(self, duration_ms):
        """Wait until the logic has scanned for this long, however starved the machine is."""
        now = self.status()
        enough = now.timing.scans + duration_ms / now.scan_ms
        self.wait_until(lambda: self.status().timing.scans > enough, "the scans")

    def wait_for_alarm(self, key):
        return self.wait_until(lambda: self.alarms().get(key), f"the alarm {key}")

    def wait_for_log(self, event):
        """The latest line of that event."""
        return self.wait_until(lambda: self.logged(event), f"'{event}' in the log")[-1]

    def ask(self, command):
        """Give a command of `live.console.protocol`, and return the answer."""
        return self._console.ask(command)

    def status(self, *names):
        return self.ask(Look(names=list(names))).overview

    def value(self, name):
        return self.status(name).values.get(name)

    def alarms(self):
        """Each active alarm's message, by its key."""
        return {alarm.key: alarm.message for alarm in self.status().alarms}

    def log_text(self):
        return self._log_path.read_text()

    def logged(self, event):
        whole_lines = self.log_text().split("\n")[:-1]
        lines = (json.loads(line) for line in whole_lines if line.startswith("{"))
        return [line for line in lines if line["event"] == event]

    def client(self, user=None, **options):
        """`async with rig.client("operator") as plc:`"""
        return connect(self.address, login=Login(user, PASSWORD) if user else None, **options)

    def recover(self):
        """Take both steps of a crossing's recovery, as soon as its logic accepts them."""

        def accepted():
            self.ask(Recover(confirm=False))
            return not self.ask(Recover(confirm=True)).refused

        self.wait_for_value("SelfTested", "TRUE")
        self.wait_until(accepted, "a recovery to be accepted")

    def enter(self):
        """An outbound train passes the start point."""
        self._pass_over("OutboundStartClear", False)

    def leave(self, *, seen_on_the_road=True):
        """It crosses the closed road, and passes the end point."""
        if seen_on_the_road:
            self.wait_for_value("GatesDown", "TRUE")
            self._pass_over("RoadClear", False)
        self._pass_over("OutboundEndOccupied", True)

    def _pass_over(self, detector, occupied):
        for value in (occupied, not occupied):
            self.io.set_input(detector, value)
            self.wait_for_value(detector, str(value).upper())

    def _notice(self, name, value):
        self.changes.append((name, value))
        if name == "LampsOff":
            self._set_wired({"LampsLit": not value})
        elif name == "GatesHeldUp":
            self._set_wired({"GatesUp": value, "GatesDown": not value})
        if self.on_output:
            self.on_output(name, value)

    def _set_wired(self, values):
        for name in values.keys() & self._inputs:
            self.io.set_input(name, values[name])


@contextmanager
def running(*paths, users=False, serving=True):
    """A started `Rig` for each controller file. Without `serving`, OPC UA is not waited for."""
    with ExitStack() as stack:
        rigs = [stack.enter_context(Rig(path)) for path in paths]
        for rig in rigs:
            if users:
                rig.add_users()
            rig.start()
        for rig in rigs:
            rig.wait_until_serving() if serving else rig.wait_until_scanning()
        yield rigs


def run_train(*rigs, in_approach=lambda: None):
    """Take an outbound train over the crossings of a `quick_line`, until they have all reopened."""
    for rig in rigs:
        rig.enter()
    # A train that came sooner would be taken for a false exit.
    rigs[-1].scan_for(_APPROACH_MS)
    in_approach()
    for rig in rigs:
        rig.leave()
    for rig in rigs:
        rig.wait_for_pins(LampsOff=True, GatesHeldUp=True)
