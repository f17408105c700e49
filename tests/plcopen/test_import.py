import random
from itertools import product

import pytest

from fumikiri.files.diagnostics import InputError
from tests.support.plcopen import (
    RAIL,
    block,
    coil,
    contact,
    element,
    imported,
    machine_of,
    pou,
    project,
    read,
    variables,
    wires,
)
from tests.support.scans import run_scans
from tests.support.tools import fumikiri


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(40))
def test_any_mesh_of_contacts_and_coils_does_what_following_its_wires_does(seed, tmp_path):
    chance = random.Random(seed)
    names, parts, body = ["A", "B", "C", "X", "Y", "Z"], {}, []
    for number in range(1, chance.randint(5, 16)):
        sources = chance.sample(range(number), min(number, chance.choice((1, 1, 2, 3))))
        is_coil = chance.random() < 0.3
        name, negated = chance.choice(names[3:] if is_coil else names), chance.random() < 0.3
        parts[number] = is_coil, name, negated, sources
        kind = "coil" if is_coil else "contact"
        body.append(element(kind, number, name, *sources, negated=str(negated).lower()))
    body.append(coil(99, "Last", *parts))
    parts[99] = True, "Last", False, list(parts)
    machine = machine_of(project(pou(*body, input="A B C", output="X Y Z Last")), tmp_path)
    state = dict.fromkeys([*names, "Last"], False)

    def power(number, known):
        """Each contact is looked at once a scan, when the first coil needs it."""
        is_coil, name, negated, sources = parts[number]
        if number not in known:
            fed = [source == RAIL or power(source, known) for source in sources]
            known[number] = any(fed) and (is_coil or state[name] != negated)
        return known[number]

    for _ in range(24):
        state |= {name: chance.random() < 0.5 for name in "ABC"}
        known = {}
        for number, (is_coil, name, negated, _) in parts.items():
            if is_coil:
                state[name] = power(number, known) != negated
        [seen] = run_scans(machine, "A B C", "X Y Z Last", [(0, *map(state.get, "ABC"))])
        assert seen == tuple(map(state.get, ("X", "Y", "Z", "Last")))


def test_functions_with_en_act_only_with_power_and_pass_it_on(tmp_path):
    main = pou(
        contact(1, "Go", RAIL, edge="rising"),
        *(read(2, "Count"), read(3, "1"), read(4, "10")),
        block(5, "ADD", "ENO OUT", EN=1, IN1=2, IN2=3),
        element("outVariable", 6, "Count", "5.OUT"),
        block(7, "MUL", "ENO Out2=>Tens", EN="5.ENO", In2="5.OUT", In3=4),
        coil(8, "Done", "7.ENO"),
        *(contact(9, "Go", RAIL), read(10, "Count"), read(11, "2")),
        block(12, "GE", "Out1", EN=9, In2=10, In3=11),
        coil(13, "Many", 12),
        input="Go",
        output="Count:INT Tens:INT Done Many",
    )
    rows = [(0, 0), (1, 1), (2, 1), (3, 0), (4, 1), (5, 0)]
    seen = run_scans(machine_of(project(main), tmp_path), "Go", "Count Tens Done Many", rows)
    assert seen == [
        (0, 0, 0, 0),
        (1, 10, 1, 0),
        (1, 10, 0, 0),
        (1, 10, 0, 0),
        (2, 20, 1, 1),
        (2, 20, 0, 0),
    ]


def test_a_block_that_feeds_several_things_runs_once(tmp_path):
    main = pou(
        *(contact(1, "Pulse", RAIL), read(2, "Limit"), contact(3, "Clear", RAIL)),
        block(4, "Tc2_Standard.CTU", "Q CV=>Seen", "Counter", CU=1, RESET=3, PV=2),
        *(coil(5, "Full", "4.Q"), contact(6, "Pulse", "4.Q"), coil(7, "Over", 6, edge="rising")),
        input="Pulse Clear Limit:WORD",
        output="Full Over Seen:WORD",
        local="Counter:CTU",
    )
    rows = [(0, 1, 0, 2), (1, 0, 0, 2), (2, 1, 0, 2), (3, 1, 0, 2), (4, 0, 1, 2)]
    seen = run_scans(
        machine_of(project(main), tmp_path), "Pulse Clear Limit", "Seen Full Over", rows
    )
    assert seen == [(1, 0, 0), (1, 0, 0), (2, 1, 1), (2, 1, 0), (0, 0, 0)]


def test_a_counter_behind_en_sees_nothing_while_that_is_off(tmp_path):
    main = pou(
        *(contact(1, "On", RAIL), read(2, "Pulse"), read(3, "5")),
        block(4, "CTU", "ENO Q CV", "Counter", EN=1, CU=2, PV=3),
        input="On Pulse",
        local="Counter:CTU",
    )
    rows = [(0, 0, 1), (1, 0, 0), (2, 1, 1), (3, 0, 0), (4, 1, 1), (5, 1, 0), (6, 1, 1)]
    machine = machine_of(project(main), tmp_path)
    assert run_scans(machine, "On Pulse", "Counter.CV", rows) == [0, 0, 1, 1, 1, 1, 2]


def test_users_blocks_and_functions_become_files_of_their_own(tmp_path):
    latch = pou(
        *(contact(1, "On", RAIL), contact(2, "Q", RAIL), contact(3, "Off", 1, 2, negated="true")),
        coil(4, "Q", 3),
        name="Latch",
        kind="functionBlock",
        input="On Off",
        output="Q",
    )
    double = pou(
        *(read(1, "N * 2"), element("outVariable", 2, "Double", 1)),
        name="Double",
        kind="function",
        input="N:INT",
        more="<returnType><INT/></returnType>",
    )
    main = pou(
        *(read(1, "Start"), read(2, "Stop"), block(3, "latch", "Q", "Run", On=1, Off=2)),
        *(read(4, "Level"), block(5, "Double", "ENO OUT=>Twice", EN="3.Q", N=4)),
        input="Start Stop Level:INT",
        output="Twice:INT",
        local="Run:Latch",
    )
    machine = machine_of(project(main, latch, double), tmp_path)
    rows = [(0, 0, 0, 1), (1, 1, 0, 2), (2, 0, 0, 3), (3, 0, 1, 4)]
    assert run_scans(machine, "Start Stop Level", "Twice", rows) == [0, 4, 6, 6]


def test_globals_enums_addresses_bits_and_connectors_are_followed(tmp_path):
    types = (
        '<dataType name="Phase"><baseType><enum><values><value name="Idle"/><value name="Busy"/>'
        "</values></enum></baseType></dataType>"
    )
    rest = (
        f"<addData><data>{variables('globalVars', 'Flags:WORD State:Phase', name='GVL')}</data>"
        '<task interval="PT0.05S"><pouInstance name="main" typeName=""/></task></addData>'
    )
    main = pou(
        *(contact(1, "%IX0.3", RAIL), contact(2, "GVL.Flags.2 (* ready *)", 1)),
        f'<connector localId="3" name="on">{wires([2])}</connector>',
        '<continuation localId="4" name="ON"/>',
        *(read(5, "Busy"), block(6, "MOVE", "ENO OUT=>GVL.State", EN=4, IN=5)),
    )
    machine = machine_of(project(main, types=types, rest=rest), tmp_path)
    assert run_scans(machine, "IX0_3 Flags", "State", [(0, 1, 3), (1, 0, 4), (2, 1, 4)]) == [
        0,
        0,
        1,
    ]
    assert "scan: 50 ms" in (tmp_path / "main-controller.yaml").read_text()
    assert "IX0_3: {module: rack, discrete: 3}" in (tmp_path / "main-io.yaml").read_text()


def test_modifiers_on_pins_and_selection_functions_keep_their_meaning(tmp_path):
    choose = block(4, "MUX", "OUT=>N", K=1, IN0=2, IN1=3, IN2=1)
    both = block(7, "AND", "OUT", IN1=5, IN2=6).replace('"IN2"', '"IN2" negated="true"')
    main = pou(
        *(read(1, "K"), read(2, "70"), read(3, "80"), choose),
        *(contact(5, "A", RAIL), contact(6, "B", RAIL), both, coil(8, "Q", 7)),
        input="K:INT A B",
        output="N:INT Q",
    )
    machine = machine_of(project(main), tmp_path)
    for k, a, b in product(range(3), (0, 1), (0, 1)):
        assert run_scans(machine, "K A B", "N Q", [(0, k, a, b)]) == [((70, 80, 2)[k], a and not b)]


def test_a_comment_names_its_rung_and_stays_text():
    words = "Stop: at &lt;once&gt; # [now]\nSecond line"
    comment = f'<comment localId="9"><content><xhtml>{words}</xhtml></content></comment>'
    files, _ = imported(
        project(pou(comment, contact(1, "A", RAIL), coil(2, "Q", 1), input="A", output="Q"))
    )
    assert '- name: "Stop: at <once> # [now]"\n    doc: Second line\n' in files["main.yaml"]


@pytest.mark.parametrize(
    ("body", "named"),
    [
        (block(7, "ADR", "OUT=>Q", IN=1), "X003: main: block 'ADR' (localId 7)"),
        (block(7, "PWM", "Q", "Fan", IN=1), "X003: main: block 'Fan' (localId 7) is a PWM"),
        (coil(7, "Q", 55), "X004: main: coil 'Q' (localId 7) is wired to localId 55"),
        (contact(7, "A", 8) + contact(8, "A", 7) + coil(9, "Q", 8), "X004: main: contact 'A'"),
        (contact(7, "Port", RAIL) + coil(8, "Q", 7), "X003: main: 'Port' is of type Serial"),
        (coil(7, "Nobody", 1), "X005: main: no variable named 'Nobody'"),
    ],
)
def test_what_cannot_be_expressed_is_named_and_its_program_cannot_be_run(body, named):
    main = pou(
        contact(1, "A", RAIL),
        coil(2, "P", RAIL),
        body,
        input="A",
        output="P Q",
        local="Port:Serial",
    )
    files, problems = imported(project(main))
    assert named in problems
    assert list(files) == ["main.yaml.incomplete"]
    assert "then: [P" in files["main.yaml.incomplete"]


@pytest.mark.slow
def test_the_command_writes_what_it_can_names_the_rest_and_overwrites_nothing(tmp_path):
    other = '<pou name="Maths" pouType="functionBlock"><body><IL>LD 1</IL></body></pou>'
    main = pou(
        contact(1, "始動", RAIL), coil(2, "Q", 1), contact(3, "Q", RAIL), input="始動", output="Q"
    )
    (tmp_path / "plc.xml").write_text(project(main, other), encoding="utf-16")
    done = fumikiri("import", "plc.xml", "-o", "out", cwd=tmp_path)
    assert done.returncode == 2
    assert "error X002: Maths: a body in Instruction List (IL)" in done.stderr
    assert "warning X006: main: contact 'Q' (localId 3) leads to no coil" in done.stderr
    (tmp_path / "out/main.yaml").write_text("mine")
    assert "nothing was written" in fumikiri("import", "plc.xml", "-o", "out", cwd=tmp_path).stderr
    assert (tmp_path / "out/main.yaml").read_text() == "mine"


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ('<!DOCTYPE a [<!ENTITY b "c">]><project>&b;</project>', "DOCTYPE"),
        ("<a>" * 300 + "</a>" * 300, "limit of 256 levels"),
        ("<project><a></project>", "this is not XML"),
        ("<html/>", "not a PLCopen"),
        ("<" * 6_000_001, "6,000,000 tags"),
    ],
    ids=["entity", "deep", "broken", "other", "many"],
)
def test_what_is_not_a_project_is_refused(text, cause):
    with pytest.raises(InputError, match=cause):
        imported(text)


@pytest.mark.parametrize(
    ("length", "refusal"), [(99, ""), (101, "more than 100 elements in a row")]
)
def test_a_long_row_of_blocks_is_imported_up_to_the_limit(length, refusal):
    numbers = range(2, length + 2)
    row = (block(n, "CTUD", "QU QD", f"N{n}", CD=f"{n - 1}.QD") for n in numbers)
    local = " ".join(f"N{n}:CTUD" for n in numbers)
    main = pou(
        read(1, "A"), *row, coil(999, "Q", f"{length + 1}.QD"), input="A", output="Q", local=local
    )
    problems = imported(project(main))[1]
    assert refusal in problems if refusal else problems == ""


def test_a_pou_s_name_cannot_lead_out_of_the_folder():
    files, problems = imported(project(pou(coil(1, "Q", RAIL), name="../x", output="Q")))
    assert (files, "cannot be the name" in problems) == ({}, True)
