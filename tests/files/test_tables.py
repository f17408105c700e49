import zipfile

import openpyxl
import pytest

from fumikiri.files.diagnostics import InputError
from fumikiri.files.tables import format_table, read_table


def read(tmp_path, text):
    (tmp_path / "list.csv").write_text(text)
    return read_table(tmp_path / "list.csv", ["name", "at"])


@pytest.mark.parametrize(
    "text",
    [
        'name,at\n"B, north",2 km\n',
        "Crossings, 2026;;\n\nNAME;At;\nB, north; 2 km ;\n;;\n",
        'sep=\t\n"name"\t"at"\nB, north\t2 km\nname\tat',
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(tmp_path, text):
    table = read(tmp_path, text)
    assert [row.cells for row in table.rows] == [["B, north", "2 km"]]
    position = table.at(table.rows[0], table.column("AT"))
    assert position.source_line[position.column - 1 :].startswith("2 km")


def test_a_workbook_reads_like_csv(tmp_path):
    book = openpyxl.Workbook()
    for row in (["Crossings"], [], ["Name", "At"], ["踏切", 2.5]):
        book.active.append(row)
    book.save(tmp_path / "list.xlsx")
    [row] = read_table(tmp_path / "list.xlsx", ["name", "at"]).rows
    assert (row.cells, row.line) == (["踏切", "2.5"], 4)


def workbook(tmp_path, *sheets):
    book = openpyxl.Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    return book, tmp_path / "list.xlsx"


def cells_of(path):
    return [row.cells for row in read_table(path, ["name", "at"]).rows]


def test_the_first_visible_sheet_with_the_columns_is_read(tmp_path):
    old, new = ([["name", "at"], [name, 1]] for name in ("old", 'the "new", one'))
    book, path = workbook(tmp_path, [["Cover page"]], old, new)
    book.worksheets[2].sheet_state = "hidden"
    book.save(path)
    assert cells_of(path) == [['the "new", one', "1"]]


def test_a_number_in_a_workbook_is_read_as_the_spreadsheet_shows_it(tmp_path):
    book, path = workbook(tmp_path, [["name", "at"], ["a", 0.012], ["b", 1.2], ["c", 0.1 + 0.7]])
    book.worksheets[1]["B2"].number_format = "0.0%"
    book.worksheets[1]["B3"].number_format = '0.0"%"'
    book.save(path)
    assert [at for _, at in cells_of(path)] == ["1.2%", "1.2", "0.8"]


def test_a_formula_with_no_result_does_not_pass_for_an_empty_cell(tmp_path):
    book, path = workbook(tmp_path, [["name", "at"], ["a", "=1+1"]])
    book.save(path)
    with pytest.raises(InputError, match="cell B2 has never been calculated"):
        cells_of(path)


def test_a_sheet_that_understates_its_size_is_read_whole(tmp_path):
    book, path = workbook(tmp_path, [["name", "at"], ["a", 1], ["b", 2]])
    book.save(tmp_path / "true.xlsx")
    with zipfile.ZipFile(tmp_path / "true.xlsx") as true, zipfile.ZipFile(path, "w") as short:
        for name in true.namelist():
            short.writestr(name, true.read(name).replace(b"A1:B3", b"A1:B2"))
    assert cells_of(path) == [["a", "1"], ["b", "2"]]


def test_rows_past_the_callers_limit_are_not_read(tmp_path):
    (tmp_path / "list.csv").write_text('name,at\nB,1\nC,2\n"never closed')
    assert len(read_table(tmp_path / "list.csv", ["name"], stop_after=2).rows) == 2


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("\nname,km\nB,2", ":2:1: error F010: no column 'at'"),
        ("name,at\nB,2,5 km", ":2:5: error F011: this row has 3 cells"),
        ('name,at\nB,1\n"C,2', ":3:1: error F011: a quote in this row is never closed"),
        ('name,at\n"B"x,1', ":2:1: error F011: text follows a cell's closing quote"),
        pytest.param("name,at\nB," + "1" * 140_000, ":2:1: .* limit of 131,072", id="long cell"),
        pytest.param("name,at\n" + "," * 1_000_001, ":2:1: error F002", id="long line"),
        ("name,at,AT\n", ":1:9: error F005"),
    ],
)
def test_a_bad_table_is_refused_at_its_line(tmp_path, text, expected):
    with pytest.raises(InputError, match=expected):
        read(tmp_path, text)


def test_written_text_cannot_become_a_formula_and_numbers_stay_numbers():
    row = ["=1+1", " @A", "-1+1", "-1.5", -2, "a=b"]
    assert format_table("abcdef", [row]).splitlines()[1] == "'=1+1,' @A,'-1+1,-1.5,-2,a=b"
