import random

import pytest

from fumikiri.files.diagnostics import InputError
from fumikiri.ladder.editing.errors import EditError
from fumikiri.ladder.editing.outline import read_outline
from fumikiri.ladder.editing.yaml_text.lines import Lines
from fumikiri.ladder.editing.yaml_text.rereading import reread
from fumikiri.ladder.editing.yaml_text.source import Source
from tests.ladder.editing.test_random_edits import STARTS
from tests.support.edits import PATH

SLIPS = (
    *(
        "",
        " ",
        "  ",
        "\n",
        "\n\n",
        "x",
        "踏🚂",
        "- ",
        "\n  - y",
        "\nz: 1\n",
        ": ",
        "? ",
        "# c",
        ",",
    ),
    *(
        "[",
        "]",
        "{",
        "'",
        '"',
        "|",
        ">+\n",
        "\n---\n",
        "\n...\n",
        "&a ",
        "*a",
        "! ",
        "!!seq ",
        "\t",
    ),
)


def shape(node):
    assert all(child.parent is node for child in node.children)
    own = node.kind, node.start, node.body, node.end, node.text, node.style, node.flow
    return own, node.key and shape(node.key), [shape(child) for child in node.children]


@pytest.mark.slow
@pytest.mark.parametrize("start", STARTS)
def test_reading_around_a_change_gives_the_tree_that_reading_it_all_gives(start):
    chance, source, reread_count = random.Random(1), Source(STARTS[start], PATH), 0
    for step in range(300):
        source = source if step % 10 else Source(STARTS[start], PATH)
        old = source.lines.text
        at = chance.randrange(len(old) + 1)
        slip = source.lines.as_written(chance.choice(SLIPS))
        text = Lines(old[:at] + slip + old[at + chance.choice((0, 0, 1, 2, 9, 60)) :]).text
        outline = read_outline(source)
        quick = reread(source.lines, source.root, text)
        try:
            source = Source(text, PATH)
        except (InputError, EditError):
            assert quick is None, text
            continue
        assert read_outline(source, like=outline) == read_outline(source), text
        if quick:
            assert shape(quick) == shape(source.root), f"{old}\n----\n{text}"
            reread_count += 1
    assert reread_count > 60
