"""The process that runs one scenario on two versions of the logic.

An `Order` comes in on standard input, and JSON goes out.
"""

import json
import pickle
import sys
from dataclasses import replace
from pathlib import Path

from fumikiri.engine.compiler import compile_program
from fumikiri.engine.machine import Machine
from fumikiri.engine.trace import read_stimuli, run_trace, shown_slots
from fumikiri.files.diagnostics import Diagnostics, InputError
from fumikiri.program.model import Unit
from fumikiri.sim.results import Result
from fumikiri.sim.scenario import Override, Scenario
from fumikiri.sim.scenario_loader import load_scenario
from fumikiri.sim.simulation import simulate
from fumikiri.web.editor.scenarios import TABLE_SUFFIX, Order

MAX_LISTED = 200


def main() -> None:
    """Make one comparison."""
    order: Order = pickle.load(sys.stdin.buffer)
    try:
        answer = on_table(order) if order.path.suffix.lower() == TABLE_SUFFIX else on_line(order)
    except InputError as error:
        answer = {"refusal": str(error)}
    json.dump(answer, sys.stdout)


def on_line(order: Order) -> dict[str, object]:
    """Run the logic at the controller's own crossing, or at all if the line has no such one."""
    scenario = load_scenario(order.path)
    names = [crossing.name for crossing in scenario.line.crossings]
    crossing = order.controller if order.controller in names else None
    running, draft = (_run(scenario, crossing, unit) for unit in (order.running, order.draft))
    return {
        "kind": "line",
        "duration": draft.duration_s,
        "crossings": [crossing] if crossing else names,
        "same": running == draft,
        "running": _summary(running),
        "draft": _summary(draft),
    }


def on_table(order: Order) -> dict[str, object]:
    """Run a scan for each row, and list where an output first parts from the running logic's."""
    old, _ = _trace(order.path, order.running)
    new, findings = _trace(order.path, order.draft)
    differences = []
    for name in [name for name in new if name in old]:
        rows = zip(new[""], old[name], new[name], strict=True)
        if first := next((row for row in rows if row[1] != row[2]), None):
            differences.append(
                {"name": name, "sinceMs": int(first[0]), "running": first[1], "draft": first[2]}
            )
    return {
        "kind": "table",
        "same": not differences,
        "differences": differences[:MAX_LISTED],
        "broken": findings[:MAX_LISTED],
    }


def _run(scenario: Scenario, crossing: str | None, unit: Unit) -> Result:
    override = Override(crossing, compile_program(unit, track_idle=True))
    return simulate(replace(scenario, overrides=(*scenario.overrides, override)))


def _summary(result: Result) -> dict[str, object]:
    crossings = {
        name: {
            "warning": crossing.warning[:MAX_LISTED],
            "minutesPerHour": crossing.warning_min_per_hour,
            "leastWarned": crossing.least_warned_s,
            "lastMode": crossing.last_mode,
        }
        for name, crossing in result.crossings.items()
    }
    violations = [
        {"at": each.at_s, "rule": each.rule, "crossing": each.crossing, "detail": each.detail}
        for each in result.violations[:MAX_LISTED]
    ]
    return {"crossings": crossings, "violations": violations, "count": len(result.violations)}


def _trace(path: Path, unit: Unit) -> tuple[dict[str, list[str]], list[str]]:
    """Each output's column, with the times under ""; and what the run found wrong."""
    machine, problems = Machine(compile_program(unit)), Diagnostics()
    outputs = shown_slots(machine.layout, ())
    rows = list(run_trace(machine, read_stimuli(path, machine.layout), outputs, problems))
    names = ["", *(slot.name for slot in outputs)]
    columns = {name: [row[index] for row in rows] for index, name in enumerate(names)}
    return columns, [problem.message for problem in problems]


if __name__ == "__main__":
    main()
