import re

import pytest

from fumikiri.cli._main import build_app
from tests.support.tools import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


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


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_to_a_file(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#\s]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
