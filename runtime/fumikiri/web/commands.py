"""What operators and engineers change. Each goes to the controller in the user's own name."""

from contextlib import AbstractAsyncContextManager
from functools import partial

from pydantic import BaseModel, Field
from starlette.requests import Request
from starlette.routing import Route

from fumikiri.controller.commands import Command, Recover, Release, SetForce, Write
from fumikiri.controller.refusal import RefusedError
from fumikiri.controller.values import find_slot
from fumikiri.opcua.client import ControllerClient
from fumikiri.opcua.users import Role
from fumikiri.program.limits import MAX_STRING_LENGTH
from fumikiri.serving.api import Json, endpoint, read_body
from fumikiri.web.site import CONTROLLER_PATH, Part, controller_of, recorded, site_of
from fumikiri.web.values import Name
from fumikiri.web.variables import layout_of


class _Write(BaseModel):
    name: Name
    value: str = Field(max_length=MAX_STRING_LENGTH)


class _Force(_Write):
    duration_ms: int = Field(gt=0, lt=2**53)


class _Release(BaseModel):
    name: Name | None


class _Recovery(BaseModel):
    confirm: bool


class _Acknowledgement(BaseModel):
    event_ids: list[str] = Field(max_length=1000)
    comment: str = Field(default="", max_length=200)


def _route(kind: type[Command], body: type[BaseModel]) -> Route:
    """`body` has the command's fields, with the bounds that a page must keep to."""

    @endpoint
    async def give(request: Request) -> Json:
        command = kind(**dict(await read_body(request, body)))
        async with _acting(request, Role(kind.role)) as plc:
            if isinstance(command, Write):
                command = await _parsed(command, request, plc)
            await plc.give(command)
        return {}

    return Route(f"{CONTROLLER_PATH}/{kind.verb}", give, methods=["POST"])


async def _parsed(write: Write, request: Request, plc: ControllerClient) -> Write:
    """A tag takes only a value of its own type, so text for it is parsed here."""
    layout = await layout_of(controller_of(request))
    if layout is None:
        raise RefusedError("this release cannot read the controller's logic")
    try:
        return write.parsed(partial(find_slot, layout))
    except RefusedError as refusal:
        raise await recorded(refusal, request, plc) from None


@endpoint
async def _acknowledge(request: Request) -> Json:
    """Only the occurrences that the user saw: one that has come again since stays as it is."""
    seen = await read_body(request, _Acknowledgement)
    async with _acting(request, Role.OPERATOR) as plc:
        waiting = [alarm for alarm in await plc.alarms() if alarm.acknowledged_by is None]
        chosen = [alarm for alarm in waiting if alarm.event_id in seen.event_ids]
        for alarm in chosen:
            await plc.acknowledge(alarm, seen.comment)
    return {"acknowledged": len(chosen)}


def _acting(request: Request, role: Role) -> AbstractAsyncContextManager[ControllerClient]:
    return site_of(request).acting(request, controller_of(request), role)


PART = Part(
    routes=[
        _route(Write, _Write),
        _route(SetForce, _Force),
        _route(Release, _Release),
        _route(Recover, _Recovery),
        Route(f"{CONTROLLER_PATH}/acknowledge", _acknowledge, methods=["POST"]),
    ]
)
