{use 'lap_timer.st'}

(* A PID controller in the standard form, with the derivative taken from the measurement:

   Out = Gain * (Error + integral of Error / IntegralTime - DerivativeTime * slope of Measured) *)
FUNCTION_BLOCK Pid
  VAR_INPUT
    Auto : BOOL := TRUE; (* Control. Without it Out is ManualOut *)
    Setpoint : REAL; (* What Measured should be *)
    Measured : REAL; (* What it is *)
    Gain : REAL := 1.0; (* Out for each unit of error. Negative if more Out lowers Measured *)
    IntegralTime : TIME; (* Zero for no integral action *)
    DerivativeTime : TIME; (* Zero for no derivative action *)
    FilterTime : TIME; (* Smooths the derivative. Zero for a tenth of DerivativeTime *)
    OutLow : REAL := 0.0; (* The least Out *)
    OutHigh : REAL := 100.0; (* The most Out *)
    ManualOut : REAL; (* Out in manual. In auto it follows Out, until it is set again *)
  END_VAR
  VAR_OUTPUT
    Out : REAL; (* Drives the plant *)
    Valid : BOOL; (* The inputs in use are finite, and the limits in order. If not, Out stays *)
    AtLimit : BOOL; (* Out is at OutLow or OutHigh *)
  END_VAR
  VAR
    Clock : LapTimer;
    HasLimits : BOOL;
    WasManual : BOOL; (* It has been in manual since it last controlled *)
    Started : BOOL; (* It has controlled before *)
    HasLast : BOOL; (* LastMeasured is from the last call *)
    LastMeasured, LastGain : REAL;
    Elapsed, Smoothing : LREAL; (* In milliseconds *)
    Slope, NewSlope : LREAL; (* Of Measured, for each millisecond *)
    Error : LREAL;
    Direct : LREAL; (* The proportional and the derivative part of Out *)
    Integral : LREAL; (* The rest of Out *)
    Least, Most : LREAL; (* What Integral may become in this call *)
  END_VAR

  Clock();
  Elapsed := TIME_TO_LREAL(Clock.Lap);

  (* The slope is followed in manual too, so that it is right when control begins. *)
  IF NOT (HasLast AND IS_VALID(Measured) AND DerivativeTime > T#0s) THEN
    Slope := 0.0;
  ELSIF Elapsed > 0.0 THEN
    Smoothing := SEL(FilterTime > T#0s, TIME_TO_LREAL(DerivativeTime) / 10.0, TIME_TO_LREAL(FilterTime));
    NewSlope := (REAL_TO_LREAL(Measured) - LastMeasured) / Elapsed;
    Slope := NewSlope + (Slope - NewSlope) * EXP(-Elapsed / Smoothing);
  END_IF;
  LastMeasured := Measured;
  HasLast := IS_VALID(Measured);

  HasLimits := IS_VALID(OutLow) AND IS_VALID(OutHigh) AND OutLow <= OutHigh;
  IF Auto THEN
    Valid := HasLimits AND IS_VALID(Measured) AND IS_VALID(Setpoint) AND IS_VALID(Gain);
  ELSE
    Valid := HasLimits AND IS_VALID(ManualOut);
    WasManual := TRUE;
  END_IF;

  IF Valid AND Auto THEN
    Error := REAL_TO_LREAL(Setpoint) - Measured;
    Direct := Gain * (Error - TIME_TO_LREAL(DerivativeTime) * Slope);
    IF WasManual THEN
      Integral := Out - Direct; (* Go on from where the operator left Out *)
    ELSIF NOT Started THEN
      Integral := LIMIT(OutLow, 0.0, OutHigh);
    ELSIF IntegralTime > T#0s THEN
      Integral := Integral + (REAL_TO_LREAL(LastGain) - Gain) * Error; (* A new gain makes no bump *)
      (* No windup: the integral grows only until Out meets a limit. If it is past a limit itself,
         as after manual or when a limit has moved, it drops whatever Out cannot use. *)
      Least := MIN(OutLow - Direct, MAX(Integral, OutLow));
      Most := MAX(OutHigh - Direct, MIN(Integral, OutHigh));
      Integral := LIMIT(Least, Integral + Gain * Error * Elapsed / TIME_TO_LREAL(IntegralTime), Most);
    END_IF;
    Out := LREAL_TO_REAL(LIMIT(OutLow, Direct + Integral, OutHigh));
    LastGain := Gain;
    WasManual := FALSE;
    Started := TRUE;
  ELSIF Valid THEN
    Out := LIMIT(OutLow, ManualOut, OutHigh);
  ELSIF HasLimits THEN
    Out := LIMIT(OutLow, Out, OutHigh);
  END_IF;

  AtLimit := HasLimits AND (Out <= OutLow OR Out >= OutHigh);
  IF Auto THEN
    ManualOut := Out;
  END_IF;
END_FUNCTION_BLOCK
