"""All that one HMI shows and who may change it, and the parts that it is built from."""

import asyncio
from collections.abc import AsyncGenerator, AsyncIterator, Callable, Mapping, Sequence
from contextlib import asynccontextmanager, suppress
from dataclasses import dataclass, field

from starlette.requests import HTTPConnection, Request
from starlette.routing import BaseRoute

from fumikiri.controller.refusal import describe_change
from fumikiri.opcua.client import ControllerClient
from fumikiri.opcua.transport import LoginRefusedError, TooManyLoginsError
from fumikiri.opcua.users import Role
from fumikiri.serving.api import ApiError, Json
from fumikiri.web.catalogue import Catalogue
from fumikiri.web.contact import Contact
from fumikiri.web.controllers import Credentials, Source, WatchedController
from fumikiri.web.feed import Changes
from fumikiri.web.geometry import Geometry
from fumikiri.web.sessions import Session, Sessions
from fumikiri.web.summary import Summary

CONTROLLER_PATH = "/api/controllers/{controller}"

Topic = Callable[["Site", dict[str, Json]], AsyncGenerator[Json, None]]
"""What a page subscribes to: given its parameters, yields each message for it."""


@dataclass(frozen=True)
class Part:
    """A feature's routes and topics, and the module under hmi/ that declares its views."""

    routes: Sequence[BaseRoute] = ()
    topics: Mapping[str, Topic] = field(default_factory=dict)
    script: str | None = None


class Site:
    """The controllers and the sessions. `line` is the track diagram's geometry, if known.

    `names` gives the real name for each controller's own, in line order. Controllers that it
    leaves out come after those, as they were given.
    """

    def __init__(
        self,
        sources: Sequence[Source],
        credentials: Credentials | None = None,
        line: Geometry | None = None,
        names: Mapping[str, str] | None = None,
    ) -> None:
        credentials, names = credentials or Credentials(), names or {}
        self.real_names = names
        self._ranks = {name: rank for rank, name in enumerate(names)}
        catalogue = Catalogue()
        self._as_given = [
            WatchedController(source, credentials, self._note, names, catalogue)
            for source in sources
        ]
        self.controllers = self._in_line_order()
        self.contacts = {each: Contact() for each in self.controllers}
        self.sessions = Sessions()
        self.line = line
        self._readers: set[Changes] = set()

    def controller(self, controller_id: object) -> WatchedController:
        """The controller that a page names."""
        if found := self.controllers.get(str(controller_id)):
            return found
        raise ApiError(404, "not_found", f"there is no controller '{controller_id}'")

    async def summaries(self) -> AsyncGenerator[list[Summary], None]:
        """Every controller's summary, and then those that change, always in line order."""
        changes = Changes()
        self._readers.add(changes)
        try:
            yield [self._summary(each) for each in self.controllers]
            while True:
                changed = await changes.take()
                yield [self._summary(each) for each in self.controllers if each in changed]
        finally:
            self._readers.remove(changes)

    @asynccontextmanager
    async def connected(self) -> AsyncIterator[None]:
        """Watch the controllers while the block runs."""
        tasks = [asyncio.create_task(each.run()) for each in self.controllers.values()]
        try:
            yield
        finally:
            for task in tasks:
                task.cancel()
            await asyncio.gather(*tasks, return_exceptions=True)

    def session(self, connection: HTTPConnection) -> Session | None:
        """The session that a request belongs to."""
        return self.sessions.find(connection.cookies.get(cookie_name(connection), ""))

    def require(self, connection: HTTPConnection, role: Role) -> Session:
        """The session, if some controller last gave its user this role."""
        session = self.session(connection)
        if session is None:
            raise ApiError(401, "login_needed", "log in first")
        if not any(held.includes(role) for held in session.roles.values()):
            raise _needs(role)
        return session

    @asynccontextmanager
    async def acting(
        self, request: Request, controller: WatchedController, role: Role
    ) -> AsyncIterator[ControllerClient]:
        """A connection in the user's name, so that the controller judges and records a change."""
        session = self.require(request, Role.VIEWER)
        try:
            async with controller.connect_as(session.login) as client:
                controller.check_identity(client)
                session.hear(controller.id, held := await client.role())
                if not held.includes(role):
                    raise await recorded(_needs(role), request, client)
                yield client
        except TooManyLoginsError as error:
            raise ApiError(429, "too_many_logins", str(error)) from error
        except LoginRefusedError as error:
            session.hear(controller.id, None)
            if not session.roles:
                raise ApiError(401, "login_needed", str(error)) from error
            detail = f"{session.user} has no account on {controller.name}"
            raise ApiError(403, "no_account", detail) from error

    def _summary(self, controller_id: str) -> Summary:
        return self.contacts[controller_id].with_alarm(self.controllers[controller_id].summary)

    def _in_line_order(self) -> dict[str, WatchedController]:
        last = len(self._ranks)
        ordered = sorted(self._as_given, key=lambda each: self._ranks.get(each.name, last))
        return {controller.id: controller for controller in ordered}

    def _note(self, controller_id: str) -> None:
        changed = [controller_id]
        # One that was given by its address finds its place only when it has said its name.
        if self.controllers[controller_id].file is None:
            before, self.controllers = self.controllers, self._in_line_order()
            if list(before) != list(self.controllers):
                changed = list(self.controllers)
        self.contacts[controller_id].note(self.controllers[controller_id].summary)
        for changes in self._readers:
            changes.note(changed)


def site_of(connection: HTTPConnection) -> Site:
    """The site that a request is for."""
    site: Site = connection.app.state.site
    return site


def controller_of(connection: HTTPConnection) -> WatchedController:
    """The controller that a request's path names."""
    return site_of(connection).controller(connection.path_params["controller"])


async def recorded(refusal: Exception, request: Request, client: ControllerClient) -> Exception:
    """A refusal of the HMI's own, once the controller has it on record as it has its own."""
    name, arguments = request.url.path.rpartition("/")[2].capitalize(), {}
    with suppress(ValueError, TypeError, RecursionError):
        arguments = dict(await request.json())
    pairs = ((str(key), value) for key, value in arguments.items())
    await client.log_refusal(describe_change(name, pairs), str(refusal))
    return refusal


def cookie_name(connection: HTTPConnection) -> str:
    """Browsers share cookies between a host's ports, so each port has a name of its own."""
    return f"fumikiri-{connection.scope['server'][1]}"


def _needs(role: Role) -> ApiError:
    return ApiError(403, f"needs_{role}", f"that needs the role {role}")
