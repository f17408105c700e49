import pytest
from hypothesis import given
from hypothesis import strategies as st

from fumikiri.files.quantities import (
    format_duration,
    parse_acceleration_mps2,
    parse_distance_m,
    parse_duration_ms,
    parse_speed_mps,
)

PARSERS = [parse_duration_ms, parse_distance_m, parse_speed_mps, parse_acceleration_mps2]


@pytest.mark.parametrize(
    ("parse", "text", "expected"),
    [
        (parse_duration_ms, "10ms", 10),
        (parse_duration_ms, "1 h 30 MIN", 5_400_000),
        (parse_duration_ms, "T#1m30s", 90_000),
        (parse_duration_ms, "０，５　ｓ", 500),
        (parse_duration_ms, "0", 0),
        (parse_distance_m, "2.3 km", 2300),
        (parse_distance_m, "2.300 km", 2300),
        (parse_distance_m, "1 200 m", 1200),
        (parse_distance_m, "1,200.5 m", 1200.5),
        (parse_distance_m, "12k345m", 12345),
        (parse_distance_m, "205+061", 205061),
        (parse_speed_mps, "90 KM/H", 25),
        (parse_speed_mps, "55 mph", 24.5872),
        (parse_acceleration_mps2, "0.7 m/s²", 0.7),
    ],
)
def test_a_quantity_is_read_as_people_write_it(parse, text, expected):
    assert parse(text) == expected


@pytest.mark.parametrize(
    ("parse", "text", "cause"),
    [
        (parse_duration_ms, "30", "needs a unit"),
        (parse_duration_ms, "5 m", "not a unit of time"),
        (parse_duration_ms, "0.5 ms", "not a whole number"),
        (parse_duration_ms, "-1 s", "negative"),
        (parse_distance_m, "1,200 km", "could mean 1200 or 1.200"),
        (parse_distance_m, "30 s", "not a unit of a distance"),
        (parse_speed_mps, "fast", "is not a speed"),
    ],
)
def test_a_doubtful_quantity_is_refused_with_the_cause(parse, text, cause):
    with pytest.raises(ValueError, match=cause):
        parse(text)


@pytest.mark.slow
@given(st.integers(0, 10**12))
def test_a_formatted_duration_reads_back_exactly(duration_ms):
    assert parse_duration_ms(format_duration(duration_ms)) == duration_ms


@given(st.sampled_from(PARSERS), st.text("0123456789 .,_+-#'kmhs/Te２"))
def test_any_text_gives_a_number_or_a_value_error(parse, text):
    try:
        number = parse(text)
    except ValueError:
        return
    assert abs(number) < float("inf")
