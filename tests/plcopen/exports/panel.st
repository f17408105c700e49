VAR_GLOBAL Extra : INT; END_VAR

FUNCTION IsOdd : BOOL
  VAR_IN_OUT Value : INT; END_VAR
  Value := Value + Extra;
  IsOdd := Value.0;
END_FUNCTION

FUNCTION Pair : ARRAY[0..1] OF INT
  VAR_INPUT Second : INT; END_VAR
  Pair[1] := Second;
END_FUNCTION

FUNCTION_BLOCK Adder
  VAR_INPUT Amount : INT; END_VAR
  VAR_IN_OUT Sum : INT; END_VAR
  VAR_TEMP Parts : ARRAY[0..1] OF INT := [1]; END_VAR
  Sum := Sum + Parts[0] + Parts[1];
  Parts := Pair(Amount);
  Sum := Sum + Parts[1];
END_FUNCTION_BLOCK
