"""The `pki` folder: an application's own certificate, those it trusts, and those it refused."""

import contextlib
from collections.abc import Iterable
from datetime import UTC, datetime, timedelta
from functools import lru_cache
from pathlib import Path

from fumikiri.files.diagnostics import InputError, Position
from fumikiri.files.writing import write_atomically, write_result
from fumikiri.opcua.codes import OpcUaCode
from fumikiri.opcua.shortage import is_shortage
from fumikiri.opcua.x509 import LIFETIME_DAYS, Certificate, Identity, self_signed_pem

EXPIRY_NOTICE = timedelta(days=60)
MAX_REJECTED = 50
MAX_FILE_BYTES = 64 * 1024
MIN_FINGERPRINT_DIGITS = 8

# Checking an RSA key takes tens of milliseconds, and the file is read at every connection.
_parse_identity = lru_cache(maxsize=8)(Identity.parse)


class CertificateStore:
    """Every use reads the folder as it is now, so a change needs no restart."""

    def __init__(self, state_dir: Path, name: str, hosts: Iterable[str] = ()) -> None:
        self.name = name
        self.folder = state_dir / "pki"
        self.own_path = self.folder / "own.pem"
        self._hosts = tuple(hosts)
        self._trusted = self.folder / "trusted"
        self._rejected = self.folder / "rejected"
        self._last_good: Identity | None = None
        self._unwritten: bytes | None = None

    def identity(self) -> Identity:
        """The own certificate and key, made on first use."""
        if not self.own_path.exists():
            # Kept until the disk takes it, so that a full disk does not cost a new key each time.
            self._unwritten = self._unwritten or self._new_pem()
            write_result(self.own_path, self._unwritten, private=True)
            self._unwritten = None
        try:
            self._last_good = _parse_identity(_read(self.own_path))
            return self._last_good
        except (OSError, ValueError) as error:
            message = f"cannot use the key and certificate: {_cause(error)}"
            hint = "`fumikiri certs renew` makes new ones, which others must then trust"
            position = Position(self.own_path)
            raise InputError.of(OpcUaCode.BAD_CERTIFICATE, message, position, hint) from error

    def working_identity(self) -> Identity:
        """As `identity`; but while the file is of no use, the last good one or one in memory.

        A damaged file must not take down plain sessions and links, which need no certificate.
        """
        try:
            return self.identity()
        except InputError:
            if self._last_good is None:
                self._last_good = _parse_identity(self._unwritten or self._new_pem())
            return self._last_good

    def renew(self, hosts: Iterable[str] = (), days: int = LIFETIME_DAYS) -> None:
        """Replace the own certificate and key. One file holds both, so they always match."""
        write_result(self.own_path, self._new_pem(hosts, days), private=True)

    def trusted(self) -> list[Certificate]:
        """The certificates that may connect."""
        return list(_certificates_in(self._trusted).values())

    def rejected(self) -> list[Certificate]:
        """The certificates that tried to connect, and wait for approval."""
        return list(_certificates_in(self._rejected).values())

    def accepted(self) -> set[Certificate]:
        """The trusted certificates and the own one, which the commands on this machine use."""
        return {*self.trusted(), self.working_identity().certificate}

    def admits(self, certificate: Certificate) -> bool:
        """Whether a certificate is trusted. One that is not is kept for approval."""
        if certificate in self.accepted():
            return True
        # A full disk must not change the answer.
        with contextlib.suppress(OSError):
            self._keep_rejected(certificate)
        return False

    def trust(self, certificate: Certificate) -> None:
        """Let a certificate connect."""
        write_result(self._trusted / _file_name(certificate), certificate.der)
        _remove(certificate, self._rejected)

    def remove(self, certificate: Certificate) -> None:
        """Forget a certificate. Its open sessions end."""
        _remove(certificate, self._trusted)
        _remove(certificate, self._rejected)

    def find(self, fingerprint: str) -> Certificate:
        """The one trusted or rejected certificate whose fingerprint starts with these digits."""
        digits = fingerprint.replace(":", "").replace(" ", "").lower()
        found = {c for c in self.trusted() + self.rejected() if c.fingerprint.startswith(digits)}
        if len(found) == 1 and len(digits) >= MIN_FINGERPRINT_DIGITS:
            return found.pop()
        message = f"'{fingerprint}' is not the fingerprint of one certificate here"
        hint = f"give {MIN_FINGERPRINT_DIGITS} or more digits of one from `fumikiri certs list`"
        raise InputError.of(OpcUaCode.UNKNOWN_CERTIFICATE, message, Position(self.folder), hint)

    def expiring(self) -> list[Certificate]:
        """The own and trusted certificates that expire soon or have expired, earliest first."""
        horizon = datetime.now(UTC) + EXPIRY_NOTICE
        soon = (c for c in self.accepted() if c.expires_at <= horizon)
        return sorted(soon, key=lambda certificate: certificate.expires_at)

    def _new_pem(self, hosts: Iterable[str] = (), days: int = LIFETIME_DAYS) -> bytes:
        try:
            return self_signed_pem(self.name, [*self._hosts, *hosts], days)
        except UnicodeError as error:
            message = "cannot make a certificate: a host name is not valid"
            raise InputError.of(
                OpcUaCode.BAD_CERTIFICATE, message, Position(self.own_path)
            ) from error

    def _keep_rejected(self, certificate: Certificate) -> None:
        path = self._rejected / _file_name(certificate)
        if not path.exists():
            write_atomically(path, certificate.der)
            by_age = sorted(self._rejected.iterdir(), key=lambda kept: kept.stat().st_mtime_ns)
            for oldest in by_age[:-MAX_REJECTED]:
                oldest.unlink()


def read_certificate(path: Path) -> Certificate:
    """A certificate from a DER or PEM file; raises `InputError`."""
    try:
        return Certificate.parse(_read(path))
    except (OSError, ValueError) as error:
        message = f"cannot read a certificate from the file: {_cause(error)}"
        raise InputError.of(OpcUaCode.BAD_CERTIFICATE, message, Position(path)) from error


def _read(path: Path) -> bytes:
    with path.open("rb") as file:
        return file.read(MAX_FILE_BYTES)


def _cause(error: OSError | ValueError) -> str:
    if isinstance(error, OSError):
        return (error.strerror or str(error)).lower()
    return str(error) if str(error).startswith("the key") else "it is not valid DER or PEM"


def _file_name(certificate: Certificate) -> str:
    return f"{certificate.fingerprint}.der"


def _certificates_in(folder: Path) -> dict[Path, Certificate]:
    """People also copy files here by hand, so any name will do and other files are passed over."""
    found = {}
    for path in sorted(folder.glob("*")):
        try:
            found[path] = read_certificate(path)
        except InputError as error:
            if is_shortage(error):
                raise
    return found


def _remove(certificate: Certificate, folder: Path) -> None:
    for path, kept in _certificates_in(folder).items():
        if kept == certificate:
            path.unlink()
