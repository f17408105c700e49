"""A whole scan as two modules: one that is worth optimising, and one that is not.

Code that runs once in a scan is as fast as it need be without LLVM's optimiser, which would make
compiling several times slower. So only loops, and what they call, go into the optimised module.
"""

from collections import Counter
from itertools import accumulate
from typing import NamedTuple

from fumikiri.engine import steps
from fumikiri.engine.llvm import strings
from fumikiri.engine.llvm.function import MEMORY, Function, Program
from fumikiri.engine.lowering.scan import Scan

_STEPS_IN_A_FUNCTION = 200
# The optimiser takes about a second over this many. Any further loops do without it.
_MAX_OPTIMISED_LINES = 20_000
# Past this many, Structured Text is translated the quick way, into slower code.
_MAX_CAREFUL_LINES = 100_000
_MAX_REGISTER_AREA = 64

_ENTRIES = """
define void @scan({memory}, i64 %now) nounwind noinline {{
  %clock = getelementptr i8, ptr %state, i64 {now_offset}
  store i64 %now, ptr %clock
{calls}
  br label %end
end:
  ret void
}}
define void @repeat({memory}, i64 %first, i64 %period, i64 %count) nounwind {{
start:
  br label %test
test:
  %done = phi i64 [0, %start], [%done.next, %again]
  %now = phi i64 [%first, %start], [%now.next, %again]
  %more = icmp slt i64 %done, %count
  br i1 %more, label %again, label %end
again:
  call void @scan(ptr %state, ptr %notes, i64 %now)
  %done.next = add i64 %done, 1
  %now.next = add i64 %now, %period
  br label %test
end:
  ret void
}}
"""
_CALL = "  %s{0} = call i8 @{1}(ptr %state, ptr %notes)"
_CHECK = "  %h{0} = icmp ne i8 %s{0}, 0\n  br i1 %h{0}, label %end, label %n{0}\nn{0}:"


class Modules(NamedTuple):
    """`plain` defines `scan` and `repeat`, as `Entry` describes them. `looping` may be empty."""

    plain: str
    looping: str


def generate(scan: Scan, now_offset: int) -> Modules:
    """The assembly of a scan."""
    program, calls = Program(), []
    program.add(scan.routines)
    for number, part in enumerate(scan.parts(_STEPS_IN_A_FUNCTION)):
        function = program.define(part, [], is_outermost=True)
        calls.append(_CALL.format(number, function.name))
        calls += [_CHECK.format(number)] if function.leaves_by else []
    uses = Counter(area for function in program.functions for area in function.areas)
    private = {
        a
        for a, count in uses.items()
        if count == 1 and a.size <= _MAX_REGISTER_AREA and not a.is_fixed
    }
    looping = _looping(program.functions)
    plain = [each for each in program.functions if each not in looping]
    text = sorted((e for e in plain if not e.is_outermost), key=lambda each: -each.loop_depth)
    for function, lines in zip(text, accumulate(len(each.lines) for each in text), strict=True):
        function.is_hasty = lines > _MAX_CAREFUL_LINES
    entries = _ENTRIES.format(
        memory=MEMORY.format("noalias"), now_offset=now_offset, calls="\n".join(calls)
    )
    return Modules(
        _module(plain, list(looping), private) + entries,
        _module(list(looping), plain, private) if looping else "",
    )


def _looping(functions: list[Function]) -> dict[Function, None]:
    """The functions that hold a loop or run inside one, the most deeply nested first."""
    depths = dict.fromkeys(functions, 0)
    for caller in reversed(functions):  # Each is listed after all that it calls.
        for callee, depth in caller.callees.items():
            depths[callee] = max(depths[callee], depths[caller] + depth)
    chosen: dict[Function, None] = {}
    lines = 0
    for function in sorted(functions, key=lambda each: -depths[each] - each.loop_depth):
        if (depths[function] or function.loop_depth) and lines + len(
            function.lines
        ) <= _MAX_OPTIMISED_LINES:
            chosen[function] = None
            lines += len(function.lines)
    return chosen


def _module(own: list[Function], others: list[Function], private: set[steps.Area]) -> str:
    declarations = {each for function in own for each in function.declarations}
    uses_text = any(function.uses_text for function in own)
    lines = [strings.DECLARATIONS, strings.DEFINITIONS] if uses_text else []
    lines += sorted(declarations | set(strings.INTRINSICS if uses_text else ()))
    lines += [f"declare {each.signature} nounwind" for each in others]
    lines += [function.definition(private) for function in own]
    regions = sorted({region for function in own for region in function.regions})
    return "\n".join([*lines, *_metadata(regions), ""])


def _metadata(regions: list[int]) -> list[str]:
    """Tells LLVM which regions cannot overlap, and that a fault is rare."""
    lines = ['!0 = !{!"branch_weights", i32 1, i32 2000}', '!1 = !{!"all"}']
    for region in dict.fromkeys([0, *regions]):
        node, parent = Function.tag_of(region) + 1, Function.tag_of(0) + 1 if region > 0 else 1
        lines.append(f'!{node} = !{{!"{region}", !{parent}, i64 0}}')
        lines.append(f"!{node - 1} = !{{!{node}, !{node}, i64 0}}")
    return lines
