"""The process that compiles: an `Order` comes in on standard input, and a build goes out."""

import pickle
import sys
from collections.abc import Mapping
from typing import NamedTuple

from fumikiri.controller.alarms import Alarm
from fumikiri.controller.logic import Logic
from fumikiri.engine.backend import Backend
from fumikiri.engine.compiler import compile_program
from fumikiri.live.scan.builds import pack
from fumikiri.program.datatypes import Value
from fumikiri.program.model import Unit


class Order(NamedTuple):
    """What to build."""

    program: Unit
    backend: Backend
    watch_flow: bool
    params: Mapping[str, Value]
    alarms: tuple[Alarm, ...]
    guard: tuple[str, ...]
    safe_outputs: Mapping[str, Value]


def main() -> None:
    """Make one build."""
    order: Order = pickle.load(sys.stdin.buffer)
    compiled = compile_program(order.program, order.backend, watch_flow=order.watch_flow)
    logic = Logic(compiled, order.params, order.alarms, order.guard, order.safe_outputs)
    sys.stdout.buffer.write(pack(logic))


if __name__ == "__main__":
    main()
