"""What a demo and its web server tell each other."""

from dataclasses import dataclass

from fumikiri.opcua.transport import Login
from fumikiri.serving.api import Json
from fumikiri.web.controllers import Source
from fumikiri.web.geometry import Geometry

POLL_S = 0.05


@dataclass(frozen=True)
class Setup:
    """What to serve. Pages watch the bench as `topic`, and post their actions under `path`."""

    sources: list[Source]
    line: Geometry
    login: Login
    topic: str
    path: str


@dataclass(frozen=True)
class Links:
    """The server is up. Each link logs in once."""

    url: str
    printed_link: str
    browser_link: str

    def to_print(self) -> dict[str, str]:
        """The addresses for the terminal, by label."""
        return {"Web page": self.url, "Log in, once": self.printed_link}


@dataclass(frozen=True)
class Action:
    """What an operator asks of the bench. `body` is JSON that has yet to be checked."""

    name: str
    body: bytes


@dataclass(frozen=True)
class Answer:
    """The HTTP answer to the oldest action that has had none."""

    status: int
    content: Json


@dataclass(frozen=True)
class BenchState:
    """The bench as pages show it."""

    content: Json


ToServer = Setup | Answer | BenchState
ToDemo = Links | Action
