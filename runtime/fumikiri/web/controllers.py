"""A controller as the HMI sees it: one read-only connection that all pages share."""

import asyncio
import logging
from collections.abc import AsyncGenerator, Callable, Collection, Mapping
from contextlib import AbstractAsyncContextManager, aclosing
from dataclasses import dataclass
from pathlib import Path

from fumikiri.files.address import Address
from fumikiri.files.diagnostics import printable
from fumikiri.opcua import names
from fumikiri.opcua.browsing import Tag
from fumikiri.opcua.certificates import CertificateStore
from fumikiri.opcua.client import ControllerClient, Reading, connect
from fumikiri.opcua.transport import ConnectionFailedError, Login
from fumikiri.web.catalogue import Catalogue
from fumikiri.web.feed import Feed
from fumikiri.web.summary import Summary, summarise, summary_names

_RETRY_S = 0.5
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Source:
    """Where a controller is. Its name and file are unknown if only the address was given."""

    address: Address
    name: str | None = None
    file: Path | None = None

    @property
    def id(self) -> str:
        """What pages and addresses call it, from before it has answered."""
        return self.name or str(self.address)


@dataclass(frozen=True)
class Credentials:
    """How the HMI itself gets in, where controllers want encryption or refuse the anonymous."""

    certificates: CertificateStore | None = None
    login: Login | None = None


class WatchedController:
    """Stays connected while `run` runs, and calls `on_change` with its id when `summary` moves.

    `name` is the controller's own. Users see the summary's, which `real_names` gives for it.
    """

    def __init__(
        self,
        source: Source,
        credentials: Credentials,
        on_change: Callable[[str], None],
        real_names: Mapping[str, str],
        catalogue: Catalogue,
    ) -> None:
        self.id = self.name = source.id
        self._real_names, self._catalogue = real_names, catalogue
        self.file = source.file
        self.tags: dict[str, Tag] = {}
        self.logic_hash = ""
        self.summary = Summary(id=self.id, name=self._real_name, has_file=self.file is not None)
        self._source, self._credentials, self._on_change = source, credentials, on_change
        self._client: ControllerClient | None = None
        self._feed = Feed()
        self._failures = 0

    @property
    def online(self) -> bool:
        """Whether it answers."""
        return self.summary.online

    @property
    def client(self) -> ControllerClient:
        """The shared connection, for reading. Raises `ConnectionFailedError` if there is none."""
        if self._client is None:
            raise ConnectionFailedError(self.summary.trouble or f"{self.name} is not connected yet")
        return self._client

    @property
    def _real_name(self) -> str:
        return self._real_names.get(self.name, self.name)

    def watch(self, variables: Collection[str]) -> AsyncGenerator[dict[str, Reading], None]:
        """Readings and then their changes, which go bad while the controller is lost."""
        return self._feed.watch(variables)

    def connect_as(self, login: Login | None) -> AbstractAsyncContextManager[ControllerClient]:
        """A connection of its own, in a user's name."""
        certificates = self._credentials.certificates
        return connect(self._source.address, login=login, certificates=certificates)

    def check_identity(self, client: ControllerClient) -> None:
        """Refuse a controller that is not the one which the file describes."""
        if self._source.name not in (None, client.name):
            raise ConnectionFailedError(
                f"{self._source.address}: the controller there is {client.name}, not {self.name}"
            )

    async def run(self) -> None:
        """Connect, and connect again, until cancelled."""
        while True:
            try:
                await self._stay_connected()
            except* Exception as errors:  # Whatever a server sends, the others must stay in view.
                self._lose(_first_cause(errors))
                self._failures += 1
            await asyncio.sleep(_RETRY_S)

    async def _stay_connected(self) -> None:
        async with self.connect_as(self._credentials.login) as client:
            self.check_identity(client)
            self._client, self.name = client, client.name
            try:
                # First, because a slow controller that is being browsed can seem to be silent.
                await self._learn_tags(client)
                async with asyncio.TaskGroup() as tasks:
                    tasks.create_task(self._follow(client))
                    while True:
                        summarising = tasks.create_task(self._summarise())
                        await self._until_logic_changes()
                        await self._learn_tags(client)
                        summarising.cancel()
            finally:
                self._client = None

    async def _follow(self, client: ControllerClient) -> None:
        try:
            await self._feed.follow(client)
        except* ConnectionFailedError as errors:
            self._lose(_first_cause(errors))  # Now, because closing a dead connection takes time.
            raise

    async def _learn_tags(self, client: ControllerClient) -> None:
        logic_hash = str((await client.read(names.LOGIC_HASH)).value)
        # Browsing is costly. After one hiccup it is the same controller; after more, perhaps not.
        if logic_hash != self.logic_hash or self._failures > 1:
            tags = await self._catalogue.tags_of(client, logic_hash)
            self.tags = {tag.name: tag for tag in tags}
            self.logic_hash = logic_hash
            self._feed.renew()
        self._failures = 0

    async def _until_logic_changes(self) -> None:
        async with aclosing(self.watch([names.LOGIC_HASH])) as batches:
            async for batch in batches:
                if batch[names.LOGIC_HASH].value not in (None, self.logic_hash):
                    return

    async def _summarise(self) -> None:
        wanted = summary_names(self.tags)
        learnt = {"name": self._real_name, "logic_hash": self.logic_hash}
        known = self.summary.model_copy(update=learnt)
        readings: dict[str, Reading] = {}
        async with aclosing(self.watch(wanted)) as batches:
            async for batch in batches:
                readings |= batch
                if len(readings) == len(wanted) and readings[names.LOGIC_HASH].good:
                    known = summarise(known, self.tags, readings)
                    self._show(known)

    def _lose(self, cause: str) -> None:
        self._show(self.summary.model_copy(update={"online": False, "trouble": cause}))

    def _show(self, summary: Summary) -> None:
        if (summary.online, summary.trouble) != (self.online, self.summary.trouble):
            _log.info("%s", printable(f"{self.name}: {summary.trouble or 'connected'}"))
        if summary != self.summary:
            self.summary = summary
            self._on_change(self.id)


def _first_cause(error: BaseException) -> str:
    while isinstance(error, BaseExceptionGroup):
        error = error.exceptions[0]
    return str(error) if isinstance(error, ConnectionFailedError) else repr(error)
