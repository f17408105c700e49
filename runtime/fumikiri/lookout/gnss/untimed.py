"""Points with no time, such as those of a planned route that shares a file with a recorded one."""

from collections.abc import Sequence

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import Diagnostics, Position


def report_untimed(where: Sequence[Position], total: int, what: str, problems: Diagnostics) -> None:
    """Say once that they are left out. It is an error only if that leaves nothing."""
    if where and len(where) == total:
        hint = "record a track, not a planned route"
        problems.error(FileCode.BAD_VALUE, f"this point has no {what}", where[0], hint)
    elif where:
        message = f"there is no {what} in {len(where):,} of the {total:,} points"
        problems.warn(FileCode.BAD_ROW, message, where[0], "they are left out; this is the first")
