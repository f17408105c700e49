(* Maps a value from one range to another along a straight line. Either range may run downwards. *)
FUNCTION_BLOCK Scale
  VAR_INPUT
    Enable : BOOL := TRUE; (* Without it Out keeps its value, and is not valid *)
    In : REAL; (* The value to map *)
    InLow : REAL := 0.0; (* The value of In that gives OutLow *)
    InHigh : REAL := 100.0; (* The value of In that gives OutHigh *)
    OutLow : REAL := 0.0; (* What InLow gives *)
    OutHigh : REAL := 100.0; (* What InHigh gives *)
    Clamp : BOOL := TRUE; (* Keep Out between OutLow and OutHigh *)
  END_VAR
  VAR_OUTPUT
    Out : REAL; (* The mapped value *)
    Valid : BOOL; (* Out was worked out in this call *)
    OutOfRange : BOOL; (* In is not between InLow and InHigh *)
  END_VAR
  VAR
    Share : LREAL; (* How far In is from InLow to InHigh, from 0 to 1 *)
    Mapped : REAL;
  END_VAR

  OutOfRange := NOT (In >= MIN(InLow, InHigh) AND In <= MAX(InLow, InHigh));
  Valid := Enable AND IS_VALID(In) AND IS_VALID(InLow) AND IS_VALID(InHigh) AND InLow <> InHigh;
  IF Valid THEN
    Share := (REAL_TO_LREAL(In) - InLow) / (REAL_TO_LREAL(InHigh) - InLow);
    IF Clamp THEN
      Share := LIMIT(0.0, Share, 1.0);
    END_IF;
    (* In this form both ends of the range come out exactly. *)
    Mapped := LREAL_TO_REAL((1.0 - Share) * OutLow + Share * OutHigh);
    Valid := IS_VALID(Mapped);
  END_IF;
  IF Valid THEN
    Out := Mapped;
  END_IF;
END_FUNCTION_BLOCK
