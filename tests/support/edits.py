"""Applying edits to text, and a plain model of what each edit should do to a program."""

import copy
from pathlib import Path

import yaml

from fumikiri.ladder.editing.editor import apply_edit
from fumikiri.ladder.editing.operations import parse_edit

PATH = Path("program.yaml")
SECTIONS = ("params", "inputs", "outputs", "locals")
TEXTS = (
    *("A", "not B", "rise On", "No", "踏切", "Seen[N] > 3", "MIN(N, 2) < N", "N := N + 1"),
    *(
        "T#5s > Wait.ET",
        "-N < 0",
        "it's",
        'say "x"',
        "a: b",
        "a #b",
        "(open",
        "- x",
        "*a",
        "?",
        "~",
    ),
)


def edited(text, /, path=PATH, **edit):
    return apply_edit(text, parse_edit(edit), path)


def read_model(text):
    """The program as PyYAML's own pure-Python parser reads it, with every series as a list."""
    data = yaml.load(text, Loader=yaml.BaseLoader)
    model = {name: list((data.get(name) or {}).items()) for name in SECTIONS}
    model["rungs"] = [
        {"name": r["name"], "when": _series(r.get("when")), "then": _series(r.get("then"))}
        for r in data.get("rungs") or []
    ]
    return model


def _series(value):
    return [_element(each) for each in (value if isinstance(value, list) else [value]) if each]


def _element(value):
    if isinstance(value, str):
        return value
    [(key, inner)] = value.items()
    if key == "any":
        return {"any": [_series(branch) for branch in inner]}
    return {"call": key, "pins": {pin: _series(each) for pin, each in (inner or {}).items()}}


def _lists(model):
    """(address, kind, list) for every list in the model."""
    yield "rungs", "rung", model["rungs"]
    for index, rung in enumerate(model["rungs"]):
        yield f"rungs/{index}/then", "action", rung["then"]
        yield from _inner_lists(f"rungs/{index}/when", rung["when"])


def _inner_lists(address, series):
    yield address, "condition", series
    for index, element in enumerate(series):
        if isinstance(element, dict) and "any" in element:
            yield f"{address}/{index}/any", "branch", element["any"]
            for number, branch in enumerate(element["any"]):
                yield from _inner_lists(f"{address}/{index}/any/{number}", branch)
        elif isinstance(element, dict):
            for pin, value in element["pins"].items():
                yield from _inner_lists(f"{address}/{index}/pins/{pin}", value)


def _tidy(series):
    """Drop empty branches and pins, and dissolve an `any` that is left with one branch."""
    tidied = []
    for element in series:
        if isinstance(element, dict) and "any" in element:
            branches = [kept for branch in element["any"] if (kept := _tidy(branch))]
            tidied += [{"any": branches}] if len(branches) > 1 else next(iter(branches), [])
        elif isinstance(element, dict):
            pins = {pin: kept for pin, each in element["pins"].items() if (kept := _tidy(each))}
            tidied.append({"call": element["call"], "pins": pins})
        else:
            tidied.append(element)
    return tidied


class RandomEditor:
    """Makes a random edit to a model, and says how to ask for the same edit."""

    def __init__(self, model, chance):
        self.model = model
        self._chance = chance

    def step(self):
        """The edit as JSON data, or None if the one drawn had nothing to act on."""
        makers = [self._insert, self._replace, self._delete, self._delete, self._move, self._move]
        makers += [self._branch, self._around, self._pin, self._rung, self._declaration]
        edit = copy.deepcopy(self._chance.choice(makers)())
        for rung in self.model["rungs"]:
            rung["when"] = _tidy(rung["when"])
        return edit

    def _pick(self, *kinds, filled=False):
        found = [
            each for each in _lists(self.model) if each[1] in kinds and (each[2] or not filled)
        ]
        if not found:
            return None, None, None, None
        address, kind, items = self._chance.choice(found)
        index = self._chance.randrange(len(items) + (not filled))
        return f"{address}/{index}", kind, items, index

    def _new(self, kind, depth=0):
        roll = self._chance.random()
        if kind == "action" or roll < 0.6 or depth > 1:
            return self._chance.choice(TEXTS)
        if roll < 0.8:
            return {"any": [self._new_series(depth + 1), self._new_series(depth + 1)]}
        return {"call": "Wait", "pins": {"R": self._new_series(depth + 1)}}

    def _new_series(self, depth=1):
        return [self._new("condition", depth) for _ in range(self._chance.randint(1, 2))]

    def _insert(self):
        at, kind, items, index = self._pick("condition", "action")
        if at:
            items.insert(index, self._new(kind))
        return at and {"op": "insert", "at": at, "element": items[index]}

    def _replace(self):
        at, kind, items, index = self._pick("condition", "action", filled=True)
        if at:
            items[index] = self._new(kind)
        return at and {"op": "replace", "at": at, "element": items[index]}

    def _delete(self):
        at, _, items, index = self._pick("condition", "action", "branch", "rung", filled=True)
        if at:
            del items[index]
        return at and {"op": "delete", "at": at}

    def _move(self):
        at, kind, items, index = self._pick("condition", "action", "branch", "rung", filled=True)
        to, _, others, place = self._pick(kind)
        if not at or to.startswith(f"{at}/"):
            return None
        others.insert(place, items[index])
        del items[index + (others is items and place <= index)]
        return {"op": "move", "at": at, "to": to}

    def _branch(self):
        at, _, items, index = self._pick("branch")
        if at:
            items.insert(index, self._new_series())
        return at and {"op": "add_branch", "at": at, "elements": items[index]}

    def _around(self):
        at, _, items, index = self._pick("condition", filled=True)
        if not at:
            return None
        count, new = self._chance.randint(1, len(items) - index), self._new_series()
        items[index : index + count] = [{"any": [items[index : index + count], new]}]
        return {"op": "branch_around", "at": at, "count": count, "elements": new}

    def _pin(self):
        at, _, items, index = self._pick("condition", filled=True)
        if not at or isinstance(items[index], str) or "call" not in items[index]:
            return None
        pin, series = self._chance.choice(["PT", "R", "PV"]), self._new_series()
        items[index]["pins"][pin] = series
        is_expression = len(series) == 1 and isinstance(series[0], str)
        value = series[0] if is_expression else series
        return {"op": "set_pin", "at": f"{at}/pins/{pin}", "value": value}

    def _rung(self):
        at, _, items, index = self._pick("rung")
        rung = {"name": self._chance.choice(TEXTS), "when": self._new_series(), "then": []}
        items.insert(index, rung)
        return {"op": "add_rung", "at": at, **rung}

    def _declaration(self):
        origin, goal = self._chance.choice(SECTIONS), self._chance.choice(SECTIONS)
        old, new = self.model[origin], self.model[goal]
        index, roll = self._chance.randint(0, len(new)), self._chance.random()
        if not old or roll < 0.3:
            name, kind = f"V{self._chance.getrandbits(40)}", "ARRAY[1..4] OF INT"
            new.insert(index, (name, kind))
            return {
                "op": "add_variable",
                "section": goal,
                "name": name,
                "type": kind,
                "index": index,
            }
        chosen = self._chance.randrange(len(old))
        name = old[chosen][0]
        if roll < 0.6:
            del old[chosen]
            return {"op": "delete_variable", "name": name}
        new.insert(index, old[chosen])
        del old[chosen + (new is old and index <= chosen)]
        return {"op": "move_variable", "name": name, "section": goal, "index": index}
