{use 'interlock.yaml'}

TYPE Stage : (Idle := 10, Filling := 20, Full := 30); END_TYPE
VAR_GLOBAL Trips : INT; END_VAR
VAR_GLOBAL CONSTANT Limits : ARRAY[1..3] OF INT := [3(50)]; END_VAR

FUNCTION Percent : INT
  VAR_INPUT Raw : INT; END_VAR
  IF Raw < 0 THEN
    RETURN;
  END_IF;
  Percent := Raw / 10;
END_FUNCTION

FUNCTION_BLOCK Tally
  VAR_INPUT Pulse : BOOL; END_VAR
  VAR_IN_OUT Total : INT; END_VAR
  VAR Edge : R_TRIG; END_VAR
  Edge(CLK := Pulse);
  IF Edge.Q THEN
    Total := Total + 1;
    Trips := Trips + 1;
  END_IF;
END_FUNCTION_BLOCK

PROGRAM Plant
  VAR_INPUT
    Start, Door : BOOL;
    Raw, Year : INT;
    Heat : ARRAY[1..3] OF INT;
    Code : STRING[8];
  END_VAR
  VAR_OUTPUT
    Valve, Horn, Known, Late : BOOL;
    Sum, Starts, First : INT;
    Hot : ARRAY[1..3] OF BOOL;
    Alarms : WORD;
  END_VAR
  VAR
    State : Stage;
    i : INT;
    Waits : ARRAY[1..3] OF TON;
    Permit : Interlock;
    Count : Tally;
  END_VAR

  CASE State OF
    Idle:
      IF Start THEN State := Filling; END_IF;
    Filling:
      IF Percent(Raw) >= 80 THEN State := Full; END_IF;
  END_CASE;
  Permit(Wanted := State = Filling, Door := Door, Allowed => Valve);
  Count(Pulse := Start, Total := Starts);

  Horn := FALSE;
  Sum := 0;
  FOR i := 1 TO 3 DO
    Sum := Sum + Heat[i];
    Waits[i](IN := Heat[i] > Limits[i], PT := T#2s);
    IF Waits[i].Q THEN
      Hot[i] := TRUE;
      Horn := TRUE;
    END_IF;
  END_FOR;
  FOR First := 1 TO 3 DO
    IF Heat[First] > 0 THEN EXIT; END_IF;
  END_FOR;

  IF Door THEN Alarms.3 := TRUE; END_IF;
  Alarms.0 := Horn;
  Known := LEFT(Code, 2) = 'OK';
  Late := CONCAT_DATE(Year, 1, 1) > D#2030-01-01;
END_PROGRAM
