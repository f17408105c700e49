"""Logging in and out. A login is good wherever a controller accepts it."""

import asyncio
import time

from pydantic import BaseModel, Field
from starlette.requests import Request
from starlette.responses import Response
from starlette.routing import Route

from fumikiri.opcua.attempts import LoginAttempts
from fumikiri.opcua.transport import (
    ConnectionFailedError,
    Login,
    LoginRefusedError,
    TooManyLoginsError,
)
from fumikiri.opcua.users import MAX_PASSWORD_BYTES, Role
from fumikiri.serving.api import ApiError, Json, endpoint, json_response, read_body
from fumikiri.web.controllers import WatchedController
from fumikiri.web.sessions import SESSION_LIFETIME_S, Session
from fumikiri.web.site import Part, Site, cookie_name, site_of

SESSION_PATH = "/api/session"


class _Attempt(BaseModel):
    user: str = Field(default="", max_length=64)
    password: str = Field(default="", max_length=MAX_PASSWORD_BYTES)
    ticket: str = Field(default="", max_length=64)


def login_part() -> Part:
    """The routes, with a count of attempts of their own."""
    attempts = LoginAttempts()

    @endpoint
    async def log_in(request: Request) -> Response:
        site, attempt = site_of(request), await read_body(request, _Attempt)
        host = request.client.host if request.client else ""
        guessed = "" if attempt.ticket else attempt.user
        if not attempts.begin(host, guessed, time.monotonic()):
            raise _too_many_logins()
        login = _login_of(site, attempt)
        if attempt.ticket:  # It is genuine, so whatever fails next is no guess.
            attempts.succeed(host, guessed)
        roles = await _roles(site, login)
        if attempt.ticket and not site.sessions.redeem_ticket(attempt.ticket):
            raise _ticket_used()
        attempts.succeed(host, guessed)
        site.sessions.close(request.cookies.get(cookie_name(request), ""))
        token = site.sessions.open(login, roles)
        response = json_response(_described(site.sessions.find(token)))
        response.set_cookie(
            cookie_name(request),
            token,
            max_age=SESSION_LIFETIME_S,
            secure=request.headers.get("origin", request.url.scheme).startswith("https"),
            httponly=True,
            samesite="strict",
        )
        return response

    return Part(
        routes=[
            Route(SESSION_PATH, _who),
            Route(SESSION_PATH, log_in, methods=["POST"]),
            Route(f"{SESSION_PATH}/end", _log_out, methods=["POST"]),
        ]
    )


@endpoint
async def _who(request: Request) -> Json:
    """With `controller`, it first asks that one again, since roles change."""
    site, asked = site_of(request), request.query_params.get("controller")
    session = site.session(request)
    # Asking one that has refused would only count there as a guess.
    if session and asked and asked not in session.strangers:
        answer = await _role_at(site.controller(asked), session.login)
        if not isinstance(answer, ConnectionFailedError):
            session.hear(asked, answer)
    return _described(site.session(request))


@endpoint
async def _log_out(request: Request) -> Response:
    site_of(request).sessions.close(request.cookies.get(cookie_name(request), ""))
    response = json_response(_described(None))
    response.delete_cookie(cookie_name(request))
    return response


def _login_of(site: Site, attempt: _Attempt) -> Login:
    if attempt.ticket:
        if login := site.sessions.login_of_ticket(attempt.ticket):
            return login
        raise _ticket_used()
    if not (attempt.user and attempt.password):
        raise _wrong_login()
    return Login(attempt.user, attempt.password)


async def _roles(site: Site, login: Login) -> dict[str, Role | None]:
    """Ask those that answer, so that one dead controller does not make everyone wait."""
    everyone = list(site.controllers.values())
    asked = [controller for controller in everyone if controller.online] or everyone
    answers = await asyncio.gather(*(_role_at(controller, login) for controller in asked))
    by_id = zip((controller.id for controller in asked), answers, strict=True)
    roles = {each: a for each, a in by_id if not isinstance(a, ConnectionFailedError)}
    if any(roles.values()):
        return roles
    if any(isinstance(answer, TooManyLoginsError) for answer in answers):
        raise _too_many_logins()
    if roles:
        raise _wrong_login()
    raise ApiError(502, "unreachable", "; ".join(map(str, answers)))


async def _role_at(
    controller: WatchedController, login: Login
) -> Role | ConnectionFailedError | None:
    """None if the controller has no such account."""
    try:
        async with controller.connect_as(login) as client:
            controller.check_identity(client)
            return await client.role()
    except ConnectionFailedError as error:
        return None if type(error) is LoginRefusedError else error


def _ticket_used() -> ApiError:
    return ApiError(403, "ticket_used", "that link has been used, or is too old")


def _too_many_logins() -> ApiError:
    return ApiError(429, "too_many_logins", "too many failed logins; wait a minute")


def _wrong_login() -> ApiError:
    return ApiError(403, "wrong_login", "wrong user name or password")


def _described(session: Session | None) -> Json:
    if session is None:
        return {"user": None, "roles": {}}
    strangers = {"strangers": sorted(session.strangers)} if session.strangers else {}
    return {"user": session.user, "roles": session.roles, **strangers}
