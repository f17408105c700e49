"""An expression is refused at a place inside it, or means the same with every bracket written."""

import re

from fumikiri.files.diagnostics import InputError
from fumikiri.program.codes import Code
from fumikiri.program.syntax import nodes
from fumikiri.program.syntax.expressions import parse_expression
from tests.fuzz.mutation import edit_words, text_of, words_in
from tests.support.ladder_text import after_one_scan, load, with_rungs

ATOMS = [
    *["Start", "Small", "Count", "Big", "Huge", "Few", "Total", "Vast", "Mask", "Level", "Fine"],
    *["Gap", "Now", "Up", "Delay.ET", "Up.Entered", "Phase.Idle", "Phase#Running", "Seen[2]"],
    *["0", "1", "3", "64", "1_000", "16#FF", "2#10", "2.5", "1e38", "1e308", "TRUE", "T#1m30.5s"],
    *["BYTE#7", "SINT#-128", "REAL#-1.5e3", "BOOL#1", "9223372036854775807", "T#-1ms"],
]
FORMS = [
    *(
        f"{{}} {sign} {{}}"
        for sign in ["+", "-", "*", "/", "MOD", "<", ">=", "=", "<>", "AND", "&", "OR", "XOR"]
    ),
    *["({})", "NOT {}", "-{}", "+{}", "ABS({})", "MAX({}, {})", "MIN({}, {}, {})", "Seen[{}]"],
    *["LIMIT({}, {}, {})", "SEL({}, {}, {})", "SHL({}, {})", "SHR({}, {})", "Lamps[{}]"],
    *["TO_INT({})", "TO_REAL({})", "TO_BOOL({})", "TO_ULINT({})", "LREAL_TO_TIME({})"],
]
SEEDS = [form.format("Count", "3", "Big").encode() for form in FORMS] + [a.encode() for a in ATOMS]
WORDS = words_in(*ATOMS, *FORMS)


def mutate(data, chance):
    if chance.random() < 0.4:
        return edit_words(data, WORDS, chance)
    text = text_of(data)
    start, end = chance.choice([(0, len(text)), *(w.span() for w in re.finditer(r"[\w#.]+", text))])
    operands = [text[start:end], *chance.choices(ATOMS, k=2)]
    chance.shuffle(operands)
    return (text[:start] + chance.choice(FORMS).format(*operands) + text[end:]).encode()


def bracketed(node, text):
    match node:
        case nodes.Name():
            return node.text
        case nodes.Literal(type_name=None):
            return f"({node.value!r})"
        case nodes.Literal():
            return text[node.start : node.end]
        case nodes.Member():
            return f"{bracketed(node.base, text)}.{node.name.text}"
        case nodes.Index():
            return f"{bracketed(node.base, text)}[{bracketed(node.index, text)}]"
        case nodes.Unary():
            return f"({node.operator} {bracketed(node.operand, text)})"
        case nodes.Binary():
            return f"({bracketed(node.left, text)} {node.operator} {bracketed(node.right, text)})"
    return f"{node.function.text}({', '.join(bracketed(each, text) for each in node.arguments)})"


def value_of(text):
    """What a scan makes of it, or None if it is refused."""
    try:
        program = load(with_rungs(f"then: 'Fine := TO_LREAL({' '.join(text.split())})'"))
    except InputError:
        return None
    return repr(after_one_scan(program).read("Fine"))


def check(data):
    text = text_of(data)
    try:
        tree = parse_expression(text)
    except nodes.TextError as error:
        fault = error
    else:
        return check_tree(tree, text)
    assert 0 <= fault.start <= fault.end <= len(text) + 1
    assert fault.message
    assert fault.hint
    return False


def check_tree(tree, text):
    for node in (node for level in nodes.levels(tree) for node in level):
        assert 0 <= node.start < node.end <= len(text)
        assert all(node.start <= c.start and c.end <= node.end for c in nodes.children(node))
    again = bracketed(tree, text)
    try:
        parse_expression(again)
    except nodes.TextError as error:
        if error.code is Code.PAST_LIMIT:
            return False
        raise
    value = value_of(text)
    assert value is None or value == value_of(again), again
    return value is not None
