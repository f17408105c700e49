// A falling edge that also fires in the first scan if CLK is FALSE, as in Beremiz and OpenPLC.
FUNCTION_BLOCK F_TRIG_MATIEC
VAR_INPUT
    CLK : BOOL;
END_VAR
VAR_OUTPUT
    Q : BOOL;
END_VAR
VAR
    Before : BOOL := TRUE;
END_VAR
Q := Before AND NOT CLK;
Before := CLK;
END_FUNCTION_BLOCK
