r"""The patterns of the Like operator: `%`, `_`, `[a-c]`, `[^a-c]`, and `\` before any of them.

A regular expression could take exponential time over a client's pattern. This follows every way of
matching at once: bit n of a number says that the first n places of the pattern can be matched.
"""

import re
from dataclasses import dataclass, field
from functools import lru_cache

_TOKEN = re.compile(r"(?s)\\(?P<escaped>.)|\[(?P<list>(?:\\.|[^\\\]])+)\]|(?P<plain>[^\\\[])")
_RANGE = re.compile(r"\\?(.)(?:-\\?(.))?", re.DOTALL)


@dataclass
class Pattern:
    """Each number has a bit for each place in the pattern that it concerns."""

    end: int = 1
    repeats: int = 0
    negated: int = 0
    letters: dict[str, int] = field(default_factory=dict)
    ranges: list[tuple[str, str, int]] = field(default_factory=list)

    def matches(self, text: str) -> bool:
        """Whether it matches the whole text, in which case matters."""
        reached = 1
        places: dict[str, int] = {}
        for letter in text:
            if letter not in places:
                places[letter] = self._places_for(letter)
            reached = (reached & places[letter]) << 1 | reached & self.repeats
            if not reached:
                return False
        return bool(reached & self.end)

    def _places_for(self, letter: str) -> int:
        listed = self.letters.get(letter, 0)
        for first, last, place in self.ranges:
            if first <= letter <= last:
                listed |= place
        return listed ^ self.negated

    def _add_list(self, members: str) -> None:
        if members.startswith("^") and len(members) > 1:
            self.negated |= self.end
            members = members[1:]
        for first, last in _RANGE.findall(members):
            if last:
                self.ranges.append((first, last, self.end))
            else:
                self._add_letter(first)

    def _add_letter(self, letter: str) -> None:
        self.letters[letter] = self.letters.get(letter, 0) | self.end


@lru_cache(maxsize=64)
def parse(text: str) -> Pattern | None:
    """None if a list is empty or not closed, or the text ends in a backslash."""
    pattern, position = Pattern(), 0
    while position < len(text):
        token = _TOKEN.match(text, position)
        if token is None:
            return None
        position = token.end()
        if token["plain"] == "%":
            pattern.repeats |= pattern.end
            continue
        if token["plain"] == "_":
            pattern.negated |= pattern.end
        elif token["list"]:
            pattern._add_list(token["list"])
        else:
            pattern._add_letter(token["plain"] or token["escaped"])
        pattern.end <<= 1
    return pattern
