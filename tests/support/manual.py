"""The manual's pages, read as a Markdown renderer reads them."""

import re
from collections import Counter
from functools import cache
from itertools import pairwise
from urllib.parse import unquote, urlsplit

from markdown_it import MarkdownIt

from tests.support.tools import ROOT

README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").rglob("*.md"))]


def links_of(page):
    """Where each link and picture leads within the repository: a path, and an anchor or ''."""
    targets = [token.attrGet("href") or token.attrGet("src") for token in _inline_tokens(page)]
    urls = [urlsplit(target) for target in targets if target]
    return [
        ((page.parent / unquote(url.path)).resolve() if url.path else page, unquote(url.fragment))
        for url in urls
        if not url.scheme
    ]


def anchors_of(page):
    """The anchors that GitHub gives a page's headings. A repeated heading gets a number."""
    anchors, seen = set(), Counter()
    for opening, content in pairwise(_tokens(page)):
        if opening.type == "heading_open":
            text = "".join(token.content for token in content.children)
            anchor = re.sub(r"[^\w\- ]", "", text.lower()).replace(" ", "-")
            anchors.add(f"{anchor}-{seen[anchor]}" if seen[anchor] else anchor)
            seen[anchor] += 1
    return anchors


def code_of(page):
    """The text of each code span and code block."""
    tokens = [*_tokens(page), *_inline_tokens(page)]
    return [token.content for token in tokens if token.type in ("fence", "code_inline")]


@cache
def _tokens(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def _inline_tokens(page):
    return [child for token in _tokens(page) for child in token.children or ()]
