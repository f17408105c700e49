"""`fumikiri plan --control utcs`."""

import sys
from pathlib import Path

from fumikiri.cli._exits import refuse, show_warnings
from fumikiri.files.diagnostics import Diagnostics, printable
from fumikiri.railway.line import Fallback, Line
from fumikiri.railway.planning.review import review_plan
from fumikiri.utcs.explanation import explain_central
from fumikiri.utcs.planning import plan_central
from fumikiri.utcs.server.centre_file import CENTRE_FILE
from fumikiri.utcs.server.config import write_centre_file
from fumikiri.utcs.site import central_addresses, write_central_site


def plan_for_centre(
    line: Line,
    line_file: str,
    fallback: Fallback,
    constant_warning: bool,
    output: Path | None,
    first_ports: tuple[int, int | None],
    problems: Diagnostics,
) -> None:
    """Explain the plan, and write its files if a folder is given."""
    plan = plan_central(line, fallback=fallback, constant_warning=constant_warning)
    review_plan(plan.crossings, problems)
    problems.raise_errors()
    try:
        addresses = central_addresses(plan, *first_ports)
    except ValueError as error:
        refuse(str(error))
    if output:
        write_central_site(plan, output, addresses, problems)
        options = fallback, constant_warning
        write_centre_file(plan, line_file, output, addresses, problems, options)
    show_warnings(problems)
    print(explain_central(plan))
    if output:
        files = f"the terminals' files and the centre's, {CENTRE_FILE},"
        print(printable(f"wrote {files} to {output}"), file=sys.stderr)
