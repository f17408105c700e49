"""The methods that say why a variable has its value, and where the pins lead: both their ends."""

import json
from collections.abc import Awaitable, Callable
from dataclasses import asdict
from datetime import datetime

from fumikiri.controller.refusal import RefusedError
from fumikiri.opcua.client import ControllerClient, NoSuchMethodError
from fumikiri.opcua.documents import DOCUMENT_FORMAT, unless_newer
from fumikiri.opcua.methods import JSON_OUTPUT, Call, Method, refusable
from fumikiri.opcua.users import Role
from fumikiri.opcua.variants import given_time, variant, wire_time
from fumikiri.why import steps
from fumikiri.why.wiring import Wiring

EXPLAIN = "Explain"
READ_WIRING = "ReadWiring"

Explain = Callable[[str, datetime | None, Wiring], Awaitable[str]]
"""Given a name, and a time or None for the present, gives a JSON document."""


class CannotExplainError(RefusedError):
    """The controller runs a release that lacks these methods."""


def explaining_methods(explain: Explain, wiring: Callable[[], Wiring]) -> dict[str, Method]:
    """Anyone who may read the history may call them."""

    async def run_explain(_: Call, name: str, at: datetime | None) -> list[str]:
        return ["", await explain(name, given_time(at), wiring())]

    async def read_wiring(_: Call) -> list[str]:
        return ["", json.dumps(DOCUMENT_FORMAT.stamped({"content": asdict(wiring())}))]

    asked = {"Name": ("String", "The variable"), "At": ("DateTime", "The moment, or null for now")}
    return {
        EXPLAIN: refusable(run_explain, Role.VIEWER, "Say why a value is so", asked, JSON_OUTPUT),
        READ_WIRING: refusable(
            read_wiring, Role.VIEWER, "Say where the pins lead", {}, JSON_OUTPUT
        ),
    }


async def ask_why(client: ControllerClient, name: str, at: datetime | None) -> str:
    """A controller's explanation, as a JSON document."""
    text = await _document(client, EXPLAIN, name, variant(wire_time(at), "DateTime"))
    return unless_newer(text, steps.JSON_FORMAT)


async def ask_wiring(client: ControllerClient) -> Wiring:
    """Where a controller's pins lead."""
    text = unless_newer(await _document(client, READ_WIRING), DOCUMENT_FORMAT)
    return Wiring.from_plain(json.loads(text)["content"])


async def _document(client: ControllerClient, method: str, *arguments: object) -> str:
    try:
        _, document = await client.command(method, *arguments)
    except NoSuchMethodError:
        raise CannotExplainError("the controller's release cannot explain") from None
    return document
