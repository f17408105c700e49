from fumikiri.live.scan.pacing import Pacer

MS = 1_000_000


def test_late_and_slow_scans_do_not_make_the_period_drift():
    pacer = Pacer(10, first_due_ns=5 * MS)
    for _ in range(1000):
        pacer.count_scan(pacer.due_ns + 3 * MS, pacer.due_ns + 9 * MS)
    timing = pacer.timing()
    assert pacer.due_ns == 10_005 * MS
    assert (timing.overruns, timing.worst_lateness_us, timing.longest_scan_us) == (0, 3000, 6000)


def test_an_overrun_is_counted_and_the_deadlines_that_it_passed_are_given_up():
    pacer = Pacer(10, first_due_ns=0)
    pacer.count_scan(0, 35 * MS)
    timing = pacer.timing()
    assert (pacer.due_ns, timing.overruns, timing.missed_scans) == (40 * MS, 1, 3)
