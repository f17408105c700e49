"""One controller's versions of the logic. Drafts live in the page, so this holds only caches."""

from collections import deque
from collections.abc import Mapping
from contextlib import suppress
from pathlib import Path

from fumikiri.controller.programs import program_path
from fumikiri.controller.settings import ControllerFile
from fumikiri.files.diagnostics import Diagnostics, InputError
from fumikiri.files.models import load_document
from fumikiri.files.paths import resolve
from fumikiri.opcua.contract import Logic
from fumikiri.st.files import split_choice
from fumikiri.web.controllers import WatchedController
from fumikiri.web.editor.folder import ProjectFolder, folder_around
from fumikiri.web.editor.program import Program, Sketch
from fumikiri.web.editor.readings import Readings
from fumikiri.web.editor.saving import digest
from fumikiri.web.editor.texts import Texts
from fumikiri.web.editor.worker import Worker

_DRAFTS_CACHED = 3
_CHECKED_AT_ONCE = 25_000
"""A program of up to so many characters is checked before an eye would notice the wait."""


class Workspace:
    """With no `project` folder, it takes the one around the controller's file."""

    def __init__(self, controller: WatchedController, project: Path | None, worker: Worker) -> None:
        self.controller = controller
        self.folder = ProjectFolder(project or folder_around(controller.file))
        self.worker = worker
        self._readings = Readings()
        self._running: Program | None = None
        self._running_hash = ""
        self._drafts: deque[Program] = deque(maxlen=_DRAFTS_CACHED)

    async def project_id(self) -> str:
        """What tells this project's drafts from those of any other that a browser has met."""
        file = self.controller.file
        return digest(
            ascii((self.folder.root, file.resolve() if file else (await self.running()).main))
        )

    async def running(self, *, ask: bool = False) -> Program:
        """What the controller runs, or while it is lost what it ran last.

        With `ask`, it is read again, since news of a change takes a moment to arrive.
        """
        controller = self.controller
        may_differ = ask or controller.logic_hash != self._running_hash
        if self._running is None or (may_differ and controller.online):
            logic = await controller.client.logic()
            self._running = await self.worker.do(lambda: self.program_of(logic))
            self._running_hash = logic.logic_hash
        return self._running

    async def draft(self, drafts: Mapping[str, str]) -> Program:
        """What the controller would load from disk, if these texts were saved."""
        running = await self.running()
        texts = self._texts(drafts, running)
        return await self.worker.do(lambda: self._checked(self._main_on_disk(running), texts))

    async def sketch(self, drafts: Mapping[str, str], file: str) -> Program:
        """As `draft`, but unchecked if that would take long and `file` can be shown without."""
        running = await self.running()
        texts = self._texts(drafts, running)

        def job() -> Program:
            main = self._main_on_disk(running)
            sketch = Sketch(main, texts, self._drafts[0] if self._drafts else running)
            is_slow = sum(len(each.text) for each in sketch.files.values()) > _CHECKED_AT_ONCE
            is_known = any(each.is_still(main, texts) for each in self._drafts)
            is_enough = is_slow and not is_known and file in sketch.files
            return sketch if is_enough else self._checked(main, texts)

        return await self.worker.do(job)

    def program_of(self, logic: Logic) -> Program:
        """Logic that the controller has sent. This is a job for the worker."""
        paths = [split_choice(resolve(path))[0] for path in logic.sources]
        given = dict(zip(map(self.folder.name_of, paths), logic.sources.values(), strict=True))
        main = resolve(logic.path)
        texts = Texts(self.folder, given, {}, on_disk=False, readings=self._readings)
        if self._running and self._running.is_still(main, texts):
            return self._running
        return Program(main, texts)

    def _texts(self, drafts: Mapping[str, str], running: Program) -> Texts:
        editable = {name: text for name, text in drafts.items() if self.folder.find_editable(name)}
        given = running.texts.given
        return Texts(self.folder, editable, given, on_disk=True, readings=self._readings)

    def _main_on_disk(self, running: Program) -> Path:
        """What is wrong with the controller file is listed among the draft's problems."""
        if self.controller.file:
            with suppress(InputError):
                document = load_document(self.controller.file, ControllerFile, Diagnostics())
                return program_path(document, document.value.logic, "logic")
        return running.main

    def _checked(self, main: Path, texts: Texts) -> Program:
        if known := next((each for each in self._drafts if each.is_still(main, texts)), None):
            return known
        self._readings.trim()
        self._drafts.appendleft(Program(main, texts, self._running))
        return self._drafts[0]
