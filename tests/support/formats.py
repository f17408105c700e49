"""The samples of stored and sent formats, which docs/reference/formats.md lists.

A sample of version 1 was made by the first release, if that release had the format.
tests/released/readers/ holds the JSON Schema of each model with which that release reads a message.
"""

import json
import socket
import threading
from contextlib import contextmanager

from jsonschema import Draft202012Validator

from fumikiri.files.formats import VERSION_MARK
from fumikiri.live.supervisor.console.protocol import SOCKET_FILE, socket_address
from tests.support.tools import ROOT

SAMPLES = ROOT / "tests" / "formats" / "samples"
INPUTS = SAMPLES.with_name("inputs")
NEWER = 99
PATIENCE_S = 60

_KINDS = {
    type(None): "null",
    bool: "boolean",
    int: "whole number",
    float: "number",
    str: "text",
    list: "list",
    dict: "object",
}


def json_sample(name):
    return json.loads((SAMPLES / name).read_text(encoding="utf-8"))


def binary_sample(name):
    return bytes.fromhex((SAMPLES / name).read_text())


def newer_json(name):
    """A sample that differs only in its version, so that nothing else can be why it is refused."""
    return json.dumps(json_sample(name) | {"version": NEWER})


def newer_payload(payload):
    return VERSION_MARK + bytes([NEWER]) + payload


def too_new(name):
    """The words in which a format of version `NEWER` is refused."""
    return f"it is from a newer Fumikiri (version {NEWER} of {name}, "


def lost_keys(sample, today):
    """Each key of a sample that is gone from today's JSON, or now holds another kind of value."""
    found = set(_shape(today))
    found |= {(place, "null") for place, _ in found}
    found |= {(place, "number") for place, kind in found if kind == "whole number"}
    return sorted(f"{place}: {kind}" for place, kind in set(_shape(sample)) - found)


def released_complaints(name, text):
    """What the first release's reader of a format has against some JSON."""
    schema = json.loads((ROOT / "tests/released/readers" / f"{name}.json").read_text())
    return [error.message for error in Draft202012Validator(schema).iter_errors(json.loads(text))]


@contextmanager
def console_that_answers(state_dir, answer):
    """Stands in for a controller for one request. Gives a list, which will hold that request."""
    heard = []

    def serve():
        with listener.accept()[0] as line, line.makefile() as requests:
            heard.append(requests.readline())
            line.sendall(answer.strip().encode() + b"\n")

    with socket.socket(socket.AF_UNIX) as listener:
        with socket_address(state_dir) as address:
            listener.bind(address)
        listener.listen()
        listener.settimeout(PATIENCE_S)
        server = threading.Thread(target=serve)
        server.start()
        yield heard
        server.join()
    (state_dir / SOCKET_FILE).unlink()


def _shape(value, place=""):
    yield place, _KINDS[type(value)]
    if isinstance(value, dict):
        for key, each in value.items():
            yield from _shape(each, f"{place}.{key}")
    elif isinstance(value, list):
        for each in value:
            yield from _shape(each, f"{place}[]")
