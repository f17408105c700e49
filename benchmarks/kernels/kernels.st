(* Each program draws new data in each scan, so that the processor cannot learn its branches.
   kernels.c does the same, and both must end with the same Check. *)

FUNCTION Draw : INT
  VAR_IN_OUT Seed : UDINT; END_VAR
  Seed := Seed * 1664525 + 1013904223;
  Draw := UDINT_TO_INT(SHR(Seed, 17));
END_FUNCTION

PROGRAM sort
  VAR_OUTPUT Check : DINT; END_VAR
  VAR Seed : UDINT := 1; Values : ARRAY[0..99] OF INT; i, j, Held : INT; END_VAR
  FOR i := 0 TO 99 DO
    Values[i] := Draw(Seed);
  END_FOR;
  FOR i := 1 TO 99 DO
    Held := Values[i];
    j := i;
    WHILE j > 0 DO
      IF Values[j - 1] <= Held THEN EXIT; END_IF;
      Values[j] := Values[j - 1];
      j := j - 1;
    END_WHILE;
    Values[j] := Held;
  END_FOR;
  Check := Check XOR Values[50];
END_PROGRAM

FUNCTION_BLOCK Smoother
  VAR_INPUT Sample : REAL; END_VAR
  VAR_OUTPUT Value : REAL; END_VAR
  VAR Taps : ARRAY[0..63] OF REAL := [32(0.01), 32(0.02)]; Past : ARRAY[0..63] OF REAL; i : INT; END_VAR
  FOR i := 63 TO 1 BY -1 DO
    Past[i] := Past[i - 1];
  END_FOR;
  Past[0] := Sample;
  Value := 0.0;
  FOR i := 0 TO 63 DO
    Value := Value + Taps[i] * Past[i];
  END_FOR;
END_FUNCTION_BLOCK

PROGRAM filter
  VAR_OUTPUT Check : DINT; END_VAR
  VAR Seed : UDINT := 1; Channels : ARRAY[0..7] OF Smoother; n : INT; END_VAR
  FOR n := 0 TO 7 DO
    Channels[n](Sample := Draw(Seed));
    Check := Check XOR REAL_TO_DINT(Channels[n].Value);
  END_FOR;
END_PROGRAM

FUNCTION Crc16 : WORD
  VAR_IN_OUT Frame : ARRAY[0..255] OF BYTE; END_VAR
  VAR i, Bit : INT; END_VAR
  Crc16 := 16#FFFF;
  FOR i := 0 TO 255 DO
    Crc16 := Crc16 XOR Frame[i];
    FOR Bit := 1 TO 8 DO
      IF Crc16.0 THEN
        Crc16 := SHR(Crc16, 1) XOR 16#A001;
      ELSE
        Crc16 := SHR(Crc16, 1);
      END_IF;
    END_FOR;
  END_FOR;
END_FUNCTION

PROGRAM crc
  VAR_OUTPUT Check : DINT; END_VAR
  VAR Seed : UDINT := 1; Frame : ARRAY[0..255] OF BYTE; i : INT; END_VAR
  FOR i := 0 TO 255 DO
    Frame[i] := INT_TO_BYTE(Draw(Seed));
  END_FOR;
  Check := Check XOR Crc16(Frame);
END_PROGRAM
