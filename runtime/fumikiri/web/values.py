"""Live values for pages: every controller's summary, any variables, and the list of them."""

from collections.abc import AsyncGenerator
from contextlib import aclosing
from typing import Annotated

from pydantic import BaseModel, Field
from starlette.requests import Request
from starlette.routing import Route

from fumikiri.serving.api import Json, endpoint
from fumikiri.web.site import CONTROLLER_PATH, Part, Site, controller_of
from fumikiri.web.summary import shown
from fumikiri.web.variables import variables_of

MAX_NAMES = 2000
Name = Annotated[str, Field(min_length=1, max_length=500)]


class _Watched(BaseModel):
    controller: str
    names: list[Name] = Field(max_length=MAX_NAMES)


async def _summaries(site: Site, _params: dict[str, Json]) -> AsyncGenerator[Json, None]:
    async with aclosing(site.summaries()) as batches:
        async for batch in batches:
            yield batch


async def _values(site: Site, params: dict[str, Json]) -> AsyncGenerator[Json, None]:
    watched = _Watched.model_validate(params)
    controller = site.controller(watched.controller)
    async with aclosing(controller.watch(watched.names)) as batches:
        async for batch in batches:
            yield shown(batch, controller.tags)


@endpoint
async def _tags(request: Request) -> Json:
    return await variables_of(controller_of(request))


PART = Part(
    routes=[Route(f"{CONTROLLER_PATH}/tags", _tags)],
    topics={"summaries": _summaries, "values": _values},
)
