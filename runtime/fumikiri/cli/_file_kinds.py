"""The kinds of file that users write, and how to tell one from another."""

import json
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from pkgutil import resolve_name

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import Diagnostics, InputError, Position, did_you_mean
from fumikiri.files.yaml_tree import Mapping, read_yaml
from fumikiri.program.codes import Code

_SCHEMA_DIALECT = "https://json-schema.org/draft/2020-12/schema"
_OTHER_FORMATS = {
    **dict.fromkeys(
        (".csv", ".xlsx", ".geojson"), "check the line that names it, or use `trace` or `locate`"
    ),
    ".xml": "read PLCopen XML with `fumikiri import`",
}


@dataclass(frozen=True)
class FileKind:
    """A file is of this kind if it has one of `keys` at its top.

    `loader` and `shape` (a model, or a function that gives a schema) are imported only on use.
    """

    name: str
    keys: tuple[str, ...]
    loader: str
    shape: str

    def check(self, path: Path, problems: Diagnostics) -> None:
        """Load a file and all that it names. Raises `InputError`."""
        load: Callable[[Path, Diagnostics], object] = resolve_name(f"fumikiri.{self.loader}")
        load(path, problems)

    def schema(self) -> str:
        """Its JSON Schema, as the text of a file."""
        from fumikiri.files.schemas import schema_of

        shape = resolve_name(f"fumikiri.{self.shape}")
        body = schema_of(shape) if isinstance(shape, type) else shape()
        schema = {"$schema": _SCHEMA_DIALECT, **body, "title": f"Fumikiri {self.name} file"}
        return json.dumps(schema, indent=1, ensure_ascii=False) + "\n"


TEST = FileKind(
    "test", ("test", "cases"), "testing.suites:load_suite", "testing.suite_file:SuiteFile"
)

# The first match counts: a scenario names its `line`, and a line names its `rules`.
KINDS = (
    FileKind(
        "campaign",
        ("campaign",),
        "campaign.analysis:load_analysis",
        "campaign.analysis_file:CampaignFile",
    ),
    FileKind(
        "fault-tree",
        ("fault_tree",),
        "campaign.analysis:load_fault_tree",
        "campaign.analysis_file:FaultTreeFile",
    ),
    FileKind("fmea", ("fmea",), "campaign.analysis:load_fmea", "campaign.analysis_file:FmeaFile"),
    FileKind(
        "controller",
        ("controller",),
        "live.supervisor.project:load_project",
        "controller.settings:ControllerFile",
    ),
    FileKind(
        "centre",
        ("centre",),
        "utcs.server.config:load_centre",
        "utcs.server.centre_file:CentreFile",
    ),
    FileKind(
        "scenario",
        ("scenario", "duration"),
        "sim.scenario_loader:load_scenario",
        "sim.scenario_file:ScenarioFile",
    ),
    FileKind(
        "lookout", ("lookout",), "lookout.config:load_lookout", "lookout.config_file:LookoutFile"
    ),
    FileKind(
        "device",
        ("device",),
        "lookout.wire.credentials:load_credentials",
        "lookout.wire.credentials:Credentials",
    ),
    FileKind("line", ("line",), "railway.line_loader:load_line", "railway.line_file:LineFile"),
    FileKind(
        "rules", ("rules",), "railway.rules_loader:load_rules", "railway.rules_loader:RulesFile"
    ),
    FileKind("profile", ("profile",), "modbus.profiles:load_profile", "modbus.profiles:Profile"),
    FileKind("io-map", ("modules",), "modbus.io_map:load_io_map", "modbus.map_file:IoMapFile"),
    TEST,
    FileKind(
        "ladder",
        ("program", "block", "rungs", "enums", "structs", "constants"),
        "ladder.loader:load_program",
        "ladder.schema:ladder_schema",
    ),
)
# It is no YAML, so it has no keys and no schema.
STRUCTURED_TEXT = FileKind("structured text", (), "ladder.loader:check_program", "")


def kind_of(path: Path) -> FileKind:
    """What kind of file this is. Raises `InputError` if it is none of them."""
    if path.suffix.lower().partition("#")[0] == ".st":
        return STRUCTURED_TEXT
    if advice := _OTHER_FORMATS.get(path.suffix.lower()):
        raise InputError.of(FileCode.UNKNOWN_KIND, "this is no YAML file", Position(path), advice)
    root = read_yaml(path, Diagnostics())
    pairs = root.pairs if isinstance(root, Mapping) else []
    written = {key.text.casefold() for key, _ in pairs}
    for kind in KINDS:
        if written.intersection(kind.keys):
            return kind
    openers = [kind.keys[0] for kind in KINDS]
    first = pairs[0][0] if pairs else None
    hint = did_you_mean(first.text, openers) if first else ""
    raise InputError.of(
        FileCode.UNKNOWN_KIND,
        "cannot tell what kind of file this is",
        (first or root).position,
        hint or f"start it with one of: {', '.join(openers)}",
    )


def naming_a_wrong_kind(error: InputError) -> InputError:
    """One message in place of one for each key, if a sound file was read as another kind."""
    for found in error.diagnostics:
        if found.code in (FileCode.UNKNOWN_KEY, Code.UNKNOWN_KEY) and found.position.column == 1:
            path = found.position.path
            try:
                kind = kind_of(path)
                kind.check(path, Diagnostics())
            except InputError:
                return error
            message = f"this file is of the kind '{kind.name}', but another kind is needed here"
            return InputError.of(FileCode.UNKNOWN_KIND, message, Position(path))
    return error


def checkable_files(path: Path) -> list[Path]:
    """A file itself, or the YAML and ST files under a folder, leaving out hidden ones."""
    if not path.is_dir():
        return [path]
    return [
        file
        for file in sorted(path.rglob("*"))
        if file.suffix.lower() in (".yaml", ".yml", ".st")
        and not any(part.startswith(".") for part in file.relative_to(path).parts)
    ]


def files_of_kind(path: Path, kind: FileKind) -> list[Path]:
    """A file itself, or those of one kind under a folder. One too broken to tell is included."""
    return [file for file in checkable_files(path) if file == path or _may_be(file, kind)]


def _may_be(path: Path, kind: FileKind) -> bool:
    try:
        return kind_of(path) is kind
    except InputError as error:
        return all(each.code != FileCode.UNKNOWN_KIND for each in error.diagnostics)
