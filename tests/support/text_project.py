"""Projects in both languages: text that calls a ladder block, and ladder that uses text."""

MAIN = """\
{use 'latch.yaml'}
TYPE Phase : (Idle := 10, Filling := 20, Draining := 40); END_TYPE

VAR_GLOBAL
    Starts AT %QD0 : DINT;      (* <b>All</b> the pumps' starts *)
END_VAR

(* Percent of a range *)
FUNCTION Percent : REAL
VAR_INPUT Value, Full : REAL; END_VAR
IF Full > 0.0 THEN
    Percent := 100.0 * Value / Full;
END_IF;
END_FUNCTION

(* One pump, which waits its turn *)
FUNCTION_BLOCK Pump
VAR_INPUT Wanted : BOOL; Delay : TIME; END_VAR
VAR_OUTPUT Running : BOOL; END_VAR
VAR_IN_OUT Total : DINT; END_VAR
VAR Wait : TON; END_VAR
Wait(IN := Wanted,
     PT := Delay);
IF Wait.Q AND NOT Running THEN
    Total := Total + 1;
END_IF;
Running := Wait.Q;
END_FUNCTION_BLOCK

PROGRAM Station
VAR_INPUT Start, Stop : BOOL; END_VAR
VAR_OUTPUT Motor, Fan : BOOL; END_VAR
VAR
    {unit 'm'} Level : REAL := 1.5;
    {writable} Note : STRING[200] := '<img src=x>';
    {writable} Serviced : DATE := D#2026-04-01;
    {writable} Step : Phase;
    Status : WORD;
    Limits : ARRAY[1..2] OF REAL := [40.0, 90.0];
    Duty : INT := 2;
    Run : Latch;
    Pumps : ARRAY[1..2] OF Pump;
END_VAR
Run(Pick := Start, Drop := Stop);
Pumps[1](Wanted := Run.Held, Delay := T#0s, Total := Starts);
Pumps[2](Wanted := Run.Held, Delay := T#1h, Total := Starts);
IF Percent(Level, 4.0) > Limits[Duty] THEN
    Step := Draining;   // ポンプ室の排水
ELSIF Run.Held THEN
    Step := Filling;
END_IF;
Status.3 := Run.Held;
Motor := Pumps[1].Running;
Fan := Pumps[2].Running;
END_PROGRAM
"""
LIBRARY = """\
VAR_GLOBAL Cycles : DINT; END_VAR
VAR_GLOBAL CONSTANT Most : DINT := 1000; END_VAR
FUNCTION Twice : DINT
VAR_INPUT Starts : DINT; END_VAR
Twice := 2 * Starts;
END_FUNCTION
FUNCTION_BLOCK Adder
VAR_INPUT Go : BOOL; END_VAR
VAR_IN_OUT Sum : DINT; END_VAR
VAR Edge : R_TRIG; END_VAR
Edge(CLK := Go);
IF Edge.Q THEN
    Sum := Sum + 1;
    Cycles := Cycles + 1;
END_IF;
END_FUNCTION_BLOCK
"""
LADDER_OVER_TEXT = """\
program: conveyor
use: [library.st]
constants:
  Size: {type: INT, initial: 2}
inputs:
  Start: {type: BOOL, at: '%IX0.0'}
  Stop: BOOL
outputs: {Motor: BOOL, Fan: BOOL, Starts: {type: DINT, unit: starts}}
locals:
  Tally: Adder
  Timers: ARRAY[1..Size] OF TON
  Parts: CTU_DINT
  Turn: {type: INT, initial: Size - 1}
  Status: WORD
  Note: {type: STRING, initial: 'Size'}
rungs:
  - name: Count each start
    when: [Start, Tally: {Sum: Starts}]
    then: [Status.3, "Note := CONCAT('Starts so far: ', DINT_TO_STRING(Starts))"]
  - name: Run until the limit
    when: ["Twice(Starts := Cycles) < Most", Status.3, "Timers[2]": {PT: T#1s}]
    then: [Motor]
  - name: Cool in turn
    when: [Turn < Size, "Timers[Turn]": {PT: T#2s}, Parts: {PV: 1, R: Stop}]
    then: [Fan]
"""


def line_of(words, text=MAIN):
    """The number of the first line that has these words."""
    return text[: text.index(words)].count("\n") + 1
