"""`fumikiri why`."""

from typing import Annotated

import typer

from fumikiri.cli._exits import refuse
from fumikiri.cli._recordings import RecordingArgument
from fumikiri.files.paths import resolve


def command(
    recording: RecordingArgument,
    name: Annotated[str, typer.Argument(metavar="VARIABLE", help="Such as Warning.")],
    at: Annotated[
        str | None,
        typer.Option(metavar="TIME", help="'2026-05-01 07:30', or '2 h ago'. Else the last scan."),
    ] = None,
    whole: Annotated[bool, typer.Option("--all", help="Follow every cause.")] = False,
    as_json: Annotated[bool, typer.Option("--json", help="Print every step as JSON.")] = False,
) -> None:
    """Say why a variable had its value at a moment of a recording."""
    import json

    from fumikiri.live.supervisor.project import load_project
    from fumikiri.live.supervisor.wiring import wiring_to_explain
    from fumikiri.record.finding import find_recording
    from fumikiri.record.moments import Moments
    from fumikiri.record.times import format_time, parse_time
    from fumikiri.record.why import explain_recorded
    from fumikiri.why.steps import Unknown
    from fumikiri.why.wiring import Wiring
    from fumikiri.why.wording import lines_of, why_not_known

    try:
        at_ms = None if at is None else parse_time(at)
    except ValueError as error:
        refuse(str(error))
    given = resolve(recording)
    is_controller = given.suffix.lower() in (".yaml", ".yml")
    with Moments(find_recording(given)) as opened:
        wiring = wiring_to_explain(load_project(given)) if is_controller else Wiring()
        explanation = explain_recorded(opened, name, wiring, at_ms=at_ms)
    if explanation.unknown in (Unknown.NO_VARIABLE, Unknown.NOT_SINGLE):
        refuse(f"'{name}': {why_not_known(explanation)}")
    if as_json:
        print(json.dumps(explanation.document(), ensure_ascii=False, indent=2))
    elif explanation.unknown:
        print(f"Not known: {why_not_known(explanation)}")
    else:
        print(f"At {format_time(explanation.steps[0].wall_ms)}")
        print(*lines_of(explanation, format_time, whole=whole), sep="\n")
    if explanation.unknown:
        raise typer.Exit(1)
