import json
import shutil

import pytest

from tests.support.steps import ROAD, edited
from tests.support.tools import ROOT, fumikiri


@pytest.fixture
def recording(tmp_path):
    return shutil.copy(ROOT / "tests/formats/samples/recording/v1.db", tmp_path)


@pytest.mark.slow
def test_json_names_each_difference_of_a_chosen_period(recording, tmp_path):
    (logic := tmp_path / "slower.yaml").write_text(edited(ROAD, ("T#2s", "T#2.5s")))
    done = fumikiri("replay", recording, "--logic", logic, "--json", "--to", "2026-05-01T07:00:59Z")
    result = json.loads(done.stdout)
    assert (done.returncode, result["scans"], result["difference_counts"]) == (1, 600, {"Clear": 2})
    assert result["differences"][0]["from"] == "2026-05-01T07:00:22.000Z"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "complaint"),
    [
        (["--from", "yesterday"], "'yesterday' is not a time of day"),
        (["--from", "1 h ago", "--to", "2 h ago"], "--from is later than --to"),
    ],
)
def test_a_period_that_makes_no_sense_is_refused(recording, options, complaint):
    done = fumikiri("events", recording, *options)
    assert (done.returncode, done.stdout) == (2, "")
    assert complaint in done.stderr
