import os
import re
from functools import cache
from pathlib import Path

import pytest

from fumikiri.cli._main import build_app
from tests.support.manual import PAGES, README, anchors_of, code_of, links_of
from tests.support.tools import ROOT

PACKAGE = ROOT / "runtime" / "fumikiri"
FOLDERS = (".ci", "benchmarks", "config", "docs", "hmi", "io_maps", "logic", "runtime", "tests")
SOURCE_SUFFIXES = (".py", ".js", ".css", ".html", ".yaml", ".toml", ".json", ".jsonc", ".sql", "")


def shown(path):
    return os.path.relpath(path, ROOT)


each_page = pytest.mark.parametrize("page", PAGES, ids=shown)


@cache
def repository_files():
    files = [path for path in ROOT.iterdir() if path.is_file()]
    for top in FOLDERS:
        for folder, subfolders, names in os.walk(ROOT / top):
            subfolders[:] = set(subfolders) - {"__pycache__", "node_modules", "var"}
            files += [Path(folder, name) for name in names]
    return files


def paths_named_by(page):
    """Each word of a page's code that is a path in the repository, not one of the reader's own."""
    tops = {*FOLDERS, *(package.name for package in PACKAGE.iterdir())}
    # The reader makes a file that the page says to save, or that a command there writes.
    made = re.findall(r"(?:[Ss]ave\b[^`]* as\s+`| -o )([^`\s]+)", page.read_text())
    words = re.findall(r"[^\s`'\"=:,;()\[\]]+", " ".join(code_of(page)))
    return {
        word
        for word in words
        if ("/" in word and word.split("/")[0] in tops) or word.endswith((".py", ".js"))
        if word not in made and not re.search(r"[…<{$]|\b(NAME|KIND|FILE)\b", word)
    }


def is_in_repository(path):
    """Pages name a source file by the end of its path, and a package without `runtime/fumikiri`."""
    if any(next(base.glob(path), None) for base in (ROOT, PACKAGE)):
        return True
    return path.endswith((".py", ".js")) and any(file.match(path) for file in repository_files())


def text_of(paths):
    return "\n".join(path.read_text() for path in paths)


def test_the_manual_explains_each_problem_code_and_no_other():
    source = text_of((ROOT / "runtime").rglob("*.py"))
    defined = re.findall(r'^    [A-Z_0-9]+ = "([A-Z]\d{3})"', source, re.MULTILINE)
    explained = re.findall(r"^\| `?([A-Z]\d{3})", text_of(PAGES), re.MULTILINE)
    assert defined
    assert sorted(defined) == sorted(set(explained))


def test_the_manual_names_every_command():
    app = build_app()
    names = [entry.name for entry in (*app.registered_commands, *app.registered_groups)]
    reference = (ROOT / "docs/reference/commands.md").read_text()
    assert [name for name in names if f"`fumikiri {name}" not in reference] == []


@each_page
def test_every_link_leads_to_a_file(page):
    assert [shown(path) for path, _ in links_of(page) if not path.exists()] == []


@each_page
def test_every_anchor_leads_to_a_heading(page):
    anchored = [(path, anchor) for path, anchor in links_of(page) if anchor and path in PAGES]
    lost = [f"{shown(path)}#{name}" for path, name in anchored if name not in anchors_of(path)]
    assert lost == []


def test_every_page_can_be_reached_from_the_readme():
    reached, waiting = set(), {README}
    while waiting:
        reached |= waiting
        linked = {path for page in waiting for path, _ in links_of(page)}
        waiting = linked.intersection(PAGES) - reached
    assert [shown(page) for page in PAGES if page not in reached] == []


@each_page
def test_every_path_that_a_page_names_exists(page):
    assert sorted(path for path in paths_named_by(page) if not is_in_repository(path)) == []


def test_every_page_that_source_or_config_names_exists():
    named = [
        (shown(file), path, anchor)
        for file in repository_files()
        if file.suffix in SOURCE_SUFFIXES
        for path, anchor in re.findall(
            r"(?<![\w/.-])(docs/[\w/.-]*\w)(?:#([\w-]+))?", file.read_text(errors="replace")
        )
    ]
    assert named
    lost = [
        (file, path, anchor)
        for file, path, anchor in named
        if not (ROOT / path).exists() or (anchor and anchor not in anchors_of(ROOT / path))
    ]
    assert lost == []
