"""A device's file: the server writes it, and a train's or a feed's program reads it."""

import ssl
from pathlib import Path
from typing import Literal

from pydantic import Field, field_validator

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.files.formats import DataFormat
from fumikiri.files.models import FileModel, load_document

DEVICE_FILE_FORMAT = DataFormat("lookout-device-file", 1)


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


def _trusting(pem: str | None) -> ssl.SSLContext:
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
    if pem:
        context.load_verify_locations(cadata=pem)
    else:
        context.load_default_certs()
    return context
