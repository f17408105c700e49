"""A dispatcher's commands. Each goes to the centre in the user's own name."""

from typing import Annotated, ClassVar

from pydantic import BaseModel, Field, FiniteFloat
from starlette.requests import Request
from starlette.routing import Route

from fumikiri.controller.refusal import RefusedError
from fumikiri.opcua.users import Role
from fumikiri.serving.api import ApiError, Json, endpoint, read_body
from fumikiri.utcs.refusals import Reason, read_refusal
from fumikiri.utcs.server import names
from fumikiri.web.site import CONTROLLER_PATH, Part, controller_of, site_of

_Text = Annotated[str, Field(max_length=200)]


class _Command(BaseModel):
    """Its fields are the arguments of `method`, in order."""

    method: ClassVar[str]

    def call(self) -> tuple[str, list[object]]:
        """The method, and its arguments."""
        return self.method, list(self.model_dump().values())


class _Restrict(_Command):
    method = names.RESTRICT

    name: _Text
    from_m: FiniteFloat
    to_m: FiniteFloat
    speed_mps: FiniteFloat


class _Change(_Command):
    """With the `stamp` of what its user saw, it is refused if that has changed."""

    method_as_seen: ClassVar[str]

    stamp: _Text | None = Field(default=None, exclude=True)

    def call(self) -> tuple[str, list[object]]:
        """The method, and its arguments."""
        method, arguments = super().call()
        if self.stamp is None:
            return method, arguments
        return self.method_as_seen, [*arguments, self.stamp]


class _Lift(_Change):
    method, method_as_seen = names.LIFT, names.LIFT_AS_SEEN

    name: _Text


class _Reroute(_Change):
    method, method_as_seen = names.REROUTE, names.REROUTE_AS_SEEN

    train: _Text
    station: _Text
    loop: bool


class _CentreRefusalError(ApiError):
    """A refusal that also has its `reason` and `particulars`, for a page to word."""

    def __init__(self, sentence: str, reason: Reason, particulars: dict[str, str]) -> None:
        super().__init__(409, "refused", sentence)
        self._wording = {"reason": reason.code, "particulars": particulars}

    def document(self) -> Json:
        """What the page is told."""
        return super().document() | self._wording


def _route(path: str, body: type[_Command]) -> Route:
    @endpoint
    async def carry_out(request: Request) -> Json:
        method, arguments = (await read_body(request, body)).call()
        site = site_of(request)
        try:
            async with site.acting(request, controller_of(request), Role.OPERATOR) as centre:
                await centre.command(method, *arguments)
        except RefusedError as error:
            if known := read_refusal(str(error)):
                raise _CentreRefusalError(str(error), *known) from error
            raise
        return {}

    return Route(f"{CONTROLLER_PATH}/{path}", carry_out, methods=["POST"])


PART = Part(
    routes=[_route("restrict", _Restrict), _route("lift", _Lift), _route("reroute", _Reroute)],
    script="utcs/part.js",
)
