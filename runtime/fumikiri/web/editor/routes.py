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
from fumikiri.web.editor import finding, listing, requests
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
from fumikiri.web.editor.workspace import Desk
from fumikiri.web.site import Part, site_of

_Handler = Callable[[Request, Desk], Awaitable[Json]]


def ladder_part(project: Path | None = None) -> Part:
    """`project` is the folder in which the editor may write, in place of each controller's own."""
    worker, trying, changing = Worker(), _Trying(), _Changing()
    desks: dict[str, Desk] = {}

    def route(name: str, handler: _Handler, role: Role | None) -> Route:
        async def answer(request: Request) -> Json:
            site = site_of(request)
            controller = site.controller(request.path_params["controller"])
            if role:
                site.require(request, role)
            if controller.id not in desks:
                desks[controller.id] = Desk(controller, project, worker)
            try:
                return await handler(request, desks[controller.id])
            except ChangedOnDiskError as error:
                raise ApiError(409, "changed_on_disk", str(error)) from error
            except EditError as error:
                raise RefusedError(str(error)) from error

        path = f"/api/controllers/{{controller}}/ladder/{name}"
        return Route(path, endpoint(answer), methods=["POST"])

    for_viewers = {"listing": _list, "drawings": _draw, "search": _search, "name": _describe}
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


async def _program(request: Request, desk: Desk, subject: requests.Subject) -> Program:
    if subject.drafts is None:
        return await desk.running()
    site_of(request).require(request, Role.ENGINEER)
    if subject.quick:
        return await desk.sketch(subject.texts, subject.file)
    return await desk.draft(subject.texts)


async def _list(request: Request, desk: Desk) -> Json:
    body = await read_body(request, requests.Listing)
    running = await desk.running(ask=body.drafts is None)
    program = await _program(request, desk, body)

    def job() -> Json:
        file = program.files.get(body.file) or program.file_of(body.instance)
        if program is running:
            return listing.listing_of(file)
        return listing.draft_listing_of(file, running, desk.controller.file)

    return await desk.worker.do(job) | {"project": await desk.project_id()}


async def _draw(request: Request, desk: Desk) -> Json:
    body = await read_body(request, requests.Drawings)
    file = (await _program(request, desk, body)).file(body.file)
    return await desk.worker.do(partial(listing.drawings_of, file, body.addresses, body.columns))


async def _search(request: Request, desk: Desk) -> Json:
    body = await read_body(request, requests.Query)
    program = await _program(request, desk, body)
    return await desk.worker.do(partial(finding.search, program, body.query))


async def _describe(request: Request, desk: Desk) -> Json:
    body = await read_body(request, requests.Query)
    file = (await _program(request, desk, body)).file(body.file)
    return await desk.worker.do(partial(finding.describe, file, body.query))


async def _edit(request: Request, desk: Desk) -> Json:
    body = await read_body(request, requests.Edits)
    desk.folder.editable_path(body.file)
    edits = [parse_edit(each) for each in body.edits]
    file = (await desk.sketch(body.texts, body.file)).file(body.file)
    texts = body.texts | {file.name: await desk.worker.do(partial(file.edited, edits))}
    program = await (desk.sketch(texts, file.name) if body.quick else desk.draft(texts))
    edited, running = program.file(file.name), await desk.running()
    return await desk.worker.do(
        partial(listing.draft_listing_of, edited, running, desk.controller.file)
    )


async def _stamp(_request: Request, desk: Desk) -> Json:
    return await desk.worker.do(partial(stamp_of, desk.controller.file))


async def _changed_on_disk(request: Request, desk: Desk) -> Json:
    body = await read_body(request, requests.Bases)

    def job() -> Json:
        changed = {}
        for name, base in body.bases.items():
            # A file that is missing now is being replaced, or will be written anew by a save.
            with suppress(InputError):
                text = read_text(desk.folder.editable_path(name))
                if digest(text) != base:
                    changed[name] = {"text": text, "base": digest(text)}
        return changed

    return await desk.worker.do(job)


async def _review(request: Request, desk: Desk) -> Json:
    body = await read_body(request, requests.Review)
    running, draft = await desk.running(ask=True), await desk.draft(body.texts)
    answer = await desk.worker.do(partial(review, running, draft, body.columns))
    sharers = []
    for other in site_of(request).controllers.values():
        with suppress(ConnectionFailedError):
            paths = (await other.client.logic()).sources if other is not desk.controller else {}
            if any(desk.folder.name_of(Path(path)) in body.texts for path in paths):
                sharers.append(other.summary.name)
    problems = await desk.worker.do(partial(problems_of, draft, desk.controller.file))
    return answer | problems | {"hash": draft.logic_hash, "sharedWith": sharers}


async def _way_back(request: Request, desk: Desk) -> Json:
    return await describe_way_back(desk, (await read_body(request, requests.WayBack)).columns)


class _Changing:
    """One change at a time, so that taking one back cannot undo another."""

    def __init__(self) -> None:
        self._turn = asyncio.Lock()

    async def save(self, request: Request, desk: Desk) -> Json:
        body = await read_body(request, requests.Subject)
        async with self._turn, _as_engineer(request, desk) as client:
            answer = await save_draft(client, await desk.draft(body.texts), body.drafts or {})
        return answer | _bases(body)

    async def apply(self, request: Request, desk: Desk) -> Json:
        body = await read_body(request, requests.Apply)
        async with self._turn, _as_engineer(request, desk) as client:
            draft, files = await desk.draft(body.texts), body.drafts or {}
            if draft.logic_hash != body.hash:
                raise ChangedOnDiskError("a file has changed since the difference was shown")
            answer = await apply_draft(client, draft, files, body.seen, anyway=body.anyway)
        return answer | _bases(body)

    async def roll_back(self, request: Request, desk: Desk) -> Json:
        body = await read_body(request, requests.Rollback)
        async with self._turn, _as_engineer(request, desk) as client:
            return await roll_back(client, body.seen, anyway=body.anyway)

    async def copy(self, request: Request, desk: Desk) -> Json:
        async with self._turn, _as_engineer(request, desk):
            draft, controller = await desk.draft({}), desk.controller
            await desk.worker.do(
                partial(copy_into_project, draft, controller.name, controller.file)
            )
        return {}


def _as_engineer(request: Request, desk: Desk) -> AbstractAsyncContextManager[ControllerClient]:
    return site_of(request).acting(request, desk.controller, Role.ENGINEER)


def _bases(saved: requests.Subject) -> listing.Answer:
    return {"bases": {name: digest(text) for name, text in saved.texts.items()}}


class _Trying:
    """What runs a draft without touching a file or a controller."""

    def __init__(self) -> None:
        self._trials = Trials()
        self._runner = ScenarioRunner()

    async def start(self, request: Request, desk: Desk) -> Json:
        body = await read_body(request, requests.TrialStart)
        return await self._trials.start(desk, await desk.draft(body.texts), body.trial)

    async def step(self, request: Request, desk: Desk) -> Json:
        body = await read_body(request, requests.TrialStep)
        trial = self._trials.find(body.trial)
        await desk.worker.do(partial(trial.step, body.writes, body.duration_ms))
        return await desk.worker.do(partial(trial.state, body.names))

    async def scenarios(self, _request: Request, desk: Desk) -> Json:
        return list(await self._scenario_files(desk))

    async def run_scenario(self, request: Request, desk: Desk) -> Json:
        body = await read_body(request, requests.ScenarioRun)
        path = (await self._scenario_files(desk)).get(body.scenario)
        if path is None:
            raise ApiError(404, "not_found", f"there is no scenario '{body.scenario}'")
        running, draft = (await desk.running()).checked(), (await desk.draft(body.texts)).checked()
        return await self._runner.compare(Order(path, desk.controller.name, running, draft))

    async def _scenario_files(self, desk: Desk) -> dict[str, Path]:
        program = (await desk.running()).checked()
        return await desk.worker.do(partial(find_scenarios, desk.folder, program))
