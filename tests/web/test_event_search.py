"""Events are found by what a page shows for them."""

from datetime import UTC, datetime

from fumikiri.opcua.contract import Event
from fumikiri.web.event_search import EventSearch


def test_a_lost_link_is_found_by_its_neighbours_real_name():
    search = EventSearch("第二本町", (), 0, {"X2": "第二本町踏切", "X3": "川端踏切"})
    alarms = {
        peer: Event(datetime.now(UTC), "alarm_raised", f"Link.{peer}: No usable telegram")
        for peer in ("X2", "X3")
    }
    assert [peer for peer, alarm in alarms.items() if search.finds(alarm, "C")] == ["X2"]
