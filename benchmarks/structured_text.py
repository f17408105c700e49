"""Native Structured Text against C, and how checking and compiling grow with a file."""

import ctypes
import os
import random
import statistics
import subprocess
import sys
import tempfile
from functools import partial
from pathlib import Path

from benchmarks.reporting import Report, quick_run
from benchmarks.scan import microseconds
from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.machine import Machine
from fumikiri.ladder.loader import load_program

KERNELS = Path(__file__).with_name("kernels")
SCANS = 2000

_BLOCK = """\
FUNCTION Scale{n} : REAL
  VAR_INPUT Raw : INT; Gain : REAL; END_VAR
  IF Raw < {a} THEN RETURN; END_IF;
  Scale{n} := SQRT(INT_TO_REAL(Raw - {a})) * Gain + {b}.5;
END_FUNCTION
FUNCTION_BLOCK Unit{n}
  VAR_INPUT Run : BOOL; Raw : INT; END_VAR
  VAR_OUTPUT Level : REAL; Alarm : BOOL; Note : STRING[20]; END_VAR
  VAR State, i, Next : INT; Past : ARRAY[0..{last}] OF INT; END_VAR
  VAR Sum : DINT; Wait : TON; Flags : WORD; END_VAR
  Wait(IN := Run AND State = 1, PT := T#{a}ms);
  Past[Next] := Raw;
  Next := (Next + 1) MOD {length};
  Sum := 0;
  FOR i := 0 TO {last} DO
    IF Past[i] > {b} THEN
      Sum := Sum + Past[i] * {c};
    END_IF;
  END_FOR;
  CASE State OF
    0: IF Run THEN State := 1; END_IF;
    1: IF Wait.Q THEN State := 2; Note := 'running {n}'; END_IF;
    2..3:
      Level := Scale{n}(Raw, {c}.25);
      Flags.{bit} := Level > {a}.0;
      IF NOT Run THEN State := 0; ELSIF Sum > {b}000 THEN State := 4; END_IF;
  ELSE
    Alarm := (Flags AND {a}) <> 0 OR Sum / {c} > {b};
    State := SEL(Alarm, 0, State);
  END_CASE;
END_FUNCTION_BLOCK
"""
_RUN = """
import resource, sys, time
from pathlib import Path
from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.machine import Machine
from fumikiri.ladder.loader import load_program
started = time.perf_counter()
Machine(compile_program(load_program(Path(sys.argv[1])), Backend.NATIVE)).scan(0)
print(time.perf_counter() - started, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""


def many_blocks(lines: int) -> str:
    """Blocks with a loop, a timer and a state machine each. No two are alike, and all run."""
    chance, count = random.Random(1), lines // (_BLOCK.count("\n") + 2)
    blocks = []
    for n in range(count):
        numbers = {name: chance.randrange(2, 999) for name in "abc"}
        last = chance.randrange(4, 40)
        blocks.append(_BLOCK.format(n=n, last=last, length=last + 1, bit=n % 16, **numbers))
    program = ["PROGRAM plant", "VAR_INPUT Run : BOOL; Raw : INT; END_VAR VAR"]
    program += [*(f"  U{n} : Unit{n};" for n in range(count)), "END_VAR"]
    program += [*(f"U{n}(Run := Run, Raw := Raw + {n});" for n in range(count)), "END_PROGRAM"]
    return "".join(blocks) + "\n".join(program)


def one_body(lines: int) -> str:
    """One program, all of it inside one CASE."""
    chance = random.Random(1)
    text = ["PROGRAM plant VAR_INPUT Step, Raw : INT; END_VAR"]
    text += ["VAR_OUTPUT Out : ARRAY[0..99] OF DINT; END_VAR VAR i : INT; END_VAR CASE Step OF"]
    for n in range(lines // 5):
        a, b, c = (chance.randrange(1, 100) for _ in range(3))
        text += [
            f"{n}: IF Raw > {n} THEN RETURN; END_IF;",
            f"Out[Raw] := Out[{a}] * {n} + Raw / {b};",
        ]
        text += [f"FOR i := 0 TO {c} DO", f"  Out[i] := Out[i] + Out[{b}] - {n};", "END_FOR;"]
    return "\n".join([*text, "END_CASE END_PROGRAM"])


def compare_with_c(report: Report, folder: Path, rounds: int) -> None:
    """Time each kernel in both, and check that they computed the same."""
    command = ["gcc", "-O2", "-ffp-contract=off", "-shared", "-fPIC", str(KERNELS / "kernels.c")]
    subprocess.run([*command, "-lm", "-o", "kernels.so"], cwd=folder, check=True)
    c = ctypes.CDLL(str(folder / "kernels.so"))
    for name in ("sort", "filter", "crc"):
        program = load_program(KERNELS / f"kernels.st#{name}")
        machine = Machine(compile_program(program, Backend.NATIVE))
        runs = {"c": partial(c[name], SCANS), "st": partial(machine.scan_repeatedly, 0, 10, SCANS)}
        taken = microseconds({key: (run, SCANS) for key, run in runs.items()}, rounds)
        if c[name](0) != machine.read("Check") or machine.read("_System.Fault"):
            sys.exit(f"{name}: the C and the native code did not compute the same thing")
        report.baseline(f"{name} in C, gcc -O2", f"{taken['c']:.2f} µs")
        ratio = taken["st"] / taken["c"]
        report.target("native", f"{taken['st']:.2f} µs, {ratio:.2f} × C", "≤ 1.5", ratio <= 1.5)


def compare_sizes(report: Report, folder: Path, repeats: int) -> None:
    """Time checking, compiling with an empty cache and one scan, each in a new process."""

    def cost(text: str) -> list[float]:
        path = folder / "large.st"
        path.write_text(text)
        environment = os.environ | {"XDG_CACHE_HOME": tempfile.mkdtemp(dir=folder)}
        printed = subprocess.check_output([sys.executable, "-c", _RUN, path], env=environment)
        return list(map(float, printed.split()))

    for what, write in (("many blocks", many_blocks), ("one body", one_body)):
        runs = [cost(write(2000)) + cost(write(20_000)) for _ in range(repeats)]
        small_s, small_mb, large_s, large_mb = map(statistics.median, zip(*runs, strict=True))
        report.baseline(f"2,000 lines in {what}", f"{small_s:.2f} s, {small_mb:.0f} MB")
        measured = f"{large_s:.1f} s, {large_mb:.0f} MB, {large_s / small_s:.1f} × the time"
        met = large_s < 20 and large_mb < 600 and large_s <= 12 * small_s
        report.target("20,000 lines", measured, "< 20 s, < 600 MB, ≤ 12 ×", met)


def main() -> None:
    """Run the benchmark."""
    quick = quick_run(__doc__)
    report = Report("Structured Text")
    with tempfile.TemporaryDirectory() as folder:
        compare_with_c(report, Path(folder), 5 if quick else 41)
        compare_sizes(report, Path(folder), 1 if quick else 3)
    report.finish()


if __name__ == "__main__":
    main()
