import pytest

from fumikiri.files.diagnostics import InputError
from fumikiri.files.xml import parse_xml, read_xml_text


@pytest.mark.parametrize(
    ("declared", "saved", "text"),
    [
        ("windows-1251", "cp1251", "Переезд"),
        ("GB2312", "gb2312", "道口"),
        ("Shift_JIS", "cp932", "踏切①"),
        ("ISO-8859-1", "utf-8", "Libellé"),
        ("utf-8", "utf-16", "踏切"),
        ("unheard-of", "cp1252", "Libellé"),
    ],
)
def test_a_declared_encoding_counts_unless_the_file_was_saved_again(
    tmp_path, declared, saved, text
):
    path = tmp_path / "a.xml"
    path.write_bytes(f'<?xml version="1.0" encoding="{declared}"?><a>{text}</a>'.encode(saved))
    assert parse_xml(read_xml_text(path), path).text == text


def test_a_large_file_is_read_whole_or_refused_at_its_fault(tmp_path):
    start = "<a>" + "<b/>" * 500_000
    assert len(parse_xml(f"{start}</a>", tmp_path)) == 500_000
    with pytest.raises(InputError, match=r":2:\d+: error F002: .* limit of 256 levels"):
        parse_xml(f"{start}\n{'<c>' * 300}{'</c>' * 300}</a>", tmp_path)
