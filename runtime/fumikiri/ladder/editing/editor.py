"""Applies an edit to a program's text."""

from pathlib import Path

from fumikiri.files.text import read_text
from fumikiri.ladder.editing.ladder_edits import edit_elements, edit_rungs
from fumikiri.ladder.editing.library import Read
from fumikiri.ladder.editing.operations import Edit, RungEdit, VariableEdit
from fumikiri.ladder.editing.variable_edits import edit_variables
from fumikiri.ladder.editing.yaml_text.source import Source


def apply_edit(text: str, edit: Edit, path: Path, read: Read = read_text) -> str:
    """The text after one edit, in which only the lines concerned differ. No file is written.

    The program need not pass `check`, before or after. Raises `InputError` if the text is not YAML,
    and `EditError` if the edit cannot be made.
    """
    return edit_source(Source(text, path), edit, read)


def edit_source(source: Source, edit: Edit, read: Read = read_text) -> str:
    """As `apply_edit`, for text that is already read. `source` is then that of the result."""
    if isinstance(edit, VariableEdit):
        edit_variables(source, edit, read)
    elif isinstance(edit, RungEdit):
        edit_rungs(source, edit)
    else:
        edit_elements(source, edit)
    return source.result()
