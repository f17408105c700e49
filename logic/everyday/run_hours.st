{use 'lap_timer.st'}

(* Counts how long a machine has run and how often it has started, across restarts. *)
FUNCTION_BLOCK RunHours
  VAR_INPUT
    Running : BOOL; (* The machine runs *)
    Reset : BOOL; (* Set Total to Preset, and Starts to zero *)
    Preset : TIME; (* What Reset sets Total to, as for a machine that is not new *)
  END_VAR
  VAR_OUTPUT
    Hours : REAL; (* Total in hours, to show *)
  END_VAR
  VAR_OUTPUT RETAIN
    Total : TIME; (* How long it has run, in whole seconds *)
    Starts : UDINT; (* How often it has started *)
  END_VAR
  VAR
    Clock : LapTimer;
    Start : R_TRIG;
    (* What is not yet in Total. It is kept apart so that Total is not saved after every scan. *)
    Rest : TIME;
  END_VAR

  Clock(Enable := Running);
  Rest := Rest + Clock.Lap;
  IF Rest >= T#1s THEN
    Total := Total + Rest - Rest MOD T#1s;
    Rest := Rest MOD T#1s;
  END_IF;

  Start(CLK := Running);
  IF Start.Q THEN
    Starts := Starts + 1;
  END_IF;

  IF Reset THEN
    Total := MAX(Preset, T#0s);
    Rest := T#0s;
    Starts := 0;
  END_IF;
  Hours := LREAL_TO_REAL(TIME_TO_LREAL(Total) / 3600000.0);
END_FUNCTION_BLOCK
