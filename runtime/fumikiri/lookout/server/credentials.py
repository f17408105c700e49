"""What the server gives a device: a link for a page, or a file that pins its certificate."""

import json
import ssl
from pathlib import Path
from textwrap import indent
from urllib.parse import urlencode

from fumikiri.files.diagnostics import InputError, Position
from fumikiri.files.writing import create_secret
from fumikiri.lookout.codes import LookoutCode
from fumikiri.lookout.config import LookoutConfig
from fumikiri.lookout.server.devices import Device, DeviceKind
from fumikiri.lookout.wire.credentials import Credentials

CERTIFICATE_NAME = "server.pem"

_CERTIFICATE_DAYS = 800
"""iOS refuses a server's certificate that is valid for more than 825 days."""

_BEGIN = "-----BEGIN CERTIFICATE-----"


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
