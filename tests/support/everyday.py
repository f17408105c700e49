"""One block of the everyday library on a bench, with a clock that the test turns."""

from functools import cache
from pathlib import Path

from fumikiri.controller.retain import encode_retained, restore_retained
from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.machine import Machine
from fumikiri.ladder.loader import parse_program

DAY_MS = 86_400_000
NOT_FINITE = (float("nan"), float("inf"), float("-inf"))


@cache
def _compiled(file, block, section):
    text = f"""{{use 'builtin:logic/everyday/{file}'}}
        PROGRAM Bench {section} It : {block}; END_VAR It(); END_PROGRAM"""
    return compile_program(parse_program(text, Path("bench.st")), Backend.PYTHON)


class Bench:
    """Pins are attributes to read, and keywords to set. No scan may fault."""

    def __init__(self, file, block, *, scan_ms=10, now_ms=0, section="VAR", **pins):
        self.machine = Machine(_compiled(file, block, section))
        self.scan_ms, self.now_ms = scan_ms, now_ms - scan_ms
        self._pins = pins

    def __getattr__(self, pin):
        return self.machine.read(f"It.{pin}")

    def scan(self, **pins):
        for pin, value in (self._pins | pins).items():
            self.machine.write(f"It.{pin}", value)
        self._pins = {}
        self.now_ms += self.scan_ms
        self.machine.scan(self.now_ms)
        assert self.machine.faults() == []
        return self

    def wait(self, duration_ms):
        count = duration_ms // self.scan_ms
        self.machine.scan_repeatedly(self.now_ms + self.scan_ms, self.scan_ms, count)
        self.now_ms += count * self.scan_ms
        assert self.machine.faults() == []
        return self

    def restart(self, now_ms):
        saved = encode_retained(self.machine.layout, self.machine.image)
        self.machine = Machine(self.machine.compiled)
        assert restore_retained(saved, self.machine.layout, self.machine.image) == []
        self.now_ms = now_ms - self.scan_ms
        return self
