import json
import shutil
import time

import pytest

from fumikiri.files.paths import shipped
from fumikiri.ladder.loader import load_program
from fumikiri.prove.claims import Assumptions, Result
from fumikiri.prove.prover import Prover
from tests.support.tools import fumikiri

PROGRAMS = ("conventional", "double_track", "single_track")
EVERYWHERE = (
    "Failure warns",
    "Gates never start down before the lights have run their delay",
    "A counted outbound train warns",
    "A counted inbound train warns",
    "A fault clears only by recovery",
)
NETWORKED = (
    "No change of mode ends a warning while a train that it protects remains",
    "Unknown counts never give Fallback",
    "The starting signal clears only after its warning time",
)
# The property, the file whose proof it is, and a slip in that file.
SLIPS = [
    ("Failure warns", "conventional", "Covered, not Own.Working]]", "Covered]]"),
    ("A counted outbound train warns", "conventional", "any: [Outbound.Warn, ", "any: ["),
    ("Gates never start down", "blocks/roadside", "{PT: GateDelay}]", "{PT: GateDelay / 2}]"),
    ("Gates are never lifted", "blocks/roadside", "[HoldGatesUp, Watching,", "[Watching,"),
    ("A warning never ends", "blocks/roadside", "[Warning, not RoadClear]]", "[FALSE]]"),
    ("No change of mode", "blocks/trains_due", "MAX(Trains, Witnessed - Gone)", "Witnessed - Gone"),
    ("Unknown counts", "blocks/mode_selector", "not Sound, CountKnown,", "not Sound,"),
    ("A fault clears only", "blocks/fault_latch", "when: [Recovered]", "when: [not Unhealthy]"),
    ("The starting signal", "blocks/station_start", "{PT: Plan.Lead}", "{PT: Plan.Lead / 2}"),
    ("A warning is held back", "blocks/station_start", "          - not Protected\n", ""),
    ("After a fault of the lamps", "blocks/roadside", "[LampFault, not LitLongEnough.Q], ", ""),
    ("The lights run through", "blocks/roadside", "[LightsUntilUp, not GatesUp]", "[FALSE]"),
    ("No train is counted out", "blocks/section", "[Watching, EndCovered, StillOnRoad]", "[FALSE]"),
    ("An exit that the road", "blocks/section", "any: [Leaving, RoadDet", "any: [FALSE, RoadDet"),
    ("No exit is accounted", "blocks/road_proof", "when: [not Shut]", "when: [FALSE]"),
    ("A crossing with no obstacle", "blocks/road_proof", "[Fitted, Crossed <=", "[Crossed <="),
    ("Neither witness", "blocks/upstream", "[Disagree, FarPlan.Guards,", "[FALSE, FarPlan.Guards,"),
    ("A train that is past the", "blocks/station_start", "[Demand, Beyond > 0]", "[Demand, FALSE]"),
    ("A recovery takes two", "blocks/recovery", "[Confirm, not Armed]", "[Request, not Armed]"),
]
IN_A_BLOCK_THAT_IT_USES = {"Failure warns": "blocks/conventional_direction"}


@pytest.mark.slow
@pytest.mark.parametrize("program", PROGRAMS)
def test_every_property_is_proved_for_any_parameters_and_retained_values(program, tmp_path):
    options = ("--json", "--any-params", "--any-retained", "--timeout", 120, "-o", tmp_path)
    done = fumikiri("prove", f"builtin:logic/{program}.yaml", *options, timeout=280)
    properties = json.loads(done.stdout)["properties"]
    assert [each for each in properties if each["result"] != "proved"] == []
    for name in EVERYWHERE + (() if program == "conventional" else NETWORKED):
        assert any(name in each["name"] for each in properties), name


@pytest.mark.slow
@pytest.mark.parametrize(("name", "file", "right", "wrong"), SLIPS, ids=[s[0] for s in SLIPS])
def test_a_slip_in_the_logic_refutes_its_property(name, file, right, wrong, tmp_path):
    logic = shutil.copytree(shipped("logic"), tmp_path / "logic")
    edited = logic / f"{IN_A_BLOCK_THAT_IT_USES.get(name, file)}.yaml"
    assert edited.read_text().count(right) == 1
    edited.write_text(edited.read_text().replace(right, wrong))
    program = load_program(logic / f"{file}.yaml")
    prover = Prover(program, Assumptions(), 120, time.monotonic)
    verdict = next(each for each in prover.verdicts() if name in each.invariant.name)
    assert verdict.result is Result.REFUTED


@pytest.mark.slow
def test_check_has_nothing_to_say_of_the_shipped_programs():
    done = fumikiri("check", *(f"builtin:logic/{program}.yaml" for program in PROGRAMS))
    assert (done.returncode, done.stderr) == (0, "")
