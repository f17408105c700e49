import pytest

from fumikiri.files.paths import shipped
from fumikiri.railway.rules import Rules
from fumikiri.railway.rules_loader import load_rules
from tests.support.sim import complaints, line_text, make_line

OWN = """rules: own
design_warning: 40 s
least_warning: 27 s
gates_down_before: 8 s
gate_delay: 5 s
"""


@pytest.mark.parametrize(
    ("rules", "required_ms"),
    [
        (Rules("japan", 30_000, 20_000, 15_000, 4000, 6000, 5000), 25_000),
        (Rules("us", 25_000, 20_000, 5000, 3000, 6000, 5000, True), 20_000),
    ],
)
def test_the_shipped_rules_have_their_documented_times(rules, required_ms):
    assert load_rules(shipped(f"config/rules/{rules.name}.yaml")) == rules
    assert rules.required_warning_ms == required_ms


@pytest.mark.parametrize("reference", ["Own", "rules/own.yaml"])
def test_a_line_finds_a_users_own_rules_by_name_or_by_path(tmp_path, reference):
    (tmp_path / "rules").mkdir()
    (tmp_path / "rules" / "own.yaml").write_text(OWN)
    text = line_text(f"rules: {reference}\ncrossings: [{{name: C, at: 2 km}}]")
    assert set(make_line(text, folder=tmp_path).crossings[0].start_m.values()) == {1000}


def test_unknown_rules_are_refused_with_the_nearest_name():
    [(code, line, _, text)] = complaints(make_line, line_text("rules: japn"))
    assert (code, line) == ("R009", 6)
    assert "did you mean 'japan'" in text


def test_a_design_warning_that_breaks_the_other_rules_is_refused(tmp_path):
    path = tmp_path / "own.yaml"
    path.write_text(OWN.replace("40 s", "26 s"))
    [(code, line, _, text)] = complaints(load_rules, path)
    assert (code, line) == ("R010", 2)
    assert "at least 27 s" in text
