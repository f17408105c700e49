{use 'lap_timer.st'}

(* Moves a value towards a target, no faster than a given rate. *)
FUNCTION_BLOCK Ramp
  VAR_INPUT
    Enable : BOOL := TRUE; (* Without it Out is StartAt *)
    Target : REAL; (* Where Out is to go *)
    RiseRate : REAL := 1.0; (* The most that Out rises in a second *)
    FallRate : REAL := 1.0; (* The most that Out falls in a second *)
    StartAt : REAL := 0.0; (* Where Out starts *)
  END_VAR
  VAR_OUTPUT
    Out : REAL; (* The ramped value *)
    Valid : BOOL; (* The inputs in use are finite, and no rate is negative. If not, Out stays *)
    AtTarget : BOOL; (* It is enabled, and Out has reached Target *)
  END_VAR
  VAR
    Clock : LapTimer;
    Started : BOOL; (* There has been a valid StartAt to start from *)
    Level : LREAL; (* Out in full. A REAL would round a slow ramp's steps away *)
    Seconds : LREAL;
  END_VAR

  Clock(Enable := Enable);
  IF NOT (Enable AND Started) THEN
    Started := IS_VALID(StartAt);
    IF Started THEN
      Level := StartAt;
    END_IF;
  END_IF;

  Valid := Started;
  IF Enable AND Started THEN
    Valid := IS_VALID(Target) AND IS_VALID(RiseRate) AND IS_VALID(FallRate)
      AND RiseRate >= 0.0 AND FallRate >= 0.0;
    IF Valid THEN
      Seconds := TIME_TO_LREAL(Clock.Lap) / 1000.0;
      Level := LIMIT(Level - FallRate * Seconds, Target, Level + RiseRate * Seconds);
    END_IF;
  END_IF;
  Out := LREAL_TO_REAL(Level);
  AtTarget := Enable AND Valid AND Out = Target;
END_FUNCTION_BLOCK
