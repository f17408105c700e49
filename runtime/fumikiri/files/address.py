"""A host and a port, as a controller file writes them."""

import ipaddress
import re
import unicodedata
from typing import Annotated, NamedTuple

from pydantic import PlainSerializer, PlainValidator, WithJsonSchema

LOOPBACK = "127.0.0.1"

_MAX_PORT = 65535
_ADDRESS = re.compile(
    r"(?:(?:\[(?P<ipv6>[0-9a-f:.]+)\]|(?P<host>[\w.-]{1,253})):)?(?P<port>[0-9]{1,5})/?",
    re.IGNORECASE,
)


class Address(NamedTuple):
    """Where a server listens, or is reached."""

    host: str
    port: int

    @property
    def is_loopback(self) -> bool:
        """Whether only this machine can reach it."""
        try:
            return ipaddress.ip_address(self.host).is_loopback
        except ValueError:
            return self.host.lower() == "localhost"

    def __str__(self) -> str:
        return f"[{self.host}]:{self.port}" if ":" in self.host else f"{self.host}:{self.port}"


def parse_address(written: object) -> Address:
    """Read `host:port`, with or without `opc.tcp://`. A port alone is on this machine."""
    text = unicodedata.normalize("NFKC", str(written)).strip()
    found = _ADDRESS.fullmatch(re.sub(r"(?i)^opc\.tcp://", "", text))
    if not found:
        raise ValueError(f"'{text}' is not a host and a port; write one like {LOOPBACK}:4840")
    if not 0 < int(found["port"]) <= _MAX_PORT:
        raise ValueError(f"there is no port {found['port']}; use one from 1 to {_MAX_PORT}")
    return Address(found["ipv6"] or found["host"] or LOOPBACK, int(found["port"]))


HostAndPort = Annotated[
    Address,
    PlainValidator(parse_address),
    PlainSerializer(str),
    WithJsonSchema({"type": ["string", "integer"], "examples": ["127.0.0.1:4840", "[::1]:4840"]}),
]
