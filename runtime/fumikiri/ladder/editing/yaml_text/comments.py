"""Finds comments, which YAML's parser passes over."""

import re
from collections import Counter
from collections.abc import Iterator

from fumikiri.ladder.editing.yaml_text.tree import Node

_COMMENT = re.compile(r"#[^\r\n]*")


def comments_in(text: str, node: Node, start: int, end: int) -> Iterator[str]:
    """The comments in a stretch of the text, in which all scalars are those of `node`."""
    for scalar in node.scalars():
        if text.find("#", start, min(end, scalar.start)) >= 0:
            yield from _COMMENT.findall(text, start, min(end, scalar.start))
        start = max(start, scalar.end)
    yield from _COMMENT.findall(text, start, end)


def comments_lost(before: str, root_before: Node, after: str, root_after: Node) -> list[str]:
    """The comments that one text has and the other lacks."""
    # Most edits leave alone all that follows any `#`, and that is quick to see.
    if not Counter(_COMMENT.findall(before)) - Counter(_COMMENT.findall(after)):
        return []
    had = Counter(comments_in(before, root_before, 0, len(before)))
    return list((had - Counter(comments_in(after, root_after, 0, len(after)))).elements())
