"""A draft goes as soon as it is let go. Left to the collector, large ones stall the editor."""

import weakref

from fumikiri.files.gc_pause import collector_paused
from fumikiri.ladder.editing.editor import edit_source
from fumikiri.ladder.editing.operations import Insert


def test_a_checked_draft_and_an_edited_tree_are_in_no_cycle(project):
    with collector_paused():
        program = project.program()
        file = program.file("")
        assert file.diagram_with({"rungs/0"})
        assert file.uses
        source = file.source.fork()
        left = [weakref.ref(program), weakref.ref(source.root)]
        edit_source(source, Insert(at="rungs/0/when/0", element="TRUE"), program.texts.read)
        left.append(weakref.ref(source.root))
        del program, file, source
        assert [each() for each in left] == [None] * 3
