"""Bodies in ST, and what a project shares among its POUs."""

import pytest

from fumikiri.api import Plc
from tests.support.plcopen import (
    RAIL,
    block,
    coil,
    contact,
    execute,
    from_codesys,
    imported,
    machine_of,
    named,
    pou,
    project,
    read,
    task,
    variables,
    with_initial,
    write,
)
from tests.support.scans import run_scans

RESULT = "<returnType><INT/></returnType>"


def typed(text, **more):
    return pou(text, language="ST", **more)


def scans(text, folder, inputs, shown, rows, name="main"):
    return run_scans(machine_of(text, folder, name, ".st"), inputs, shown, rows)


def located(text, **addresses):
    for name, address in addresses.items():
        text = text.replace(f'name="{name}"', f'name="{name}" address="{address}"', 1)
    return text


def test_a_body_keeps_its_comments_and_layout():
    body = "(* GVL.On *)\nIF A THEN\t// why\n\n\t  Text   := 'GVL.On (* ;';\nEND_IF"
    lists = variables("globalVars", "On", name="GVL")
    files, _ = imported(from_codesys(project(typed(body, local="A Text:string"), rest=lists)))
    assert f"\n{body}\nEND_PROGRAM\n" in files["main.st"]


def test_the_use_of_a_local_says_what_it_is():
    main = typed("Sum := Sum + Step; Twice(Step, Lent); Full := Sum > Most AND On;",
                 local="On Step:INT Most:INT Sum:INT Lent:INT Full")  # fmt: skip
    twice = typed(
        "N := N * 2;", name="Twice", kind="function", more=RESULT, input="K:INT", inOut="N:INT"
    )
    text = with_initial(project(main, twice), "Most", '<simpleValue value="9"/>')
    assert (
        "VAR_INPUT On : BOOL; Step : INT; END_VAR VAR {param} Most : INT := 9; Sum : INT;"
        " Lent : INT; END_VAR VAR_OUTPUT Full : BOOL; END_VAR"
    ) in " ".join(imported(text)[0]["main.st"].split())


def test_a_fault_is_reported_at_its_line_of_the_xml():
    text = project(typed("Q := TRUE;\n\nQ := Nobody;", output="Q"))
    files, problems = imported(text)
    line = text[: text.index("Nobody")].count("\n") + 1
    assert f"plc.xml:{line}:1: error X005: main: no variable named 'Nobody'" in problems
    assert list(files) == ["main.st.incomplete"]


@pytest.mark.parametrize(
    ("origin", "body", "words"),
    [
        (str, "Q := TRUE; (* open", "a comment is never closed"),
        (str, "{{ exit(1); }}", "as C"),
        (from_codesys, "{IF defined (X)} Q := TRUE; {END_IF}", "chooses what is compiled"),
        (from_codesys, "Again();", "the action 'Again' calls itself"),
        (from_codesys, "Early();", "a RETURN inside a loop of an action"),
    ],
)
def test_text_that_would_not_mean_the_same_is_refused(origin, body, words):
    parts = named("action", Again="Again();", Early="WHILE Q DO RETURN; END_WHILE")
    files, problems = imported(origin(project(typed(body, output="Q", parts=parts))))
    assert any(": error X003" in line and words in line for line in problems.splitlines())
    assert "main.st" not in files


@pytest.mark.parametrize(
    ("body", "in_matiec", "in_codesys"),
    [
        ("N := TIME_TO_INT(T#1500ms);", [1] * 3, [1500] * 3),
        ("N := BOOL_TO_INT(INT_TO_TIME(2) = T#2s);", [1] * 3, [0] * 3),
        ("N := REAL_TO_INT(40000.0);", [-25536] * 3, [32767] * 3),
        ("Fall(CLK := A); N := BOOL_TO_INT(Fall.Q);", [1, 0, 0], [0, 0, 0]),
        ("Delay(IN := TRUE, PT := T#0s); N := BOOL_TO_INT(Delay.Q);", [0, 1, 1], [1, 1, 1]),
        ("Up(CU := TRUE, PV := 1); Up(CU := FALSE); N := Up.CV;", [1, 1, 1], [1, 2, 3]),
        ("Down(CD := TRUE); Down(CD := FALSE); N := Down.CV;", [0, 0, 0], [0, 0, 0]),
    ],
)
def test_what_runtimes_differ_in_keeps_its_own_meaning(body, in_matiec, in_codesys, tmp_path):
    own = "Fall:F_TRIG Delay:TON Up:CTU Down:CTD"
    text = project(typed(body, input="A", output="N:INT", local=own))
    assert scans(text, tmp_path, "", "N", [(0,), (10,), (20,)]) == in_matiec
    assert scans(from_codesys(text), tmp_path, "", "N", [(0,), (10,), (20,)]) == in_codesys


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("Q := N + 1 > 0;", "matiec works in 32 bits"),
        ("FOR I := 1 TO N DO Q := TRUE; END_FOR;", "makes one pass if its limits are equal"),
        ("FOR I := 1 TO 3 DO Q := I > 1; END_FOR; Q := I > 3;", "'I' is one step further"),
        ("Q := LIMIT(N, 2, 5) = LIMIT(1, N, 5);", "gives MX if MN is above MX"),
        ("I := ABS(EN := Q, IN := N);", "ABS assigns nothing while its EN is off"),
        ("Q := REPLACE('ab', 'cde', 1, 1) = 'c';", "REPLACE puts in the whole text"),
    ],
)
def test_what_stays_different_from_matiec_is_warned_of_at_its_line(body, words):
    text = project(typed(f"Q := FALSE;\n{body}", input="N:INT", output="Q", local="I:INT"))
    [warning] = (each for each in imported(text)[1].splitlines() if words in each)
    assert warning.startswith(
        f"plc.xml:{text[: text.index(body[:5], text.index(';'))].count(chr(10)) + 1}:"
    )
    assert "matiec" not in imported(from_codesys(text))[1]


def test_matiec_s_own_habits_are_understood(tmp_path):
    body = (
        "(* a (* b *) {__SET_VAR(data__->,Now,,__CURRENT_TIME)}\n"
        "Limit(5.0, 1.0, 0.5, Above); Off(EN := FALSE); On(EN := TRUE);"
    )
    switched = typed(
        "N := N + 1;", name="Switched", kind="functionBlock", input="EN", output="N:INT"
    )
    main = typed(body, output="Now:TIME Above", local="Limit:HYSTERESIS On:Switched Off:Switched")
    seen = scans(project(main, switched), tmp_path, "", "Now Above On.N Off.N", [(0,), (30,)])
    assert seen == [(0, True, 1, 0), (30, True, 2, 0)]


@pytest.mark.parametrize(
    ("kind", "call", "values"),
    [
        ("INTEGRAL", "RUN := TRUE, XIN := 4.0, CYCLE := T#500ms", [2, 4, 6]),
        ("DERIVATIVE", "RUN := TRUE, XIN := 5.0, CYCLE := T#500ms", [3, 4, 3]),
        ("RAMP", "RUN := TRUE, X1 := 8.0, TR := T#1s, CYCLE := T#500ms", [0, 4, 8]),
        (
            "PID",
            "AUTO := TRUE, PV := 5.0, KP := 2.0, TR := 5.0, TD := 1.0, CYCLE := T#500ms",
            [17, 20, 19],
        ),
    ],
)
def test_beremiz_s_library_blocks_have_stand_ins(kind, call, values, tmp_path):
    text = project(typed(f"It({call});", local=f"It:{kind}"))
    assert scans(text, tmp_path, "", "It.XOUT", [(0,), (1,), (2,)]) == pytest.approx(values)


def test_a_stand_in_that_does_less_is_warned_of(tmp_path):
    text = project(typed("Log(TRIG := TRUE, MSG := 'up', LEVEL := INFO);", local="Log:LOGGER"))
    assert "X007: main: the LOGGER 'Log' writes to no log" in imported(text)[1]
    assert scans(text, tmp_path, "", "Log.COUNT Log.LAST_MSG", [(0,), (1,)]) == [(1, "up")] * 2


def test_codesys_s_latches_and_actions_are_written_out(tmp_path):
    parts = named("action", Add="IF Stop THEN RETURN; END_IF\nN := N + 1;")
    body = "Q S= Go; Q R= Stop; IF Go THEN Add(); Add(); END_IF N := N + 10;"
    text = from_codesys(project(typed(body, input="Go Stop", output="Q N:INT", parts=parts)))
    rows = [(0, 1, 0), (1, 0, 0), (2, 1, 1)]
    assert scans(text, tmp_path, "Go Stop", "Q N", rows) == [(1, 12), (1, 22), (0, 32)]


def test_an_action_of_an_instance_within_another_runs_without_its_body(tmp_path):
    block_of = {"kind": "functionBlock"}
    parts = named("action", Stop="Stops := Stops + 1;")
    motor = typed(
        "Runs := Runs + 1;", name="Motor", output="Runs:INT Stops:INT", parts=parts, **block_of
    )
    table = typed("Motor();", name="Table", input="Motor:Motor", **block_of)
    main = typed("Table.Motor.Stop(); Table(); Table.Motor.Stop();", local="Table:Table")
    text = from_codesys(project(main, table, motor))
    assert scans(text, tmp_path, "", "Table.Motor.Runs Table.Motor.Stops", [(0,)]) == [(1, 2)]


def test_programs_may_call_each_other_and_reach_back(tmp_path):
    main = typed(
        "Seen := Seen + 1; Sub(Gain := 2); Sum := Sub.Total;", local="Seen:INT", output="Sum:INT"
    )
    sub = typed("Total := main.Seen * Gain;", name="Sub", input="Gain:INT", output="Total:INT")
    assert scans(from_codesys(project(main, sub)), tmp_path, "", "Sum", [(0,), (1,)]) == [2, 4]


def test_globals_of_one_name_stay_apart_from_each_other_and_from_a_local(tmp_path):
    lists = "".join(variables("globalVars", "N:INT", name=each) for each in "AB")
    setter = typed("A.N := 1; B.N := 20;", name="Setter", kind="functionBlock")
    main = typed("It(); N := 300; Sum := A.N + B.N + N;", local="N:INT It:Setter", output="Sum:INT")
    assert scans(from_codesys(project(main, setter, rest=lists)), tmp_path, "", "Sum", [(0,)]) == [
        321
    ]


def test_rungs_that_share_a_global_with_their_block_really_share_it(tmp_path):
    setter = typed("Flag := TRUE;", name="Setter", kind="functionBlock", external="Flag")
    rungs = block(1, "Setter", "", "It"), contact(2, "Flag", RAIL), coil(3, "Q", 2)
    main = pou(*rungs, local="It:Setter", external="Flag", output="Q")
    text = project(main, setter, rest=variables("globalVars", "Flag"))
    assert scans(text, tmp_path, "", "Q", [(0,), (1,)])[-1] is True


def test_each_language_calls_the_other_with_the_same_types(tmp_path):
    members = '<value name="Idle" value="0"/><value name="Busy" value="7"/>'
    types = (
        f'<dataType name="Phase"><baseType><enum><values>{members}</values></enum></baseType>'
        '<initialValue><simpleValue value="Idle"/></initialValue></dataType>'
    )
    same = pou(
        read(1, "N"), write(2, "Same", 1), name="Same", kind="function", more=RESULT, input="N:INT"
    )
    inner = typed(
        "P := SEL(Same(3) = 3, Idle, Busy);", name="Inner", kind="functionBlock", output="P:Phase"
    )
    main = pou(block(1, "Inner", "P=>State", "It"), local="It:Inner", output="State:Phase")
    machine = machine_of(project(main, inner, same, types=types), tmp_path)
    assert run_scans(machine, "", "State", [(0,)]) == [7]


def test_rungs_keep_a_member_whose_name_st_reserves(tmp_path):
    members = '<values><value name="Idle"/><value name="Return"/></values>'
    types = f'<dataType name="Way"><baseType><enum>{members}</enum></baseType></dataType>'
    main = pou(read(1, "Return"), write(2, "W", 1), output="W:Way")
    machine = machine_of(project(main, typed(";", name="Other"), types=types), tmp_path)
    assert run_scans(machine, "", "W", [(0,)]) == [1]


def test_a_program_that_writes_its_input_gets_a_copy(tmp_path):
    text = project(typed("A := NOT A; Q := A;", input="A", output="Q"))
    assert "X007: main: it writes to the input 'A'" in imported(text)[1]
    assert scans(text, tmp_path, "A", "Q", [(0, 1), (1, 1), (2, 0)]) == [0, 0, 1]


def test_several_programs_run_together_each_at_its_task_s_period(tmp_path):
    drawn = pou(contact(1, "Key", RAIL), coil(2, "Flag", 1), local="Key", external="Flag")
    counts = typed(
        "IF Flag THEN N := N + 1; END_IF;", name="Counts", local="N:INT", external="Flag"
    )
    rest = variables("globalVars", "Flag") + task("T#10ms", A="main") + task("T#50ms", B="Counts")
    files, _ = imported(located(project(drawn, counts, rest=rest), Key="%IX0.2", N="%QW1"))
    assert "Key: {type: BOOL, at: " in files["main.yaml"]
    assert files["main.st"].startswith("// The logic of main.yaml again")
    assert "scan: 10 ms" in files["Project-controller.yaml"]
    assert "Key: {module: rack, discrete: 2}" in files["Project-io.yaml"]
    assert "N: {module: rack, holding_register: 1}" in files["Project-io.yaml"]
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    plc = Plc.load(tmp_path / "Project.st", scan="10 ms")
    plc["Key"] = True
    plc.wait("500 ms")
    assert plc["N"] in (10, 11)


@pytest.mark.parametrize(
    "body", ["END_PROGRAM PROGRAM Other", "END_IF; IF TRUE THEN Q := TRUE;", "ELSE Q := TRUE;"]
)
def test_text_cannot_close_what_it_is_put_inside(body):
    box = contact(1, "A", RAIL) + execute(2, f"Q := A; {body}", 1)
    files, problems = imported(project(pou(box, input="A", output="Q", language="FBD")))
    assert f"{body.split()[0].rstrip(';')} ends something that did not begin" in problems
    assert "main.st" not in files


def test_two_names_for_one_address_in_ladder_are_named_and_move_no_other_point():
    rung = contact(1, "A", RAIL), contact(2, "B", 1), contact(3, "C", 2), coil(4, "Q", 3)
    text = located(project(pou(*rung, local="A B C Q")), A="%IX0.0", B="%I0.0", C="%IX0.1")
    files, problems = imported(text)
    assert "'B' and 'A' are both at %IX0.0" in problems
    assert "C: {module: rack, discrete: 1}" in files["main-io.yaml"]


@pytest.mark.parametrize(
    ("editor", "bit", "overlaps"),
    [("CODESYS", "%MX5.0", True), ("CODESYS", "%MX3.0", False), ("CODESYS", "%IX5.0", False),
     ("TwinCAT", "%MX3.0", True), ("TwinCAT", "%MX5.0", False), ("Beremiz", "%MX5.0", False)],
)  # fmt: skip
def test_addresses_that_shared_memory_are_named(editor, bit, overlaps):
    main = typed(f"W := 1; Q := {bit}; // %MB4", local="W:WORD Q")
    text = from_codesys(located(project(main), W="%MW2")).replace("CODESYS", editor)
    problems = imported(text)[1]
    assert (f"{bit} shares memory with %MW2" in problems) is overlaps
    assert "%MB4" not in problems


def test_an_external_of_another_type_than_its_global_is_named():
    main = typed("N := G;", external="G:INT", output="N:INT")
    _, problems = imported(project(main, rest=variables("globalVars", "G:DINT")))
    assert "'G' is declared as INT, but has its global's type, DINT" in problems
