"""Reads the line and the logic that `campaign --random` is given."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from fumikiri.campaign.cases import with_logic
from fumikiri.campaign.codes import CampaignCode
from fumikiri.campaign.search.runs import Search
from fumikiri.campaign.spots import plan_of
from fumikiri.cli import _campaigns
from fumikiri.cli._exits import show_warnings
from fumikiri.files.diagnostics import Diagnostics, InputError, Position
from fumikiri.files.paths import resolve
from fumikiri.ladder.loader import load_program
from fumikiri.program.model import Unit
from fumikiri.railway.line import Direction, Tracks
from fumikiri.railway.line_loader import load_line
from fumikiri.railway.planning.tags import of_direction
from fumikiri.sim.scenario import Scenario
from fumikiri.sim.setups import set_up
from fumikiri.utcs.planning import ORDER

_ONLY_ON_SINGLE_TRACK = of_direction(Direction.OUTBOUND, "Departure")


def load_search(
    line_file: str | None,
    crossings: Sequence[str],
    logic_file: str | None,
    seed: int,
    faults: int | None,
    *,
    is_central: bool,
) -> tuple[Search, Unit | None]:
    """What to draw, and the program under test unless that is the shipped one."""
    search = Search(seed, faults, is_central)
    if line_file is not None:
        search = _on_line(search, resolve(line_file), crossings)
    if logic_file is None:
        return search, None
    program = load_program(resolve(logic_file))
    if is_central and not _declares(program, ORDER):
        message = f"this program has no input '{ORDER}', so no centre can control it"
        raise InputError.of(CampaignCode.NOT_CENTRAL, message, Position(resolve(logic_file)))
    if line_file is None and not is_central:
        search = replace(search, tracks=(_track_of(program),))
    _check_fits(resolve(logic_file), search.draw(1).scenario)
    return search, program


def _on_line(search: Search, path: Path, crossings: Sequence[str]) -> Search:
    problems = Diagnostics()
    line = load_line(path, problems)
    show_warnings(problems)
    if not line.crossings:
        message = "this line gives no case: it has no crossing"
        raise InputError.of(CampaignCode.NO_CASES, message, Position(path))
    chosen = _campaigns.chosen_crossings(line, crossings)
    _campaigns.show_layout_warnings(line, is_central=search.is_central)
    return replace(search, line=line, crossings=tuple(sorted(each.name for each in chosen)))


def _track_of(program: Unit) -> Tracks:
    """A program serves one kind of track. Only one for single track is told about departures."""
    return Tracks.SINGLE if _declares(program, _ONLY_ON_SINGLE_TRACK) else Tracks.DOUBLE


def _declares(program: Unit, name: str) -> bool:
    return any(each.name.casefold() == name.casefold() for each in program.variables)


def _check_fits(path: Path, scenario: Scenario) -> None:
    scenario = with_logic(scenario, path)
    overrides = tuple(replace(each, position=Position(path)) for each in scenario.overrides)
    plan = plan_of(scenario.line, is_central=scenario.is_central)
    set_up(replace(scenario, overrides=overrides), plan, Diagnostics())
