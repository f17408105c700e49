"""Speaking to an HMI as its pages do, without a browser."""

import json
import subprocess
from contextlib import closing, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPMessage
from urllib.parse import urlsplit

from websockets.sync.client import connect

from tests.support import controllers
from tests.support.opcua import PASSWORD
from tests.support.tools import COMMAND

PATIENCE_S = 60


@dataclass(frozen=True)
class Answer:
    status: int
    headers: HTTPMessage
    content: bytes

    @property
    def json(self):
        return json.loads(self.content)

    @property
    def refusal(self):
        return self.status, self.json["code"]


class Visitor:
    """Keeps its cookie, as a browser would."""

    def __init__(self, url):
        self.address = urlsplit(url).netloc
        self.cookie = ""

    def request(self, path, body=None, **headers):
        """GET, or POST a body as JSON."""
        content = None if body is None else json.dumps(body)
        sent = {name.replace("_", "-"): value for name, value in headers.items()}
        with closing(HTTPConnection(self.address, timeout=PATIENCE_S)) as connection:
            method = "GET" if body is None else "POST"
            connection.request(method, path, content, {"cookie": self.cookie} | sent)
            response = connection.getresponse()
            self.cookie = response.getheader("set-cookie", self.cookie).partition(";")[0]
            return Answer(response.status, response.headers, response.read())

    def log_in(self, user, password=PASSWORD):
        return self.request("/api/session", {"user": user, "password": password})

    def socket(self, **options):
        headers = {"cookie": self.cookie} if self.cookie else {}
        url = f"ws://{self.address}/api/live"
        return connect(url, additional_headers=headers, proxy=None, **options)


def log_in(page, url, user):
    """Log a browser's profile in to a `running_hmi`, as one of a `Rig`'s users."""
    login = {"user": user, "password": controllers.PASSWORD}
    assert page.request.post(f"{url}api/session", data=login).ok


def subscribe(socket, topic, number=1, **params):
    socket.send(json.dumps({"id": number, "topic": topic, "params": params}))


def hear(socket, wanted=lambda _message: True):
    """The next message that is `wanted`, other than a heartbeat."""
    for _ in range(PATIENCE_S * 3):
        message = json.loads(socket.recv(PATIENCE_S))
        if message and wanted(message):
            return message
    raise AssertionError("the message never came")


@contextmanager
def running_hmi(folder, *arguments, password=""):
    """The real `fumikiri hmi`. Gives its process and its address."""
    process = subprocess.Popen(
        [*COMMAND, "hmi", *map(str, arguments)],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        text=True,
        cwd=folder,
    )
    with process:
        try:
            print(password, file=process.stdin, flush=True)
            said = process.stdout.readline()
            assert said.startswith("The HMI is at "), said
            yield process, said.split()[-1]
        finally:
            process.kill()
