"""The method that says why a variable has its value."""

from collections.abc import Awaitable, Callable
from datetime import datetime

from fumikiri.opcua.commands import refusable
from fumikiri.opcua.methods import Call, Method
from fumikiri.opcua.users import Role
from fumikiri.opcua.variants import given_time

EXPLAIN = "Explain"

Explain = Callable[[str, datetime | None], Awaitable[str]]
"""Given a name, and a time or None for the present, gives a JSON document."""


def explain_method(explain: Explain) -> Method:
    """Anyone who may read the history may call it."""

    async def run(_: Call, name: str, at: datetime | None) -> list[str]:
        return ["", await explain(name, given_time(at))]

    inputs = {"Name": ("String", "The variable"), "At": ("DateTime", "The moment, or null for now")}
    outputs = {"Json": ("String", "A versioned JSON document")}
    return refusable(run, Role.VIEWER, "Say why a variable has its value", inputs, outputs)
