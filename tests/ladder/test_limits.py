import pickle

import pytest

from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.machine import Machine
from fumikiri.files.yaml_tree import MAX_ITEMS
from fumikiri.program import limits
from tests.support.ladder_text import errors_of, load, with_rungs


def codes_of(*arguments):
    return [error.code for error in errors_of(*arguments)]


def branches(depth, innermost="Start"):
    return "[any: " * depth + f"[{innermost}]" + "]" * depth


def nested_blocks(folder, depth, copies=1, branch_depth=0, innermost="rungs: [then: Q]"):
    """A program whose blocks each hold `copies` instances of the one before."""
    (folder / "0.yaml").write_text(f"block: B0\noutputs: {{Q: BOOL}}\n{innermost}")
    for level in range(1, depth + 1):
        instances = ", ".join(f"I{copy}: B{level - 1}" for copy in range(copies))
        body = f"use: {level - 1}.yaml\noutputs: {{Q: BOOL}}\nlocals: {{{instances}}}\n"
        body += f"rungs: [{{when: {branches(branch_depth, 'I0: {}')}, then: Q}}]"
        (folder / f"{level}.yaml").write_text(f"block: B{level}\n{body}")
    return f"program: p\n{body}", folder / "main.yaml"


@pytest.mark.parametrize(
    "expression",
    [
        "NOT " * limits.MAX_EXPRESSION_DEPTH + "Start",
        " OR ".join(["Start"] * (limits.MAX_EXPRESSION_DEPTH + 1)),
        "ABS(" * 700 + "1" + ")" * 700,
        "(" * 100_000,
    ],
    ids=["unary", "chain", "calls", "length"],
)
def test_an_expression_past_its_limits_is_refused(expression):
    assert codes_of(with_rungs(f"then: Motor := {expression}")) == ["L050"]


def test_branches_past_their_limit_are_refused():
    rung = "when: {}; then: Motor"
    assert codes_of(with_rungs(rung.format(branches(limits.MAX_BRANCH_DEPTH)))) == []
    assert codes_of(with_rungs(rung.format(branches(limits.MAX_BRANCH_DEPTH + 1)))) == ["L050"]


@pytest.mark.parametrize(
    "declared",
    [
        f"ARRAY[0..{limits.MAX_ARRAY_LENGTH}] OF INT",
        "ARRAY[1..1000] OF " * 3 + "INT",
        "ARRAY[1..1] OF " * 5000 + "INT",
    ],
    ids=["length", "values", "depth"],
)
def test_an_array_past_its_limits_is_refused(declared):
    assert codes_of(f"program: p\nlocals:\n  X: {declared}") == ["L050"]


@pytest.mark.parametrize("order", [1, -1])
def test_a_long_chain_of_structures_is_refused_in_either_order(order):
    chain = [f"  S{n}: {{Next: S{n + 1}}}" for n in range(2000)] + ["  S2000: {End: INT}"]
    assert set(codes_of("structs:\n" + "\n".join(chain[::order]))) == {"L050"}


@pytest.mark.parametrize(
    ("depth", "copies", "branch_depth"),
    [(limits.MAX_BLOCK_DEPTH + 1, 1, 0), (12, 10, 0), (100, 1, 0), (5, 1, 10)],
)
def test_blocks_that_nest_too_deep_or_multiply_are_refused(tmp_path, depth, copies, branch_depth):
    assert set(codes_of(*nested_blocks(tmp_path, depth, copies, branch_depth))) == {"L050"}


def test_too_many_rungs_are_refused_before_any_is_read():
    assert codes_of("program: p\nrungs: [" + "x, " * (MAX_ITEMS + 1) + "]") == ["F002"]


@pytest.mark.parametrize("backend", Backend)
def test_a_program_at_every_limit_of_depth_compiles_pickles_and_runs(tmp_path, backend):
    count = limits.MAX_EXPRESSION_DEPTH - 2
    deep = "Next[" * count + "0" + "]" * count + " = 0"
    quotient = "N" + " / 1" * count + " = 0"
    when = branches(limits.MAX_NESTING - 2 * limits.MAX_BLOCK_DEPTH, f"['{deep}', {quotient}]")
    innermost = (
        f"locals: {{Next: 'ARRAY[0..1] OF INT', N: INT}}\nrungs: [{{when: {when}, then: Q}}]"
    )
    program = load(*nested_blocks(tmp_path, limits.MAX_BLOCK_DEPTH, 1, 1, innermost))
    compiled = compile_program(program, backend, watch_flow=True, track_idle=True)
    machine = Machine(pickle.loads(pickle.dumps(compiled)))
    machine.scan(0)
    assert machine.read("Q") is True
