"""The report as JSON, and what a later campaign reads back from one."""

import json
from dataclasses import asdict
from pathlib import Path

from fumikiri.campaign.analysis_file import Event
from fumikiri.campaign.codes import CampaignCode
from fumikiri.campaign.evidence import Evidence, Run
from fumikiri.engine.compiler import logic_hash
from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import InputError, Position
from fumikiri.files.formats import DataFormat, NewerFormatError

JSON_FORMAT = DataFormat("campaign", 1)
FORMAT = "fumikiri campaign report 1"

_Data = dict[str, object]


def evidence_as_json(evidence: Evidence) -> _Data:
    """The whole report."""
    checklist, program = evidence.checklist, evidence.program
    tree = checklist.analysis.tree
    return {
        "version": JSON_FORMAT.version,
        "format": FORMAT,
        "line": checklist.line.name,
        "logic": {"program": program.name, "hash": logic_hash(program)},
        "counts": {
            "derived": checklist.derived,
            "after_symmetry": checklist.after_symmetry,
            "after_common_tails": checklist.after_tails,
            "run": len(evidence.runs),
        },
        "groups": {group: asdict(tally) for group, tally in evidence.groups.items()},
        "failed": [run.case.id for run in evidence.failures],
        "changed": None if evidence.earlier is None else [r.case.id for r in evidence.changed],
        "fault_tree": {"event": tree.fault_tree, "any": [_event(evidence, e) for e in tree.any]},
        "checklist": [asdict(check) for check in evidence.checks],
        "residual_risks": {
            risk: [run.case.id for run in runs] for risk, runs in evidence.risks.items()
        },
        "rungs": [
            {
                "unit": each.unit.name,
                "rung": each.rung.name,
                "powered": each.powered,
                "unpowered": each.unpowered,
                "covered": each.is_covered,
            }
            for each in evidence.coverage
        ],
        "cases": [_case(run) for run in evidence.runs],
    }


def load_behaviours(path: Path) -> dict[str, str]:
    """Each case's behaviour in an earlier report. Raises `InputError`."""
    try:
        report = json.loads(JSON_FORMAT.checked(path.read_bytes()))
        if report["format"] != FORMAT:
            raise ValueError(report["format"])
        return {case["id"]: case["behaviour"] for case in report["cases"]}
    except OSError as error:
        message = f"cannot read the file: {(error.strerror or str(error)).lower()}"
        raise InputError.of(FileCode.UNREADABLE, message, Position(path)) from error
    except NewerFormatError as error:
        message = f"this report cannot be read: {error}"
        raise InputError.of(CampaignCode.NOT_OURS, message, Position(path)) from error
    except (KeyError, TypeError, ValueError, RecursionError) as error:
        message = "this is not what `fumikiri campaign --json` prints"
        raise InputError.of(CampaignCode.NOT_OURS, message, Position(path)) from error


def _event(evidence: Evidence, event: Event) -> _Data:
    data: _Data = {"event": event.event, "tally": asdict(evidence.under(event))}
    if event.all:
        leaves = [{"event": each.event, "modes": each.modes, "at": each.at} for each in event.all]
        return data | {"id": event.id, "all": leaves}
    if event.any:
        return data | {"any": [_event(evidence, cause) for cause in event.any]}
    return data | {"modes": event.modes}


def _case(run: Run) -> _Data:
    case, outcome = run.case, run.outcome
    return {
        "id": case.id,
        "name": case.name,
        "group": case.group,
        "check": case.check,
        "verdict": outcome.verdict,
        "failed": run.failed,
        "less_safe": outcome.less_safe,
        "violations": [
            {
                "at": round(each.at_s, 3),
                "rule": each.rule,
                "crossing": each.crossing or None,
                "train": each.train,
                "detail": each.detail,
                "residual_risk": each.residual_risk,
            }
            for each in outcome.violations
        ],
        "conventional_violations": outcome.conventional_violations,
        "closed_s": outcome.closed_s,
        "conventional_closed_s": outcome.conventional_closed_s,
        "behaviour": outcome.behaviour,
        "crash": outcome.crash or None,
    }
