"""The link's secrets: a key file for each pair of controllers, and a boot id for each start."""

import os
import re
import secrets
import stat
from pathlib import Path

from fumikiri.files.writing import write_atomically

KEY_BYTES = 32

_MAX_FILE_BYTES = 1024
_KEY_TEXT = re.compile(rb"[0-9A-Fa-f]{%d}" % (2 * KEY_BYTES))
_UTF8_MARK = b"\xef\xbb\xbf"


class BadKeyError(Exception):
    """A key file that cannot be used. The message never quotes its contents."""

    def __init__(self, message: str, hint: str) -> None:
        super().__init__(message)
        self.hint = hint


def new_boot_id() -> int:
    """Draw an id for one start of a controller. It is never 0, which means "not heard yet"."""
    return 1 + secrets.randbelow(2**32 - 1)


def write_key(path: Path) -> None:
    """Write a new random key that only its owner can read, replacing any that is there."""
    write_atomically(path, secrets.token_hex(KEY_BYTES) + "\n", private=True)


def read_key(path: Path) -> bytes:
    """Read a key, refusing a file that anyone but its owner may read or write."""
    make_one = f"make one with: (umask 077; openssl rand -hex {KEY_BYTES} > {path})"
    try:
        mode = path.stat().st_mode
        if not stat.S_ISREG(mode):
            raise BadKeyError(f"the key {path} is not a file", make_one)
        with path.open("rb") as file:
            text = file.read(_MAX_FILE_BYTES).removeprefix(_UTF8_MARK).strip()
    except OSError as error:
        raise BadKeyError(f"cannot read the key {path}: {error.strerror}", make_one) from error
    if os.name == "posix" and mode & (stat.S_IRWXG | stat.S_IRWXO):
        raise BadKeyError(f"other users have access to the key {path}", f"chmod 600 {path}")
    if not _KEY_TEXT.fullmatch(text):
        raise BadKeyError(f"the key {path} is not {2 * KEY_BYTES} hexadecimal digits", make_one)
    return bytes.fromhex(text.decode("ascii"))
