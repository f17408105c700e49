"""Text seen as lines, and changes to it."""

from bisect import bisect_left
from collections.abc import Iterable
from typing import NamedTuple


class Splice(NamedTuple):
    """Put `text` in place of the characters from `start` to `end`. Its line ends are `\\n`."""

    start: int
    end: int
    text: str = ""


class Lines:
    """Text that ends with a line end. New lines get the same end as its first."""

    def __init__(self, text: str) -> None:
        first = text.partition("\n")[0]
        self.newline = "\r\n" if first.endswith("\r") and "\n" in text else "\n"
        if "\r" in text and "\n" not in text:
            self.newline = "\r"
        self.text = text if text.endswith(self.newline[-1]) else text + self.newline

    def start(self, offset: int) -> int:
        """Where the line that holds `offset` starts."""
        return self.text.rfind(self.newline[-1], 0, offset) + 1

    def after(self, offset: int) -> int:
        """Where the next line starts."""
        return self.text.find(self.newline[-1], offset) + 1 or len(self.text)

    def column(self, offset: int) -> int:
        """How many characters stand before `offset` on its line."""
        return offset - self.start(offset)

    def before(self, offset: int) -> str:
        """The line up to `offset`."""
        return self.text[self.start(offset) : offset]

    def rest(self, offset: int) -> str:
        """The line from `offset` on, without its end."""
        return self.text[offset : self.after(offset)].rstrip("\r\n")

    def previous(self, offset: int) -> str | None:
        """The line above, if there is one."""
        start = self.start(offset)
        return self.rest(self.start(start - 1)) if start else None

    def comments_above(self, offset: int, limit: int) -> int:
        """Where the comment lines directly above a line start, going back as far as `limit`."""
        start = self.start(offset)
        while start > limit and (self.previous(start) or "").lstrip().startswith("#"):
            start = self.start(start - 1)
        return start

    def as_written(self, text: str) -> str:
        """New text, with this one's line ends."""
        return text.replace("\n", self.newline)

    def spliced(self, splices: Iterable[Splice]) -> str:
        """The text with changes that do not overlap."""
        pieces, done = [], 0
        for splice in sorted(splices, key=lambda splice: splice[:2]):
            pieces += [self.text[done : splice.start], self.as_written(splice.text)]
            done = splice.end
        return "".join([*pieces, self.text[done:]])


def common_ends(one: str, other: str) -> tuple[int, int]:
    """How many characters two texts share at their start, and how many of the rest at their end."""
    most = min(len(one), len(other))
    start = bisect_left(range(1, most + 1), True, key=lambda n: one[:n] != other[:n])
    end = bisect_left(range(1, most - start + 1), True, key=lambda n: one[-n:] != other[-n:])
    return start, end


def indent_of(line: str) -> int:
    """How many spaces a line starts with."""
    return len(line) - len(line.lstrip(" "))


def indented(lines: Iterable[str], column: int) -> str:
    """Whole lines, moved to the right."""
    return "".join(f"{' ' * column}{line}\n" if line else "\n" for line in lines)
