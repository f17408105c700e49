import gc

import pytest

from fumikiri.controller.change import prepare_change
from fumikiri.controller.step import Controller
from fumikiri.files.gc_pause import collector_paused
from fumikiri.live.scan.builds import pack, unpack
from fumikiri.live.supervisor.project import load_project
from tests.support.controllers import conveyor

LLVMLITE_CYCLES_PER_BUILD = 4


@pytest.mark.slow
def test_old_logic_is_freed_without_the_collector_which_the_scan_never_lets_near_it(tmp_path):
    build = pack(load_project(conveyor(tmp_path)).config.logic())
    controller = Controller(unpack(build))
    gc.collect()
    with collector_paused():
        for now_ms in range(10):
            controller.apply(prepare_change(controller.logic, unpack(build)), "anna")
            controller.step(now_ms)
        assert gc.collect() <= 10 * LLVMLITE_CYCLES_PER_BUILD
