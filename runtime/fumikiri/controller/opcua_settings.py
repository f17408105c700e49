"""The `opcua:` section of a controller file."""

from typing import Literal

from pydantic import Field

from fumikiri.controller.codes import ControllerCode
from fumikiri.files.address import LOOPBACK, Address, HostAndPort
from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.files.models import FileModel


class OpcUaSettings(FileModel):
    """Where the OPC UA server listens, and whom it lets in."""

    listen: HostAndPort = Field(
        default=Address(LOOPBACK, 4840), description="The host and port to bind"
    )
    security: Literal["optional", "required"] = Field(
        default="optional",
        description="`optional` offers a plain endpoint beside the encrypted ones. "
        "`required` admits only trusted clients, encrypted",
    )
    anonymous: Literal["read", "refuse"] = Field(
        default="read", description="Whether a client that does not log in may read"
    )
    accept_risk: Literal["unencrypted access from the network"] | None = Field(
        default=None, description="These words allow a plain endpoint beyond loopback"
    )

    @property
    def host(self) -> str:
        """The host to bind."""
        return self.listen.host

    @property
    def port(self) -> int:
        """The port to bind."""
        return self.listen.port

    def check(self, listen_at: Position, anonymous_at: Position, problems: Diagnostics) -> None:
        """Report settings that would leave the server more open than they seem to."""
        if self.security == "required":
            return
        if not self.listen.is_loopback and not self.accept_risk:
            problems.error(
                ControllerCode.OPEN_SERVER,
                f"{self.listen} can be reached from the network without security",
                listen_at,
                "add 'security: required', or 'accept_risk: unencrypted access from the network'",
            )
        if self.anonymous == "refuse":
            problems.error(
                ControllerCode.OPEN_SERVER,
                "refusing anonymous clients needs security, so that peers are known by certificate",
                anonymous_at,
                "add 'security: required'",
            )
