(* Brings every block of the everyday library. *)
{use 'blink.yaml'}
{use 'debounce.yaml'}
{use 'hysteresis.yaml'}
{use 'scale.st'}
{use 'filter.st'}
{use 'ramp.st'}
{use 'run_hours.st'}
{use 'pid.st'}
