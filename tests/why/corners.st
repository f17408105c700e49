(* Writes whose causes are easy to miss. *)

VAR_GLOBAL Total : INT; Marks : ARRAY[0..2] OF BOOL; END_VAR

FUNCTION_BLOCK Adder
  VAR_INPUT Toggle : BOOL; END_VAR
  VAR Armed : BOOL; END_VAR
  IF Armed THEN Total := Total + 1; END_IF;
  Armed := Armed XOR Toggle;
END_FUNCTION_BLOCK

FUNCTION Mark : BOOL
  VAR_IN_OUT Flag : BOOL; END_VAR
  Flag := NOT Flag;
  Mark := Marks[1];
END_FUNCTION

FUNCTION Wait
  VAR_INPUT Go : BOOL; END_VAR
  VAR_IN_OUT Counter : CTU; END_VAR
  Counter(CU := Go, PV := 2);
END_FUNCTION

PROGRAM Corners
  VAR_INPUT A, B, C : BOOL; Pick : INT (0..2); Many : INT (0..4); END_VAR
  VAR_OUTPUT Seen, After : BOOL; Flags : BYTE; Last, Steps : INT; Row : ARRAY[0..3] OF INT; END_VAR
  VAR Adders : ARRAY[0..1] OF Adder; Counters : ARRAY[0..2] OF CTU; i : INT; END_VAR

  Adders[Pick](Toggle := A);
  Wait(Go := B, Counter := Counters[Pick]);
  IF A THEN
    Flags.1 := B;
  ELSIF Mark(Marks[Pick]) THEN
    Flags := 16;
  END_IF;
  IF C THEN Flags.2 := TRUE; END_IF;
  Seen := Flags.1 OR Flags.4;

  FOR i := Pick TO Many DO
    IF B AND i = 1 THEN CONTINUE; END_IF;
    Row[i] := Row[i] + 1;
    IF C AND i = 2 THEN EXIT; END_IF;
    Last := i;
  END_FOR;
  Steps := 0;
  REPEAT
    Steps := Steps + 1;
    IF A AND Steps = 2 THEN RETURN; END_IF;
  UNTIL Steps >= Many END_REPEAT;
  After := NOT After;

  {always 'It can fault': Row[Many + 1] = Row[Many + 1]}
END_PROGRAM
