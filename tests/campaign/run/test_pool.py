from contextlib import closing

import pytest

from fumikiri.campaign.run.pool import LocalPool, PoolError, spread
from tests.support.campaigns import doubled_unless_thirteen


@pytest.mark.slow
def test_only_the_item_that_kills_its_process_goes_unanswered():
    with closing(LocalPool(1)) as pool:
        answers = list(spread(doubled_unless_thirteen, range(30), pool, batch_size=4))
    assert sorted(answers) == [(n, None if n == 13 else 2 * n) for n in range(30)]


def test_work_that_cannot_be_done_at_all_stops_with_its_reason():
    with closing(LocalPool(1)) as pool, pytest.raises(PoolError, match="TypeError"):
        list(spread(abs, ["text"], pool, batch_size=1))
