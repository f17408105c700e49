import json

import pytest

from tests.support.real_line import write_real_line
from tests.support.tools import fumikiri, shared_data


@pytest.mark.slow
@pytest.mark.parametrize("tracks", ["double", "single"])
def test_all_114_crossings_of_a_real_line_plan_and_protect_a_train_each_way(tracks, tmp_path):
    line, scenario = write_real_line(shared_data("lines"), tmp_path, tracks, 5, 1)
    assert fumikiri("plan", line, "-o", tmp_path / "site").returncode == 0
    assert len(list((tmp_path / "site").glob("*_io.yaml"))) == 114
    result = json.loads(fumikiri("sim", scenario, "--json").stdout)
    assert (len(result["passages"]), result["violations"]) == (2 * 114, [])
    still_closed = [
        n for n, each in result["crossings"].items() if each["warning"][-1][1] >= 18_000
    ]
    assert still_closed == []
