"""An import is refused, or each file that it calls whole runs, and no coil is lost in silence."""

import re
from copy import deepcopy
from pathlib import Path
from tempfile import TemporaryDirectory

from lxml import etree

from fumikiri.files.diagnostics import Diagnostics, InputError
from fumikiri.ladder.loader import load_program
from fumikiri.live.supervisor.project import load_project
from fumikiri.plcopen.writing.exporter import Stamp, export_program
from tests.fuzz.mutation import ODD, edit_words, text_of, words_in
from tests.support.ladder_text import after_one_scan
from tests.support.plcopen import (
    block,
    element,
    execute,
    from_codesys,
    imported,
    link,
    named,
    pou,
    project,
    step,
    task,
    transition,
    variables,
    wires,
    written,
)
from tests.support.tools import CASES

FUNCTIONS = pou(
    element("contact", 1, "Go", 0, edge="rising", negated="false"),
    *(element("inVariable", 2, "Count"), element("inVariable", 3, "1")),
    block(4, "ADD", "ENO OUT", EN=1, IN1=2, IN2=3),
    element("inOutVariable", 5, "Count", "4.OUT", executionOrderId=1),
    block(6, "GE", "ENO OUT=>Many", EN="4.ENO", IN1=5, IN2=3),
    element("coil", 7, "Done", "6.OUT", storage="set"),
    input="Go",
    output="Count:INT Done Many",
)
BLOCKS = pou(
    *(element("contact", 1, "%IX0.3", 0), element("contact", 2, "GVL.Flags.2", 0, 1)),
    f'<connector localId="3" name="on">{wires([2])}</connector>',
    '<continuation localId="4" name="on"/>',
    element("inVariable", 5, "T#1s"),
    block(6, "TON", "Q ET=>Spent", "Delay", IN=4, PT=5),
    block(7, "Latch", "Q", "Run", On="6.Q"),
    element("coil", 8, "%QX0.1", "7.Q", 1),
    output="Spent:TIME",
    local="Delay:TON Run:Latch State:Phase",
)
LATCH = pou(
    *(element("contact", 1, "On", 0), element("coil", 2, "Q", 1, storage="set")),
    name="Latch", kind="functionBlock", input="On", output="Q",
)  # fmt: skip
TYPES = (
    '<dataType name="Phase"><baseType><enum><values><value name="Idle"/></values></enum></baseType>'
    '</dataType><dataType name="Row"><baseType><array><dimension lower="1" upper="3"/><baseType>'
    '<INT/></baseType></array></baseType><initialValue><arrayValue><value repetitionValue="3">'
    '<simpleValue value="7"/></value></arrayValue></initialValue></dataType>'
)
REST = (
    variables("globalVars", "Flags:WORD Levels:Row", name="GVL", constant="false")
    + '<task interval="PT0.05S"><pouInstance name="main" typeName=""/></task>'
).replace('"Flags"', '"Flags" address="%IW2"')
CHART = pou(
    step(1, "Idle", does=["R Lamp", "P0 Count := Count + 1;"], initialStep="true"),
    *(link("selectionDivergence", 2, 1), transition(3, "@Ready", 2), transition(4, 20, 2)),
    link("simultaneousDivergence", 5, 3),
    step(6, "Fill", 5, does=["SD T#1s Lamp", "N Pour"]),
    step(7, "Stir", 5, does=["L T#2s Pour"]),
    *(link("simultaneousConvergence", 8, 6, 7), transition(9, "Fill.T > T#3s", 8, priority=1)),
    *(link("selectionConvergence", 10, 9, 4), link("jumpStep", 11, 10, targetName="Idle")),
    *(element("inVariable", 19, "Go"), block(20, "F_TRIG", "Q", "Stop", CLK=19)),
    language="SFC",
    parts=named(
        "action",
        Pour=written("FBD", element("inVariable", 1, "2"), element("outVariable", 2, "Count", 1)),
    )
    + named("transition", Ready=":= Go AND Count < 5; (* not full *)"),
    input="Go",
    output="Lamp Count:INT",
    local="Stop:F_TRIG",
)
LEAPS = pou(
    *(link("label", 1, label="Top"), element("contact", 2, "Go", 0)),
    *(execute(3, "Total := Total + 1; // once more", 2), element("coil", 4, "Ran", "3.ENO")),
    *(element("contact", 5, "Total MOD 3 = 1", 2), link("jump", 6, 5, label="Top")),
    *(element("inVariable", 7, "Total"), block(8, "Swap", "OUT=>Ran", EN=4, Item=7)),
    link("return", 9, 4),
    input="Go",
    output="Ran",
    external="Total:INT",
)
TYPED = pou(
    "Delay(IN := Flags.2, PT := T# 1s); (* a (* note *) *) Text := CONCAT('a', 'b;');\n"
    "FOR Total := 1 TO 3 DO GVL.Levels[Total] := TIME_TO_INT(Delay.ET); END_FOR",
    name="Other", language="ST", local="Delay:TON Text:string State:Phase",
) + pou(
    "Swap := Item > 0; Item := -Item;",
    name="Swap", kind="function", language="ST", inOut="Item:INT",
    more="<returnType><BOOL/></returnType>",
)  # fmt: skip
JOINED = variables("globalVars", "Flags:WORD Levels:Row Total:INT", name="GVL") + task(
    "T#20ms", First="main", Second="Other"
)
SEEDS = [
    project(CHART).encode(),
    from_codesys(project(CHART)).encode(),
    project(LEAPS, TYPED, types=TYPES, rest=JOINED).encode(),
    from_codesys(project(pou(execute(1, "Q S= A;", 0), input="A", output="Q"))).encode(),
    project(FUNCTIONS).encode(),
    project(BLOCKS, LATCH, types=TYPES, rest=REST).encode(),
    export_program(load_program(CASES / "ladder/conveyor.yaml"), Stamp("0", "", 10), Diagnostics()),
]
WORDS = words_in(*map(text_of, SEEDS[:-1]))
PARSER = etree.XMLParser(resolve_entities=False, remove_comments=True, remove_pis=True)
OPTIONS = {
    "negated": ["true"],
    "edge": ["rising", "falling"],
    "storage": ["set", "reset"],
    "executionOrderId": ["1", "2"],
    "refLocalId": list("012345678"),
    "formalParameter": ["EN", "ENO", "IN", "Q", "OUT", "IN1", "IN3", ""],
    "typeName": [
        "MOVE",
        "SEL",
        "MUX",
        "NOT",
        "AND",
        "DIV",
        "LIMIT",
        "TO_INT",
        "CTU",
        "SR",
        "Latch",
        "Swap",
        "CONCAT",
        "Other",
    ],
    "qualifier": ["N", "R", "S", "P", "P0", "P1", "L", "D", "SD", "DS", "SL"],
    "initialStep": ["true", "false"],
    "pouType": ["function", "functionBlock", "program"],
    "address": ["%IX0.3", "%QX99999.7", "%ID1", "%QB0", "%MW1", "%I*"],
}


def mutate(data, chance):
    try:
        elements = list(etree.fromstring(data, PARSER).iter("{*}*"))
    except etree.XMLSyntaxError:
        elements = []
    if len(elements) < 2 or chance.random() < 0.1:
        return edit_words(data, WORDS, chance)
    one, other = chance.choices(elements[1:], k=2)
    name = chance.choice(list(OPTIONS))
    match chance.choice(("option", "option", "option", "value", "text", "graft", "tag", "drop")):
        case "option":
            holders = [each for each in elements if name in each.attrib] * 20 + elements
            chance.choice(holders).set(name, chance.choice(OPTIONS[name]))
        case "value" if one.attrib:
            one.set(chance.choice(one.keys()), chance.choice([*ODD, *other.values() * 40]))
        case "text" if chance.random() < 0.5:
            holder = chance.choice([e for e in elements if (e.text or "").strip()] or [one])
            edited = text_of(edit_words((holder.text or "").encode(), WORDS, chance))
            holder.text = "".join(each for each in edited if each.isprintable() or each == "\n")
        case "value" | "text":
            texts = [each for each in elements if (each.text or "").strip()] or [one]
            chance.choice(texts).text = chance.choice([*ODD, *[each.text for each in texts] * 9])
        case "graft":
            one.addnext(deepcopy(chance.choice([each for each in elements if each.tag == one.tag])))
        case "tag":
            one.tag = other.tag
        case "drop":
            one.getparent().remove(one)
    return etree.tostring(elements[0])


def check(data):
    text = text_of(data)
    try:
        files, problems = imported(text)
    except InputError:
        return False
    assert all(Path(name).name == name for name in files)
    assert ": error " in problems or not any(name.endswith(".incomplete") for name in files)
    if not problems:
        root = etree.fromstring(text.lstrip().encode(), etree.XMLParser(encoding="utf-8"))
        coils = [c.findtext("{*}variable", "") for c in root.iterfind(".//{*}pou//{*}LD/{*}coil")]
        actions = " ".join(re.split("rungs:|END_VAR", text)[-1] for text in files.values())
        assert all(name in actions for name in coils if name.isalnum() and "Fumikiri" not in name)
    with TemporaryDirectory() as folder:
        for name, content in files.items():
            Path(folder, name).write_text(content, encoding="utf-8")
        for path in Path(folder).glob("*-controller.yaml"):
            load_project(path, Diagnostics())
            ladder = path.with_name(path.name.replace("-controller", ""))
            after_one_scan(load_program(ladder if ladder.exists() else ladder.with_suffix(".st")))
    return ": error " not in problems
