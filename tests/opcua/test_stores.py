"""Users and certificates on disk, and the commands that manage them."""

import shutil

import pytest
from typer.testing import CliRunner

from fumikiri.cli import certs, users
from fumikiri.deploy.servers import certificates_of, users_of
from fumikiri.files.diagnostics import InputError
from fumikiri.opcua import certificates
from fumikiri.opcua.certificates import CertificateStore, read_certificate
from fumikiri.opcua.users import Role, UserStore
from tests.support.formats import SAMPLES
from tests.support.tools import fumikiri


def controller_file(folder, name="C"):
    """Its logic is missing on purpose: access must be manageable whatever state that is in."""
    path = folder / f"{name}.yaml"
    path.write_text(f"controller: {name}\nlogic: missing.yaml\n")
    return path


def run(group, *arguments, typed=None):
    result = CliRunner().invoke(
        group.command, list(map(str, arguments)), typed, catch_exceptions=False
    )
    assert result.exit_code == 0, result.output
    return result.stdout


def test_there_is_no_default_account(tmp_path):
    assert run(users, "list", controller_file(tmp_path)) == ""


def test_a_users_file_of_version_1_still_opens(tmp_path):
    shutil.copy(SAMPLES / "users/v1.json", tmp_path / "users.json")
    anna = UserStore(tmp_path).get("Anna")
    assert anna.role is Role.OPERATOR
    assert anna.password.matches("sample password")


def test_passwords_are_kept_salted_hashed_and_private(tmp_path):
    store = UserStore(tmp_path)
    for name in ("anna", "ben"):
        store.add(name, "ｓａｍｅ secret", Role.VIEWER)
    anna, ben = store.all()
    assert anna.password.digest != ben.password.digest
    assert anna.password.matches("same secret")
    assert not anna.password.matches("Same secret")
    assert "secret" not in store.path.read_text()
    assert store.path.stat().st_mode & 0o777 == 0o600


@pytest.mark.parametrize(
    ("name", "password", "cause"),
    [
        ("ANNA", "long enough", "already"),
        ("anonymous", "long enough", "cannot be a user's name"),
        ("two\nlines", "long enough", "cannot be a user's name"),
        ("ben", "short", "at least 8"),
        ("ben", "長" * 50, "at most 128 bytes"),
    ],
)
def test_a_bad_user_is_refused(tmp_path, name, password, cause):
    store = UserStore(tmp_path)
    store.add("anna", "long enough", Role.VIEWER)
    with pytest.raises(InputError, match=cause):
        store.add(name, password, Role.ENGINEER)
    assert [user.name for user in store.all()] == ["anna"]


@pytest.mark.parametrize("content", ["", "{", '{"version": 2, "users": []}', "\0\0\0"])
def test_a_damaged_users_file_is_reported_and_never_overwritten(tmp_path, content):
    store = UserStore(tmp_path)
    store.path.write_text(content)
    with pytest.raises(InputError, match="O002"):
        store.add("anna", "long enough", Role.VIEWER)
    assert store.path.read_text() == content


def test_users_are_added_changed_and_removed_by_command(tmp_path):
    controller = controller_file(tmp_path)
    run(users, "add", controller, "anna", "--role", "Operator", typed="first secret\n")
    run(users, "add", controller, "駅長", typed="other secret")
    run(users, "role", controller, "anna", "engineer")
    run(users, "password", controller, "anna", typed="\ufeffsecond secret\r\n")
    assert run(users, "list", controller) == "engineer  anna\nviewer    駅長\n"
    assert users_of(controller).get("anna").password.matches("second secret")
    run(users, "remove", controller, "anna")
    assert run(users, "list", controller) == "viewer    駅長\n"


@pytest.mark.slow
def test_a_mistake_on_the_command_line_exits_2_with_a_hint(tmp_path):
    controller = controller_file(tmp_path)
    users_of(controller).add("anna", "long enough", Role.VIEWER)
    done = fumikiri("users", "remove", controller, "ana")
    assert done.returncode == 2
    assert "did you mean 'anna'?" in done.stderr


def test_certificates_are_exported_approved_and_removed_by_command(tmp_path):
    b, c, d = (controller_file(tmp_path, name) for name in "BCD")
    of_b, of_d = (certificates_of(path).identity().certificate for path in (b, d))
    assert not certificates_of(c).admits(of_b)
    assert f"rejected  {of_b.short_fingerprint}" in run(certs, "list", c)

    run(certs, "trust", c, of_b.fingerprint[:8].upper(), d)
    assert set(certificates_of(c).trusted()) == {of_b, of_d}
    assert certificates_of(c).rejected() == []

    for name in ("B.der", "B.pem"):
        run(certs, "export", b, "-o", tmp_path / name)
        assert read_certificate(tmp_path / name) == of_b
        assert b"PRIVATE" not in (tmp_path / name).read_bytes()
    run(certs, "remove", c, tmp_path / "B.pem")
    assert certificates_of(c).trusted() == [of_d]


def test_an_export_replaces_only_an_earlier_one(tmp_path):
    controller = controller_file(tmp_path)
    for _ in range(2):
        run(certs, "export", controller, "-o", tmp_path / "C.pem")
    for path in (controller, certificates_of(controller).own_path):
        before = path.read_bytes()
        result = CliRunner().invoke(certs.command, ["export", str(controller), "-o", str(path)])
        assert (result.exit_code, path.read_bytes()) == (2, before)


def test_the_own_certificate_lasts_until_renewed_and_its_key_is_private(tmp_path):
    controller = controller_file(tmp_path, "踏切")
    store = certificates_of(controller)
    first = store.identity().certificate
    assert certificates_of(controller).identity().certificate == first
    assert store.expiring() == []
    run(certs, "renew", controller, "--days", 30, "--host", "plc.example")
    renewed = store.identity().certificate
    assert renewed != first
    assert b"plc.example" in renewed.der
    assert store.expiring() == [renewed]
    assert store.own_path.stat().st_mode & 0o777 == 0o600


def test_a_damaged_own_certificate_is_reported_and_not_replaced_in_silence(tmp_path):
    store = CertificateStore(tmp_path, "C")
    store.identity()
    store.own_path.write_bytes(store.own_path.read_bytes()[:100])
    with pytest.raises(InputError, match=r"(?s)O004.*certs renew"):
        store.identity()


def test_what_is_no_certificate_is_refused_by_name_and_passed_over_in_the_folder(tmp_path):
    store = CertificateStore(tmp_path, "C")
    notes = store.folder / "trusted" / "notes.txt"
    notes.parent.mkdir(parents=True)
    notes.write_text("approved by Anna")
    assert store.trusted() == []
    with pytest.raises(InputError, match=r"notes\.txt.*not valid DER or PEM"):
        read_certificate(notes)
    with pytest.raises(InputError, match="O005"):
        store.find("0123456789")


@pytest.mark.slow
def test_rejected_certificates_cannot_fill_the_disk(tmp_path, monkeypatch):
    monkeypatch.setattr(certificates, "MAX_REJECTED", 2)
    store = CertificateStore(tmp_path, "C")
    for name in "xyz":
        assert not store.admits(CertificateStore(tmp_path / name, name).identity().certificate)
    assert len(store.rejected()) == 2
