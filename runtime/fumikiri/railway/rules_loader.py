"""Reading timing rules from their data files."""

from pathlib import Path

from pydantic import Field

from fumikiri.files import paths
from fumikiri.files.diagnostics import Diagnostics, InputError, Position, did_you_mean
from fumikiri.files.models import FileModel, load_document
from fumikiri.files.quantities import format_duration
from fumikiri.railway.codes import RailwayCode
from fumikiri.railway.quantities import Name, ShortTime
from fumikiri.railway.rules import Rules


class RulesFile(FileModel):
    """Timing rules for level crossings."""

    rules: Name = Field(description="The name of these rules.")
    design_warning: ShortTime = Field(description="The warning that start points are placed for.")
    least_warning: ShortTime = Field(description="No train may have less warning than this.")
    gates_down_before: ShortTime = Field(description="How long before a train the gates are down.")
    gate_delay: ShortTime = Field(description="How long the lights run before the gates start.")
    gate_travel: ShortTime = Field(6000, description="How long the gates take to fall or to rise.")
    margin: ShortTime = Field(5000, description="Time added to the least warning, for delays.")
    lights_until_gates_up: bool = Field(
        False, description="Whether the lights stay on until the gates are upright."
    )


def load_rules(path: Path, problems: Diagnostics | None = None) -> Rules:
    """Read a rules file, or raise `InputError`."""
    problems = Diagnostics() if problems is None else problems
    document = load_document(path, RulesFile, problems)
    given = document.value
    rules = Rules(
        name=given.rules,
        design_warning_ms=given.design_warning,
        least_warning_ms=given.least_warning,
        gates_down_before_ms=given.gates_down_before,
        gate_delay_ms=given.gate_delay,
        gate_travel_ms=given.gate_travel,
        margin_ms=given.margin,
        lights_until_gates_up=given.lights_until_gates_up,
    )
    if rules.design_warning_ms < rules.required_warning_ms or not rules.design_warning_ms:
        raise problems.fatal(
            RailwayCode.RULES_DISAGREE,
            "the design warning is too short to meet the other rules",
            document.at("design_warning"),
            f"make it at least {format_duration(rules.required_warning_ms or 1000)}",
        )
    return rules


def find_rules(reference: str, position: Position) -> Path:
    """The file that a line's `rules` means: a path, or a name in `rules/` beside it or shipped."""
    as_path = paths.resolve(reference, position.path)
    folders = [position.path.parent / "rules", paths.shipped("config/rules")]
    named = {
        file.stem.casefold(): file for folder in folders[::-1] for file in folder.glob("*.yaml")
    }
    try:
        return as_path if as_path.is_file() else named[reference.casefold()]
    except (KeyError, OSError):
        hint = did_you_mean(reference, named) or f"use {', '.join(sorted(named))}, or a file's path"
        message = f"there are no rules called '{reference}'"
        raise InputError.of(RailwayCode.UNKNOWN_RULES, message, position, hint) from None
