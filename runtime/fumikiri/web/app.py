"""The HMI's ASGI application, put together from parts."""

from collections.abc import Sequence

from starlette.applications import Starlette
from starlette.middleware import Middleware
from starlette.requests import HTTPConnection, Request
from starlette.responses import Response
from starlette.routing import Mount, Route, WebSocketRoute
from starlette.types import ASGIApp, Receive, Scope, Send
from starlette.websockets import WebSocket

from fumikiri.controller.places import Places
from fumikiri.files.address import Address
from fumikiri.serving.api import API_FORMAT, ApiError, Json, endpoint
from fumikiri.serving.security import Hosts, RequestChecks, refuse
from fumikiri.serving.server import static_files
from fumikiri.web.logins import SESSION_PATH, login_part
from fumikiri.web.site import Part, Site
from fumikiri.web.sockets import MAX_PAGES, PageSocket


def create_app(site: Site, parts: Sequence[Part], hosts: Hosts | None = None) -> ASGIApp:
    """With `hosts`, other machines are expected, perhaps by proxy, so viewing needs a login."""
    parts, hosts = [login_part(), *parts], hosts or Hosts()
    topics = {name: topic for part in parts for name, topic in part.topics.items()}
    scripts = [part.script for part in parts if part.script]
    files = static_files()
    pages: Places[PageSocket] = Places("pages", MAX_PAGES)

    def may_view(connection: HTTPConnection) -> bool:
        is_local = connection.client is not None and Address(*connection.client).is_loopback
        return (is_local and not hosts.names) or site.session(connection) is not None

    def viewers_only(app: ASGIApp) -> ASGIApp:
        async def gate(scope: Scope, receive: Receive, send: Send) -> None:
            if _is_public(scope) or may_view(HTTPConnection(scope)):
                await app(scope, receive, send)
            else:
                await refuse(ApiError(401, "login_needed", "log in first"), scope, receive, send)

        return gate

    async def index(request: Request) -> Response:
        return await files.get_response("index.html", request.scope)

    @endpoint
    async def describe(_request: Request) -> Json:
        return API_FORMAT.stamped({"scripts": scripts, "topics": list(topics), "line": site.line})

    async def live(socket: WebSocket) -> None:
        await PageSocket(socket, topics, lambda: may_view(socket)).run(pages)

    app = Starlette(
        routes=[
            Route("/", index),
            Mount("/static", files),
            Route("/api/site", describe),
            WebSocketRoute("/api/live", live),
            *(route for part in parts for route in part.routes),
        ],
        middleware=[Middleware(viewers_only)],
        lifespan=lambda _app: site.connected(),
    )
    app.state.site = site
    return RequestChecks(app, hosts)


def _is_public(scope: Scope) -> bool:
    """The pages' own files, and what it takes to log in."""
    path = scope.get("path", "/")
    return path in ("/", SESSION_PATH) or path.startswith("/static/")
