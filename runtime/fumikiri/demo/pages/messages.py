"""What a demo and its web server tell each other."""

from dataclasses import dataclass

from fumikiri.opcua.transport import Login
from fumikiri.serving.api import Json
from fumikiri.web.controllers import Source
from fumikiri.web.geometry import Geometry

POLL_S = 0.05


@dataclass(frozen=True)
class Setup:
    """What to serve. Pages watch the bench as `topic`, and post their orders under `path`."""

    sources: list[Source]
    line: Geometry
    login: Login
    topic: str
    path: str


@dataclass(frozen=True)
class Invitation:
    """The server is up. Each link logs in once."""

    url: str
    printed_link: str
    browser_link: str


@dataclass(frozen=True)
class Order:
    """What an operator asks of the bench. `body` is JSON that has yet to be checked."""

    action: str
    body: bytes


@dataclass(frozen=True)
class Outcome:
    """The HTTP answer to the oldest order that has had none."""

    status: int
    content: Json


@dataclass(frozen=True)
class Sight:
    """The bench as pages show it."""

    content: Json


ToServer = Setup | Outcome | Sight
ToDemo = Invitation | Order
