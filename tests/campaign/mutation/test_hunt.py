from functools import cache

import pytest

from fumikiri.campaign.bench import shipped_program
from fumikiri.campaign.checklist import make_checklist
from fumikiri.campaign.mutation.fates import Fate
from fumikiri.campaign.mutation.hunt import Hunt, why_unnoticed
from fumikiri.campaign.mutation.mutants import mutants_of
from fumikiri.railway.line_loader import load_line
from tests.support.campaigns import FMEA, SUBURBAN, small_analysis

CHOSEN = {
    "deaf": ("Detector", "coil `Covered` is left out"),
    "lamp": ("double_track", "coil `not FaultLampOff` becomes `FaultLampOff`"),
    "lamps": ("double_track", "coil `LampsOff` becomes `not LampsOff`"),
    "flicker": ("Detector", "coil `set Unsteady` is left out"),
}


@cache
def hunt():
    line = load_line(SUBURBAN)
    program = shipped_program(line)
    by_name = {(mutant.unit, mutant.description): mutant for mutant in mutants_of(program)}
    mutants = {name: by_name[key] for name, key in CHOSEN.items()}
    # A freeze leaves gaps in a recording, which the replay must not fill with scans.
    analysis = small_analysis(fmea=FMEA.replace("lamp_failed", "frozen"))
    cases = make_checklist(line, analysis, [line.crossings[1]]).cases
    cases = [case for case in cases if case.check in ("no-fault", "dark")]
    return Hunt(program, list(mutants.values()), cases), mutants


def fate_of(name):
    finding = hunt()[0].catch(hunt()[1][name])
    return finding and finding.fate


@pytest.mark.slow
def test_a_mutant_is_caught_by_the_monitor_by_a_property_or_only_by_its_outputs():
    assert fate_of("deaf") is Fate.VIOLATION
    assert fate_of("lamps") is Fate.PROPERTY
    assert fate_of("lamp") is Fate.CHANGED_CASE


def test_a_mutant_in_a_rung_that_no_case_powers_survives_and_is_explained():
    assert fate_of("flicker") is None
    assert why_unnoticed(hunt()[1]["flicker"], hunt()[0].flows) == "no case brings power to it"
