"""Controllers go by their crossings' real names, in line order, however they were given."""

import asyncio
from contextlib import aclosing

import pytest
import yaml

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.web.controllers import Source
from fumikiri.web.line_files import read_line_facts
from fumikiri.web.site import Site
from fumikiri.web.sources import find_sources
from tests.support.opcua import serving
from tests.support.tools import fumikiri

LONG = "Route départementale 940, ancienne voie de Saint-Céré à Figeac par"
NAMES = ["第十 県道踏切", "PN 10", "PN/10", f"{LONG} Aynac", f"{LONG} Anglars", "+5 km", "A"]


def plan(folder, names=NAMES, *options, **more):
    """The kilometrage falls, so that neither it nor the alphabet gives the order."""
    crossings = [{"name": name, "at": f"{40 - 3 * n} km"} for n, name in enumerate(names)]
    line = {"line": "Down", "from": "45 km", "to": "5 km", "tracks": "double", "speed": "90 km/h"}
    folder.mkdir(exist_ok=True)
    (folder / "line.yaml").write_text(yaml.safe_dump(line | {"crossings": crossings[::-1]} | more))
    done = fumikiri("plan", folder / "line.yaml", "-o", folder, *options)
    assert done.returncode == 0, done.stderr
    return folder


@pytest.fixture(scope="module")
def planned(tmp_path_factory):
    return plan(tmp_path_factory.mktemp("site"))


def shown(*named, line_file=None):
    """Each controller's real name by its own, as pages are given them."""
    sources = find_sources(map(str, named), Diagnostics())
    site = Site(sources, None, *read_line_facts(sources, line_file))
    return {each.id: each.summary.name for each in site.controllers.values()}


@pytest.mark.slow
def test_a_planned_folder_has_its_real_names_in_line_order(planned):
    assert list(shown(planned).values()) == NAMES
    assert list(shown(planned, line_file=planned / "line.yaml").values()) == NAMES


def test_the_order_of_the_arguments_does_not_matter_and_strangers_come_last(planned):
    files = [planned / f"{name}.yaml" for name in ("A", "PN_10-2", "PN_10")]
    assert list(shown("plc:4841", *files).values()) == ["PN 10", "PN/10", "A", "plc:4841"]


def test_a_schedule_that_was_sorted_by_hand_does_not_swap_alike_names(planned, tmp_path):
    header, *rows = (planned / "detectors.csv").read_text("utf-8-sig").splitlines()
    (tmp_path / "detectors.csv").write_text("\n".join([header, *rows[::-1]]))
    for name in ("PN_10", "PN_10-2"):
        (tmp_path / f"{name}.yaml").write_bytes((planned / f"{name}.yaml").read_bytes())
    assert shown(tmp_path) == {"PN_10": "PN 10", "PN_10-2": "PN/10"}


@pytest.mark.slow
def test_a_second_folder_has_its_names_too_unless_its_schedule_is_spoilt(planned, tmp_path):
    other = plan(tmp_path, ["Mill Lane", "Abbey Road"])
    assert list(shown(planned, other).values()) == [*NAMES, "Mill Lane", "Abbey Road"]
    (other / "detectors.csv").write_text("spoilt")
    assert list(shown(planned, other).values()) == [*NAMES, "Abbey_Road", "Mill_Lane"]


@pytest.mark.slow
def test_under_central_control_the_points_stand_among_the_crossings(tmp_path):
    stations = [{"name": "Gare du Lot", "at": "38.5 km", "loop": "400 m"}]
    plan(tmp_path, ["PN 9", "utcs"], "--control", "utcs", tracks="single", stations=stations)
    names = shown(tmp_path)
    first, *points, second, centre = names.values()
    assert (first, second, centre) == ("PN 9", "utcs", "UTCS")
    assert names["utcs-2"] == "utcs"
    assert [name.startswith("Gare du Lot") for name in points] == [True, True]


def test_one_given_by_its_address_takes_its_name_and_place_when_it_answers(tmp_path):
    async def run():
        async with serving(tmp_path, "PN_1") as plant:
            sources = [Source(plant.settings.listen, "PN_2"), Source(plant.settings.listen)]
            site = Site(sources, names={"PN_1": "PN 1", "PN_2": "PN 2"})
            known = {}
            async with site.connected(), aclosing(site.summaries()) as batches, asyncio.timeout(30):
                while not any(summary.online for summary in known.values()):
                    batch = {summary.id: summary for summary in await anext(batches)}
                    known = batch if len(batch) == len(sources) else known | batch
            return [summary.name for summary in known.values()]

    assert asyncio.run(run()) == ["PN 1", "PN 2"]
