"""What a library refuses is said in our words, with the line and the limit."""

import io
import re
import zipfile
from pathlib import Path
from typing import Annotated

import pytest
from pydantic import Field, ValidationError

from fumikiri.files.archives import open_archive, unpack
from fumikiri.files.diagnostics import Diagnostics, InputError
from fumikiri.files.json_text import parse_json
from fumikiri.files.models import FileModel, validate
from fumikiri.files.tables import read_table
from fumikiri.files.xml import parse_xml
from fumikiri.files.yaml_tree import parse_yaml
from fumikiri.serving.api import as_api_error

PATH = Path("f")


class Bounded(FileModel):
    alarms: tuple[int, ...] = Field((1,), min_length=1, max_length=2)
    modules: dict[str, int] = Field({}, max_length=1)
    name: Annotated[str, Field(min_length=1, max_length=3)] | None = None
    host: str = Field("a", pattern="^[a-z]+$")
    count: int = 0


def as_model(text, path):
    problems = Diagnostics()
    return validate(parse_yaml(text, path, problems), Bounded, problems)


@pytest.mark.parametrize(
    ("read", "text", "line", "words"),
    [
        (
            as_model,
            "\nalarms:\n- 1\n- 2\n- 3",
            2,
            "'alarms' has 3 entries, more than the limit of 2",
        ),
        (as_model, "modules: {a: 1, b: 2}", 1, "'modules' has 2 entries, more than the limit of 1"),
        (as_model, "alarms: []", 1, "'alarms' is empty"),
        (as_model, "alarms: [x]", 1, "expected a whole number here, not 'x'"),
        (as_model, "name: abcd", 1, "'name' has 4 characters, more than the limit of 3"),
        (as_model, "host: A", 1, "'A' does not have the form that 'host' needs"),
        (as_model, "count: " + "9" * 5000, 1, "this number has too many digits"),
        (
            as_model,
            "a: 1\n" + "k" * 1100 + ": 1",
            2,
            "a key is longer than the limit of 1,024 characters",
        ),
        (as_model, "a: 1\nb: " + "[" * 2000, 2, "nested deeper than the limit of 64 levels"),
        (
            as_model,
            "a:\n" + "- a\n" * 160_000,
            50_002,
            "a list has more than the limit of 50,000 items",
        ),
        (as_model, 'a: "C:\\logic"', 1, "a backslash between double quotes must be written twice"),
        (as_model, "a: [1, 2}", 1, "a comma or a closing ] is missing"),
        (parse_xml, "<a>\n" + "<a>" * 300, 2, "nested deeper than the limit of 256 levels"),
        (parse_xml, f"<a>{'x' * 10_000_001}</a>", 1, "longer than the limit of 10,000,000 bytes"),
        (parse_xml, f"<a b='{'x' * 10_000_001}'/>", 1, "longer than the limit of 10,000,000 bytes"),
        (parse_xml, f"<{'a' * 50_001}/>", 1, "longer than the limit of 50,000 characters"),
        (parse_xml, '\n<?xml version="1.0"?>\n<a>\n</b>', 4, "</b> does not close <a> of line 3"),
        (parse_xml, "<a>\n<b/>", 2, "it ends before <a> of line 1 is closed"),
        (parse_xml, "<a>A & B</a>", 1, "an & stands alone"),
        (parse_json, "[\n" * 100_000, 257, "nested deeper than the limit of 256 levels"),
        (parse_json, '{\n"a" 1}', 2, "a colon is missing after a key"),
    ],
    ids=lambda each: each[:16] if isinstance(each, str) else None,
)
def test_a_refusal_names_its_line_and_its_cause(read, text, line, words):
    with pytest.raises(InputError) as refusal:
        read(text, PATH)
    [found] = refusal.value.diagnostics
    assert (found.position.line, found.message[-len(words) :]) == (line, words)


@pytest.mark.parametrize("method", [zipfile.ZIP_DEFLATED, zipfile.ZIP_BZIP2, zipfile.ZIP_LZMA])
@pytest.mark.parametrize(
    ("change", "words"),
    [
        ({"flag_bits": 1}, "locked with a password"),
        ({"compress_type": 9}, "is packed"),
        ({}, "damaged"),
    ],
)
def test_a_zip_file_that_cannot_be_unpacked_says_why(method, change, words):
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w", method) as archive:
        archive.writestr("a.txt", "".join(map(str, range(1000))))
    archive = open_archive(packed.getvalue()[:40] + b"\xff" * 20 + packed.getvalue()[60:])
    [member] = archive.infolist()
    for name, value in change.items():
        setattr(member, name, value)
    with pytest.raises(InputError, match=f"'a.txt' in the zip file .*{words}"):
        unpack(archive, member, PATH)


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"name,at", "is no .xlsx file"),
        (b"\xd0\xcf\x11\xe0", "has a password"),
        (b"PK\x05\x06" + bytes(18), "is damaged, or is no spreadsheet"),
    ],
)
def test_what_is_no_workbook_says_why(content, words, tmp_path):
    (tmp_path / "a.xlsx").write_bytes(content)
    with pytest.raises(InputError, match=re.escape(words)):
        read_table(tmp_path / "a.xlsx", ["name"])


@pytest.mark.parametrize(
    ("body", "words"),
    [
        ("{", "the request: this is not JSON, or is nested too deeply"),
        ('{"count": "x"}', "count: expected a whole number here, not 'x'"),
        ('{"alarms": [1, 2, 3]}', "alarms: 'alarms' has 3 entries, more than the limit of 2"),
    ],
)
def test_a_bad_request_is_refused_in_our_words(body, words):
    with pytest.raises(ValidationError) as refusal:
        Bounded.model_validate_json(body)
    assert words in as_api_error(refusal.value).document().values()
