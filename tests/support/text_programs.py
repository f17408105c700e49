"""Structured Text programs for the tests of everything around the engines."""

from pathlib import Path

from fumikiri.controller.logic import Logic
from fumikiri.engine.compiler import compile_program
from fumikiri.ladder.loader import parse_program

LOOP_LINE = 10
SPINNER = """\
TYPE Port : STRUCT Sound : BOOL; Usable : BOOL; BootId : UDINT; END_STRUCT END_TYPE
PROGRAM Spinner
VAR_INPUT Start, Spin : BOOL; Other : Port; END_VAR
VAR_OUTPUT Motor : BOOL; Own : Port; Level : INT(1..9); END_VAR
VAR_OUTPUT RETAIN Starts : DINT; END_VAR
VAR {command} Kick : BOOL; Kicks, Blind : INT; Edge : R_TRIG; END_VAR
Edge(CLK := Start); IF Edge.Q THEN Starts := Starts + 1; END_IF;
Motor := Start; Own.Sound := TRUE; Level := 5;
IF NOT _System.IoHealthy THEN Blind := Blind + 1; END_IF;
WHILE Spin DO END_WHILE;
IF Kick THEN Kicks := Kicks + 1; END_IF;
END_PROGRAM
"""
MENDED = SPINNER.replace("WHILE Spin DO END_WHILE;", "")

TYPED = """\
TYPE
  Gear : (Back := -1, Low := 10, High := 20);
  Note : STRUCT Text : STRING[12]; Chosen : Gear; Day : DATE;
    Usable : BOOL; BootId : UDINT; END_STRUCT
END_TYPE
FUNCTION_BLOCK Lamp
VAR_INPUT Lit : BOOL; END_VAR
VAR State : (Dark, Bright); END_VAR
IF Lit THEN State := Bright; END_IF;
END_FUNCTION_BLOCK
PROGRAM Typed
VAR_INPUT Label : STRING[12]; Other : Note; END_VAR
VAR_OUTPUT Echo : STRING[20]; Own : Note; {unit 'A'} Current : REAL; END_VAR
VAR {param} Site : STRING[8]; {param} Opened : DATE; State : (Idle, Busy, Done); END_VAR
VAR Lamps : ARRAY[1..2] OF Lamp; Shout : STRING; END_VAR
VAR RETAIN
  {writable} Name : STRING[6];
  {writable} Day : DATE;
  {writable} Clock : TOD;
  {writable} Moment : DT;
  {writable} Mask : LWORD;
  {writable} Wanted : Gear;
  {writable} Step : INT(1..9);
END_VAR
Echo := CONCAT(Label, Name); Shout := CONCAT(Echo, '!');
Own.Text := Label; Own.Chosen := Wanted; Own.Day := Day;
Lamps[2](Lit := Wanted = High);
END_PROGRAM
"""
TYPED_VALUES = {
    "Name": "=踏切'\"",
    "Day": 86_400_000 * 20_000,
    "Clock": 3_600_001,
    "Moment": 1_800_000_000_123,
    "Mask": 2**64 - 1,
    "Wanted": 20,
    "Step": 9,
}


def text_logic(text, *, backend="native", name="main.st", **settings):
    program = parse_program(text, Path("/nowhere") / name)
    return Logic(compile_program(program, backend), **settings)
