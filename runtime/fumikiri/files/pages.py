"""The one way that a report becomes HTML or SVG.

Reports show names from users' files, and are passed on to other people. So no Python code writes
markup: a writer hands plain values to a template, and every value is escaped on its way in. A
report's template lies beside its writer and extends `templates/page.html`, which makes one file
with no script and nothing fetched. A misspelt name in a template is an error, never a blank in
the evidence. Jinja2 is loaded by the first report, so a command that writes none never pays for it.
"""

import re
from functools import cache
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from jinja2 import Environment

# Controls and non-characters. XML forbids most of them even when escaped, and none can be read.
_NOT_TEXT = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")


def render(template: str, /, **values: object) -> str:
    """Fill in a template, which is named by its path in the `fumikiri` package."""
    return _NOT_TEXT.sub("\ufffd", _environment().get_template(template).render(values))


@cache
def _environment() -> "Environment":
    from jinja2 import Environment, PackageLoader, StrictUndefined

    environment = Environment(
        loader=PackageLoader("fumikiri", "."),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["thousands"] = "{:,.0f}".format
    return environment
