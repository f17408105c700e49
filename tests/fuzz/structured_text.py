"""A file of Structured Text is refused at a place in it, or runs alike on both engines."""

from pathlib import Path

from fumikiri.engine.compiler import Backend, compile_program
from fumikiri.engine.machine import Machine
from fumikiri.files.diagnostics import Diagnostics, InputError, Position
from fumikiri.ladder.loader import parse_program
from tests.fuzz.mutation import edit_list, edit_words, text_of, words_in
from tests.support.tools import CASES

EVERYTHING = """
TYPE Level : (Low := -1, High) INT := High; Part : SINT(1..9); Row : ARRAY[1..N] OF Part := [2(3)];
  Entry : STRUCT Name : STRING[4] := 'a$'b'; At : DT; Cells : Row; END_STRUCT END_TYPE
VAR_GLOBAL CONSTANT N : INT := 1 + 2; END_VAR
FUNCTION Stamp : Entry VAR_INPUT s : STRING; END_VAR VAR_OUTPUT Count : INT; END_VAR
  VAR_IN_OUT Cells : Row; END_VAR
  Stamp.Name := REPLACE(s, INT_TO_STRING(N), 1, 2); Stamp.At := DT#2024-02-29-12:00:00 + TIME();
  REPEAT Count := Count + 1; Cells[Count] := 2 ** 2; UNTIL Count >= N END_REPEAT
  ENO := LEN(s) > 0;
END_FUNCTION
FUNCTION_BLOCK Watch VAR_IN_OUT t : TON; END_VAR VAR_OUTPUT q : BOOL; END_VAR
  VAR_TEMP w : WORD := 16#F0; END_VAR
  t(IN := w.4, PT := T#1s, NOT Q => q); {always 'Plain': q OR NOT q}
END_FUNCTION_BLOCK
PROGRAM Main VAR e : Entry; r : Row; {param} l : Level; Ok AT %QX0.1 : BOOL; x : REAL; END_VAR
  VAR RETAIN Timers : ARRAY[0..1] OF TON := [(PT := T#1s)]; w : Watch; END_VAR
  VAR_EXTERNAL Shared : INT; END_VAR
  e := Stamp(EN := %IX0.0 OR TRUE, s := 'text', Cells := r, Count => Shared, ENO => Ok);
  w(EN := Ok, t := Timers[Shared MOD 2]); Ok := w.ENO; // a comment
  CASE l OF Low: x := MUX(Shared, 1.5, SQRT(x)); High: RETURN; END_CASE
END_PROGRAM
CONFIGURATION c VAR_GLOBAL Shared : INT; END_VAR RESOURCE r ON PLC
  TASK t(INTERVAL := T#10ms, PRIORITY := 1); PROGRAM a WITH t : Main; PROGRAM b : Main;
END_RESOURCE END_CONFIGURATION
"""
TEXTS = [EVERYTHING, *(path.read_text() for path in sorted((CASES / "st").glob("*.st")))]
SEEDS = [text.encode() for text in TEXTS]
WORDS = words_in(*TEXTS)
LINES = [line for text in TEXTS for line in text.splitlines(keepends=True)]


def mutate(data, chance):
    way = chance.random()
    if way < 0.4:
        return edit_words(data, WORDS, chance)
    if way < 0.6:
        lines = text_of(data).splitlines(keepends=True)
        edit_list(lines, LINES, chance)
        return "".join(lines).encode()
    # A word from nearby is likely to parse, and so to reach the checks and the engines.
    words = words_in(text_of(data))
    places = [place for place, word in enumerate(words) if word[0].isalnum()]
    if places:
        at = chance.randrange(len(places))
        words[places[at]] = words[chance.choice(places[max(0, at - 20) : at + 20])]
    return "".join(words).encode()


def no_file(path):
    raise InputError.of("F001", "no such file", Position(path))


def check(data):
    text, problems = text_of(data), Diagnostics()
    try:
        program = parse_program(text, Path("fuzzed.st"), problems, no_file)
    except InputError:
        program = None
    assert (program is None) == bool(problems.error_count)
    for problem in problems:
        assert problem.hint
        assert 1 <= problem.position.line <= len(text.splitlines()) + 1
    if program is None:
        return False
    native = Machine(compile_program(program, Backend.NATIVE, watch_flow=True))
    native.scan_repeatedly(0, 1000, 2)
    if not native.stopped():  # Python would take seconds over it.
        python = Machine(compile_program(program, Backend.PYTHON, watch_flow=True))
        python.scan_repeatedly(0, 1000, 2)
        assert all(
            repr(s.read(python.image)) == repr(s.read(native.image)) for s in native.layout.slots
        )
        assert (python.faults(), python.flow()) == (native.faults(), native.flow())
    return True
