from fumikiri.lookout.clients.utcs_feed import Overview

TRAIN = {"entered": True, "heard": "radio", "tail_m": 920, "head_m": 1000, "locked_to_m": 3000}
TRAINS = [
    {**TRAIN, "id": "1M"},
    {**TRAIN, "id": "2M", "heard": None},
    {**TRAIN, "id": "3M", "entered": False},
]


def overview(cycle, phase="running"):
    return Overview(version=1, cycle=cycle, phase=phase, trains=TRAINS)


def test_a_silent_train_occupies_its_whole_path():
    listings = overview(2).listings_since(overview(1))
    assert [(each.train, each.to_m) for each in listings] == [("1M", 1000), ("2M", 3000)]


def test_nothing_is_passed_on_from_a_centre_that_is_frozen_or_unsure():
    assert overview(1).listings_since(None) is None
    assert overview(1).listings_since(overview(1)) is None
    assert overview(2, "roll call").listings_since(overview(1)) is None
