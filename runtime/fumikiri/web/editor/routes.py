"""The ladder page's requests. Any viewer sees what runs; all else is for engineers."""

import asyncio
from collections.abc import Awaitable, Callable
from contextlib import AbstractAsyncContextManager, suppress
from functools import partial
from pathlib import Path

from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from fumikiri.controller.refusal import RefusedError
from fumikiri.files.diagnostics import InputError
from fumikiri.files.text import read_text
from fumikiri.ladder.drawing.svg import stylesheet
from fumikiri.ladder.editing.errors import EditError
from fumikiri.ladder.editing.operations import parse_edit
from fumikiri.opcua.client import ControllerClient
from fumikiri.opcua.transport import ConnectionFailedError
from fumikiri.opcua.users import Role
from fumikiri.serving.api import ApiError, Json, endpoint, read_body
from fumikiri.st.files import split_choice
from fumikiri.web.editor import finding, line_notes, listing, requests
from fumikiri.web.editor.applying import apply_draft, save_draft
from fumikiri.web.editor.copying import copy_into_project
from fumikiri.web.editor.problems import problems_of, stamp_of
from fumikiri.web.editor.program import Program
from fumikiri.web.editor.review import review
from fumikiri.web.editor.rolling_back import describe_way_back, roll_back
from fumikiri.web.editor.saving import ChangedOnDiskError, digest
from fumikiri.web.editor.scenarios import Order, ScenarioRunner, find_scenarios
from fumikiri.web.editor.trials import Trials
from fumikiri.web.editor.worker import Worker
from fumikiri.web.editor.workspace import Workspace
from fumikiri.web.site import Part, site_of

_Handler = Callable[[Request, Workspace], Awaitable[Json]]


def ladder_part(project: Path | None = None) -> Part:
    """`project` is the folder in which the editor may write, in place of each controller's own."""
    worker, trying, changing = Worker(), _Trying(), _Changing()
    workspaces: dict[str, Workspace] = {}

    def route(name: str, handler: _Handler, role: Role | None) -> Route:
        async def answer(request: Request) -> Json:
            site = site_of(request)
            controller = site.controller(request.path_params["controller"])
            if role:
                site.require(request, role)
            if controller.id not in workspaces:
                workspaces[controller.id] = Workspace(controller, project, worker)
            try:
                return await handler(request, workspaces[controller.id])
            except ChangedOnDiskError as error:
                raise ApiError(409, "changed_on_disk", str(error)) from error
            except EditError as error:
                raise RefusedError(str(error)) from error

        path = f"/api/controllers/{{controller}}/ladder/{name}"
        return Route(path, endpoint(answer), methods=["POST"])

    for_viewers = {
        "listing": _list,
        "drawings": _draw,
        "lines": _annotate,
        "search": _search,
        "name": _describe,
    }
    for_engineers = {
        "edit": _edit,
        "disk": _changed_on_disk,
        "stamp": _stamp,
        "review": _review,
        "way_back": _way_back,
        "save": changing.save,
        "apply": changing.apply,
        "rollback": changing.roll_back,
        "copy": changing.copy,
        "trial": trying.start,
        "step": trying.step,
        "scenarios": trying.scenarios,
        "scenario": trying.run_scenario,
    }
    routes = [
        Route("/api/ladder.css", lambda _request: Response(stylesheet(), media_type="text/css")),
        *(route(name, handler, None) for name, handler in for_viewers.items()),
        *(route(name, handler, Role.ENGINEER) for name, handler in for_engineers.items()),
    ]
    return Part(routes, script="ladder/part.js")


async def _program(request: Request, workspace: Workspace, subject: requests.Subject) -> Program:
    if subject.drafts is None:
        return await workspace.running()
    site_of(request).require(request, Role.ENGINEER)
    if subject.quick:
        return await workspace.sketch(subject.texts, subject.file)
    return await workspace.draft(subject.texts)


async def _list(request: Request, workspace: Workspace) -> Json:
    body = await read_body(request, requests.Listing)
    running = await workspace.running(ask=body.drafts is None)
    program = await _program(request, workspace, body)

    def job() -> Json:
        file = program.files.get(body.file) or program.file_of(body.instance)
        if program is running:
            return listing.listing_of(file)
        return listing.draft_listing_of(file, running, workspace.controller.file)

    return await workspace.worker.do(job) | {"project": await workspace.project_id()}


async def _draw(request: Request, workspace: Workspace) -> Json:
    body = await read_body(request, requests.Drawings)
    file = (await _program(request, workspace, body)).file(body.file)
    return await workspace.worker.do(
        partial(listing.drawings_of, file, body.addresses, body.columns)
    )


async def _annotate(request: Request, workspace: Workspace) -> Json:
    body = await read_body(request, requests.Lines)
    file = (await _program(request, workspace, body)).file(body.file)
    running, lines = await workspace.running(), range(body.first, body.first + body.count)

    def job() -> Json:
        notes = line_notes.notes_of(file, running.counterpart(file), body.instance, lines)
        return {"notes": notes, "hash": file.program.logic_hash, "runningHash": running.logic_hash}

    return await workspace.worker.do(job)


async def _search(request: Request, workspace: Workspace) -> Json:
    body = await read_body(request, requests.Query)
    program = await _program(request, workspace, body)
    return await workspace.worker.do(partial(finding.search, program, body.query))


async def _describe(request: Request, workspace: Workspace) -> Json:
    body = await read_body(request, requests.Query)
    file = (await _program(request, workspace, body)).file(body.file)
    return await workspace.worker.do(partial(finding.describe, file, body.query, body.instance))


async def _edit(request: Request, workspace: Workspace) -> Json:
    body = await read_body(request, requests.Edits)
    workspace.folder.editable_path(body.file)
    edits = [parse_edit(each) for each in body.edits]
    file = (await workspace.sketch(body.texts, body.file)).file(body.file)
    texts = body.texts | {file.name: await workspace.worker.do(partial(file.edited, edits))}
    program = await (workspace.sketch(texts, file.name) if body.quick else workspace.draft(texts))
    edited, running = program.file(file.name), await workspace.running()
    return await workspace.worker.do(
        partial(listing.draft_listing_of, edited, running, workspace.controller.file)
    )


async def _stamp(_request: Request, workspace: Workspace) -> Json:
    return await workspace.worker.do(partial(stamp_of, workspace.controller.file))


async def _changed_on_disk(request: Request, workspace: Workspace) -> Json:
    body = await read_body(request, requests.Bases)

    def job() -> Json:
        changed = {}
        for name, base in body.bases.items():
            # A file that is missing now is being replaced, or will be written anew by a save.
            with suppress(InputError):
                text = read_text(workspace.folder.editable_path(name))
                if digest(text) != base:
                    changed[name] = {"text": text, "base": digest(text)}
        return changed

    return await workspace.worker.do(job)


async def _review(request: Request, workspace: Workspace) -> Json:
    body = await read_body(request, requests.Review)
    running, draft = await workspace.running(ask=True), await workspace.draft(body.texts)
    answer = await workspace.worker.do(partial(review, running, draft, body.columns))
    sharers = []
    for other in site_of(request).controllers.values():
        with suppress(ConnectionFailedError):
            paths = (
                (await other.client.logic()).sources if other is not workspace.controller else {}
            )
            files = (split_choice(Path(path))[0] for path in paths)
            if any(workspace.folder.name_of(each) in body.texts for each in files):
                sharers.append(other.summary.name)
    problems = await workspace.worker.do(partial(problems_of, draft, workspace.controller.file))
    return answer | problems | {"hash": draft.logic_hash, "sharedWith": sharers}


async def _way_back(request: Request, workspace: Workspace) -> Json:
    return await describe_way_back(workspace, (await read_body(request, requests.WayBack)).columns)


class _Changing:
    """One change at a time, so that taking one back cannot undo another."""

    def __init__(self) -> None:
        self._turn = asyncio.Lock()

    async def save(self, request: Request, workspace: Workspace) -> Json:
        body = await read_body(request, requests.Subject)
        async with self._turn, _as_engineer(request, workspace) as client:
            answer = await save_draft(client, await workspace.draft(body.texts), body.drafts or {})
        return answer | _bases(body)

    async def apply(self, request: Request, workspace: Workspace) -> Json:
        body = await read_body(request, requests.Apply)
        async with self._turn, _as_engineer(request, workspace) as client:
            draft, files = await workspace.draft(body.texts), body.drafts or {}
            if draft.logic_hash != body.hash:
                raise ChangedOnDiskError("a file has changed since the difference was shown")
            answer = await apply_draft(client, draft, files, body.seen, anyway=body.anyway)
        return answer | _bases(body)

    async def roll_back(self, request: Request, workspace: Workspace) -> Json:
        body = await read_body(request, requests.Rollback)
        async with self._turn, _as_engineer(request, workspace) as client:
            return await roll_back(client, body.seen, anyway=body.anyway)

    async def copy(self, request: Request, workspace: Workspace) -> Json:
        async with self._turn, _as_engineer(request, workspace):
            draft, controller = await workspace.draft({}), workspace.controller
            await workspace.worker.do(
                partial(copy_into_project, draft, controller.name, controller.file)
            )
        return {}


def _as_engineer(
    request: Request, workspace: Workspace
) -> AbstractAsyncContextManager[ControllerClient]:
    return site_of(request).acting(request, workspace.controller, Role.ENGINEER)


def _bases(saved: requests.Subject) -> listing.Answer:
    return {"bases": {name: digest(text) for name, text in saved.texts.items()}}


class _Trying:
    """What runs a draft without touching a file or a controller."""

    def __init__(self) -> None:
        self._trials = Trials()
        self._runner = ScenarioRunner()

    async def start(self, request: Request, workspace: Workspace) -> Json:
        body = await read_body(request, requests.TrialStart)
        return await self._trials.start(workspace, await workspace.draft(body.texts), body.trial)

    async def step(self, request: Request, workspace: Workspace) -> Json:
        body = await read_body(request, requests.TrialStep)
        trial = self._trials.find(body.trial)
        await workspace.worker.do(partial(trial.step, body.writes, body.duration_ms))
        return await workspace.worker.do(partial(trial.state, body.names))

    async def scenarios(self, _request: Request, workspace: Workspace) -> Json:
        return list(await self._scenario_files(workspace))

    async def run_scenario(self, request: Request, workspace: Workspace) -> Json:
        body = await read_body(request, requests.ScenarioRun)
        path = (await self._scenario_files(workspace)).get(body.scenario)
        if path is None:
            raise ApiError(404, "not_found", f"there is no scenario '{body.scenario}'")
        running, draft = (
            (await workspace.running()).checked(),
            (await workspace.draft(body.texts)).checked(),
        )
        return await self._runner.compare(Order(path, workspace.controller.name, running, draft))

    async def _scenario_files(self, workspace: Workspace) -> dict[str, Path]:
        program = (await workspace.running()).checked()
        return await workspace.worker.do(partial(find_scenarios, workspace.folder, program))
