"""`fumikiri certs`: a controller's own certificate, and the ones that it trusts."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fumikiri.cli._exits import refuse

if TYPE_CHECKING:
    from fumikiri.opcua.certificates import CertificateStore
    from fumikiri.opcua.x509 import Certificate

command = typer.Typer(
    help="Manage a controller's OPC UA certificates. Changes need no restart.", no_args_is_help=True
)

Controller = Annotated[Path, typer.Argument(help="The controller file.")]
Which = Annotated[
    list[str],
    typer.Argument(help="Fingerprints from `certs list`, certificate files or controller files."),
]


@command.command("list")
def list_certificates(controller: Controller) -> None:
    """List the own certificate, the trusted ones, and the rejected ones that await approval."""
    from fumikiri.deploy.servers import certificates_of

    store = certificates_of(controller)
    _show("own", store.identity().certificate)
    for certificate in store.trusted():
        _show("trusted", certificate)
    for certificate in store.rejected():
        _show("rejected", certificate)


@command.command()
def trust(controller: Controller, certificates: Which) -> None:
    """Let certificates connect. Compare each fingerprint with its owner's first."""
    from fumikiri.deploy.servers import certificates_of

    store = certificates_of(controller)
    for certificate in [_meant(store, given) for given in certificates]:
        store.trust(certificate)
        _show("trusted", certificate)


@command.command()
def remove(controller: Controller, certificates: Which) -> None:
    """Stop trusting certificates. Their open sessions end."""
    from fumikiri.deploy.servers import certificates_of

    store = certificates_of(controller)
    for certificate in [store.find(_meant(store, given).fingerprint) for given in certificates]:
        store.remove(certificate)
        _show("removed", certificate)


@command.command()
def export(
    controller: Controller,
    output: Annotated[Path, typer.Option("--output", "-o", help="A .der or .pem file.")],
) -> None:
    """Write the own certificate, without its key, for a client to trust."""
    import ssl

    from fumikiri.deploy.servers import certificates_of
    from fumikiri.files.writing import write_result

    own = certificates_of(controller).identity().certificate
    if output.is_file() and not _is_replaceable(output):
        refuse(f"{output} holds something other than a certificate; choose another name")
    is_pem = output.suffix.lower() in (".pem", ".crt")
    write_result(output, ssl.DER_cert_to_PEM_cert(own.der) if is_pem else own.der)
    _show("own", own)


@command.command()
def renew(
    controller: Controller,
    host: Annotated[
        list[str] | None, typer.Option(help="Another name or address by which clients connect.")
    ] = None,
    days: Annotated[int, typer.Option(min=1, max=36_500, help="How long it is valid.")] = 5 * 365,
) -> None:
    """Make a new own key and certificate. Clients and neighbours must then trust it afresh."""
    from fumikiri.deploy.servers import certificates_of

    store = certificates_of(controller)
    store.renew(host or (), days)
    _show("own", store.identity().certificate)


def _meant(store: "CertificateStore", given: str) -> "Certificate":
    import re

    from fumikiri.deploy.servers import certificates_of
    from fumikiri.opcua.certificates import read_certificate

    path = Path(given)
    if re.fullmatch(r"[0-9A-Fa-f: ]+", given) and not path.is_file():
        return store.find(given)
    if path.suffix.lower() in (".yaml", ".yml"):
        return certificates_of(path).identity().certificate
    return read_certificate(path)


def _is_replaceable(path: Path) -> bool:
    """An earlier export is. A file with a key in it, such as `own.pem`, never is."""
    from fumikiri.files.text import MEGABYTE, read_bytes
    from fumikiri.opcua.x509 import Certificate

    if not (content := read_bytes(path, MEGABYTE)):
        return True
    try:
        Certificate.parse(content)
    except ValueError:
        return False
    return b"PRIVATE KEY" not in content


def _show(state: str, certificate: "Certificate") -> None:
    from fumikiri.files.diagnostics import printable

    expiry = f"until {certificate.expires_at:%Y-%m-%d}"
    note = "" if certificate.is_in_date else "  (out of date)"
    # A stranger chose the subject, so it must not be able to drive the terminal.
    subject = printable(certificate.subject[:120])
    print(f"{state:8}  {certificate.short_fingerprint}  {expiry}  {subject}{note}")
