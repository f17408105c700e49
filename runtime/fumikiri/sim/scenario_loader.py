"""Reading a scenario file, and the line that it names, into a checked `Scenario`."""

from functools import partial
from pathlib import Path

from fumikiri.files.diagnostics import Diagnostics, InputError
from fumikiri.files.models import Document, load_document
from fumikiri.railway.line import Line
from fumikiri.railway.line_loader import check_on_line, load_line
from fumikiri.railway.stretch import stretch_of
from fumikiri.sim.codes import SimCode
from fumikiri.sim.gtfs.trains import feed_trains
from fumikiri.sim.reading.central import with_central_parts
from fumikiri.sim.reading.context import Context
from fumikiri.sim.reading.events import EventReader
from fumikiri.sim.reading.trains import TrainReader
from fumikiri.sim.scenario import (
    Scenario,
    Service,
    Timetable,
    Train,
)
from fumikiri.sim.scenario_file import (
    ScenarioFile,
)


def load_scenario(path: Path, problems: Diagnostics | None = None) -> Scenario:
    """Read a scenario file, or raise `InputError` with everything that is wrong in it."""
    problems = Diagnostics() if problems is None else problems
    document = load_document(path, ScenarioFile, problems)
    return scenario_on(_named_line(document, problems), document, problems)


def _named_line(document: Document[ScenarioFile], problems: Diagnostics) -> Line:
    try:
        return load_line(document.resolve(document.value.line, "line"), problems)
    except InputError as error:
        problems.extend(error.diagnostics)
        raise InputError(problems) from None


def scenario_on(line: Line, document: Document[ScenarioFile], problems: Diagnostics) -> Scenario:
    """Check a scenario file against a line. Raises `InputError`."""
    given = document.value
    line = _stretch(document, line, problems)
    published = _published_trains(document, line, problems)
    context = Context(document, line, problems, published)
    services, reader = TrainReader(context).services(), EventReader(context)
    scenario = Scenario(
        name=given.scenario,
        line=line,
        duration_ms=given.duration,
        trains=Timetable((*services, *map(Service, published))),
        faults=tuple(reader.fault(*numbered) for numbered in enumerate(given.faults)),
        actions=tuple(reader.action(*numbered) for numbered in enumerate(given.actions)),
        fallback=given.fallback,
        constant_warning=given.constant_warning,
        overrides=tuple(reader.override(*numbered) for numbered in enumerate(given.overrides)),
        workers=reader.workers(),
        lookout=given.lookout,
    )
    scenario = with_central_parts(scenario, services, context)
    problems.raise_errors()
    return scenario


def _published_trains(
    document: Document[ScenarioFile], line: Line, problems: Diagnostics
) -> list[Train]:
    if (given := document.value.gtfs) is None:
        return []
    try:
        path = document.resolve(given.feed, "gtfs", "feed", or_folder=True)
        at = partial(document.at, "gtfs")
        return feed_trains(path, given, line, document.value.duration, at, problems)
    except InputError as error:
        problems.extend(error.diagnostics)
        raise InputError(problems) from None


def _stretch(document: Document[ScenarioFile], line: Line, problems: Diagnostics) -> Line:
    """The part of the line that the scenario runs on."""
    if (given := document.value.stretch) is None:
        return line
    for key, at_m in (("from", given.from_), ("to", given.to)):
        check_on_line(line, "the stretch", at_m, document.at("stretch", key), problems)
    if abs(given.to - given.from_) < 1:
        message = "the stretch has no length"
        raise problems.fatal(SimCode.BAD_STRETCH, message, document.at("stretch", "to"))
    return stretch_of(line, given.from_, given.to)
