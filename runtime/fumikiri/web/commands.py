"""What operators and engineers change. Each goes to the controller in the user's own name."""

from contextlib import AbstractAsyncContextManager

from pydantic import BaseModel, Field
from starlette.requests import Request
from starlette.routing import Route

from fumikiri.controller.refusal import RefusedError
from fumikiri.controller.values import find_slot, parse_value
from fumikiri.opcua.client import ControllerClient
from fumikiri.opcua.users import Role
from fumikiri.serving.api import Json, endpoint, read_body
from fumikiri.web.site import CONTROLLER_PATH, Part, controller_of, recorded, site_of
from fumikiri.web.values import Name
from fumikiri.web.variables import layout_of


class _Write(BaseModel):
    name: Name
    value: str = Field(max_length=100)


class _Force(_Write):
    duration_ms: int = Field(gt=0, lt=2**53)


class _Release(BaseModel):
    name: Name | None


class _Recovery(BaseModel):
    confirm: bool


class _Acknowledgement(BaseModel):
    event_ids: list[str] = Field(max_length=1000)
    comment: str = Field(default="", max_length=200)


@endpoint
async def _write(request: Request) -> Json:
    write = await read_body(request, _Write)
    async with _acting(request, Role.OPERATOR) as plc:
        layout = await layout_of(controller_of(request))
        if layout is None:
            raise RefusedError("this release cannot read the controller's logic")
        try:
            slot = find_slot(layout, write.name)
            value = parse_value(slot, write.value)
        except ValueError as error:
            raise await recorded(RefusedError(str(error)), request, plc) from error
        await plc.write(slot.name, value)
    return {}


@endpoint
async def _force(request: Request) -> Json:
    force = await read_body(request, _Force)
    async with _acting(request, Role.ENGINEER) as plc:
        await plc.force(force.name, force.value, force.duration_ms)
    return {}


@endpoint
async def _release(request: Request) -> Json:
    release = await read_body(request, _Release)
    async with _acting(request, Role.ENGINEER) as plc:
        await plc.release(release.name)
    return {}


@endpoint
async def _recover(request: Request) -> Json:
    step = await read_body(request, _Recovery)
    async with _acting(request, Role.OPERATOR) as plc:
        await plc.recover(step.confirm)
    return {}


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
        Route(f"{CONTROLLER_PATH}/write", _write, methods=["POST"]),
        Route(f"{CONTROLLER_PATH}/force", _force, methods=["POST"]),
        Route(f"{CONTROLLER_PATH}/release", _release, methods=["POST"]),
        Route(f"{CONTROLLER_PATH}/recover", _recover, methods=["POST"]),
        Route(f"{CONTROLLER_PATH}/acknowledge", _acknowledge, methods=["POST"]),
    ]
)
