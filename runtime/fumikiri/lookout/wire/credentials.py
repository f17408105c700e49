"""What a device is given when it is added: a link for a page, or a file for a program."""

import json
import ssl
from pathlib import Path
from textwrap import indent
from typing import Literal
from urllib.parse import urlencode

from pydantic import Field, field_validator

from fumikiri.files.diagnostics import Diagnostics, InputError, Position
from fumikiri.files.formats import DataFormat
from fumikiri.files.models import FileModel, load_document
from fumikiri.files.writing import create_secret
from fumikiri.lookout.codes import LookoutCode
from fumikiri.lookout.config import LookoutConfig
from fumikiri.lookout.wire.devices import Device, DeviceKind

DEVICE_FILE_FORMAT = DataFormat("lookout-device-file", 1)
CERTIFICATE_NAME = "server.pem"

_CERTIFICATE_DAYS = 800
"""iOS refuses a server's certificate that is valid for more than 825 days."""

_BEGIN = "-----BEGIN CERTIFICATE-----"


class Credentials(FileModel):
    """How an on-board device or a feed reaches the server."""

    version: Literal["1"] = "1"
    device: str = Field(description="The device's name.")
    key: str = Field(description="Its key.")
    server: str = Field(pattern=r"^https?://[\w.:\[\]-]+/?$", description="The server's address.")
    trust: str | None = Field(
        default=None, description="A PEM certificate to trust in place of the system's."
    )

    @field_validator("version", mode="before")
    @classmethod
    def _is_not_newer(cls, version: object) -> object:
        if isinstance(version, str) and version.isdecimal():
            DEVICE_FILE_FORMAT.check(int(version))
        return version

    @field_validator("trust")
    @classmethod
    def _is_a_certificate(cls, pem: str | None) -> str | None:
        try:
            _trusting(pem)
        except (ssl.SSLError, TypeError, ValueError):
            raise ValueError("this is not a PEM certificate") from None
        return pem

    def tls(self) -> ssl.SSLContext | None:
        """A context that checks the server, or None for plain HTTP."""
        return _trusting(self.trust) if self.server.startswith("https") else None


def load_credentials(path: Path, problems: Diagnostics | None = None) -> Credentials:
    """Read a device's file. Raises `InputError`."""
    return load_document(path, Credentials, problems).value


def format_credentials(credentials: Credentials) -> str:
    """The text of a device's file."""
    values = credentials.model_dump(exclude={"trust"})
    lines = [f"{key}: {json.dumps(value, ensure_ascii=False)}\n" for key, value in values.items()]
    trust = f"trust: |\n{indent(credentials.trust, '  ')}" if credentials.trust else ""
    return "".join(lines) + trust


def link_for(url: str, name: str, device: Device) -> str:
    """A page's address with the key in its fragment, which a browser sends to nobody."""
    page = "supervisor" if device.kind is DeviceKind.SUPERVISOR else ""
    return f"{url}{page}#{urlencode({'device': name, 'key': device.key})}"


def credentials_for(config: LookoutConfig, name: str, device: Device) -> Credentials:
    """A program's credentials. A certificate that the server made itself is pinned in them."""
    trust = None
    if config.certificate is None:
        pem = certificate_of(config).read_text()
        trust = pem[pem.index(_BEGIN) :]
    return Credentials(device=name, key=device.key, server=config.url, trust=trust)


def certificate_of(config: LookoutConfig) -> Path:
    """The given certificate, or the server's own, which is made once. Raises `InputError`."""
    path = config.certificate or config.state_dir / CERTIFICATE_NAME
    if not path.exists():
        from fumikiri.opcua.x509 import self_signed_pem

        hosts = (*config.hosts, config.listen.host)
        try:
            create_secret(path, self_signed_pem(config.name, hosts, _CERTIFICATE_DAYS))
        except InputError:
            if not path.exists():  # Or another command was first, and may have pinned its own.
                raise
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER).load_cert_chain(path, config.key, password="")
    except OSError:
        message = "this is not a PEM certificate with its key"
        hint = "if the key is in another file, name that as `key`; it must have no password"
        raise InputError.of(LookoutCode.BAD_CERTIFICATE, message, Position(path), hint) from None
    return path


def _trusting(pem: str | None) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if pem:
        context.load_verify_locations(cadata=pem)
    else:
        context.load_default_certs()
    return context
