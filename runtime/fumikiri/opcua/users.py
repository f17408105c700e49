"""A controller's users: their roles, and their passwords as salted scrypt hashes."""

import hashlib
import hmac
import re
import secrets
import unicodedata
from enum import StrEnum
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ConfigDict, Field, ValidationError

from fumikiri.files.diagnostics import InputError, Position, did_you_mean
from fumikiri.files.formats import DataFormat, NewerFormatError
from fumikiri.files.model_hints import explain_bad_message
from fumikiri.files.writing import write_result
from fumikiri.opcua.codes import OpcUaCode

ANONYMOUS = "anonymous"
MIN_PASSWORD_LENGTH = 8
# A longer one does not fit the single RSA block in which a plain endpoint carries it.
MAX_PASSWORD_BYTES = 128
_NAME = re.compile(r"\w[\w.@-]{0,63}")
# With blocks of 8, this is one of OWASP's settings, and the one that needs only 16 MB.
SCRYPT_COST = 2**14
SCRYPT_PASSES = 5


class Role(StrEnum):
    """What a user may do. Each role includes those before it."""

    VIEWER = "viewer"
    OPERATOR = "operator"
    ENGINEER = "engineer"

    def includes(self, other: "Role") -> bool:
        """Whether this role may do everything that `other` may."""
        order = list(Role)
        return order.index(self) >= order.index(other)


class PasswordHash(BaseModel):
    """A hash and all that is needed to repeat it, so that later releases can raise the cost."""

    model_config = ConfigDict(frozen=True)

    scheme: Literal["scrypt"] = "scrypt"
    cost: int = Field(ge=2, le=2**16)
    passes: int = Field(ge=1, le=16)
    salt: str
    digest: str = ""

    @classmethod
    def unmatchable(cls) -> "PasswordHash":
        """A hash that no password matches, and that takes as long to try as a real one."""
        return cls(cost=SCRYPT_COST, passes=SCRYPT_PASSES, salt=secrets.token_hex(16))

    @classmethod
    def of(cls, password: str) -> "PasswordHash":
        """Hash a password with a new salt."""
        salted = cls.unmatchable()
        return salted.model_copy(update={"digest": salted._digest_of(password)})

    def matches(self, password: str) -> bool:
        """Whether this is the password. Slow on purpose: keep it off an event loop."""
        return hmac.compare_digest(self._digest_of(password).encode(), self.digest.encode())

    def _digest_of(self, password: str) -> str:
        # Keyboards and input methods spell the same character in different ways.
        typed = unicodedata.normalize("NFKC", password).encode(errors="surrogatepass")
        return hashlib.scrypt(
            typed, salt=self.salt.encode(), n=self.cost, r=8, p=self.passes, maxmem=2**27, dklen=32
        ).hex()


class User(BaseModel):
    """One account."""

    model_config = ConfigDict(frozen=True)

    name: str
    role: Role
    password: PasswordHash


USERS_FORMAT = DataFormat("users", 1)


class _UsersFile(BaseModel):
    version: Literal[1]
    users: list[User]


class UserStore:
    """`users.json` in a controller's state folder. Every use reads the file as it is now."""

    def __init__(self, state_dir: Path) -> None:
        self.path = state_dir / "users.json"

    def all(self) -> list[User]:
        """Every user. There are none until someone adds one."""
        try:
            text = USERS_FORMAT.checked(self.path.read_bytes())
            return _UsersFile.model_validate_json(text).users
        except NewerFormatError as error:
            raise self._unusable(f"cannot be read: {error}") from None
        except FileNotFoundError:
            return []
        except OSError as error:
            raise self._unusable(f"cannot be read: {error.strerror}") from error
        except ValidationError as error:
            cause = f"is damaged: {explain_bad_message(error.errors()[0])}"
            raise self._unusable(cause) from None

    def find(self, name: str) -> User | None:
        """The user of that name, in any letter case."""
        return next((u for u in self.all() if u.name.casefold() == name.casefold()), None)

    def add(self, name: str, password: str, role: Role) -> None:
        """Add a user who does not exist yet."""
        self.check_new_name(name)
        user = User(name=name, role=role, password=self._hash(password))
        self._save([*self.all(), user])

    def check_new_name(self, name: str) -> None:
        """Raise `InputError` unless a user of this name could be added."""
        if not _NAME.fullmatch(name) or name.casefold() == ANONYMOUS:
            hint = f"use up to 64 letters, digits and _ . @ -, and not '{ANONYMOUS}'"
            raise self._refusal(f"'{name}' cannot be a user's name", hint)
        if self.find(name):
            hint = "change it with `fumikiri users password` or `fumikiri users role`"
            raise self._refusal(f"there is a user named '{name}' already", hint)

    def get(self, name: str) -> User:
        """The user of that name; raises `InputError` if there is none."""
        if user := self.find(name):
            return user
        hint = did_you_mean(name, [user.name for user in self.all()])
        raise self._refusal(f"no user named '{name}'", hint)

    def set_password(self, name: str, password: str) -> None:
        """Change a password. The user's open sessions end."""
        self._replace(self.get(name).model_copy(update={"password": self._hash(password)}))

    def set_role(self, name: str, role: Role) -> None:
        """Change a role, for the user's open sessions too."""
        self._replace(self.get(name).model_copy(update={"role": role}))

    def remove(self, name: str) -> None:
        """Remove a user. The user's open sessions end."""
        leaving = self.get(name)
        self._save([user for user in self.all() if user != leaving])

    def _hash(self, password: str) -> PasswordHash:
        if len(password) < MIN_PASSWORD_LENGTH:
            raise self._refusal(f"a password needs at least {MIN_PASSWORD_LENGTH} characters")
        if len(password.encode(errors="surrogatepass")) > MAX_PASSWORD_BYTES:
            raise self._refusal(f"a password may be at most {MAX_PASSWORD_BYTES} bytes long")
        return PasswordHash.of(password)

    def _replace(self, changed: User) -> None:
        self._save([changed if user.name == changed.name else user for user in self.all()])

    def _save(self, users: list[User]) -> None:
        text = _UsersFile(version=1, users=users).model_dump_json(indent=2)
        write_result(self.path, text + "\n", private=True)

    def _unusable(self, cause: str) -> InputError:
        hint = "nobody can log in until it is restored, or deleted and the users added again"
        message = f"the list of users {cause}"
        return InputError.of(OpcUaCode.DAMAGED_USERS, message, Position(self.path), hint)

    def _refusal(self, message: str, hint: str = "") -> InputError:
        return InputError.of(OpcUaCode.BAD_USER, message, Position(self.path), hint)
