"""Showing what a rollback would do, and then doing just that."""

from fumikiri.controller.commands import Outcome
from fumikiri.controller.refusal import RefusedError
from fumikiri.opcua.client import ControllerClient, NoSuchMethodError
from fumikiri.opcua.contract import WayBack
from fumikiri.web.editor.listing import Answer
from fumikiri.web.editor.review import changes
from fumikiri.web.editor.saving import digest
from fumikiri.web.editor.workspace import Workspace


async def describe_way_back(workspace: Workspace, columns: int | None) -> Answer:
    """Both versions and how they differ; or the controller's `refusal`, if there is no way back."""
    try:
        back = await workspace.controller.client.way_back()
    except NoSuchMethodError:  # The first release can roll back, but cannot say to what.
        return {"untold": True}
    except RefusedError as refusal:
        return {"refusal": str(refusal)}
    running = await workspace.running(ask=True)
    answer: Answer = {
        "hash": back.logic.logic_hash,
        "runningHash": running.logic_hash,
        "entries": back.report.splitlines(),
        "seen": _mark_of(back),
    }
    if columns is None:
        return answer
    return answer | await workspace.worker.do(
        lambda: changes(running, workspace.program_of(back.logic), columns)
    )


async def roll_back(client: ControllerClient, seen: str, *, anyway: bool) -> Outcome:
    """Refused if someone has changed the logic since the user was shown `seen`."""
    if seen and _mark_of(await client.way_back()) != seen:
        raise RefusedError("the logic has been changed since this difference was shown")
    return await client.rollback(anyway=anyway)


def _mark_of(back: WayBack) -> str:
    return digest(back.logic.logic_hash + back.report)
