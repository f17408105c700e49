"""What `campaign`, its random search and `mutate` share: options, inputs and workers."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterator, Sequence
from contextlib import closing, contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fumikiri.cli._exits import refuse, show_warnings
from fumikiri.cli._progress import progress
from fumikiri.files.diagnostics import Diagnostics, InputError, Position, did_you_mean
from fumikiri.files.paths import BUILTIN_PREFIX, resolve

if TYPE_CHECKING:
    from fumikiri.campaign.checklist import Checklist
    from fumikiri.campaign.run.pool import Pool
    from fumikiri.program.model import Unit
    from fumikiri.railway.line import Crossing, Line
    from fumikiri.sim.scenario import Scenario

STANDARD = "builtin:config/campaign/standard.yaml"
CENTRAL = "builtin:config/campaign/utcs/standard.yaml"

_INTERRUPTED = 130

AsJson = Annotated[bool, typer.Option("--json", help="Print the report as JSON.")]
Logic = Annotated[
    str | None, typer.Option(metavar="PROGRAM", help="Test this logic, not the shipped one.")
]
Cases = Annotated[
    str, typer.Option("--cases", metavar="FILE", help="The campaign file: tree, FMEA and traffic.")
]
Seed = Annotated[int, typer.Option(help="Chooses what is drawn at random.")]
Workers = Annotated[
    int | None,
    typer.Option(min=1, max=1024, help="Local processes. One for each core if left out."),
]


def load_checklist(
    line_file: str, cases_file: str, crossings: Sequence[str] = (), *, slim: bool = True
) -> Checklist:
    """Read a line and a campaign file, and derive the cases."""
    from fumikiri.campaign.analysis import load_analysis
    from fumikiri.campaign.checklist import make_checklist
    from fumikiri.campaign.codes import CampaignCode
    from fumikiri.railway.line_loader import load_line

    problems = Diagnostics()
    line = load_line(resolve(line_file), problems)
    analysis = load_analysis(resolve(cases_file), problems)
    show_warnings(problems)
    chosen = chosen_crossings(line, crossings)
    with progress("derived") as show:
        checklist = make_checklist(line, analysis, chosen, slim=slim, on_progress=show)
    if not checklist.cases:
        why = "no pattern of traffic applies to it" if line.crossings else "it has no crossing"
        message = f"this line gives no case: {why}"
        raise InputError.of(CampaignCode.NO_CASES, message, Position(resolve(line_file)))
    return checklist


def load_logic(reference: str | None, checklist: Checklist) -> Unit:
    """The logic under test. One that does not fit the line's wiring is refused at once."""
    from fumikiri.campaign.bench import check_fits, shipped_program
    from fumikiri.ladder.loader import load_program

    if reference is None:
        return shipped_program(checklist.line, is_central=checklist.analysis.is_central)
    check_fits(resolve(reference), checklist.cases[0])
    return load_program(resolve(reference))


def show_layout_warnings(line: Line, *, is_central: bool) -> None:
    """Print what `plan` would say. A layout that it refuses is tested all the same."""
    from fumikiri.campaign.spots import plan_of
    from fumikiri.railway.planning.review import layout_warnings

    problems = Diagnostics()
    layout_warnings(plan_of(line, is_central=is_central), problems)
    show_warnings(problems)


@contextmanager
def open_pool(
    workers: int | None, scheduler: str | None, done: Callable[[], str]
) -> Iterator[Pool]:
    """Ends the command if the workers fail or the user interrupts. `done` says how far it got."""
    from fumikiri.campaign.run.pool import ClusterPool, LocalPool, PoolError

    try:
        pool: Pool = ClusterPool(scheduler) if scheduler else LocalPool(workers)
        with closing(pool):
            if not pool.width:
                print("waiting for a worker to join the scheduler", file=sys.stderr)
            yield pool
    except PoolError as error:
        refuse(str(error))
    except KeyboardInterrupt:
        print(f"stopped after {done()}; run it again to resume", file=sys.stderr)
        raise typer.Exit(_INTERRUPTED) from None


def write_scenario(
    path: Path, scenario: Scenario, whole: Line, line_file: str, logic_file: str | None
) -> None:
    """Write a scenario that names its line, and any logic under test, from its own folder."""
    from fumikiri.campaign.cases import with_logic
    from fumikiri.files.writing import write_result
    from fumikiri.sim.scenario_writer import format_scenario

    def from_folder(reference: str) -> str:
        if reference.lower().startswith(BUILTIN_PREFIX):
            return reference
        relative = os.path.relpath(resolve(reference).absolute(), path.parent.absolute())
        return Path(relative).as_posix()

    scenario = with_logic(scenario, resolve(logic_file)) if logic_file else scenario
    files = from_folder(line_file), from_folder(logic_file) if logic_file else ""
    write_result(path, format_scenario(scenario, whole, *files))


def chosen_crossings(line: Line, names: Sequence[str]) -> list[Crossing]:
    """The crossings that `--crossing` names, each once."""
    return list({name.casefold(): _crossing(line, name) for name in names}.values())


def _crossing(line: Line, name: str) -> Crossing:
    by_name = {crossing.name.casefold(): crossing for crossing in line.crossings}
    if name.casefold() not in by_name:
        hint = did_you_mean(name, (crossing.name for crossing in line.crossings))
        refuse(f"the line has no crossing named '{name}'" + (f"; {hint}" if hint else ""))
    return by_name[name.casefold()]
