"""The scenarios that a draft can be tried on, and running one in a process of its own."""

import asyncio
import json
import pickle
import re
from asyncio.subprocess import PIPE
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from fumikiri.controller.refusal import RefusedError
from fumikiri.files.diagnostics import InputError
from fumikiri.files.paths import shipped
from fumikiri.files.text import read_text
from fumikiri.live.process.children import child_command, describe_exit
from fumikiri.program.model import Section, Unit, UnitKind
from fumikiri.program.walking import units_under
from fumikiri.railway.planning import tags
from fumikiri.web.editor.folder import YAML_SUFFIXES, ProjectFolder
from fumikiri.web.editor.listing import Answer

TABLE_SUFFIX = ".csv"
RUN_LIMIT_S = 120
MAX_FILES_SEARCHED = 1000

# Named, not imported, so that the server need not load the simulator.
_RUNNER = f"{__package__}.scenario_run"
_SCENARIO = re.compile(r"^scenario\s*:", re.IGNORECASE | re.MULTILINE)
_HEAD_CHARACTERS = 4096


class Order(NamedTuple):
    """A scenario file or a table of inputs, and what to run it on."""

    path: Path
    controller: str
    running: Unit
    draft: Unit


def find_scenarios(folder: ProjectFolder, program: Unit) -> dict[str, Path]:
    """By name: tables of the program's inputs, and for a crossing the scenario files too."""
    programs = (unit for unit in units_under(program) if unit.kind is UnitKind.PROGRAM)
    inputs = {each.name.casefold() for unit in programs for each in unit.section(Section.INPUT)}
    found = [
        path
        for path in islice(folder.files((TABLE_SUFFIX,)), MAX_FILES_SEARCHED)
        if "t_ms" in (words := set(re.findall(r"\w+", _head(path).casefold()))) and words & inputs
    ]
    if any(variable.name == tags.MODE for variable in program.section(Section.OUTPUT)):
        files = [
            *islice(folder.files(YAML_SUFFIXES), MAX_FILES_SEARCHED),
            *sorted(shipped("config/scenarios").rglob("*.yaml")),
        ]
        found += [path for path in files if _SCENARIO.search(_head(path))]
    return {folder.name_of(path): path for path in found}


class ScenarioRunner:
    """Runs one at a time, so that trials cannot take the processor from a controller beside it."""

    def __init__(self, limit_s: float = RUN_LIMIT_S) -> None:
        self._limit_s = limit_s
        self._turn = asyncio.Lock()

    async def compare(self, order: Order) -> Answer:
        """What the running logic and the draft each did. Raises `RefusedError`."""
        if self._turn.locked():
            raise RefusedError("another scenario is running; try again when it has finished")
        async with self._turn:
            answer: Answer = json.loads(
                await self._run(await asyncio.to_thread(pickle.dumps, order))
            )
        if "refusal" in answer:
            raise RefusedError(answer["refusal"])
        return answer

    async def _run(self, order: bytes) -> bytes:
        child = await asyncio.create_subprocess_exec(
            *child_command(_RUNNER), stdin=PIPE, stdout=PIPE, stderr=PIPE
        )
        try:
            async with asyncio.timeout(self._limit_s):
                output, complaints = await child.communicate(order)
        except TimeoutError:
            raise RefusedError(
                f"the scenario took more than {self._limit_s:g} s; run it with 'fumikiri sim'"
            ) from None
        finally:
            if child.returncode is None:
                child.kill()
            status = await child.wait()
        if status:
            last_line = complaints.decode(errors="replace").strip().rpartition("\n")[2]
            raise RefusedError(f"the simulator {describe_exit(status)}. {last_line}".strip())
        return output


def _head(path: Path) -> str:
    with suppress(InputError):
        return read_text(path)[:_HEAD_CHARACTERS] if path.is_file() else ""
    return ""
