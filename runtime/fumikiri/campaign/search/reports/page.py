"""The HTML report of a search."""

from fumikiri.campaign.search.evidence import Evidence, Example
from fumikiri.campaign.search.reports import summary
from fumikiri.files.pages import render
from fumikiri.record.wording import counted


def format_page(evidence: Evidence) -> str:
    """The whole report."""
    template = "campaign/search/reports/page.html"
    return render(template, summary=summary, counted=counted, size=_size, evidence=evidence)


def _size(example: Example) -> str:
    if example.run is None:
        return "not shrunk"
    line, trains = example.run.scenario.line, list(example.run.scenario.trains)
    roads = counted(len(line.crossings), "road")
    return f"{counted(len(trains), 'train')}, {roads}, {line.tracks} track"
