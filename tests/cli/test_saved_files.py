"""Every kind of file that users write means the same, however it was saved."""

import csv
import re
import shutil
from pkgutil import resolve_name

import openpyxl
import pytest

from fumikiri.cli._file_kinds import KINDS, kind_of
from fumikiri.files.diagnostics import Diagnostics
from tests.support.samples import TABLE_READERS, YAML_FILES, meaning, write_samples

FULL_WIDTH = str.maketrans("0123456789", "０１２３４５６７８９")
SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "utf-16": lambda text: text.encode("utf-16"),
    "shift-jis": lambda text: text.encode("cp932"),
    "empty lines": lambda text: f"\n\n{text}\n\n".encode(),
}
YAML_SAVED = SAVED | {
    "keys in capitals": lambda text: re.sub(
        r"(?m)^[a-z_]+:", lambda key: key[0].upper(), text
    ).encode(),
    "full-width quantities": lambda text: re.sub(
        r"(?<=: )\d+(?= ?(ms|s|min|h|m|km)\b)", lambda digits: digits[0].translate(FULL_WIDTH), text
    ).encode(),
}
TABLE_SAVED = SAVED | {
    "tabs": lambda text: text.replace(",", "\t").encode(),
    "semicolons": lambda text: text.replace(",", ";").replace(".", ",").encode(),
    "header in capitals": lambda text: re.sub(r"^.*", lambda row: row[0].upper(), text).encode(),
    "title rows": lambda text: f"Export\n\n{text}".encode(),
    "empty rows": lambda text: text.replace("\n", "\n,,\n", 2).encode(),
    "full-width digits": lambda text: text.translate(FULL_WIDTH).encode(),
}


@pytest.fixture(scope="module")
def clean(tmp_path_factory):
    folder = tmp_path_factory.mktemp("clean")
    write_samples(folder)
    return folder


@pytest.fixture
def samples(clean, tmp_path):
    return shutil.copytree(clean, tmp_path / "samples")


def load_yaml(path):
    return resolve_name(f"fumikiri.{kind_of(path).loader}")(path, Diagnostics())


def misread(path, load, ways):
    text, clean = path.read_text(encoding="utf-8"), meaning(load(path))
    assert clean
    for name, save in ways.items():
        path.write_bytes(save(text))
        if meaning(load(path)) != clean:
            yield name


@pytest.mark.slow
@pytest.mark.parametrize("kind", [kind.name for kind in KINDS])
def test_a_yaml_file_reads_like_a_clean_one(samples, kind):
    path = samples / YAML_FILES[kind]
    assert kind_of(path).name == kind
    assert list(misread(path, load_yaml, YAML_SAVED)) == []


@pytest.mark.slow
@pytest.mark.parametrize("name", TABLE_READERS)
def test_a_table_reads_like_a_clean_one(samples, name):
    assert list(misread(samples / name, TABLE_READERS[name], TABLE_SAVED)) == []


@pytest.mark.parametrize("name", ["crossings.csv", "inputs.csv", "fixes.csv"])
def test_a_workbook_reads_like_its_csv(samples, name):
    path, book, load = samples / name, openpyxl.Workbook(), TABLE_READERS[name]
    for row in csv.reader(path.read_text(encoding="utf-8").splitlines()):
        book.active.append(row)
    book.save(path.with_suffix(".xlsx"))
    assert meaning(load(path.with_suffix(".xlsx"))) == meaning(load(path))
