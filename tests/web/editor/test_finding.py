import pytest

from fumikiri.web.editor.finding import search

SHOWN = """\
program: press
doc: ポンプ室の排水
inputs:
  Low: {type: BOOL, doc: 下限フロート}
outputs: {Pump: BOOL}
locals: {Steady: TON}
rungs:
  - name: "\\u30bf\\u30f3\\u30af"
    doc: "\\u6e80\\u6c34\\u307e\\u3067"
    when: [Low, Steady: {PT: T#1s}]
    then: [Pump]
"""


@pytest.mark.parametrize(
    ("query", "addresses"),
    [
        ("たんく", ["rungs/0"]),
        ("ﾀﾝｸ　満水", ["rungs/0"]),
        ("ぽんぷ室", ["heading"]),
        ("フロート", ["variables/Low"]),
        ("ｔｏｎ", ["rungs/0", "variables/Steady"]),
        ("ET steady", ["rungs/0"]),
    ],
)
def test_the_words_on_screen_are_found_however_they_are_typed_or_stored(project, query, addresses):
    project.write("press.yaml", SHOWN)
    assert [each["address"] for each in search(project.program(), query)] == addresses
