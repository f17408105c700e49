"""The code, the samples and docs/reference/formats.md name the same formats and versions."""

import re

import pytest

from tests.support.formats import SAMPLES, lost_keys
from tests.support.tools import ROOT

PAGE = (ROOT / "docs/reference/formats.md").read_text()
ROWS = re.findall(r"^\| `([a-z-]+)` \|[^|]+\| (\d+) \| ([^|]+) \|", PAGE, re.MULTILINE)
DOCUMENTED = {name: int(version) for name, version, _ in ROWS}
DECLARED_IN_PAGES = {
    "editor-draft": ("ladder/shelf.js", "VERSION"),
    "lookout-from-page": ("lookout/link.js", "FROM_PAGE_VERSION"),
    "lookout-to-page": ("lookout/link.js", "TO_PAGE_VERSION"),
    "utcs-overview": ("utcs/view.js", "OVERVIEW_VERSION"),
}


def declared():
    """Each (name, version) in the package and the pages. Both ends of a format may declare it."""
    source = "".join(path.read_text() for path in (ROOT / "runtime").rglob("*.py"))
    found = re.findall(r'\bDataFormat\(\s*"([^"]+)",\s*(\d+)', source)
    assert len(found) == source.count("= DataFormat("), "give each name and version as a literal"
    for name, (script, constant) in DECLARED_IN_PAGES.items():
        text = (ROOT / "hmi" / script).read_text()
        found.append((name, re.search(rf"const {constant} = (\d+);", text)[1]))
    return {(name, int(version)) for name, version in found}


def test_the_manual_gives_each_declared_format_with_its_version():
    assert declared() == {(name, int(n)) for name, n, mark in ROWS if not mark.startswith("None")}


def test_each_version_of_each_format_has_a_sample():
    samples = [path for path in SAMPLES.glob("*/*") if path.stat().st_size]
    sampled = {(path.parent.name, int(re.match(r"v(\d+)", path.name)[1])) for path in samples}
    assert sampled == {(name, n + 1) for name, newest in DOCUMENTED.items() for n in range(newest)}


@pytest.mark.parametrize(
    ("today", "lost"),
    [
        ({"count": 2, "rows": [{"at": 1, "why": "text", "new": 1}], "new": True}, []),
        ({"rows": [{"at": 0.5, "why": None}]}, [".count: whole number"]),
        ({"count": 1.0, "rows": [{"at": 0.5, "why": None}]}, [".count: whole number"]),
        ({"count": 1, "rows": [{"at": "0.5"}]}, [".rows[].at: number", ".rows[].why: null"]),
    ],
)
def test_a_key_may_be_added_but_not_removed_or_retyped(today, lost):
    assert lost_keys({"count": 1, "rows": [{"at": 0.5, "why": None}]}, today) == lost
