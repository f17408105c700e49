import re

from fumikiri.program import limits
from tests.support import st_text
from tests.support.ladder_text import problems_of
from tests.support.tools import ROOT

MANUAL = (ROOT / "docs/reference/ladder.md").read_text(encoding="utf-8")
ST_MANUAL = (ROOT / "docs/reference/st.md").read_text(encoding="utf-8")


def test_every_example_of_structured_text_has_no_problems():
    examples = re.findall(r"```iecst\n(.*?)```", ST_MANUAL, re.DOTALL)
    assert examples
    for example in examples:
        assert st_text.problems_of(example) == []


def test_every_example_in_the_manual_has_no_problems(tmp_path):
    examples = re.findall(r"```yaml\n(.*?)```", MANUAL, re.DOTALL)
    assert examples
    for example in examples:
        path = tmp_path / f"{example.split()[1].lower()}.yaml"
        path.write_text(example, encoding="utf-8")
        assert problems_of(example, path) == []


def test_the_manual_states_every_limit():
    tables = (page.partition("## Limits")[2].partition("\n## ")[0] for page in (MANUAL, ST_MANUAL))
    stated = re.findall(r"\d[\d,]*\d|\d", "".join(tables))
    enforced = [f"{limit:,}" for name, limit in vars(limits).items() if name.startswith("MAX_")]
    assert sorted(stated) == sorted(enforced)
