"""What the files of a site tell of its line: its geometry, and its controllers' names and order.

A controller's own name is also a file's, so `fumikiri plan` has had to shorten and respell it.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from fumikiri.files.diagnostics import Diagnostics, InputError
from fumikiri.railway.line import Direction
from fumikiri.railway.line_loader import load_line
from fumikiri.railway.planning.planner import plan_line
from fumikiri.railway.planning.site import SCHEDULE
from fumikiri.utcs.planning import CentralPlan
from fumikiri.utcs.server.centre_file import CENTRE_FILE
from fumikiri.utcs.server.config import load_centre
from fumikiri.web.controllers import Source
from fumikiri.web.geometry import Geometry, geometry_of_plan, load_schedule


class LineFacts(NamedTuple):
    """`names` gives the real name for each controller's own, in line order."""

    line: Geometry | None
    names: Mapping[str, str]


def read_line_facts(
    sources: Iterable[Source], line_file: Path | None = None, problems: Diagnostics | None = None
) -> LineFacts:
    """From the line file, and what `plan` left beside the controllers. Raises `InputError`."""
    folders = list(dict.fromkeys(source.file.parent for source in sources if source.file))
    schedules = [path for folder in folders if (path := folder / SCHEDULE).is_file()]
    line = None
    if line_file:
        line = geometry_of_plan(plan_line(load_line(line_file, problems)))
    elif schedules:
        line = load_schedule(schedules.pop(0))
    names: dict[str, str] = {}
    for controller, name in _every_name(folders, line, schedules):
        names.setdefault(controller, name)
    return LineFacts(line, names)


def _every_name(
    folders: list[Path], line: Geometry | None, other_schedules: list[Path]
) -> Iterator[tuple[str, str]]:
    """The best source first. A file that is wanted only for names may be absent or spoilt."""
    for folder in folders:
        with suppress(InputError):
            yield from _names_under_centre(load_centre(folder / CENTRE_FILE).plan)
    yield from _names_along(line)
    for path in other_schedules:
        with suppress(InputError):
            yield from _names_along(load_schedule(path))


def _names_along(line: Geometry | None) -> list[tuple[str, str]]:
    return [(each.controller, each.name) for each in line.crossings] if line else []


def _names_under_centre(plan: CentralPlan) -> list[tuple[str, str]]:
    """The crossings, with the sets of points among them."""
    at_m = {each.name: each.at_m for each in plan.line.crossings}
    at_m |= {each.name: each.at_m for each in plan.graph.points}
    in_order = sorted(at_m, key=lambda name: plan.line.along_m(Direction.OUTBOUND, at_m[name]))
    return [(plan.controllers[name], name) for name in in_order]
