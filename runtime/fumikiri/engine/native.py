"""Turning LLVM assembly into machine code for this processor, and calling it."""

import ctypes
import struct
from collections.abc import Callable
from functools import cache, partial

import llvmlite
from llvmlite import binding as llvm

from fumikiri.engine.backend import Entry
from fumikiri.engine.code_cache import cached
from fumikiri.engine.llvm.module import Modules
from fumikiri.engine.llvm.strings import CONVERTIBLE
from fumikiri.engine.slots import format_of, size_of, text_bytes, text_in
from fumikiri.engine.text import from_text, to_text

# PYFUNCTYPE keeps the interpreter's lock: winning it back would take longer than the scan does.
_SCAN = ctypes.PYFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64)
_REPEAT = ctypes.PYFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, *[ctypes.c_int64] * 3)
# A loop can last seconds, and other threads must be able to put the outputs safe meanwhile.
_LONG_SCAN = ctypes.CFUNCTYPE(None, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64)
_CONVERT = ctypes.PYFUNCTYPE(None, ctypes.c_int32, ctypes.c_void_p, ctypes.c_void_p, ctypes.c_int64)


def assemble(modules: Modules) -> bytes:
    """An object file for this processor, from the cache if it was made before."""

    def build() -> bytes:
        machine = _target_machine()
        module = _parsed(modules.plain, machine)
        if modules.looping:
            module.link_in(_optimised(_parsed(modules.looping, machine), machine))
        return bytes(machine.emit_object(module))

    return cached("\n".join((llvmlite.__version__, *_processor(), *modules)), build)


def link(object_file: bytes, *, has_loops: bool = False) -> Callable[[bytearray, bytearray], Entry]:
    """Load an object file. The result binds it to one machine's memory."""
    for name, function in _CONVERSIONS.items():
        llvm.add_symbol(name, ctypes.cast(function, ctypes.c_void_p).value)
    engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), _target_machine())
    engine.add_object_file(llvm.ObjectFileRef.from_data(object_file))
    engine.finalize_object()
    scan = (_LONG_SCAN if has_loops else _SCAN)(engine.get_function_address("scan"))
    repeat = _REPEAT(engine.get_function_address("repeat"))
    # The code is unmapped with its engine, which must therefore outlive both functions.
    vars(scan)["engine"] = vars(repeat)["engine"] = engine

    def bind(state: bytearray, notes: bytearray) -> Entry:
        memory = [(ctypes.c_char * len(block)).from_buffer(block) for block in (state, notes)]
        return Entry(partial(scan, *memory), partial(repeat, *memory))

    return bind


def _parsed(assembly: str, machine: llvm.TargetMachine) -> llvm.ModuleRef:
    module = llvm.parse_assembly(assembly)
    module.triple = llvm.get_process_triple()
    module.data_layout = str(machine.target_data)
    module.verify()
    return module


def _optimised(module: llvm.ModuleRef, machine: llvm.TargetMachine) -> llvm.ModuleRef:
    options = llvm.create_pipeline_tuning_options(speed_level=2)
    options.loop_vectorization = options.slp_vectorization = False
    builder = llvm.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    return module


def _to_text(kind: int, value_at: int, text_at: int, room: int) -> None:
    scalar = CONVERTIBLE[kind]
    (value,) = struct.unpack(format_of(scalar), ctypes.string_at(value_at, size_of(scalar)))
    ctypes.memmove(text_at, text_bytes(to_text(value, scalar), 4 * room), 4 * room)


def _from_text(kind: int, value_at: int, text_at: int, length: int) -> None:
    scalar = CONVERTIBLE[kind]
    value = from_text(text_in(ctypes.string_at(text_at, 4 * length)), scalar)
    ctypes.memmove(value_at, struct.pack(format_of(scalar), value), size_of(scalar))


# Writing and reading numbers is intricate and rare, so native code leaves it to Python.
_CONVERSIONS = {"fumikiri_to_text": _CONVERT(_to_text), "fumikiri_from_text": _CONVERT(_from_text)}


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
