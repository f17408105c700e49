{use 'lap_timer.st'}

(* Smooths a value with a first-order low-pass filter. *)
FUNCTION_BLOCK Filter
  VAR_INPUT
    Enable : BOOL := TRUE; (* Without it Out is In, unfiltered *)
    In : REAL; (* The value to smooth *)
    TimeConstant : TIME := T#1s; (* How long Out takes to cover 63% of a step *)
  END_VAR
  VAR_OUTPUT
    Out : REAL; (* The smoothed value *)
    Valid : BOOL; (* In is a finite number. If not, Out keeps its value *)
  END_VAR
  VAR
    Clock : LapTimer;
    Started : BOOL; (* There has been a valid In to start from *)
    Level : LREAL; (* Out in full. A REAL would round a slow filter's steps away *)
  END_VAR

  Clock();
  Valid := IS_VALID(In);
  IF Valid THEN
    IF Enable AND Started AND TimeConstant > T#0s THEN
      Level := In + (Level - In) * EXP(-TIME_TO_LREAL(Clock.Lap) / TIME_TO_LREAL(TimeConstant));
    ELSE
      Level := In;
    END_IF;
    Started := TRUE;
    Out := LREAL_TO_REAL(Level);
  END_IF;
END_FUNCTION_BLOCK
