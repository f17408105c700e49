"""A long invented line, and stand-ins for its controllers.

A controller takes two processes and a tenth of a core, so a small machine cannot run a hundred. A
stand-in is only its real OPC UA server, with every variable of its real program, held at rest.
One process serves them all.
"""

import asyncio
import random
import subprocess
import sys
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import yaml

from fumikiri.controller.settings import ControllerFile
from fumikiri.engine.backend import Backend
from fumikiri.engine.compiler import compile_program
from fumikiri.engine.machine import Machine
from fumikiri.files.models import load_document
from fumikiri.files.paths import shipped
from fumikiri.ladder.loader import load_program
from fumikiri.opcua import full_collections, program_view
from fumikiri.opcua import server as opcua_server
from fumikiri.opcua.contract import Alarm, Logic, Status
from fumikiri.opcua.program_view import ProgramView
from fumikiri.opcua.server import OpcUaServer
from fumikiri.railway.planning.names import controller_names
from tests.support.controllers import planned_line
from tests.support.opcua import Plant
from tests.support.tools import ROOT

_ROADS = (
    "PN {}",
    "Route départementale {}",
    "県道{}号線 第二踏切",
    "Old Mill Lane, north end, no. {}",
)
_MODES = yaml.safe_load(shipped("logic/blocks/types.yaml").read_text())["enums"]["CrossingMode"]
_EACH_WAY = ("StartClear", "StartHealthy", "EndHealthy", "ApproachingKnown")
_AT_REST = {
    *("LampsOff", "FaultLampOff", "GatesHeldUp", "GatesUp", "RoadClear", "SelfTested"),
    *(direction + name for direction in ("Outbound", "Inbound") for name in _EACH_WAY),
}
_SEVERITIES = {"Fallback": 700, "Failure": 900}


def long_line(folder, count):
    """Plan a line with towns and empty country. Gives each controller file by its real name."""
    chance, at_m, crossings = random.Random(count), 0, []
    for number in range(count):
        at_m += chance.choice([chance.randint(300, 900), chance.randint(1000, 7000)])
        crossings.append(
            {"name": _ROADS[number % 4].format(count - number), "at": f"{at_m + 2000} m"}
        )
    ends = {"from": "0 m", "to": f"{at_m + 4000} m"}
    line = {"line": "Long", **ends, "tracks": "double", "speed": "90 km/h", "crossings": crossings}
    folder.mkdir(exist_ok=True)
    (folder / "line.yaml").write_text(yaml.safe_dump(line))
    planned_line(folder, folder / "line.yaml")
    names = controller_names(each["name"] for each in crossings)
    return {name: folder / f"{own}.yaml" for name, own in names.items()}


@contextmanager
def standing_in(modes):
    """Serve each controller file of `modes`, in the mode given for it. Gives the process."""
    arguments = [str(part) for pair in modes.items() for part in pair]
    command = [sys.executable, "-m", __name__, *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=ROOT) as process:
        try:
            assert "ready\n" in process.stdout, "the stand-ins did not start"
            yield process
        finally:
            process.kill()


async def _stand_in(path, mode, machine):
    settings = load_document(path, ControllerFile).value
    plant = Plant(settings.controller, path.parent / "var" / path.stem, settings.opcua)
    server = await OpcUaServer.create(plant.name, plant.settings, plant.state_dir, plant)
    view = ProgramView(server, plant)
    await view.set_layout(machine.compiled.layout)
    for name in ("Mode", "OutboundMode", "InboundMode"):
        machine.write(name, _MODES.index(mode))
    await view.publish(bytes(machine.image), datetime.now(UTC))
    await view.publish_logic(Logic("double_track.yaml", "stand-in", {}))
    await server.publish_alarms(
        [Alarm(mode, mode, _SEVERITIES[mode])] if mode in _SEVERITIES else []
    )
    figures = {"Running": True, "Program": "double_track", "Modules.rack.Healthy": True}
    figures |= {
        f"Links.{peer}.Usable": True for peer in (settings.link.peers if settings.link else ())
    }
    await server.publish_status(Status(name, value, "") for name, value in figures.items())
    await server.listen()
    return server


async def _serve(modes):
    # A hundred servers that each reread their key and collect all garbage would fill the process.
    full_collections.COLLECT_EVERY_S = 3600
    opcua_server.REVIEW_INTERVAL_S = program_view.FLOW_INTERVAL_S = 3600
    program = load_program(shipped("logic/double_track.yaml"))
    machine = Machine(compile_program(program, Backend.PYTHON))
    for name in _AT_REST:
        machine.write(name, True)
    _servers = [await _stand_in(Path(path), mode, machine) for path, mode in modes]
    print("ready", flush=True)
    await asyncio.Event().wait()


if __name__ == "__main__":
    asyncio.run(_serve(zip(sys.argv[1::2], sys.argv[2::2], strict=True)))
