"""`fumikiri test`."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    files: Annotated[
        list[str] | None,
        typer.Argument(metavar="[FILE]...", help="Test files, or folders to look for them in."),
    ] = None,
    coverage: Annotated[
        bool, typer.Option("--coverage", help="List what the tests do not cover.")
    ] = False,
    fail_under: Annotated[
        float, typer.Option(min=0, max=100, metavar="PERCENT", help="Exit 1 on less coverage.")
    ] = 0,
    junit: Annotated[
        Path | None, typer.Option(metavar="FILE.xml", help="Write the results as JUnit XML.")
    ] = None,
) -> None:
    """Run tests of your logic in virtual time: by default, all that are under this folder.

    Exits with 1 if a test fails.
    """
    from fumikiri.cli._exits import FINDING, refuse, show_warnings
    from fumikiri.cli._file_kinds import TEST, files_of_kind
    from fumikiri.files.diagnostics import Diagnostics, InputError
    from fumikiri.files.paths import resolve
    from fumikiri.files.writing import write_result
    from fumikiri.testing.coverage import branch_coverage, rung_coverage, statement_coverage
    from fumikiri.testing.reports import format_coverage, format_results, junit_xml
    from fumikiri.testing.runner import run_suite
    from fumikiri.testing.suites import load_suite

    paths = [path for file in files or ["."] for path in files_of_kind(resolve(file), TEST)]
    if not paths:
        refuse("there is no test here; a test file starts with `test: PROGRAM`")
    problems, suites = Diagnostics(), []
    for path in paths:
        try:
            suites.append(load_suite(path, problems))
        except InputError as error:
            problems.extend(error.diagnostics)
    problems.raise_errors()
    show_warnings(problems)

    results = [run_suite(suite) for suite in suites]
    observed = [result.observed for result in results]
    shares = {"Rungs": rung_coverage(observed), "Branches": branch_coverage(observed)}
    if (statements := statement_coverage(observed)).total:
        shares = (shares if shares["Rungs"].total else {}) | {"Statements": statements}
    print(*format_results(results), sep="\n")
    for what, share in shares.items():
        with_gaps = coverage or share.percent < fail_under
        print(*format_coverage(what, share, with_gaps=with_gaps), sep="\n")
    if junit:
        write_result(junit, junit_xml(results))
    failed = any(outcome.failure for result in results for outcome in result.outcomes)
    if failed or any(share.percent < fail_under for share in shares.values()):
        raise typer.Exit(FINDING)
