(* The time from one call to the next.

   It reads a timer and not the clock, because a timer is never retained: a restart brings a new
   clock, and a time that was read from the old one would make the first lap wrong. *)
FUNCTION_BLOCK LapTimer
  VAR_INPUT
    Enable : BOOL := TRUE; (* Time the lap that starts with this call *)
  END_VAR
  VAR_OUTPUT
    Lap : TIME; (* Since the last call, or zero if that call was not enabled *)
  END_VAR
  VAR
    Timer : TON;
  END_VAR

  Timer(PT := T#10000d);
  Lap := Timer.ET;
  Timer(IN := FALSE);
  Timer(IN := Enable);
END_FUNCTION_BLOCK
