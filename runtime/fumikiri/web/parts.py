"""The parts that every HMI has."""

from pathlib import Path

from fumikiri.web import commands, dispatch, history, values
from fumikiri.web.editor.routes import ladder_part
from fumikiri.web.site import Part
from fumikiri.web.why import why_part


def standard_parts(project: Path | None = None) -> list[Part]:
    """A list to which a caller may add its own. The editor writes only inside `project`."""
    return [
        values.PART,
        commands.PART,
        history.PART,
        ladder_part(project),
        why_part(),
        dispatch.PART,
    ]
