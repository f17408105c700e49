"""A controller's program in its server: variables, forces, logic, power flow and commands."""

import asyncio
from collections.abc import Awaitable, Callable, Collection, Sequence
from datetime import datetime
from typing import NoReturn

from asyncua import ua

from fumikiri.controller.refusal import RefusedError
from fumikiri.engine.layout import Layout
from fumikiri.files.gc_pause import collector_paused
from fumikiri.opcua import names
from fumikiri.opcua.commands import command_methods
from fumikiri.opcua.contract import Force, Logic, RunningController, Variable, WayBack
from fumikiri.opcua.documents import ForcesDocument, LogicDocument
from fumikiri.opcua.methods import JSON_OUTPUT, Call, Method, refusable
from fumikiri.opcua.nodes import Nodes
from fumikiri.opcua.server import OpcUaServer
from fumikiri.opcua.tags import Tags, no_variable
from fumikiri.opcua.users import Role

FLOW_INTERVAL_S = 0.1
# Turning a page ends one subscription and starts the next; the scan need not hear of the gap.
FLOW_LINGER_S = 2.0


class ProgramView:
    """Make it before the server listens."""

    def __init__(self, server: OpcUaServer, controller: RunningController) -> None:
        self._nodes, self._controller = server.nodes, controller
        self._tags = Tags(server.nodes)
        self._logic = Logic("", "", {})
        server.variable_at = self._variable_at
        server.chores.append(self._follow_watchers)
        server.add_methods(command_methods(controller.carry_out, self._tags.named))
        server.add_methods(_logic_methods(lambda: self._logic, controller.way_back))
        _show_at_rest(server.nodes, logic_hash="")

    async def set_layout(self, layout: Layout) -> None:
        """Show a program's variables. Each later image must be of this layout."""
        with collector_paused():
            self._tags.set_layout(layout)

    async def publish(
        self, image: bytes, at: datetime, bad: Collection[str] = (), forced: Collection[str] = ()
    ) -> None:
        """Show the scan of time `at`. `bad` names the inputs of lost modules."""
        self._tags.publish(image, at, bad, forced)

    async def publish_stale(self) -> None:
        """Mark every variable Bad until the next image."""
        self._tags.publish_stale()

    async def publish_logic(self, logic: Logic) -> None:
        """Say which logic runs."""
        self._logic = logic
        _show_hash(self._nodes, logic.logic_hash)

    async def publish_forces(self, forces: Sequence[Force]) -> None:
        """Show all the forces that are set."""
        _show_forces(self._nodes, forces)

    async def publish_flow(self, flow: bytes) -> None:
        """Show the power flow of the latest scan."""
        _show_flow(self._nodes, flow)

    def _variable_at(self, node: ua.NodeId) -> Variable | None:
        slot = self._tags.slot_of(node)
        return Variable(slot, self._controller) if slot else None

    async def _follow_watchers(self) -> None:
        """Power flow is on while someone is subscribed to it, so a client that dies ends it."""
        clock = asyncio.get_running_loop().time
        is_on, watched_at_s = False, 0.0
        while True:
            await asyncio.sleep(FLOW_INTERVAL_S)
            if self._nodes.is_watched(names.POWER_FLOW):
                watched_at_s = clock()
                if not is_on:
                    is_on = True
                    self._controller.watch_flow(True)
            elif is_on and clock() - watched_at_s >= FLOW_LINGER_S:
                is_on = False
                self._controller.watch_flow(False)
                await self.publish_flow(b"")


def show_no_program(server: OpcUaServer, reason: str, tags_hash: str) -> None:
    """Give a server that has no program the nodes which clients expect of every server.

    Its commands are refused for `reason`. Clients browse again when `tags_hash` changes.
    """

    async def refuse(*_: object) -> NoReturn:
        raise RefusedError(reason)

    server.add_methods(command_methods(refuse, no_variable))
    server.add_methods(_logic_methods(lambda: Logic("", tags_hash, {}), refuse))
    _show_at_rest(server.nodes, tags_hash)


def _logic_methods(
    running: Callable[[], Logic], way_back: Callable[[], Awaitable[WayBack]]
) -> dict[str, Method]:
    async def read(_: Call) -> list[str]:
        return [LogicDocument(content=running()).model_dump_json()]

    async def preview(_: Call) -> list[str]:
        back = await way_back()
        return [back.report, LogicDocument(content=back.logic).model_dump_json()]

    return {
        names.READ_LOGIC: Method(read, Role.VIEWER, "Read the running logic", {}, JSON_OUTPUT),
        names.PREVIEW_ROLLBACK: refusable(
            preview, Role.VIEWER, "Show what a rollback would run", {}, JSON_OUTPUT
        ),
    }


def _show_at_rest(nodes: Nodes, logic_hash: str) -> None:
    _show_hash(nodes, logic_hash)
    _show_forces(nodes, [])
    _show_flow(nodes, b"")


def _show_hash(nodes: Nodes, logic_hash: str) -> None:
    nodes.show(names.LOGIC_HASH, logic_hash, "String", "The hash of the running logic")


def _show_forces(nodes: Nodes, forces: Sequence[Force]) -> None:
    text = ForcesDocument(content=list(forces)).model_dump_json()
    nodes.show(names.FORCE_COUNT, len(forces), "Int64", "How many forces are set")
    nodes.show(names.FORCE_LIST, text, "String", "The forces that are set, as JSON")


def _show_flow(nodes: Nodes, flow: bytes) -> None:
    doc = "Power flow through the ladder, worked out only while a client subscribes to it"
    nodes.show(names.POWER_FLOW, flow, "ByteString", doc)
