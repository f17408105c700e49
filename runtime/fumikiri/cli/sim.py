"""`fumikiri sim`."""

from __future__ import annotations

import io
import json
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from fumikiri.cli._progress import progress

_PROGRESS_STEPS = 1000


def command(
    scenario: Annotated[str, typer.Argument(help="The scenario file.", show_default=False)],
    as_json: Annotated[bool, typer.Option("--json", help="Print the result as JSON.")] = False,
    positions: Annotated[
        Path | None, typer.Option(metavar="FILE.csv", help="Write each train's place each second.")
    ] = None,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write a report with diagrams.")
    ] = None,
) -> None:
    """Run a line in virtual time, and judge its crossings. Exits 1 on a safety violation."""
    from fumikiri.cli._exits import FINDING, show_warnings
    from fumikiri.files import paths
    from fumikiri.files.diagnostics import Diagnostics
    from fumikiri.files.writing import write_result
    from fumikiri.railway.planning.review import layout_warnings
    from fumikiri.sim.reports.data import PositionWriter, result_as_json
    from fumikiri.sim.reports.page import format_page
    from fumikiri.sim.reports.summary import format_summary
    from fumikiri.sim.reports.traces import Traces
    from fumikiri.sim.scenario_loader import load_scenario
    from fumikiri.sim.simulation import Simulation

    problems = Diagnostics()
    loaded = load_scenario(paths.resolve(scenario), problems)
    simulation = Simulation(loaded, problems)
    layout_warnings(simulation.plan, problems)
    show_warnings(problems)

    duration_ms, traffic = loaded.duration_ms, simulation.world.traffic
    traces = Traces(duration_ms)
    step_s = (
        1 if positions else traces.interval_s if report else duration_ms // 1000 // _PROGRESS_STEPS
    )
    with _streamed(positions) as stream, progress("simulated") as show_progress:
        rows = PositionWriter(stream) if stream else None
        for time_s in range(0, duration_ms // 1000 + 1, step_s or 1):
            simulation.run_until(time_s * 1000)
            if rows:
                rows.add(time_s, traffic.positions())
            if report and time_s % traces.interval_s == 0:
                traces.add(time_s, traffic.positions())
            show_progress(time_s * 1000 / duration_ms)
        simulation.run_until(duration_ms)

    result = simulation.finish()
    print(json.dumps(result_as_json(result)) if as_json else format_summary(loaded, result))
    if report:
        write_result(report, format_page(loaded, result, traces))
    if result.violations:
        raise typer.Exit(FINDING)


@contextmanager
def _streamed(path: Path | None) -> Iterator[io.TextIOWrapper | None]:
    """A file that is written as the run goes, because a long run's rows would not fit in memory."""
    from fumikiri.files.codes import FileCode
    from fumikiri.files.diagnostics import InputError, Position

    if path is None:
        yield None
        return
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with path.open("w", encoding="utf-8", newline="") as stream:
            yield stream
    except BrokenPipeError:
        raise
    except OSError as error:
        message = f"cannot write the file: {(error.strerror or str(error)).lower()}"
        raise InputError.of(FileCode.UNWRITABLE, message, Position(path)) from error
