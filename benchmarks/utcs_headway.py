"""Headway of following trains, found by running them, and its chart."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from pathlib import Path

from fumikiri.files.charts import Chart, Mark, Scale
from fumikiri.railway.line import CircuitSection, Direction, Equipment, Line
from fumikiri.railway.line_loader import parse_line
from fumikiri.sim.scenario import Scenario, Train
from fumikiri.sim.simulation import Simulation

LENGTH_M = 200

_CIRCUITS_M = {"Radio": None, "Track circuits of 200 m": 200, "Track circuits of 400 m": 400}
_LINE_M = 3200
_RESOLUTION_MS = 250


def measure_headways(speeds_kmh: Iterable[int]) -> dict[str, dict[int, float]]:
    """For each way of tracking and each speed, the least interval that never slows a follower."""
    text = f"{{line: Plain, from: 0, to: {_LINE_M} m, tracks: double, speed: 160 km/h}}"
    plain = parse_line(text, Path("plain.yaml"))
    measured = {}
    for name, circuit_m in _CIRCUITS_M.items():
        circuits = (CircuitSection(0, _LINE_M, circuit_m),) if circuit_m else ()
        line = replace(plain, track_circuits=circuits)
        measured[name] = {kmh: _least_headway_s(line, kmh / 3.6) for kmh in speeds_kmh}
    return measured


def _least_headway_s(line: Line, speed_mps: float) -> float:
    too_close_ms, enough_ms = 0, 128_000
    while enough_ms - too_close_ms > _RESOLUTION_MS:
        tried_ms = (too_close_ms + enough_ms) // 2
        if _runs_freely(line, speed_mps, tried_ms):
            enough_ms = tried_ms
        else:
            too_close_ms = tried_ms
    return enough_ms / 1000


def _runs_freely(line: Line, speed_mps: float, interval_ms: int) -> bool:
    equipment = Equipment.TRACK_CIRCUITS if line.track_circuits else Equipment.RADIO
    leader = Train("leader", Direction.OUTBOUND, 0, speed_mps, LENGTH_M, equipment=equipment)
    follower = replace(leader, id="follower", enter_ms=interval_ms)
    end_ms = interval_ms + int(1000 * (_LINE_M - 100) / speed_mps)
    simulation = Simulation(Scenario("", line, end_ms, (leader, follower), is_central=True))
    simulation.run_until(end_ms)
    on_time_m = speed_mps * (end_ms - interval_ms) / 1000
    heads_m = {each.train.id: each.head_m for each in simulation.world.traffic.positions()}
    return heads_m.get(follower.id, 0) > on_time_m - 0.001 and not simulation.result().violations


def headway_chart(measured: Mapping[str, Mapping[int, float]]) -> str:
    """Headway against speed, as SVG."""
    speeds = sorted(next(iter(measured.values())))
    top_s = 20 * (int(max(max(each.values()) for each in measured.values())) // 20 + 1)
    x, y = Scale(speeds[0], speeds[-1], 70, 490), Scale(0, top_s, 330, 70)
    chart = Chart(700, 390, "Headway against speed, for radio and for track circuits")
    chart.text(20, 28, "Least headway without braking", "heading")
    trains = f"Two trains of {LENGTH_M} m that brake at 0.8 m/s², on level plain line"
    chart.text(20, 48, trains, "faint")
    chart.y_axis(y, {seconds: f"{seconds} s" for seconds in y.ticks(top_s / 20)}, x)
    chart.x_axis(x, {kmh: f"{kmh} km/h" for kmh in speeds}, 354)
    for number, (name, by_speed) in enumerate(measured.items()):
        points = [(x(kmh), y(seconds)) for kmh, seconds in by_speed.items()]
        chart.line(points, f"series-{number} curve")
        chart.marks(points, Mark.DOT, f"series-{number} large-dot")
        chart.text(502, points[-1][1] + 4, name, f"name-{number}")
    return chart.as_file()
