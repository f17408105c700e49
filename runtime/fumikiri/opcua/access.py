"""Who is calling, and whether they may come in and stay."""

import asyncio
import struct
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from datetime import UTC, datetime

import structlog
from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.crypto import uacrypto
from asyncua.ua.status_codes import StatusCodes

from fumikiri.controller.opcua_settings import OpcUaSettings
from fumikiri.files.diagnostics import InputError, printable
from fumikiri.opcua.attempts import LoginAttempts
from fumikiri.opcua.certificates import CertificateStore
from fumikiri.opcua.contract import Event
from fumikiri.opcua.shortage import is_shortage
from fumikiri.opcua.users import ANONYMOUS, PasswordHash, Role, User, UserStore
from fumikiri.opcua.x509 import Certificate, application_uri

REPEAT_S = 12 * 3600
"""How long one recorded login may stand for its repeats."""

_log = structlog.get_logger()
_LENGTH = struct.Struct("<I")
_DECRYPTERS: dict[str, Callable[[object, bytes], bytes]] = {
    "http://www.w3.org/2001/04/xmlenc#rsa-oaep": uacrypto.decrypt_rsa_oaep,
    "http://opcfoundation.org/UA/security/rsa-oaep-sha2-256": uacrypto.decrypt_rsa_oaep_sha256,
}


@dataclass(frozen=True)
class Caller:
    """The far end of a session. Only an encrypted channel proves a certificate."""

    host: str
    certificate: Certificate | None = None
    user: User | None = None

    @property
    def name(self) -> str:
        """Who the logs say it is."""
        return self.user.name if self.user else ANONYMOUS

    @property
    def role(self) -> Role:
        """What it may do."""
        return self.user.role if self.user else Role.VIEWER


class AccessControl:
    """Makes every decision on entry. A refusal is a `ServiceError` with the status to send."""

    def __init__(
        self,
        settings: OpcUaSettings,
        users: UserStore,
        certificates: CertificateStore,
        record: Callable[[Event], None],
    ) -> None:
        self._settings = settings
        self._users = users
        self._certificates = certificates
        self._record = record
        self._attempts = LoginAttempts()
        self._recorded_logins: dict[tuple[str, str], float] = {}
        self._hashing = asyncio.Lock()
        self._neighbour_uris = {application_uri(certificates.name)}

    def expect_neighbour(self, name: str) -> None:
        """Let that controller's certificate, once trusted, read without a login."""
        self._neighbour_uris.add(application_uri(name))

    def is_neighbour(self, uri: str | None) -> bool:
        """Whether an application's URI is that of a controller which this one talks to."""
        return uri in self._neighbour_uris

    async def check_channel(self, caller: Caller) -> None:
        """Refuse a plain channel where encryption is required, and a certificate not trusted."""
        certificate = caller.certificate
        if certificate is None:
            if self._settings.security == "required":
                raise ServiceError(StatusCodes.BadSecurityModeRejected)
        elif not await asyncio.to_thread(self._certificates.admits, certificate):
            raise ServiceError(StatusCodes.BadCertificateUntrusted)
        elif not certificate.is_in_date:
            raise ServiceError(StatusCodes.BadCertificateTimeInvalid)

    async def log_in(
        self, caller: Caller, token: object, nonce: bytes, *, is_repeat: bool = False
    ) -> Caller:
        """The caller as the user that its token proves, or as nobody for an anonymous token.

        `is_repeat` is the client's word that it only goes on from an earlier login.
        """
        if isinstance(token, ua.UserNameIdentityToken):
            password = self._password_in(token, nonce, encrypted=caller.certificate is not None)
            user = await self._check_password(caller.host, token.UserName or "", password)
            self._record_login(caller.host, user, is_repeat)
            return replace(caller, user=user)
        is_empty = isinstance(token, ua.ExtensionObject) and token.TypeId.is_null()
        is_anonymous = is_empty or isinstance(token, ua.AnonymousIdentityToken)
        is_neighbour = caller.certificate and self.is_neighbour(caller.certificate.uri)
        if is_anonymous and (self._settings.anonymous == "read" or is_neighbour):
            return replace(caller, user=None)
        raise ServiceError(StatusCodes.BadIdentityTokenRejected)

    def review(self, callers: Iterable[Caller]) -> list[Caller | None]:
        """Each caller as the files now have it, or None for one who must leave. Reads the disk."""
        callers = list(callers)
        users = self._readable_users() if any(caller.user for caller in callers) else {}
        trusted = self._certificates.accepted() if any(c.certificate for c in callers) else ()

        def reviewed(caller: Caller) -> Caller | None:
            certificate = caller.certificate
            if certificate and not (certificate in trusted and certificate.is_in_date):
                return None
            if caller.user is None:
                return caller
            user = users.get(caller.user.name.casefold())
            is_same = user is not None and user.password == caller.user.password
            return replace(caller, user=user) if is_same else None

        return [reviewed(caller) for caller in callers]

    def _password_in(self, token: ua.UserNameIdentityToken, nonce: bytes, encrypted: bool) -> str:
        secret = token.Password or b""
        try:
            if token.EncryptionAlgorithm:
                decrypt = _DECRYPTERS[token.EncryptionAlgorithm]
                packed = decrypt(self._certificates.working_identity().key, secret)
                body = packed[_LENGTH.size :][: _LENGTH.unpack_from(packed)[0]]
                # The nonce ties the token to this session, so that a recorded one is useless.
                if not body.endswith(nonce):
                    raise ValueError("made for another session")
                secret = body.removesuffix(nonce)
            elif not encrypted:
                raise ValueError("sent in the clear")
            return secret.decode()
        except (KeyError, ValueError, struct.error) as error:
            raise ServiceError(StatusCodes.BadIdentityTokenInvalid) from error

    async def _check_password(self, host: str, name: str, password: str) -> User:
        name = printable(name[:80])
        if not self._attempts.begin(host, name, time.monotonic()):
            raise ServiceError(StatusCodes.BadServerTooBusy)
        async with self._hashing:
            user = await asyncio.to_thread(self._user_with_password, name, password)
        if user is None:
            self._record(Event(datetime.now(UTC), "login_refused", f"from {host}", name))
            raise ServiceError(StatusCodes.BadUserAccessDenied)
        self._attempts.succeed(host, name)
        return user

    def _record_login(self, host: str, user: User, is_repeat: bool) -> None:
        """A repeat goes unrecorded only if the login that it repeats is on record."""
        text, now_s = f"{user.role} from {host}", time.monotonic()
        logins = {key: s for key, s in self._recorded_logins.items() if s + REPEAT_S > now_s}
        if not (is_repeat and (user.name, text) in logins):
            logins[user.name, text] = now_s
            self._record(Event(datetime.now(UTC), "login", text, user.name))
        self._recorded_logins = logins

    def _user_with_password(self, name: str, password: str) -> User | None:
        user = self._readable_users().get(name.casefold())
        # An unknown name takes as long as a wrong password, so timing gives no name away.
        stored = user.password if user else PasswordHash.unmatchable()
        return user if stored.matches(password) else None

    def _readable_users(self) -> dict[str, User]:
        try:
            return {user.name.casefold(): user for user in self._users.all()}
        except InputError as error:
            if is_shortage(error):
                raise
            _log.error("nobody can log in", cause=str(error))
            return {}
