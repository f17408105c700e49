"""A controller's OPC UA: its server, and the link's telegrams in both directions."""

from collections.abc import Awaitable, Iterator
from functools import partial
from typing import Self

import structlog

from fumikiri.live.process.history import History
from fumikiri.live.process.parts import Parts, Working
from fumikiri.live.process.tasks import until_one_ends
from fumikiri.live.supervisor.alarms import severity_of
from fumikiri.live.supervisor.opcua_publisher import OpcUaPublisher
from fumikiri.live.supervisor.operations import Operations
from fumikiri.live.supervisor.overview_builder import OverviewBuilder
from fumikiri.live.supervisor.scan_listener import ScanListener
from fumikiri.live.supervisor.scan_runner import ScanRunner
from fumikiri.live.supervisor.wiring import wiring_to_explain
from fumikiri.opcua.explaining import explaining_methods
from fumikiri.opcua.link import first_copies, follow_peer
from fumikiri.opcua.program_view import ProgramView
from fumikiri.opcua.server import OpcUaServer

_log = structlog.get_logger()


class OpcUaService:
    """Showing the tags is a part of its own, so that the link outlives a fault in it."""

    def __init__(
        self,
        server: OpcUaServer,
        program: ProgramView,
        runner: ScanRunner,
        listener: ScanListener,
        overviews: OverviewBuilder,
    ) -> None:
        self.has_listened = False
        self._server, self._runner, self._listener = server, runner, listener
        self._publisher = OpcUaPublisher(server, program, runner, listener, overviews)
        self._config = runner.live.project.config

    @classmethod
    async def create(
        cls,
        runner: ScanRunner,
        listener: ScanListener,
        overviews: OverviewBuilder,
        operations: Operations,
        history: History,
    ) -> Self:
        """Build the server, which takes a second or two."""
        config = runner.live.project.config
        server = await OpcUaServer.create(
            config.name, config.settings.opcua, config.state_dir, operations
        )
        overviews.server_alarms = lambda: server.own_alarms
        server.severity_of = lambda key: severity_of(key, runner.live.project.config.alarms)
        methods = explaining_methods(
            history.explanation, lambda: wiring_to_explain(runner.live.project)
        )
        server.add_methods(methods)
        return cls(server, ProgramView(server, operations), runner, listener, overviews)

    async def serve(self, parts: Parts, working: Working) -> None:
        """Run until cancelled. Raises `InputError` if the port cannot be had."""
        server = self._server
        for peer in self._config.link.peers if self._config.link else ():
            await server.send_telegram(peer.name, b"")
        await until_one_ends(
            parts.keep("Tags", "The update of OPC UA's tags", self._publisher.keep_showing),
            self._listen(working),
        )

    async def _listen(self, working: Working) -> None:
        server = self._server
        await self._publisher.was_tried.wait()  # No client may find the controller without tags.
        await server.listen(self._config.document.at("opcua", "listen"))
        try:
            _log.info("OPC UA listening", url=server.url)
            self.has_listened = True
            working()
            await until_one_ends(self._offer_telegrams(), *self._followers())
        finally:
            await server.stop()

    async def _offer_telegrams(self) -> None:
        while True:
            while self._listener.telegrams:
                await self._server.send_telegram(*self._listener.telegrams.popitem())
            await self._listener.new_telegram.wait()

    def _followers(self) -> Iterator[Awaitable[None]]:
        if (link := self._config.settings.link) is None:
            return
        for name, peer in link.peers.items():
            deliver = partial(self._runner.deliver, name)
            take = first_copies(deliver) if peer.second_endpoint else deliver
            for endpoint in filter(None, (peer.endpoint, peer.second_endpoint)):
                yield follow_peer(
                    self._config.name,
                    name,
                    endpoint,
                    self._server.certificates,
                    take,
                    encrypted_only=self._config.settings.opcua.security == "required",
                    heartbeat_ms=link.heartbeat,
                )
