"""Key files."""

import stat

import pytest

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.link.keys import BadKeyError, read_key, write_key
from fumikiri.railway.planning.site import ensure_key


def test_a_new_key_is_random_and_only_its_owner_can_read_it(tmp_path):
    path = tmp_path / "keys" / "B-C.key"
    write_key(path)
    first = read_key(path)
    path.chmod(0o644)
    write_key(path)
    assert stat.S_IMODE(path.stat().st_mode) == 0o600
    assert len(first) == 32
    assert read_key(path) != first


def test_a_key_that_others_can_read_is_refused_with_the_cure(tmp_path):
    write_key(tmp_path / "key")
    (tmp_path / "key").chmod(0o640)
    with pytest.raises(BadKeyError, match="other users") as refusal:
        read_key(tmp_path / "key")
    assert "chmod 600" in refusal.value.hint


def test_a_key_saved_by_a_windows_editor_reads_the_same(tmp_path):
    (tmp_path / "key").touch(0o600)
    (tmp_path / "key").write_bytes(b"\xef\xbb\xbf" + b"AB" * 32 + b"\r\n")
    assert read_key(tmp_path / "key") == b"\xab" * 32


def test_a_weak_key_is_refused_without_being_shown(tmp_path):
    (tmp_path / "key").touch(0o600)
    (tmp_path / "key").write_text("hunter2")
    with pytest.raises(BadKeyError, match="64 hexadecimal digits") as refusal:
        read_key(tmp_path / "key")
    assert "hunter2" not in str(refusal.value)


@pytest.mark.parametrize("name", ["missing", "."])
def test_a_key_that_is_no_file_is_refused(tmp_path, name):
    with pytest.raises(BadKeyError):
        read_key(tmp_path / name)


def test_planning_keeps_a_key_that_it_must_replace_and_says_so(tmp_path):
    write_key(path := tmp_path / "B.C.key")
    in_service = path.read_bytes()
    path.chmod(0o644)
    ensure_key(path, problems := Diagnostics())
    assert [each.code for each in problems] == ["R106"]
    assert (tmp_path / "B.C.key.1.old").read_bytes() == in_service != path.read_bytes()
