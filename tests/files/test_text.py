import pytest

from fumikiri.files.diagnostics import InputError
from fumikiri.files.text import read_text
from fumikiri.files.writing import write_atomically, write_result


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        ("name: 踏切です\n", "utf-8-sig"),
        ("name: 踏切\n", "utf-16"),
        ("name: Libellé\n", "utf-16-be"),
        ("name: 第一踏切\n", "cp932"),
        ("name: C踏切\n", "cp932"),
        ("name: ﾓｰﾀ\n", "cp932"),
        ("¿ÁÉ; «ÉÈ»; ÄÖÜ; ±½°; ····\n", "cp1252"),
        ("Libellé IF;Mnémo\n", "cp1252"),
        ("Mnémo;Müller;état\n", "cp1252"),
    ],
)
def test_text_reads_the_same_in_any_usual_encoding(tmp_path, text, encoding):
    (tmp_path / "a").write_bytes(text.replace("\n", "\r\n").encode(encoding))
    assert read_text(tmp_path / "a") == text


@pytest.mark.parametrize(
    ("content", "expected"),
    [
        (b"PK\x03\x04\x00\x00abcdefgh", "F003: this is not a text file"),
        ("一\n踏切の警報".encode() + b"\xff", ":2:1: error F003"),
        (b"x" * 101, "F002"),
    ],
)
def test_a_file_that_cannot_be_text_is_refused(tmp_path, content, expected):
    (tmp_path / "a").write_bytes(content)
    with pytest.raises(InputError, match=expected):
        read_text(tmp_path / "a", max_bytes=100)


def test_a_missing_file_offers_its_near_namesake(tmp_path):
    (tmp_path / "line.yaml").touch()
    with pytest.raises(InputError, match=r"did you mean 'line\.yaml'"):
        read_text(tmp_path / "line.yml")


def test_a_private_file_is_for_its_owner_alone_and_no_draft_is_left(tmp_path):
    write_atomically(tmp_path / "keys" / "a", b"secret", private=True)
    [written] = (tmp_path / "keys").iterdir()
    assert (written.read_bytes(), written.stat().st_mode & 0o777) == (b"secret", 0o600)


def test_a_result_that_cannot_be_written_is_an_error_that_names_it(tmp_path):
    with pytest.raises(InputError, match="F012: cannot write the file: is a directory"):
        write_result(tmp_path, "text")
