import csv
import json
import xml.etree.ElementTree as ET

import pytest

from tests.support.sim import line_text
from tests.support.tools import CASES, fumikiri

MARKUP = "<img src=x>"


@pytest.fixture(scope="module")
def unsafe_run(tmp_path_factory):
    """One run with every output, a violation, and names that a page or a spreadsheet might obey."""
    folder = tmp_path_factory.mktemp("sim")
    (folder / "line.yaml").write_text(line_text(f"crossings: [{{name: {MARKUP}, at: 2300 m}}]"))
    (folder / "run.yaml").write_text(
        f"""scenario: 踏切 {MARKUP}
line: line.yaml
duration: 5 min
trains: [{{id: =A1, direction: outbound, enter: 60 s, speed: 90 km/h, length: 80 m}}]
faults: [{{at: 0, crossing: {MARKUP}, detector: outbound.start, kind: stuck_clear}}]""",
        encoding="utf-8",
    )
    outputs = ("--json", "--positions", "positions.csv", "--report", "report.html")
    return folder, fumikiri("sim", "run.yaml", *outputs, cwd=folder)


@pytest.mark.slow
def test_the_summary_gives_each_crossings_closure_and_modes():
    done = fumikiri("sim", CASES / "table2" / "paper.yaml")
    assert done.returncode == 0
    [row] = [line.split() for line in done.stdout.splitlines() if line.startswith("C ")]
    assert row[:3] + row[-3:] == ["C", "14", "11.2", "Network", ">", "Fallback"]
    assert done.stdout.endswith("No safety violation.\n")


@pytest.mark.slow
def test_a_violation_exits_1_and_is_in_the_json_with_its_residual_risk(unsafe_run):
    _, done = unsafe_run
    result = json.loads(done.stdout)
    assert done.returncode == 1
    assert result["passages"] == [
        {"train": "=A1", "crossing": MARKUP, "arrive": 152, "clear": 155.2, "warned": 0}
    ]
    assert result["violations"][0] == {
        "at": 152,
        "rule": "short_warning",
        "crossing": MARKUP,
        "train": "=A1",
        "worker": None,
        "detail": "0 s of warning; the rules need 20 s",
        "residual_risk": "a silent start point with no witness upstream",
    }
    assert set(result["crossings"][MARKUP]) >= {
        "warning",
        "gates_down",
        "modes",
        "warning_min_per_hour",
    }
    assert result["workers"] == {}


def test_positions_has_a_row_each_second_that_a_train_is_on_the_line(unsafe_run):
    folder, _ = unsafe_run
    header, *rows = csv.reader((folder / "positions.csv").read_text().splitlines())
    assert header == ["t_s", "train", "track", "head_m", "speed_mps", "limit_m"]
    assert rows[1] == ["61", "'=A1", "outbound", "25.0", "25.0", ""]
    assert [int(row[0]) for row in rows] == list(range(60, 60 + len(rows)))
    assert 5000 <= float(rows[-1][3]) <= 5080


def test_the_report_stands_alone_draws_the_run_and_keeps_names_as_text(unsafe_run):
    folder, _ = unsafe_run
    page = (folder / "report.html").read_text(encoding="utf-8")
    body = ET.fromstring(page[page.index("<body>") : page.index("</html>")])
    assert body.findtext(".//h1") == f"踏切 {MARKUP}"
    assert not any(word in page for word in ("<img", "<script", "http:", "https:", "url("))
    assert len(body.findall(".//polyline")) == 1
    assert body.findall(".//path[@class='violation']/title")
    assert "a silent start point with no witness upstream" in "".join(body.itertext())


@pytest.mark.slow
def test_a_scenario_that_cannot_be_run_exits_2_with_its_place(tmp_path):
    scenario = tmp_path / "mixed.yaml"
    scenario.write_text("scenario: Lost\nduration: 1 min\nline: nowhere.yaml\n")
    done = fumikiri("sim", scenario)
    assert (done.returncode, done.stdout) == (2, "")
    assert "mixed.yaml:3:7: error F" in done.stderr


@pytest.mark.slow
def test_a_file_that_cannot_be_written_is_refused(tmp_path):
    done = fumikiri("sim", CASES / "table2" / "normal.yaml", "--positions", tmp_path)
    assert done.returncode == 2
    assert "error F012" in done.stderr


@pytest.mark.slow
def test_a_layout_that_plan_refuses_is_still_run_and_its_warnings_are_shown():
    done = fumikiri("sim", CASES / "hazards" / "loop-at-road" / "scenario.yaml")
    assert "warning R108" in done.stderr
    assert "warning R109" in done.stderr
    assert "2 trains ran the whole line" in done.stdout
