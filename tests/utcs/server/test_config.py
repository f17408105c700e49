import pytest

from fumikiri.cli._file_kinds import kind_of
from fumikiri.deploy.servers import server_of
from fumikiri.files.diagnostics import Diagnostics, InputError
from fumikiri.testbench.central.rehearsal import load_rehearsal
from fumikiri.utcs.server.config import load_centre
from fumikiri.web.sources import find_sources
from tests.support.tools import fumikiri


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new, 1))


def problems_of(path):
    with pytest.raises(InputError) as raised:
        load_centre(path)
    return [(each.code, each.position.line) for each in raised.value.diagnostics]


def line_of(path, text):
    return next(n for n, line in enumerate(path.read_text().splitlines(), 1) if text in line)


@pytest.mark.slow
def test_plan_writes_a_file_that_the_centre_can_run_from(tmp_path):
    line, site = "builtin:config/lines/quiet.yaml", tmp_path / "site"
    done = fumikiri("plan", line, "--control", "utcs", "--fallback", "none", "-o", site)
    assert done.returncode == 0
    config = load_centre(site / "UTCS.yaml")
    assert kind_of(site / "UTCS.yaml").name == "centre"
    assert config.terminals
    for name, (address,) in config.terminals.items():
        assert server_of(site / f"{name}.yaml").opcua.listen == address


def test_the_hmi_finds_the_centre_in_a_planned_folder(centre_file):
    sources = find_sources([str(centre_file.parent)], Diagnostics())
    assert [each.name for each in sources] == ["Toro_points_1", "Toro_points_2", "UTCS"]


def test_a_line_that_has_changed_since_it_was_planned_is_refused(centre_file):
    edit(centre_file.with_name("line.yaml"), "3000 m", "3100 m")
    assert problems_of(centre_file) == [("U020", line_of(centre_file, "layout:"))]


def test_a_misspelt_terminal_is_refused_and_so_is_the_one_that_it_leaves_out(centre_file):
    edit(centre_file, "Toro_points_2", "Toro_point_2")
    found = problems_of(centre_file)
    assert [code for code, _ in found] == ["U021", "U021"]
    assert ("U021", line_of(centre_file, "Toro_point_2")) in found


def test_two_networks_need_two_addresses(centre_file):
    first, second = load_centre(centre_file).networks.values()
    edit(centre_file, str(second), str(first))
    assert problems_of(centre_file) == [("U023", line_of(centre_file, "networks:"))]


def test_a_key_that_others_can_read_is_refused(centre_file):
    (centre_file.parent / "keys/fleet.key").chmod(0o644)
    assert [code for code, _ in problems_of(centre_file)] == ["U022"]


def test_a_railway_says_what_it_cannot_play_and_refuses_another_line(centre_file):
    scenario, problems = centre_file.with_name("day.yaml"), Diagnostics()
    scenario.write_text(
        "scenario: Day\nline: line.yaml\nduration: 1 min\ncontrol: utcs\n"
        "restrictions: [{from: 10 m, to: 90 m, speed: 25 km/h}]\n"
    )
    load_rehearsal(scenario, load_centre(centre_file), problems)
    assert [each.code for each in problems] == ["U026"]
    edit(scenario, "line.yaml", "builtin:config/lines/branch.yaml")
    with pytest.raises(InputError, match="U025"):
        load_rehearsal(scenario, load_centre(centre_file), Diagnostics())
