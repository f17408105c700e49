"""A ladder file is refused at a place in it, or runs, and does the same after export and import."""

from pathlib import Path

import yaml

from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.machine import Machine
from fumikiri.files.diagnostics import Diagnostics, InputError, Position
from fumikiri.ladder.loader import parse_program
from fumikiri.plcopen.writing.exporter import Stamp, export_program, exported_name
from tests.fuzz import expressions
from tests.fuzz.mutation import ODD, edit_list, edit_words, text_of, words_in
from tests.support.generated import random_stimuli
from tests.support.ladder_text import with_rungs
from tests.support.plcopen import imported
from tests.support.tools import CASES, ROOT

DRAWN = ROOT / "tests/ladder/drawing"
BLOCKS = {"showcase_block.yaml": (DRAWN / "showcase_block.yaml").read_text()}
TEXTS = [
    *(path.read_text() for path in (DRAWN / "showcase.yaml", CASES / "ladder/edges.yaml")),
    *BLOCKS.values(),
    with_rungs(
        "when: [any: [[Start, MIN(Count, 3) < Big], Motor], not Stop]; then: [Motor]",
        "when: [rise Motor, Delay: {PT: Gap * 2}]; then: [set Fan, Up := Down]",
        "when: [Tally: {CU: Start, R: [fall Stop], PV: 16#10}]; then: Seen[Count] := T#1m30s",
    )
    + "always:\n  - {name: Calm, holds: Now = Phase.Idle OR Up.Entered > 0}\n",
]
SEEDS = [text.encode() for text in TEXTS]
WORDS = words_in(*TEXTS)


def mutate(data, chance):
    try:
        document = yaml.load(data, yaml.CBaseLoader)
        places = list(places_in(document))
    except (yaml.YAMLError, RecursionError):
        places = []
    if not places or chance.random() < 0.3:
        return edit_words(data, WORDS, chance)
    in_rungs = list(places_in(document.get("rungs"))) if isinstance(document, dict) else []
    places = chance.choice((places, in_rungs or places))
    (owner, key), (donor, donor_key) = chance.choices(places, k=2)
    graft = yaml.safe_load(yaml.safe_dump(donor[donor_key]))
    match chance.choice(("graft", "graft", "branch", "text", "odd", "drop")):
        case "graft" if isinstance(owner, list):
            edit_list(owner, [graft], chance)
        case "graft":
            owner[donor_key if isinstance(donor, dict) else key] = graft
        case "branch":
            owner[key] = {"any": [owner[key], graft]}
        case "text":
            owner[key] = text_of(expressions.mutate(str(owner[key]).encode(), chance))
        case "odd":
            owner[key] = chance.choice(ODD)
        case "drop":
            del owner[key]
    return yaml.dump(document, Dumper=yaml.CSafeDumper, sort_keys=False, encoding="utf-8")


def places_in(value):
    if isinstance(value, list | dict):
        for key in range(len(value)) if isinstance(value, list) else value:
            yield value, key
            yield from places_in(value[key])


def load(text, files, problems):
    def read(path):
        if path.name not in files:
            raise InputError.of("F001", "no such file", Position(path))
        return files[path.name]

    return parse_program(text, Path("fuzzed.yaml"), problems, read)


def check(data):
    text, problems = text_of(data), Diagnostics()
    try:
        program = load(text, BLOCKS, problems)
    except InputError:
        program = None
    assert (program is None) == bool(problems.error_count)
    for problem in problems:
        assert str(problem)
        is_own = problem.position.path.name == "fuzzed.yaml"
        assert not is_own or 1 <= problem.position.line <= len(text.splitlines()) + 1
    if program is None or not program.rungs:
        return False
    files, refusals = imported(export_program(program, Stamp("0", "", 10), problems).decode())
    main = f"{exported_name(program)}.yaml"
    assert main in files, refusals
    assert_same_behaviour(program, load(files[main], files, Diagnostics()))
    return True


def assert_same_behaviour(*programs):
    original, copy = machines = [Machine(compile_program(p, Backend.PYTHON)) for p in programs]
    names = [slot.name for slot in original.layout.slots if not slot.hidden][:100]
    for stimulus in random_stimuli(original.layout, seed=1, scans=12):
        for machine in machines:
            for slot, value in stimulus.writes:
                machine.write(slot.name, value)
            machine.scan(stimulus.now_ms)
        assert not [name for name in names if repr(original.read(name)) != repr(copy.read(name))]
