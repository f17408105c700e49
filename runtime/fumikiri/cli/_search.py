"""`fumikiri campaign --random`."""

import json
import sys
from array import array
from collections.abc import Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

from fumikiri.campaign.run.journal import JournalFile, usual_path
from fumikiri.campaign.run.pool import Pool
from fumikiri.campaign.run.search import judge_runs, search_key, shrink_findings
from fumikiri.campaign.search.evidence import Evidence, Example
from fumikiri.campaign.search.judging import Judge
from fumikiri.campaign.search.outcomes import Kind, Outcome
from fumikiri.campaign.search.reports import data, page, summary
from fumikiri.campaign.search.runs import Run, Search
from fumikiri.campaign.search.tally import Tally
from fumikiri.cli import _campaigns
from fumikiri.cli._exits import refuse
from fumikiri.cli._progress import progress
from fumikiri.files.writing import write_result
from fumikiri.program.model import Unit


@dataclass(frozen=True)
class SearchJob:
    """`count` runs of a search. The files are named as the user gave them."""

    search: Search
    count: int
    program: Unit | None
    line_file: str | None
    logic_file: str | None
    folder: Path

    def save(self, ids: Sequence[str]) -> None:
        """Write those runs whole, as they were drawn."""
        for each in ids:
            if not (each.isdecimal() and len(each) < 10 and 1 <= int(each) <= self.count):
                refuse(f"there is no run '{each}'; a run's id is its number, 1 to {self.count}")
        judge = Judge(self.program)
        for number in map(int, ids):
            run, _ = judge.judge(self.search.draw(number))
            print(self._write(run, number))

    def run(
        self,
        workers: int | None,
        scheduler: str | None,
        journal: Path | None,
        report: Path | None,
        as_json: bool,
    ) -> bool:
        """Search, shrink and report. Returns whether any run failed."""
        key = search_key(self.search, self.count, self.program)
        tally = Tally(is_own_line=self.search.line is not None)
        with closing(JournalFile(journal or usual_path(key), key)) as kept:
            left = self._resume(kept, tally)
            with _campaigns.open_pool(workers, scheduler, lambda: f"{tally.drawn:,} runs") as pool:
                self._judge(left, kept, tally, pool)
                examples = self._shrink(tally, pool)
        evidence = Evidence(self.search, self.logic_file, tally, examples)
        if report:
            write_result(report, page.format_page(evidence))
        print(
            json.dumps(data.evidence_as_json(evidence))
            if as_json
            else summary.format_summary(evidence)
        )
        kept.discard()
        return tally.failed.total() > 0

    def _resume(self, journal: JournalFile, tally: Tally) -> Sequence[int]:
        """Count what the journal holds, and give the numbers of the other runs."""
        is_done = bytearray(self.count + 1)
        for number, outcome in journal.entries(Outcome.from_data):
            if isinstance(number, int) and 1 <= number <= self.count and not is_done[number]:
                is_done[number] = True
                tally.add(number, outcome)
        numbers = range(1, self.count + 1)
        if not tally.drawn:
            return numbers
        print(f"resuming: {tally.drawn:,} runs are done already", file=sys.stderr)
        return array("I", (number for number in numbers if not is_done[number]))

    def _judge(self, left: Sequence[int], journal: JournalFile, tally: Tally, pool: Pool) -> None:
        with progress(f"of {len(left):,} runs, ran") as show:
            outcomes = judge_runs(self.search, left, self.program, pool)
            for done, (number, outcome) in enumerate(outcomes, 1):
                tally.add(number, outcome)
                if not outcome.has_crashed:
                    journal.append(number, outcome.as_data())
                show(done / len(left))

    def _shrink(self, tally: Tally, pool: Pool) -> list[Example]:
        sightings = tally.to_shrink()
        examples = {each: Example(each.number, each.finding) for each in sightings}
        with progress(f"of {len(sightings):,} findings, shrank") as show:
            answers = shrink_findings(self.search, sightings, self.program, pool)
            for done, (sighting, shrunk) in enumerate(answers, 1):
                if shrunk:
                    path = self._write(shrunk.run, sighting.number, shrunk.finding.kind)
                    examples[sighting] = Example(sighting.number, shrunk.finding, shrunk.run, path)
                show(done / len(sightings))
        return list(examples.values())

    def _write(self, run: Run, number: int, kind: Kind | None = None) -> str:
        stem = f"seed{self.search.seed}-run{number}" + (f"-{kind.slug}" if kind else "")
        path, line_file = self.folder / f"{stem}.yaml", self.line_file
        if run.sketch:
            line_file = str(self.folder / f"{stem}.line.yaml")
            write_result(Path(line_file), run.sketch.text)
        whole = self.search.line or run.scenario.line
        _campaigns.write_scenario(path, run.scenario, whole, line_file or "", self.logic_file)
        return str(path)
