"""asyncua's server, set up with this project's endpoints, sessions and limits."""

import asyncio
import gc
import math
from datetime import UTC, datetime
from importlib.metadata import version
from pathlib import Path

from asyncua import ua
from asyncua.common.connection import TransportLimits
from asyncua.crypto.permission_rules import User
from asyncua.server.internal_server import InternalServer
from asyncua.server.server import Server

from fumikiri.controller.opcua_settings import OpcUaSettings
from fumikiri.files.gc_pause import collector_paused
from fumikiri.opcua import names
from fumikiri.opcua.access import AccessControl
from fumikiri.opcua.capabilities import capabilities
from fumikiri.opcua.decoding import bound_variants
from fumikiri.opcua.listener import Listener
from fumikiri.opcua.session import MAX_MESSAGE_BYTES, Services, Session
from fumikiri.opcua.standard_nodes import LazyNodes
from fumikiri.opcua.transport import silence_asyncua
from fumikiri.opcua.x509 import Identity

_CHUNK_BYTES = 65535

_ENCRYPTED = [
    ua.SecurityPolicyType.Basic256Sha256_SignAndEncrypt,
    ua.SecurityPolicyType.Aes128Sha256RsaOaep_SignAndEncrypt,
    ua.SecurityPolicyType.Aes256Sha256RsaPss_SignAndEncrypt,
]


class Core(InternalServer):
    """Makes this project's sessions in place of asyncua's."""

    services: Services

    def __init__(self) -> None:
        super().__init__()
        self.allow_remote_admin = False

    async def load_standard_address_space(self, shelf_file: Path | None = None) -> None:
        """Take the standard's nodes from the cache."""
        vars(self.aspace)["_nodes"] = await asyncio.to_thread(LazyNodes)

    def create_session(
        self, name: str, user: User | None = None, external: bool = False
    ) -> Session:
        """A session for a client."""
        return Session(self, name, self.services)


class Stack(Server):
    """The protocol, with the standard's nodes and none of the controller's."""

    def __init__(self, name: str, settings: OpcUaSettings, access_control: AccessControl) -> None:
        silence_asyncua()
        bound_variants()
        self.core = Core()
        super().__init__(self.core)
        self.name, self.manufacturer_name = f"Fumikiri {name}", "Fumikiri"
        self.product_uri = names.NAMESPACE
        self.set_endpoint(f"opc.tcp://{settings.listen}")
        plain = [ua.SecurityPolicyType.NoSecurity] if settings.security == "optional" else []
        self.set_security_policy(plain + _ENCRYPTED)
        anonymous: list[type] = [ua.AnonymousIdentityToken] if settings.anonymous == "read" else []
        self.set_identity_tokens([*anonymous, ua.UserNameIdentityToken])
        chunks = math.ceil(MAX_MESSAGE_BYTES / _CHUNK_BYTES)
        limits = TransportLimits(_CHUNK_BYTES, _CHUNK_BYTES, chunks, MAX_MESSAGE_BYTES)
        self.listener = Listener(self.core, settings.listen, limits, access_control)
        self.listener.set_policies(self._policies)
        self.identity: Identity | None = None

    async def load(self) -> None:
        """Set up the standard's nodes."""
        with collector_paused():
            await self.init()
            gc.freeze()  # A collection that walked them would hold up telegrams.
        await self.register_namespace(names.NAMESPACE)
        release, now = version("fumikiri"), datetime.now(UTC)
        await self.set_build_info(self.product_uri, "Fumikiri", "Fumikiri", release, release, now)
        for node, content in capabilities():
            await self.get_node(node).write_value(content)
        await self.nodes.server.set_event_notifier(
            [ua.EventNotifier.SubscribeToEvents, ua.EventNotifier.HistoryRead]
        )

    async def use_identity(self, identity: Identity) -> None:
        """Offer endpoints with this certificate from now on. Open channels keep the old one."""
        if self.identity is not None and self.identity.certificate == identity.certificate:
            return
        self.identity = identity
        await self.load_certificate(identity.certificate.der, "der")
        self.core.private_key = identity.key
        # Clients refuse a server whose URI is not the one in its certificate.
        await self.set_application_uri(identity.certificate.uri)
        self.core.endpoints.clear()
        self._policies.clear()
        await self._setup_server_nodes()

    async def start(self) -> None:
        """Listen; raises `OSError`."""
        await self.listener.start()
        await self.core.start()

    async def stop(self) -> None:
        """Drop every connection, and stop listening."""
        await self.listener.stop()
        # asyncua would wait for its clock's next tick.
        if self.core.time_task is not None:
            self.core.time_task.cancel()
            self.core.time_task = None
        await self.core.stop()
