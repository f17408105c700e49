"""Saving a draft, and making it the running logic."""

import asyncio
from collections.abc import Collection, Mapping
from pathlib import Path

from fumikiri.controller.difference import Difference
from fumikiri.controller.refusal import RefusedError
from fumikiri.opcua.client import ControllerClient
from fumikiri.web.editor.listing import Answer
from fumikiri.web.editor.program import Program
from fumikiri.web.editor.saving import Replacement, Saved, save

_NO_DIFFERENCE = Difference(()).lines()


async def save_draft(
    client: ControllerClient, draft: Program, files: Mapping[str, Replacement]
) -> Answer:
    """Write the files. `objection` is why the controller could not load them, if it could not."""
    await _save(draft, files)
    try:
        await client.reload(apply=False)
    except RefusedError as refusal:
        return {"objection": str(refusal)}
    return {"objection": None}


async def apply_draft(
    client: ControllerClient,
    draft: Program,
    files: Mapping[str, Replacement],
    seen: Collection[str],
    *,
    anyway: bool,
) -> Answer:
    """Write the files and change to them, unless the controller reports more than was `seen`.

    Whatever is not applied is taken back, or the controller would start on it after a power cut.
    Only if the connection fails during the change itself do the files stay.
    """
    saved = await _save(draft, files)
    may_be_running = False
    try:
        preview = await client.reload(apply=False)
        if preview.logic_hash != draft.logic_hash:
            raise RefusedError("the controller reads other files than those that were saved here")
        known = {*seen, *_NO_DIFFERENCE}
        unseen = [line for line in preview.report.splitlines() if line not in known]
        if not unseen:
            may_be_running = True
            await client.reload(apply=True, expected_hash=preview.logic_hash, anyway=anyway)
    except RefusedError:
        may_be_running = False
        raise
    finally:
        if not may_be_running:
            await asyncio.to_thread(saved.take_back)
    return {"unseen": unseen}


async def _save(draft: Program, files: Mapping[str, Replacement]) -> Saved:
    """Only a program that checks is written, because a controller could not start on any other."""
    draft.checked()
    paths: dict[Path, Replacement] = {}
    for name, replacement in files.items():
        paths[draft.texts.folder.editable_path(name)] = replacement
        if name not in draft.files:
            raise RefusedError(f"{name} was edited, but the program does not use it")
    return await asyncio.to_thread(save, paths)
