import pytest

from fumikiri.web.editor.folder import ProjectFolder
from fumikiri.web.editor.program import Program
from fumikiri.web.editor.texts import Texts

MAIN = """\
program: press
use: [blocks/latch.yaml]
params:
  Dwell: {type: TIME, initial: T#1s}
inputs:
  Go: BOOL
  Halt: BOOL
outputs:
  Ram: BOOL
  Done: BOOL
locals:
  Hold: Latch
  Wait: TON
rungs:
  # The operator's buttons
  - name: Hold the ram down
    when: [Go, Hold: {Drop: Halt}]
    then: [Ram]
  - name: Say when it has dwelt
    when: [Hold.Held, Wait: {PT: Dwell}]
    then: [Done]
always:
  - name: Only a pressed part is done
    holds: Ram OR NOT Done
"""
LATCH = """\
block: Latch
inputs: {Pick: BOOL, Drop: BOOL}
outputs: {Held: BOOL}
rungs:
  - name: 自己保持
    when: [any: [Pick, Held], not Drop]
    then: [Held]
"""


class Project:
    def __init__(self, root):
        self.root, self.folder = root, ProjectFolder(root)
        self.main = self.write("press.yaml", MAIN)
        self.write("blocks/latch.yaml", LATCH)

    def write(self, name, text):
        (self.root / name).parent.mkdir(parents=True, exist_ok=True)
        (self.root / name).write_text(text, encoding="utf-8")
        return self.root / name

    def texts(self, drafts=None):
        return Texts(self.folder, drafts or {}, {}, on_disk=True)

    def program(self, old="", new="", main=None):
        """What is on disk, or a draft in which `old` has become `new`."""
        assert old in MAIN
        drafts = {"press.yaml": MAIN.replace(old, new)} if old else {}
        return Program(main or self.main, self.texts(drafts))


@pytest.fixture
def project(tmp_path):
    return Project(tmp_path / "project")
