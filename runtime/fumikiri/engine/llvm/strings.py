"""The functions that the assembly calls for strings. Linux's `wchar_t` is our 32-bit character."""

from fumikiri.program.datatypes import ELEMENTARY_TYPES

CONVERTIBLE = tuple(ELEMENTARY_TYPES.values())
"""A type's place here is its number in a call of `to_text` or `from_text`."""

DECLARATIONS = """
%text = type {ptr, i64}
declare i64 @wcsnlen(ptr, i64) nounwind memory(argmem: read)
declare i32 @wmemcmp(ptr, ptr, i64) nounwind memory(argmem: read)
declare void @fumikiri_to_text(i32, ptr, ptr, i64) nounwind
declare void @fumikiri_from_text(i32, ptr, ptr, i64) nounwind
"""

_HEAD = "define internal {} nounwind noinline {{\n"
_PARTS = "".join(
    f"  %{name}.at = extractvalue %text %{name}, 0\n"
    f"  %{name}.length = extractvalue %text %{name}, 1\n"
    for name in "ab"
)

DEFINITIONS = f"""
{_HEAD.format("%text @text.at(ptr %start, i64 %room)")}
  %length = call i64 @wcsnlen(ptr %start, i64 %room)
  %half = insertvalue %text poison, ptr %start, 0
  %whole = insertvalue %text %half, i64 %length, 1
  ret %text %whole
}}
{_HEAD.format("%text @text.mid(%text %a, i64 %skip, i64 %count)")}
  %at = extractvalue %text %a, 0
  %length = extractvalue %text %a, 1
  %skipped = call i64 @llvm.umin.i64(i64 %skip, i64 %length)
  %left = sub i64 %length, %skipped
  %taken = call i64 @llvm.umin.i64(i64 %count, i64 %left)
  %start = getelementptr i32, ptr %at, i64 %skipped
  %half = insertvalue %text poison, ptr %start, 0
  %whole = insertvalue %text %half, i64 %taken, 1
  ret %text %whole
}}
; Writes what fits after the first %used characters, and clears the rest. Gives the new length.
{_HEAD.format("i64 @text.put(ptr %target, i64 %room, i64 %used, %text %a)")}
  %at = extractvalue %text %a, 0
  %length = extractvalue %text %a, 1
  %free = sub i64 %room, %used
  %taken = call i64 @llvm.umin.i64(i64 %length, i64 %free)
  %start = getelementptr i32, ptr %target, i64 %used
  %bytes = shl i64 %taken, 2
  call void @llvm.memmove.p0.p0.i64(ptr %start, ptr %at, i64 %bytes, i1 0)
  %end = getelementptr i32, ptr %start, i64 %taken
  %rest = sub i64 %free, %taken
  %rest.bytes = shl i64 %rest, 2
  call void @llvm.memset.p0.i64(ptr %end, i8 0, i64 %rest.bytes, i1 0)
  %total = add i64 %used, %taken
  ret i64 %total
}}
; Below, at or above 0, as %a sorts before, with or after %b.
{_HEAD.format("i64 @text.order(%text %a, %text %b)")}{_PARTS}
  %common = call i64 @llvm.umin.i64(i64 %a.length, i64 %b.length)
  %narrow = call i32 @wmemcmp(ptr %a.at, ptr %b.at, i64 %common)
  %by.content = sext i32 %narrow to i64
  %by.length = sub i64 %a.length, %b.length
  %same = icmp eq i32 %narrow, 0
  %order = select i1 %same, i64 %by.length, i64 %by.content
  ret i64 %order
}}
{_HEAD.format("i16 @text.find(%text %a, %text %b)")}start:
{_PARTS}
  %last = sub i64 %a.length, %b.length
  %empty = icmp eq i64 %b.length, 0
  br i1 %empty, label %none, label %test
test:
  %skip = phi i64 [0, %start], [%position, %compare]
  %fits = icmp sle i64 %skip, %last
  br i1 %fits, label %compare, label %none
compare:
  %here = getelementptr i32, ptr %a.at, i64 %skip
  %order = call i32 @wmemcmp(ptr %here, ptr %b.at, i64 %b.length)
  %position = add i64 %skip, 1
  %same = icmp eq i32 %order, 0
  br i1 %same, label %found, label %test
found:
  %narrow = trunc i64 %position to i16
  ret i16 %narrow
none:
  ret i16 0
}}
"""

INTRINSICS = (
    "declare i64 @llvm.umin.i64(i64, i64)",
    "declare void @llvm.memmove.p0.p0.i64(ptr, ptr, i64, i1)",
    "declare void @llvm.memset.p0.i64(ptr, i8, i64, i1)",
)
