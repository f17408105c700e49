// A clock that starts from PDT when IN turns on. While IN is off it counts from 1970.
FUNCTION_BLOCK RTC
VAR_INPUT
    IN : BOOL;
    PDT : DT;
END_VAR
VAR_OUTPUT
    Q : BOOL;
    CDT : DT;
END_VAR
VAR
    AtStartUp : DT;
END_VAR
IF NOT IN THEN
    AtStartUp := DT#1970-01-01-00:00:00;
ELSIF NOT Q THEN
    AtStartUp := PDT - TIME();
END_IF;
CDT := AtStartUp + TIME();
Q := IN;
END_FUNCTION_BLOCK
