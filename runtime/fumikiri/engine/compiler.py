"""From a typed program to code that a `Machine` can run."""

import hashlib
from collections.abc import Callable
from dataclasses import dataclass, field, fields
from functools import cached_property

from fumikiri.engine import python_code
from fumikiri.engine.backend import Backend, Entry, default_backend
from fumikiri.engine.layout import Layout, lay_out
from fumikiri.engine.lowering.scan import Scan, lower
from fumikiri.engine.notes import Notes
from fumikiri.files.gc_pause import collector_paused
from fumikiri.program.model import Unit

__all__ = ["Backend", "CompiledProgram", "compile_program", "logic_hash"]


@dataclass(frozen=True, eq=False)
class CompiledProgram:
    """A program's code. It pickles, so one process may compile for another on the same machine."""

    program: Unit
    layout: Layout
    notes: Notes
    backend: Backend
    watch_flow: bool
    track_idle: bool
    code: bytes = field(repr=False)

    @cached_property
    def logic_hash(self) -> str:
        """What tells this logic from any other."""
        return logic_hash(self.program)

    @cached_property
    def bind(self) -> Callable[[bytearray, bytearray], Entry]:
        """Binds the code to a machine's state and notes. The code is loaded on first use."""
        if self.backend is Backend.PYTHON:
            return python_code.link(self.code)
        from fumikiri.engine import native

        return native.link(self.code, has_loops=bool(self.notes.overruns))

    def __getstate__(self) -> dict[str, object]:
        return {member.name: getattr(self, member.name) for member in fields(self)}


def compile_program(
    program: Unit,
    backend: Backend | None = None,
    *,
    watch_flow: bool = False,
    track_idle: bool = False,
) -> CompiledProgram:
    """Compile a program. `watch_flow` and `track_idle` add what `Machine` says they do."""
    backend = Backend(backend or default_backend())
    with collector_paused():
        layout = lay_out(program)
        scan = lower(layout, watch_flow=watch_flow, track_idle=track_idle)
        code = _translate(scan, layout["_System.Now"].offset, backend)
    return CompiledProgram(program, layout, scan.notes, backend, watch_flow, track_idle, code)


def logic_hash(program: Unit) -> str:
    """A digest of the text of a program and its blocks, wherever their files are kept."""
    digests = sorted(hashlib.sha256(text.encode()).digest() for text in program.sources.values())
    return hashlib.sha256(b"".join(digests) + program.chosen.encode()).hexdigest()[:16]


def _translate(scan: Scan, now_offset: int, backend: Backend) -> bytes:
    if backend is Backend.PYTHON:
        return python_code.generate(scan, now_offset)
    from fumikiri.engine import native
    from fumikiri.engine.llvm.module import generate

    return native.assemble(generate(scan, now_offset))
