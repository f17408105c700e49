"""A file that this process cannot open for the moment says nothing of who may come in."""

import errno

from fumikiri.files.diagnostics import InputError

_SHORTAGES = (errno.EMFILE, errno.ENFILE, errno.ENOMEM)


def is_shortage(error: InputError) -> bool:
    """Whether reading failed for want of file descriptors or memory."""
    return isinstance(error.__cause__, OSError) and error.__cause__.errno in _SHORTAGES
