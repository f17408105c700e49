"""`fumikiri campaign`."""

from __future__ import annotations

import json
import shlex
import sys
from contextlib import closing
from enum import StrEnum
from importlib.util import find_spec
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fumikiri.cli import _campaigns
from fumikiri.cli._exits import FINDING, refuse
from fumikiri.cli._progress import progress
from fumikiri.files.diagnostics import printable
from fumikiri.files.formats import DataFormat

if TYPE_CHECKING:
    from fumikiri.campaign.cases import Case
    from fumikiri.campaign.checklist import Checklist
    from fumikiri.campaign.run.journal import Journal
    from fumikiri.program.model import Unit

MOST_RUNS = 1_000_000

_FINDINGS = Path("findings")

LIST_FORMAT = DataFormat("campaign-list", 1)


class _Control(StrEnum):
    LOCAL = "local"
    UTCS = "utcs"


def command(
    line: Annotated[
        str | None,
        typer.Argument(metavar="[LINE]", help="The line file. Only --random can do without."),
    ] = None,
    runs: Annotated[
        int | None,
        typer.Option(
            "--random",
            metavar="N",
            min=1,
            max=MOST_RUNS,
            help="Draw N runs of traffic and faults at random; with no LINE, draw lines too.",
        ),
    ] = None,
    faults: Annotated[
        int | None,
        typer.Option(min=0, max=2, help="With --random, the faults in a run. Left out, 0 or 1."),
    ] = None,
    as_json: _campaigns.AsJson = False,
    report: Annotated[
        Path | None, typer.Option(metavar="FILE.html", help="Write the report as a page.")
    ] = None,
    logic: _campaigns.Logic = None,
    cases: Annotated[
        str | None,
        typer.Option(
            "--cases", metavar="FILE", help="Use this campaign file, not the shipped one."
        ),
    ] = None,
    control: Annotated[
        _Control, typer.Option(case_sensitive=False, help="With utcs, test central control.")
    ] = _Control.LOCAL,
    crossing: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Test only this crossing. Repeatable.")
    ] = None,
    sample: Annotated[int | None, typer.Option(min=1, help="Run only this many cases.")] = None,
    seed: _campaigns.Seed = 0,
    slim: Annotated[
        bool | None, typer.Option(help="Leave out cases that only repeat another, as by default.")
    ] = None,
    against: Annotated[
        Path | None, typer.Option(metavar="FILE.json", help="Compare with an earlier report.")
    ] = None,
    list_only: Annotated[bool, typer.Option("--list", help="List the cases; run none.")] = False,
    save: Annotated[
        list[str] | None,
        typer.Option(metavar="ID", help="Only write this case or run as a scenario. Repeatable."),
    ] = None,
    folder: Annotated[
        Path | None,
        typer.Option("-o", "--output", metavar="DIR", help="Where saved cases and findings go."),
    ] = None,
    workers: _campaigns.Workers = None,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask scheduler's workers.")
    ] = None,
    journal: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Keep progress here, not in the cache.")
    ] = None,
) -> None:
    """Run a line's faults on networked and conventional logic. Exits 1 if a case fails.

    The cases come from a fault tree and an FMEA, or with --random from chance.
    Run the same command again to resume a campaign that was interrupted.
    """
    if scheduler and find_spec("distributed") is None:
        refuse("--scheduler needs the extra 'cluster'. In the checkout: pip install '.[cluster]'")
    if runs is not None:
        checklist_only: dict[str, object] = {
            "--cases": cases,
            "--sample": sample,
            "--slim" if slim else "--no-slim": slim,
            "--against": against,
            "--list": list_only or None,
        }
        _refuse_any(checklist_only, "is for the derived cases, and means nothing with --random")
        running_only: dict[str, object] = {
            "--json": as_json or None,
            "--report": report,
            "--journal": journal,
            "--workers": workers,
            "--scheduler": scheduler,
        }
        _refuse_any(running_only if save else {}, "means nothing with --save, which only writes")
        _refuse_any({"--workers": scheduler and workers}, "means nothing with --scheduler")
        _refuse_any({"--crossing": crossing if line is None else None}, "needs a LINE")
        from fumikiri.cli._search import SearchJob
        from fumikiri.cli._search_inputs import load_search

        search, tested = load_search(
            line, crossing or (), logic, seed, faults, is_central=control is _Control.UTCS
        )
        job = SearchJob(
            search, runs, tested, line, logic, folder or (Path() if save else _FINDINGS)
        )
        if save:
            return job.save(save)
        raise typer.Exit(FINDING if job.run(workers, scheduler, journal, report, as_json) else 0)

    _refuse_any({"--faults": faults}, "needs --random")
    if line is None:
        refuse("name a LINE, or draw lines at random with --random N")
    cases, slim = cases or _campaigns.STANDARD, slim is not False
    from fumikiri.campaign.evidence import Evidence
    from fumikiri.campaign.reports import data, page, summary
    from fumikiri.campaign.run.journal import Journal, usual_path
    from fumikiri.campaign.run.runner import campaign_key
    from fumikiri.files.writing import write_result

    earlier = data.load_behaviours(against) if against else None
    if control is _Control.UTCS and cases == _campaigns.STANDARD:
        cases = _campaigns.CENTRAL
    checklist = _campaigns.load_checklist(line, cases, crossing or (), slim=slim)
    if control is _Control.UTCS and not checklist.analysis.is_central:
        refuse(f"{cases} is a campaign for local control; add `control: utcs` to it")
    program = _campaigns.load_logic(logic, checklist)
    _campaigns.show_layout_warnings(checklist.line, is_central=checklist.analysis.is_central)
    if save:
        return _save(checklist, save, folder or Path(), line, logic)
    checklist = checklist.sample(sample, seed) if sample else checklist
    print(summary.slimming(checklist), file=sys.stderr)
    if list_only:
        return _list(checklist.cases, as_json)

    key = campaign_key(checklist, program)
    with closing(Journal(journal or usual_path(key), key)) as kept:
        _run(checklist.cases, program, kept, workers, scheduler)
    evidence = Evidence(checklist, program, kept.outcomes, earlier)
    if report:
        write_result(report, page.format_page(evidence, _call(line, logic, cases, crossing, slim)))
    print(
        json.dumps(data.evidence_as_json(evidence)) if as_json else summary.format_summary(evidence)
    )
    kept.discard()
    raise typer.Exit(FINDING if evidence.failures or evidence.changed else 0)


def _refuse_any(options: dict[str, object], why: str) -> None:
    for name, value in options.items():
        if value is not None:
            refuse(f"{name} {why}")


def _run(
    cases: list[Case], program: Unit, journal: Journal, workers: int | None, scheduler: str | None
) -> None:
    from fumikiri.campaign.run.runner import run_cases

    left = [case for case in cases if case.id not in journal.outcomes]
    if len(left) < len(cases):
        print(f"resuming: {len(cases) - len(left):,} cases are done already", file=sys.stderr)
    with (
        _campaigns.open_pool(
            workers, scheduler, lambda: f"{len(journal.outcomes):,} cases"
        ) as pool,
        progress(f"of {len(left):,} cases, ran") as show,
    ):
        for done, (case, outcome) in enumerate(run_cases(left, program, pool), 1):
            journal.add(case.id, outcome)
            show(done / len(left))


def _list(cases: list[Case], as_json: bool) -> None:
    if as_json:
        rows = [{"id": c.id, "name": c.name, "group": c.group, "check": c.check} for c in cases]
        print(json.dumps(LIST_FORMAT.stamped({"cases": rows})))
    else:
        print("\n".join(printable(f"{case.id}  {case.group:8}  {case.name}") for case in cases))


def _save(checklist: Checklist, ids: list[str], folder: Path, line: str, logic: str | None) -> None:
    by_id = {case.id: case for case in checklist.cases}
    if unknown := [each for each in ids if each.lower() not in by_id]:
        refuse(f"there is no case '{unknown[0]}' with these options; --list shows them all")
    for case in (by_id[each.lower()] for each in ids):
        path = folder / f"{case.id}.yaml"
        _campaigns.write_scenario(path, case.scenario, checklist.line, line, logic)
        print(path)


def _call(line: str, logic: str | None, cases: str, crossings: list[str] | None, slim: bool) -> str:
    """The command with the options that decide which cases there are."""
    words = ["fumikiri", "campaign", line]
    words += ["--logic", logic] if logic else []
    words += ["--cases", cases] if cases != _campaigns.STANDARD else []
    words += [word for name in crossings or () for word in ("--crossing", name)]
    return shlex.join(words if slim else [*words, "--no-slim"])
