"""Turning LLVM assembly into machine code for this processor, and calling it."""

import ctypes
from collections.abc import Callable
from functools import cache, partial

import llvmlite
from llvmlite import binding as llvm

from fumikiri.engine.backend import Entry
from fumikiri.engine.code_cache import cached

# PYFUNCTYPE keeps the interpreter's lock: winning it back would take longer than the scan does.
_SCAN = ctypes.PYFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64)
_REPEAT = ctypes.PYFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, *[ctypes.c_int64] * 3)


def assemble(assembly: str) -> bytes:
    """An object file for this processor, from the cache if it was made before."""

    def build() -> bytes:
        module = llvm.parse_assembly(assembly)
        module.triple = llvm.get_process_triple()
        module.verify()
        return bytes(_target_machine().emit_object(module))

    return cached("\n".join((llvmlite.__version__, *_processor(), assembly)), build)


def link(object_file: bytes) -> Callable[[bytearray, bytearray], Entry]:
    """Load an object file. The result binds it to one machine's memory."""
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(object_file))
    engine.finalize_object()
    scan = _SCAN(engine.get_function_address("scan"))
    repeat = _REPEAT(engine.get_function_address("repeat"))
    # The code is unmapped with its engine, which must therefore outlive both functions.
    vars(scan)["engine"] = vars(repeat)["engine"] = engine

    def bind(state: bytearray, notes: bytearray) -> Entry:
        memory = [(ctypes.c_char * len(block)).from_buffer(block) for block in (state, notes)]
        return Entry(partial(scan, *memory), partial(repeat, *memory))

    return bind


@cache
def _processor() -> tuple[str, str, str]:
    llvm.initialize_native_target()
    llvm.initialize_native_asmprinter()
    try:
        features = llvm.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every platform; the processor's name then decides
        features = ""
    return llvm.get_process_triple(), llvm.get_host_cpu_name(), features


def _target_machine() -> llvm.TargetMachine:
    triple, name, features = _processor()
    target = llvm.Target.from_triple(triple)
    return target.create_target_machine(cpu=name, features=features, opt=1, jit=True)
