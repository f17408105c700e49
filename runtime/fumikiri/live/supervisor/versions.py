"""Versions of the logic, each compiled by a process of its own.

That keeps the compiler's time away from the scan, and its memory away from the supervisor.
"""

import asyncio
import itertools
import pickle
from asyncio.subprocess import PIPE
from dataclasses import dataclass, field

from fumikiri.controller.refusal import RefusedError
from fumikiri.engine.backend import Backend, default_backend
from fumikiri.engine.layout import STOPPED
from fumikiri.live.process.children import describe_exit, start_child
from fumikiri.live.supervisor import compile_worker
from fumikiri.live.supervisor.project import Project

COMPILE_LIMIT_S = 300

_numbers = itertools.count(1)


@dataclass(frozen=True, eq=False)
class Version:
    """A project as it was read, with its build. It outlives its files, and any scan process."""

    project: Project
    build: bytes = field(repr=False)
    number: int = field(default_factory=lambda: next(_numbers))

    @property
    def may_loop(self) -> bool:
        """Whether any of its logic is Structured Text."""
        return self.project.config.layout.find(STOPPED) is not None


def backend_of(project: Project) -> Backend:
    """The engine that the file asks for; Python stands in where there is no native one."""
    return Backend.PYTHON if project.config.settings.engine == "python" else default_backend()


async def make_build(project: Project, *, watch_flow: bool = False) -> bytes:
    """Compile a project's logic. Raises `RefusedError` if the compiler fails."""
    config = project.config
    safe_outputs = {point.name: point.safe for point in project.io_map.outputs}
    order = compile_worker.Order(
        config.program,
        backend_of(project),
        watch_flow,
        config.params,
        config.alarms,
        config.guard,
        safe_outputs,
    )
    compiler = await start_child("the compiler", compile_worker.__name__, stderr=PIPE)
    try:
        async with asyncio.timeout(COMPILE_LIMIT_S):
            build, complaints = await compiler.communicate(pickle.dumps(order))
    except TimeoutError:
        raise RefusedError(f"compiling took more than {COMPILE_LIMIT_S} s") from None
    finally:
        if compiler.returncode is None:
            compiler.kill()
        status = await compiler.wait()
    if status:
        last_line = complaints.decode(errors="replace").strip().rpartition("\n")[2]
        raise RefusedError(f"the compiler {describe_exit(status)}. {last_line}".strip())
    return build
