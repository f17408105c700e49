// What Fumikiri takes and matiec would refuse, or would read in another way.
TYPE
  State : (Idle := 1, Left := 5, None := 9);
  Grade : INT (1..5);
  Sample : STRUCT
    State : State := Left;
    Taken : TIME := T#1s600ms;
    Marks : ARRAY[1..2] OF Grade := [2];
    Mark : Grade := 4;
    Made : DATE := D#2020-01-02;
  END_STRUCT;
  Point : STRUCT Y : REAL := 1.5; X : INT := 2; END_STRUCT;
END_TYPE

VAR_GLOBAL Total : DINT := 7; END_VAR
VAR_GLOBAL CONSTANT Size : INT := 3; END_VAR

FUNCTION Tally : BOOL
  Total := Total + Size;
  Tally := Total MOD 2 = 0;
END_FUNCTION

FUNCTION Sum : DINT
  VAR_INPUT Values : ARRAY[1..Size] OF INT; Count : INT := 2; END_VAR
  VAR_OUTPUT Last : INT; END_VAR
  VAR i : INT; END_VAR
  FOR i := 1 TO Count DO (* one pass (* or none *) is enough *)
    IF Values[i] < 0 THEN CONTINUE; END_IF
    Sum := Sum + Values[i];
  END_FOR
  Last := i;
END_FUNCTION

FUNCTION_BLOCK Ramp
  VAR_INPUT Step : SINT := 1; END_VAR
  VAR_IN_OUT Level : Grade; END_VAR
  VAR_OUTPUT Calls : USINT; END_VAR
  VAR_TEMP Twice : INT := 2; END_VAR
  Twice := Twice * Step;
  Level := Level + Twice;
  Calls := Calls + 1;
  ENO := Level < 5;
END_FUNCTION_BLOCK

PROGRAM dialect
  VAR_INPUT Go, Eof : BOOL; N, M : INT; Status : WORD; Ratio : REAL; Wait : TIME; Name : STRING[12]; END_VAR
  VAR_OUTPUT
    Limit, Seen, Counted : DINT; Flags : WORD; Small : SINT; Scaled : REAL; Whole : UINT;
    Ordered, Wraps, Due, Fell, Done, Even, Ran, Early : BOOL;
    Later, Since : TIME; Now : State; Level : Grade := 1; Picked : Sample; Corner : Point;
    Label : STRING[8]; Where, Final, Passes : INT; Day : DATE; Clock : TOD; Seconds : LINT;
    出力 : INT; two__parts_ : LREAL;
  END_VAR
  VAR
    Lamp AT %QX0.1 : BOOL; Sensor AT %IW2 : INT;
    {command} Clear : BOOL;
    Values : ARRAY[1..Size] OF INT := [4, 5];
    Grid, Copy : ARRAY[0..1, -1..1] OF INT := [1, 2, 3, 4, 5, 6];
    Log : ARRAY[0..1] OF Sample := [(State := None), (Marks := [5, 4])];
    Timers : ARRAY[1..3] OF TON;
    Pulse : TP := (PT := T#30ms); Off : TOF; Counter : CTUD_DINT; Fall : F_TRIG; Ramp : Ramp;
    Moment : DT := DT#2024-02-28-23:59:00;
    Moments : ARRAY[0..1] OF DT := [DT#2021-03-04-05:06:07];
    Corners : ARRAY[0..1] OF Point;
    b : BYTE; k : INT;
  END_VAR
  {attribute 'kept as a comment'}
  IF Clear THEN Total := 0; RETURN; END_IF
  Limit := N * M; // wraps as an INT, and then widens
  Small := N;
  Wraps := N + M > 0 OR (NOT Status) = 16#FFFE;
  Flags.3 := Go XOR Status.%X15;
  Flags := ROL(Flags, N) + SHR(Status, M) + INT_TO_WORD(N AND 16#0F);
  Scaled := LIMIT(Ratio, Ratio * 0.1 + N, 3.3) / Ratio + SQRT(ABS(Ratio)) ** 2;
  Whole := REAL_TO_UINT(Ratio * 400.0) / TRUNC_INT(Ratio);
  two__parts_ := ATAN2(Ratio, N) + TIME_TO_LREAL(Wait);
  出力 := N / M + N MOD M + MUX(M, 3, N, Sensor);

  Later := Wait * N / 3 + T#500ms + T#500ms - Wait * 0.5;
  Due := Later >= T#1s100ms;
  Since := TIME();
  Early := _System.FirstScan;
  Moment := Moment + DINT_TO_TIME(ABS(N MOD 50) * DINT#1000);
  Day := DT_TO_DATE(Moment);
  Clock := Clock + T#7h;
  Seconds := DT_TO_LINT(Moment) + TOD_TO_LINT(Clock) + DAY_OF_WEEK(Day);

  CASE N OF
    0: ; /* nothing */
    1..Size: Now := Left;
    -20..-1, 7: Now := State.None;
  ELSE
    Now := SEL(Go, Idle, MAX(Now, Left));
  END_CASE
  Ordered := Now > Idle;
  Log[N MOD 2].State := Now;
  Log[1].Made := MAX(Log[0].Made, DT_TO_DATE(Moments[N]));
  Moments[M] := Moment;
  Picked := Log[ABS(M MOD 2)];
  Corner := Corners[M];

  Values[N] := M;
  Seen := Sum(Values := Values, Count := M MOD 5, Last => Final) + Grid[N, M] + Copy[1][0];
  Grid[M MOD 2, 0] := N;
  Copy[1] := Grid[N];
  Even := Go AND Tally();
  Tally();
  Passes := 0;
  FOR b := 250 TO 255 DO Passes := Passes + 1; END_FOR;
  FOR k := M MOD 4 TO N MOD 6 BY SEL(Go, 2, -1) DO Passes := Passes + k; END_FOR;
  REPEAT Passes := Passes + 3; UNTIL Passes > 9 OR Tally() END_REPEAT
  WHILE NOT Tally() DO Passes := Passes + 1; END_WHILE;
  IF Eof THEN Passes := -Passes; ELSIF Tally() THEN Seen := ABS(Sum(Values := Values, Last => Limit)); END_IF;

  Timers[N](IN := Go, PT := Wait, ET => Since);
  Done := Timers[M].Q OR Timers[1].Q;
  Pulse(IN := Eof);
  Off(IN := Pulse.Q, PT := Wait, Q => Lamp);
  Counter(CU := Go, CD := Eof, PV := 2, CV => Counted);
  Counted := Counted + Total;
  Fall(CLK := Go, Q => Fell);
  Ramp(EN := Eof, Step := Small / 8, Level := Level, Calls => Where, ENO => Ran);

  Label := CONCAT(MID(Name, N, M), '$'', INT_TO_STRING(N));
  IF Go THEN Label := REPLACE(INSERT(Label, Name, N), 'xyz', 1, M); END_IF;
  IF Eof THEN Label := DELETE(Name, M, N); END_IF;
  Where := Where + FIND(Name, 'ab') + LEN(RIGHT(Name, N));
END_PROGRAM
