"""`fumikiri mutate`."""

from __future__ import annotations

import json
import random
import sys
from contextlib import closing
from importlib.util import find_spec
from typing import TYPE_CHECKING, Annotated

import typer

from fumikiri.cli import _campaigns
from fumikiri.cli._exits import FINDING, refuse
from fumikiri.cli._progress import progress
from fumikiri.files.diagnostics import did_you_mean, printable

if TYPE_CHECKING:
    from fumikiri.campaign.mutation.fates import Finding
    from fumikiri.campaign.mutation.mutants import Mutant
    from fumikiri.program.model import Unit


def command(
    lines: Annotated[
        list[str], typer.Argument(metavar="LINE...", help="The lines whose campaigns are used.")
    ],
    as_json: _campaigns.AsJson = False,
    logic: _campaigns.Logic = None,
    cases: _campaigns.Cases = _campaigns.STANDARD,
    sample: Annotated[int, typer.Option(min=1, help="The most cases to use from a line.")] = 1500,
    block: Annotated[
        list[str] | None, typer.Option(metavar="NAME", help="Mutate only this block. Repeatable.")
    ] = None,
    mutants: Annotated[int | None, typer.Option(min=1, help="Try only this many mutants.")] = None,
    seed: _campaigns.Seed = 0,
    proofs: Annotated[bool, typer.Option(help="Give the prover what breaks no rule.")] = True,
    timeout: Annotated[
        float, typer.Option(min=0.1, max=86_400, help="Seconds allowed for each proof.")
    ] = 10,
    at_least: Annotated[
        float, typer.Option(min=0, max=100, metavar="PERCENT", help="Exit 1 if fewer are caught.")
    ] = 95,
    workers: _campaigns.Workers = None,
) -> None:
    """Invert, drop or swap each contact, coil and preset, and see if cases or proofs notice."""
    if proofs and find_spec("z3") is None:
        refuse("proofs need the extra 'prove': pip install '.[prove]', or give --no-proofs")
    from fumikiri.campaign.mutation.fates import share_caught
    from fumikiri.campaign.mutation.report import findings_as_json, format_findings
    from fumikiri.campaign.run.mutation import try_on_cases

    checklists = [_campaigns.load_checklist(line, cases).sample(sample, seed) for line in lines]
    if checklists[0].analysis.is_central:
        refuse("mutate takes only a campaign for local control")
    programs = [_campaigns.load_logic(logic, checklist) for checklist in checklists]
    chosen = _choose(programs, block or [], mutants, seed)
    campaigns = [(each, c.cases) for each, c in zip(programs, checklists, strict=True)]
    findings = try_on_cases(chosen, campaigns, progress)
    if proofs:
        findings |= _prove(findings, programs, timeout, workers)
    print(json.dumps(findings_as_json(findings)) if as_json else format_findings(findings))
    if 100 * share_caught(findings.values()) < at_least:
        raise typer.Exit(FINDING)


def _choose(programs: list[Unit], blocks: list[str], most: int | None, seed: int) -> list[Mutant]:
    from fumikiri.campaign.mutation.mutants import left_out_of, mutants_of

    for what in left_out_of(programs):
        print(printable(f"warning: no mutants are made of {what}"), file=sys.stderr)
    every = list(dict.fromkeys(mutant for program in programs for mutant in mutants_of(program)))
    if not every:
        refuse("the logic has no rungs to mutate")
    units = {mutant.unit.casefold(): mutant.unit for mutant in every}
    for name in blocks:
        if name.casefold() not in units:
            hint = did_you_mean(name, units.values()) or f"use {', '.join(units.values())}"
            refuse(f"the logic has no ladder block named '{name}'; {hint}")
    wanted = {units[name.casefold()] for name in blocks} or set(units.values())
    pool = [mutant for mutant in every if mutant.unit in wanted]
    picked = set(random.Random(seed).sample(pool, min(most or len(pool), len(pool))))
    print(f"{len(picked):,} of {len(every):,} mutants", file=sys.stderr)
    return [mutant for mutant in pool if mutant in picked]


def _prove(
    findings: dict[Mutant, Finding], programs: list[Unit], limit_s: float, workers: int | None
) -> dict[Mutant, Finding]:
    from fumikiri.campaign.mutation.fates import UNSAFE
    from fumikiri.campaign.run.mutation import try_on_proofs
    from fumikiri.campaign.run.pool import LocalPool, PoolError

    left = [(mutant, finding) for mutant, finding in findings.items() if finding.fate not in UNSAFE]
    settled = {}
    try:
        with (
            closing(LocalPool(workers)) as pool,
            progress(f"of {len(left):,} left, examined") as show,
        ):
            for done, (mutant, finding) in enumerate(
                try_on_proofs(left, programs, limit_s, pool), 1
            ):
                settled[mutant] = finding
                show(done / len(left))
    except PoolError as error:
        refuse(str(error))
    return settled
