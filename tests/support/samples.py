"""A clean sample of each kind of file that users write, and what the product makes of one."""

import dataclasses
import shutil
import unicodedata
from collections.abc import Mapping
from pathlib import Path

from pydantic import BaseModel

from fumikiri.engine.layout import lay_out
from fumikiri.engine.trace import read_stimuli
from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.ladder.loader import load_program
from fumikiri.lookout.gnss.logs import load_fixes
from fumikiri.lookout.maps.network import Network
from fumikiri.lookout.territory import Territory
from fumikiri.railway.line_loader import load_line
from fumikiri.sim.scenario_loader import load_scenario
from fumikiri.utcs.planning import CentralPlan
from fumikiri.web.geometry import load_schedule
from tests.support.tools import CASES, ROOT, fumikiri

LINE = "line: Test\nfrom: 0 m\nto: 9 km\ntracks: double\nspeed: 90 km/h\n"
WEEK = "monday,tuesday,wednesday,thursday,friday,saturday,sunday"
WRITTEN = {
    "device.yaml": "device: 列車 231D\nkey: abc\nserver: http://127.0.0.1:8443\n",
    "listed.yaml": f"{LINE}stations: [{{name: 北, at: 2 km}}, {{name: Birch, at: 7 km}}]\n"
    "crossings: {file: crossings.csv}\n",
    "timetable.yaml": "scenario: s\nline: listed.yaml\nduration: 9 h\n"
    "gtfs: {feed: feed, length: 80 m, date: 2024-03-01}\n",
    "crossings.csv": "name,at\n第一踏切,3.5 km\nMill Lane,5250.5 m\n",
    "inputs.csv": "t_ms,Start,Stop\n0,false,0\n10,true,0\n2000,false,1\n",
    "fixes.csv": "time,latitude,longitude\n"
    "2026-03-14 09:00:00,35.68125,139.76712\n2026-03-14 09:00:01,35.68131,139.76725\n",
    "detectors.csv": "crossing,direction,detector,at_m,from_road_m\n"
    "踏切,outbound,start,1200.5,-800\n踏切,outbound,end,2030.5,30\n",
    "feed/stops.txt": "stop_id,stop_name\na,北\nb,Birch\n",
    "feed/routes.txt": "route_id,route_type\nrail,2\n",
    "feed/calendar.txt": f"service_id,{WEEK},start_date,end_date\n"
    "week,1,1,1,1,1,0,0,20240101,20241231\n",
    "feed/trips.txt": "route_id,service_id,trip_id\nrail,week,down\n",
    "feed/stop_times.txt": "trip_id,arrival_time,departure_time,stop_id,stop_sequence\n"
    "down,07:10:00,07:10:00,a,1\ndown,07:14:00,07:15:00,b,2\n",
}
YAML_FILES = {
    "campaign": "config/campaign/utcs/standard.yaml",
    "fault-tree": "config/campaign/utcs/fault_tree.yaml",
    "fmea": "config/campaign/utcs/fmea.yaml",
    "controller": "config/controllers/conveyor.yaml",
    "centre": "planned/UTCS.yaml",
    "scenario": "config/scenarios/utcs_faults.yaml",
    "lookout": "config/lookout/lookout.yaml",
    "device": "device.yaml",
    "line": "config/lines/branch.yaml",
    "rules": "config/rules/japan.yaml",
    "profile": "io_maps/profiles/wago-750-352.yaml",
    "io-map": "config/controllers/conveyor_io.yaml",
    "test": "logic/examples/conveyor.test.yaml",
    "ladder": "logic/examples/conveyor.yaml",
}


def _trace(path):
    return read_stimuli(path, lay_out(load_program(CASES / "ladder/conveyor.yaml")))


def _crossings(path):
    line = path.with_name("other.yaml")
    line.write_text(f"{LINE}crossings: {{file: {path.name}}}\n")
    return load_line(line)


def _trains(path):
    return load_scenario(path.parent.with_name("timetable.yaml"), Diagnostics()).trains


TABLE_READERS = {
    "crossings.csv": _crossings,
    "inputs.csv": _trace,
    "fixes.csv": lambda path: [fix[:4] for fix in map(_fields, load_fixes(path))],
    "detectors.csv": load_schedule,
    **{name: _trains for name in WRITTEN if name.startswith("feed/")},
}


def write_samples(folder):
    for shipped in ("config", "io_maps", "logic/examples"):
        shutil.copytree(ROOT / shipped, folder / shipped)
    line = folder / YAML_FILES["line"]
    planned = fumikiri("plan", line, "--control", "utcs", "--output", folder / "planned")
    assert planned.returncode == 0, planned.stderr
    (folder / "feed").mkdir()
    for name, text in WRITTEN.items():
        (folder / name).write_text(text, encoding="utf-8")


def meaning(value):
    """What was loaded as plain data, without where it was written."""
    if isinstance(value, Position | Path) or callable(value):
        return None
    if isinstance(value, str):
        return unicodedata.normalize("NFKC", value)
    if isinstance(value, Network):
        return value.drawn
    if isinstance(value, CentralPlan):
        return value.layout
    if isinstance(value, Territory):
        return meaning(vars(value))
    if isinstance(value, BaseModel) or dataclasses.is_dataclass(value):
        return meaning(_fields(value))
    if isinstance(value, Mapping):
        return {meaning(key): meaning(each) for key, each in value.items()}
    return [meaning(each) for each in value] if isinstance(value, list | tuple) else value


def _fields(value):
    if isinstance(value, BaseModel):
        return [each for _, each in value]
    if dataclasses.is_dataclass(value):
        names = (each.name for each in dataclasses.fields(value))
        return [
            getattr(value, name) for name in names if name not in ("sources", "root", "line_number")
        ]
    return value
