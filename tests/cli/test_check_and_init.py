import pytest

from tests.support.tools import CASES, fumikiri


@pytest.fixture(scope="module")
def project(tmp_path_factory):
    folder = tmp_path_factory.mktemp("init") / "site"
    assert fumikiri("init", folder).returncode == 0
    return folder


@pytest.mark.slow
def test_every_file_of_a_new_project_passes_check_without_a_warning(project):
    done = fumikiri("check", ".", cwd=project)
    assert (done.returncode, done.stderr) == (0, "")
    for kind in ("controller", "scenario", "line", "rules", "profile", "io-map", "ladder"):
        assert f"ok ({kind})" in done.stdout


@pytest.mark.slow
def test_init_never_overwrites(project):
    edited = project / "logic" / "double_track.yaml"
    edited.write_text(edited.read_text() + "# mine\n")
    done = fumikiri("init", project)
    assert done.returncode == 2
    assert "exists already" in done.stderr
    assert edited.read_text().endswith("# mine\n")


@pytest.mark.slow
def test_one_run_reports_the_problems_of_every_file(tmp_path):
    conveyor = CASES / "ladder" / "conveyor.yaml"
    (tmp_path / "typo.yaml").write_text(conveyor.read_text().replace("not Stop", "not Stpo"))
    (tmp_path / "odd.yaml").write_text("controler: C\n")
    done = fumikiri("check", "typo.yaml", "odd.yaml", "absent.yaml", conveyor, cwd=tmp_path)
    assert done.returncode == 2
    assert done.stdout.endswith("conveyor.yaml: ok (ladder)\n")
    assert "typo.yaml:16:55: error L012" in done.stderr
    assert "odd.yaml:1:1: error F013" in done.stderr
    assert "did you mean 'controller'?" in done.stderr
    assert "absent.yaml:1:1: error F001" in done.stderr


@pytest.mark.slow
@pytest.mark.parametrize(
    ("command", "file", "said"),
    [
        ("sim", "config/lines/demo.yaml", "of the kind 'line'"),
        ("draw", "config/controllers/conveyor_io.yaml", "of the kind 'io-map'"),
        ("check", "plc.xml", "fumikiri import"),
    ],
)
def test_a_file_of_the_wrong_kind_gets_one_message(project, command, file, said):
    done = fumikiri(command, file, cwd=project)
    assert (done.returncode, done.stderr.count("error")) == (2, 1)
    assert said in done.stderr


def test_the_list_of_commands_cuts_no_summary_short():
    done = fumikiri("-h")
    assert done.returncode == 0
    assert "..." not in done.stdout.partition("Commands:")[2]
