"""Whatever is done to a program, it is refused with a place and a hint, or it runs."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from fumikiri.files.diagnostics import Severity
from tests.support.ladder_text import DECLARATIONS, after_one_scan, load, problems_of, with_rungs

PROGRAM = (
    with_rungs(
        "when: [any: [[Start, MIN(Count, 3) < Big], Motor], not Stop]; then: [Motor]",
        "when: [rise Motor, Delay: {PT: Gap * 2}]; then: [set Fan, Up := Down]",
        "when: [Tally: {CU: Start, R: [fall Stop], PV: 16#10}]; then: Seen[Count] := T#1m30s",
    )
    + "always:\n  - {name: Calm, holds: Now = Phase.Idle OR Up.Entered > 0}\n"
)
TOKENS = re.findall(r"[\w#]+|\s+|.", PROGRAM)
ODD = [
    "",
    "[]",
    "{}",
    "''",
    "~",
    "ſet ",
    "²",
    "\u2028",
    "&a ",
    "*a",
    ": ",
    "\n",
    "9" * 200,
    "1e999",
]

edits = st.lists(
    st.tuples(st.integers(0, len(TOKENS) - 1), st.sampled_from(TOKENS + ODD)),
    min_size=1,
    max_size=3,
)
atoms = st.sampled_from(
    [*re.findall(r"^  (\w+):", DECLARATIONS, re.MULTILINE), "Delay.ET", "Up.Entered", "Phase.Idle"]
) | st.sampled_from(["0", "1", "-1", "300", "2.5", "TRUE", "T#1s", "BYTE#7"])
forms = st.sampled_from(
    [f"({{}} {operator} {{}})" for operator in ["+", "-", "*", "/", "MOD", "<", "=", "AND", "XOR"]]
    + ["NOT {}", "-{}", "ABS({})", "MAX({}, {})", "LIMIT({}, {}, {})", "SEL({}, {}, {})"]
    + ["SHL({}, {})", "Seen[{}]", "TO_INT({})", "LREAL_TO_TIME({})"]
)
expressions = st.recursive(
    atoms, lambda inner: st.builds(str.format, forms, inner, inner, inner), max_leaves=7
)


def assert_refused_or_runs(text):
    problems = problems_of(text)
    for problem in problems:
        assert problem.position.line <= len(text.splitlines()) + 1
        assert problem.hint or not problem.code.startswith("L")
    if all(problem.severity is Severity.WARNING for problem in problems):
        after_one_scan(load(text))


@pytest.mark.slow
@settings(max_examples=300)
@given(edits)
def test_a_mangled_program_gives_diagnostics_and_never_a_crash(changes):
    tokens = list(TOKENS)
    for place, replacement in changes:
        tokens[place] = replacement
    assert_refused_or_runs("".join(tokens))


@pytest.mark.slow
@settings(max_examples=300)
@given(st.sampled_from(["Motor", "Huge", "Fine", "Mask", "Seen[1]", "Now", "Up"]), expressions)
def test_any_mixture_of_types_is_refused_or_runs(target, expression):
    assert_refused_or_runs(with_rungs(f"then: {target} := {expression}"))
