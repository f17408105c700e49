"""A POU's diagram as named rungs. Each network is written in the plainest way that is exact."""

import re
from collections import Counter
from collections.abc import Iterator, Set
from dataclasses import replace

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.ladder.editing.yaml_text.values import Spread, Value
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading import functions, matiec
from fumikiri.plcopen.reading.attempt import Attempt
from fumikiri.plcopen.reading.circuits import Rung, calls_in, names_in, size_of, written
from fumikiri.plcopen.reading.diagram import (
    MAIN,
    READERS,
    WRITERS,
    Kind,
    Node,
    TooLargeError,
    UntranslatableError,
    root_of,
)
from fumikiri.plcopen.reading.networks import Network, networks_of, starts_of
from fumikiri.plcopen.reading.order import order_differences
from fumikiri.plcopen.reading.project import Origin
from fumikiri.plcopen.reading.scope import Scope, signature_of
from fumikiri.plcopen.reading.sheet import Sheet
from fumikiri.program.limits import MAX_EXPRESSION_LENGTH
from fumikiri.program.names import fold

MAX_NETWORK = 2000
"""How many elements wires may join into one network."""

_REPEATS_THAT_READ_WELL = 3
_LONGEST_NAME = 160
_ONE_BIT = re.compile(r"(?i)([^%].*)\.(?:%X)?([0-9]|[12][0-9]|3[01])")
_VARIABLE = re.compile(r"(?<![\w.#])[^\W\d]\w*(?![\w#(])")
_VERBS = {"set": "Set", "reset": "Reset", "not": "Drive"}


def translate(
    nodes: list[Node], pou: str, scope: Scope, problems: Diagnostics
) -> tuple[list[Value], list[str]]:
    """The rungs, and the comments that belong to none. Respells each node's text in place."""
    for node in nodes:
        _respell(node, scope)
        warn_of_another_type(node, pou, scope, problems)
    rungs = _copy_written_inputs(nodes, pou, scope, problems)
    if scope.project.origin is Origin.MATIEC:
        matiec.use_stand_ins(nodes, scope)
    networks, comments = networks_of(nodes)
    coils = [step for each in networks for step in each.steps if _follows_power(step, scope)]
    second_coils = set(coils) - set({fold(c.text.replace(" ", "")): c for c in coils}.values())
    # Every element ends in one of these two, or is named as left out.
    translated: set[Node] = set()
    refused: set[Node] = set()
    whole: list[Network] = []
    for network in networks:
        sheet = _sheet_or_errors(network, pou, scope, second_coils, problems)
        if sheet is None:
            refused.update(network.nodes, (s.node for n in network.nodes for s in n.sources))
        else:
            whole.append(network)
            translated |= sheet.translated
            problems.extend(replace(n, message=f"{pou}: {n.message}") for n in sheet.notes)
        remarks = [f"{n.instance or n.text}: {n.doc}" for n in network.nodes if n.doc]
        named = list(_named(sheet.rungs, network.comments, remarks)) if sheet else []
        rungs += named
        comments += [] if named else network.comments
    for node in nodes:
        if node not in translated and node not in refused and (cause := why_left_out(node)):
            problems.warn(PlcOpenCode.LEFT_OUT, f"{pou}: {node} {cause}", node.position)
    if scope.project.origin is Origin.MATIEC:
        kept = [node for node in nodes if node in translated]
        for node, words, hint in (
            *matiec.differences(kept, scope),
            *order_differences(nodes, whole),
        ):
            problems.warn(PlcOpenCode.DIFFERS, f"{pou}: {node} {words}", node.position, hint)
    return rungs, comments


def _sheet_or_errors(
    network: Network, pou: str, scope: Scope, second_coils: Set[Node], problems: Diagnostics
) -> Sheet | None:
    # A block that is not known may do anything, even if nothing reads its result.
    errors = [
        UntranslatableError(
            node,
            f"is a {node.text}, which is not in this file"
            if node.instance
            else "has no equivalent",
        )
        for node in network.nodes
        if node.kind is Kind.BLOCK and not signature_of(node.text, scope.project)
        if node.instance
        or fold(node.text) in scope.project.pous
        or not functions.is_standard(node.text)
    ]
    if not errors:
        try:
            return _best_sheet(network, scope, second_coils)
        except UntranslatableError as error:
            errors = [error]
    for each in errors:
        hint = "all that is wired to it is left out"
        problems.error(each.code, f"{pou}: {each}", each.node.position, hint)
    return None


def why_left_out(node: Node) -> str | None:
    """What to say of an element that nothing was made from, if it is more than drawing."""
    if node.kind is Kind.LABEL:
        return "does nothing, and is left out"
    if node.kind in (Kind.RAIL, Kind.COMMENT) or node.is_blank:
        return None
    if node.kind in WRITERS and not node.inputs[MAIN].sources:
        return "is not wired, and is left out"
    if node.kind is Kind.BLOCK:
        return "gives a result that leads to no coil or block, and is left out"
    return "leads to no coil or block, and is left out"


def _copy_written_inputs(
    nodes: list[Node], pou: str, scope: Scope, problems: Diagnostics
) -> list[Value]:
    """Other runtimes let logic overwrite an input. Here a first rung copies it for the rest."""
    copies: dict[str, str] = {}
    actions: list[Value] = []
    for node in (each for each in nodes if each.kind in WRITERS):
        root = root_of(node.text)
        if root not in copies and (given := scope.declarations.get(root)) and given.is_input:
            copies[root] = scope.declare(f"{given.name}_Copy", given.type, node.position)
            actions.append(f"{copies[root]} := {given.name}")
            message = f"{pou}: {node} writes to an input, so the rungs use {copies[root]} instead"
            hint = "each scan starts it as the input, which itself does not change"
            problems.warn(PlcOpenCode.DIFFERS, message, node.position, hint)
    for node in nodes:
        if copies and node.kind in (*READERS, *WRITERS):
            node.text = _VARIABLE.sub(lambda name: copies.get(fold(name[0]), name[0]), node.text)
    return [Spread({"name": "Copy the inputs that are written", "then": actions})] * bool(actions)


def _respell(node: Node, scope: Scope) -> None:
    if node.kind is Kind.BLOCK:
        signature = signature_of(node.text, scope.project)
        if signature and not node.instance:
            node.instance = scope.declare(f"{signature.name}_", signature.name, node.position)
        node.instance = scope.respell(node.instance[:MAX_EXPRESSION_LENGTH], node.position)
    elif node.kind not in (Kind.COMMENT, Kind.LABEL) and len(node.text) <= MAX_EXPRESSION_LENGTH:
        if node.kind in WRITERS and (found := _ONE_BIT.fullmatch(node.text)):
            node.text, node.bit = found[1], int(found[2])
        node.text = scope.respell(node.text, node.position)


def warn_of_another_type(node: Node, pou: str, scope: Scope, problems: Diagnostics) -> None:
    """A block runs as its instance is declared, whatever type is written on its box."""
    declared = scope.declarations.get(fold(node.instance))
    is_block = declared and signature_of(declared.type, scope.project)
    if declared and is_block and fold(declared.type) != fold(node.text):
        message = f"{pou}: {node} is drawn as {node.text}, but runs as declared: {declared.type}"
        problems.warn(PlcOpenCode.DIFFERS, message, node.position, "make the two agree")


def _follows_power(node: Node, scope: Scope) -> bool:
    """Whether it would be written as a plain coil, of which a variable may have only one."""
    is_assigned = (
        node.kind is not Kind.COIL
        and not node.modifiers.edge
        and any(
            source.node.kind is Kind.BLOCK and not source.node.instance and not source.is_eno
            for source in node.sources
        )
    )
    is_bool = node.kind in WRITERS and scope.type_of(node.text) == "BOOL"
    return is_bool and not node.modifiers.storage and not is_assigned


def _best_sheet(network: Network, scope: Scope, second_coils: Set[Node]) -> Sheet:
    """Settle as little as will do: at first only values, then blocks, and at last all it shares."""
    if len(network.nodes) > MAX_NETWORK:
        raise UntranslatableError(network.nodes[0], f"is among over {MAX_NETWORK:,} wired together")
    shared = _shared(network)
    risky = shared if network.has_loop else _changed_by_the_network(network) & shared
    calls = {node for node in network.nodes if node.instance}
    for settled in ({n for n in risky if n.kind is Kind.BLOCK and not n.instance}, risky | calls):
        attempt = Attempt(scope, network, settled, second_coils)
        try:
            sheet = _run(attempt, network)
        except TooLargeError:
            pass
        else:
            is_exact = risky <= settled or len(sheet.rungs) == 1
            if is_exact and _is_tidy(sheet.rungs, network):
                return sheet
        scope.forget(attempt.sheet.helpers)
    return _run(Attempt(scope, network, shared | calls, second_coils), network)


def _run(attempt: Attempt, network: Network) -> Sheet:
    for node in starts_of(network):
        attempt.act(node)
    return attempt.sheet


def _is_tidy(rungs: list[Rung], network: Network) -> bool:
    if sum(size_of(rung.when) for rung in rungs) > _REPEATS_THAT_READ_WELL * len(network.nodes):
        return False
    calls = Counter(call for rung in rungs for call in calls_in(rung.when))
    return all(count == 1 for count in calls.values())


def _shared(network: Network) -> set[Node]:
    """The elements whose output is used more than once. A coil, and EN, pass a use on."""
    uses = Counter(source for node in network.nodes for source in node.sources)
    for (node, pin), count in list(uses.items()):
        if node.kind is Kind.COIL or pin.upper() == "ENO":
            passed = (g for name, g in node.inputs.items() if name.upper() in ("", "EN"))
            uses.update({source: count for given in passed for source in given.sources})
    return {source.node for source, count in uses.items() if count > 1 and not source.is_eno}


def _changed_by_the_network(network: Network) -> set[Node]:
    """The elements that would give another value if they were worked out again after its steps."""
    changed = {name for step in network.steps for name in names_in(step.instance or step.text)}
    changed |= {name for step in network.steps for name in step.writes}
    consumers: dict[Node, list[Node]] = {}
    for node in network.nodes:
        for source in node.sources:
            consumers.setdefault(source.node, []).append(node)
    found = [n for n in consumers if n.kind in READERS and names_in(n.text) & changed]
    seen = set(found)
    for node in found:
        unseen = [each for each in dict.fromkeys(consumers.get(node, ())) if each not in seen]
        seen.update(unseen)
        found += unseen
    return seen


def _named(rungs: list[Rung], comments: list[str], remarks: list[str]) -> Iterator[Value]:
    """A lone comment before a network names its last rung. Other comments become its `doc`."""
    title, doc = "", "\n".join(comments)
    if len(comments) == 1 and len(comments[0].partition("\n")[0]) <= _LONGEST_NAME:
        title, _, doc = (part.strip() for part in comments[0].partition("\n"))
    doc = "\n".join(filter(None, (doc, *remarks)))
    for rung in rungs:
        is_last = rung is rungs[-1]
        keys: dict[str, Value] = {
            "name": title if title and is_last else _description(rung),
            "doc": doc if is_last else "",
            "when": written(rung.when),
            "then": list(rung.then),
        }
        if rung.then or any(calls_in(rung.when)):
            yield Spread({key: value for key, value in keys.items() if value})


def _description(rung: Rung) -> str:
    phrases = []
    for action in rung.then[:3]:
        target, assigns, _ = action.partition(" := ")
        word, _, rest = target.partition(" ")
        verb = "Update" if assigns else _VERBS.get(word, "Drive") if rest else "Drive"
        phrases.append(f"{verb} {rest if rest and word in _VERBS else target}")
    phrases = phrases or [f"Run {call.instance}" for call in calls_in(rung.when)][-1:] or ["Idle"]
    later = [phrase[0].lower() + phrase[1:] for phrase in phrases[1:]]
    return ", ".join([phrases[0], *later, *["and more"] * (len(rung.then) > len(phrases))])
