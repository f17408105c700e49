"""The fuzz targets without atheris: seeded mutation, building on whatever was accepted."""

import importlib
import random

import pytest

from tests.fuzz import TARGETS

RUNS = {"expressions": 400, "ladder": 200, "structured_text": 120, "plcopen": 200}


@pytest.mark.slow
@pytest.mark.parametrize("name", TARGETS)
def test_a_parser_keeps_its_promises_on_mutated_input(name):
    target, chance = importlib.import_module(f"tests.fuzz.{name}"), random.Random(1)
    pool = [seed for seed in target.SEEDS if target.check(seed)]
    runs, seeds = RUNS.get(name, 3000), len(pool)
    for _ in range(runs):
        data = target.mutate(chance.choice(pool), chance)
        if target.check(data):
            pool.append(data)
    assert runs / 20 < len(pool) - seeds < runs, "the mutations must be both accepted and refused"
