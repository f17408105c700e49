"""Both sides are inputs here, so that each test can say exactly what each did."""

import json

import pytest

from fumikiri.controller.settings import ShadowSettings
from fumikiri.controller.step import Controller
from fumikiri.files.diagnostics import InputError
from fumikiri.record.recording import Recording
from fumikiri.record.segment import WHOLE, Period
from fumikiri.record.shadow.comparison import compare
from fumikiri.record.shadow.data import comparison_as_json
from fumikiri.record.shadow.histograms import Measure
from fumikiri.record.shadow.page import format_page
from fumikiri.record.shadow.summary import format_summary
from tests.support.recordings import MORNING_MS, Run
from tests.support.steps import logic_of

BOTH_SIDES = """\
program: both
inputs: {Up: BOOL, Down: BOOL, Ours: BOOL, Theirs: BOOL, OurGates: BOOL, TheirGates: BOOL,
         OurFault: BOOL, TheirFault: BOOL, Lost: BOOL}
locals: {Warning: BOOL}
rungs: [{name: Warn, when: [Ours], then: [Warning]}]
"""
SETTINGS = {
    "arrivals": {"up": "Up", "down": "Down"},
    "warning": {"ours": "Warning", "theirs": "Theirs"},
    "outputs": {"gates": {"ours": "OurGates", "theirs": "TheirGates"}},
    "fault": {"ours": "OurFault", "theirs": "TheirFault"},
}
TRAIN = {
    "Up": [(70, 73)],
    **dict.fromkeys(("Ours", "Theirs"), ((40, 75),)),
    **dict.fromkeys(("OurGates", "TheirGates"), ((44, 75),)),
}


@pytest.fixture
def compared(tmp_path):
    """Record 200 s in which each input is on over some `(from_s, to_s)`, and compare them."""

    def record_and_compare(period=WHOLE, settings=None, **spans):
        with Run(tmp_path / "r.db", Controller(logic_of(BOTH_SIDES))) as run:
            for tenth in range(2000):
                inputs = {
                    name: any(start <= tenth / 10 < end for start, end in on)
                    for name, on in (TRAIN | spans).items()
                }
                run.controller.set_io_healthy(not inputs.get("Lost"))
                run.scan_for(0.1, **inputs)
        with Recording(tmp_path / "r.db") as recording:
            section = ShadowSettings.model_validate(SETTINGS | (settings or {}))
            return compare(recording, section, period)

    return record_and_compare


def test_differences_up_to_the_tolerance_are_measured_and_agree(compared):
    comparison = compared(Ours=[(39, 75.3)], OurGates=[(44.2, 74.5)])
    (train,) = comparison.trains
    assert (train.arrival_ms - MORNING_MS, train.track) == (70_000, "up")
    assert (train.our_warning_ms, train.their_warning_ms) == (31_000, 30_000)
    gates = train.signals["gates"]
    assert (gates.start_difference_ms, gates.end_difference_ms) == (200, -500)
    assert (train.verdict, comparison.differs, comparison.watched_ms) == ("agrees", False, 199_900)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spans", "remarks"),
    [
        ({"Ours": [(41.1, 75)]}, ["warning began 1.10 s later"]),
        ({"Ours": [(40, 72)]}, ["warning ended 3.00 s earlier"]),
        ({"Ours": [(40, 50), (50.2, 75)]}, ["warning began 10.20 s later"]),
        ({"Ours": [(40, 69)]}, ["warning from theirs only"]),
        ({"Theirs": []}, ["warning from ours only"]),
        ({"Ours": [], "Theirs": []}, ["no warning from either"]),
        ({"OurGates": []}, ["gates from theirs only"]),
        ({"OurGates": [(72, 75)]}, ["gates began 28.00 s later"]),
        ({"TheirFault": [(60, 99)]}, ["fault from theirs only"]),
        ({"Ours": [(0, 200)]}, ["warning began 40.00 s earlier", "warning ended 124.90 s later"]),
    ],
)
def test_each_way_of_differing_is_named(compared, spans, remarks):
    comparison = compared(**spans)
    assert list(comparison.trains[0].remarks) == remarks
    assert comparison.differs


def test_two_trains_in_one_warning_each_get_a_row_and_a_flicker_is_one_train(compared):
    comparison = compared(Up=[(70, 70.5), (71, 73)], Down=[(71, 74)])
    rows = [(train.track, train.our_warning_ms) for train in comparison.trains]
    assert rows == [("up", 30_000), ("down", 31_000)]


def test_faults_are_paired_and_judged_by_when_they_were_found(compared):
    comparison = compared(
        OurFault=[(100, 110), (120, 125), (150, 160)], TheirFault=[(100.5, 115), (123, 125)]
    )
    assert [(f.timing.start_difference_ms, f.remark) for f in comparison.faults] == [
        (-500, ""),
        (-3000, "fault began 3.00 s earlier"),
        (None, "fault from ours only"),
    ]
    assert comparison.differs


def test_a_fault_of_ours_that_never_cleared_does_not_agree_with_each_of_theirs(compared):
    comparison = compared(OurFault=[(100, 200)], TheirFault=[(100, 105), (150, 155)])
    assert [fault.remark for fault in comparison.faults] == ["", "fault began 50.00 s earlier"]


def test_warnings_with_no_train_are_listed(compared):
    comparison = compared(Ours=[(40, 75), (90, 95)], Theirs=[(40, 75), (90, 95), (130, 140)])
    assert [each.remark for each in comparison.idle_warnings] == ["", "warning from theirs only"]


def test_a_lost_module_is_time_not_watched_and_no_agreement(compared):
    comparison = compared(Lost=[(30, 50)], Ours=[(30, 75)], OurFault=[(30, 50)])
    (train,) = comparison.trains
    assert (train.verdict, train.our_warning_ms, comparison.faults) == ("incomplete", None, [])
    assert comparison.watched_ms == 29_900 + 149_900
    assert format_summary(comparison).endswith("No train was compared")


def test_a_period_leaves_out_exactly_what_lies_outside_it(compared):
    period = Period(MORNING_MS + 30_000, MORNING_MS + 100_000)
    comparison = compared(period, Ours=[(0, 25), (40, 75), (101, 110)])
    assert (comparison.watched_ms, comparison.differs, len(comparison.trains)) == (70_000, False, 1)


def test_a_condition_that_the_recorded_logic_lacks_is_refused(compared):
    with pytest.raises(InputError, match=r"D005.*no variable named 'Thiers'"):
        compared(settings={"warning": {"ours": "Ours", "theirs": "Thiers"}})


def test_bins_count_every_value_and_split_at_the_tolerance():
    bins = Measure("", [-700, 0, 700, 701, 3_600_000], tolerance_ms=700).bins()
    assert [tuple(each) for each in bins if each.tally] == [
        (-700, -500, 1, False),
        (-100, 100, 1, False),
        (500, 700, 1, False),
        (700, 1000, 1, True),
        (60_000, None, 1, True),
    ]


def test_each_report_shows_the_difference_and_keeps_names_as_text(compared):
    name = "<script>x</script>"
    settings = {"arrivals": {name: "Up"}, "outputs": {name: SETTINGS["outputs"]["gates"]}}
    comparison = compared(settings=settings, Ours=[(43, 75)], OurGates=[(47, 75)])
    summary, page = format_summary(comparison), format_page(comparison)
    assert "-5 to -2 s  1  !!!" in summary
    assert summary.endswith("Differences in 1 train")
    assert "warning began 3.00 s later" in page
    assert "<script" not in page
    data = json.loads(json.dumps(comparison_as_json(comparison)))
    assert data["trains"][0]["warning_time"] == {"ours_s": 27, "theirs_s": 30, "difference_s": -3}
    assert data["histograms"][2]["bins"] == [{"from_s": -5, "to_s": -2, "count": 1}]
