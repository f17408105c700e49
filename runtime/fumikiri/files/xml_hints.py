"""The XML parser's errors, put in words that say what to change."""

import re

from fumikiri.files.codes import FileCode

MAX_DEPTH = 256
MAX_TEXT_BYTES = 10_000_000
MAX_NAME_LENGTH = 50_000
"""These three are the parser's own."""

_LIMITS = {
    r"Excessive depth": f"nested deeper than the limit of {MAX_DEPTH} levels",
    r"Name too long": f"a name is longer than the limit of {MAX_NAME_LENGTH:,} characters",
    r"too (long|big)|huge text|Huge input|limit exceeded": (
        f"a text or a value is longer than the limit of {MAX_TEXT_BYTES:,} bytes"
    ),
}
_CAUSES = {
    r"tag mismatch: (\S+) line (\d+) and ([^\s,]+)": r"</\3> does not close <\1> of line \2",
    r"Premature end of data in tag (\S+) line (\d+)": r"it ends before <\1> of line \2 is closed",
    r"Entity '(.+)' not defined": r"the entity '\1' has no meaning; write the character itself",
    r"EntityRef|EntityName": "an & stands alone; write it as &amp;",
    r"Attribute (\S+) redefined": r"the attribute '\1' is written twice",
    r"Namespace prefix (\S+)": r"the prefix '\1' is not declared",
    r"Unescaped '<'": "a value holds a <; write it as &lt;, or close the quote before it",
    r"AttValue|attribute": 'an attribute is malformed; write it as name="value"',
    r"(?i)invalid (xml)?char|out of allowed range": "it cannot hold this character; delete it",
    r"Extra content|declaration allowed only": "more follows after its end",
    r"Start tag expected|Document is empty": "it does not start with a tag",
    r"not terminated|not finished": "a comment or a CDATA section is never closed",
    r"StartTag|Start Tag|expected '>'": "a tag is malformed or cut short",
}


def explain_xml_error(words: str) -> tuple[FileCode, str, str]:
    """The code, the message and a hint for what the parser said."""
    for pattern, message in _LIMITS.items():
        if re.search(pattern, words):
            return FileCode.TOO_LARGE, message, ""
    causes = (found.expand(c) for p, c in _CAUSES.items() if (found := re.search(p, words)))
    message, _, hint = next(causes, "it is malformed here").partition("; ")
    return FileCode.SYNTAX, f"this is not XML: {message}", hint
