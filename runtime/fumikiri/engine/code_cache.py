"""What is slow to build, such as a program's machine code, kept on disk for the next start.

The cache is only ever a short cut: if it is missing, damaged or read-only, all is built anew.
"""

import hashlib
import os
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

from fumikiri.files.writing import write_atomically

MAX_FILES = 200

_DIGEST_BYTES = hashlib.sha256().digest_size


def cached(recipe: str, build: Callable[[], bytes]) -> bytes:
    """What `build` gives for `recipe`, which must hold everything that the result depends on."""
    folder = _own_folder()
    if folder is None:
        return build()
    key = hashlib.sha256(recipe.encode()).digest()
    path = folder / f"{key.hex()}.o"
    with suppress(OSError):
        stored = path.read_bytes()
        digest, code = stored[:_DIGEST_BYTES], stored[_DIGEST_BYTES:]
        if hashlib.sha256(key + code).digest() == digest:
            path.touch()
            return code
    code = build()
    with suppress(OSError):
        write_atomically(path, hashlib.sha256(key + code).digest() + code, private=True)
        for unused in sorted(folder.glob("*.o"), key=os.path.getmtime)[:-MAX_FILES]:
            unused.unlink()
    return code


def _own_folder() -> Path | None:
    """The cache's folder, unless someone else could put code in it."""
    try:
        folder = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "fumikiri"
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        status = folder.stat()
    except (OSError, RuntimeError):
        return None
    return folder if status.st_uid == os.geteuid() and not status.st_mode & 0o022 else None
