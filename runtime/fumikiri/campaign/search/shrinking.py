"""Makes a run as small as it can, while the same kind of finding stays."""

import math
from dataclasses import dataclass, replace

from fumikiri.campaign.search.judging import Judge
from fumikiri.campaign.search.outcomes import Finding, Kind
from fumikiri.campaign.search.runs import Run, Search
from fumikiri.campaign.search.simpler import made_whole, simpler_runs

MOST_TRIES = 150

_AFTER_FINDING_S = 10


@dataclass(frozen=True)
class Shrunk:
    """A smaller run, and the finding as it shows there."""

    run: Run
    finding: Finding


def shrink(search: Search, number: int, kind: Kind, judge: Judge) -> Shrunk | None:
    """Take each simpler run that keeps the finding. None if the run does not show it again."""
    run, outcome = judge.draw_and_judge(search, number)
    if run is None or (finding := outcome.find(kind)) is None:
        return None
    best, candidates = Shrunk(run, finding), list(simpler_runs(run))
    index = failures = 0
    for _ in range(MOST_TRIES):
        if failures >= len(candidates):
            break
        # After a success it goes on from the same place, since the earlier steps have just failed.
        index %= len(candidates)
        if smaller := _try(candidates[index], kind, judge):
            best, candidates, failures = smaller, list(simpler_runs(smaller.run)), 0
        else:
            index, failures = index + 1, failures + 1
    return _ending_sooner(best, judge)


def _try(candidate: Run, kind: Kind, judge: Judge) -> Shrunk | None:
    if (whole := made_whole(candidate)) is None:
        return None
    run, outcome = judge.judge(whole)
    finding = outcome.find(kind)
    return Shrunk(run, finding) if finding else None


def _ending_sooner(best: Shrunk, judge: Judge) -> Shrunk:
    """Done last, since a run that is cut short could show a finding for that reason alone."""
    if best.finding.at_s is None:
        return best
    scenario = best.run.scenario
    events_ms = [each.enter_ms for each in scenario.trains] + [f.at_ms for f in scenario.faults]
    last_s = max([best.finding.at_s, *(each / 1000 for each in events_ms)])
    duration_ms = 60_000 * math.ceil((last_s + _AFTER_FINDING_S) / 60)
    while duration_ms < scenario.duration_ms:
        shorter = replace(best.run, scenario=replace(scenario, duration_ms=duration_ms))
        if finding := judge.judge(shorter, may_lengthen=False)[1].find(best.finding.kind):
            return Shrunk(shorter, finding)
        duration_ms *= 2
    return best
