// The slope of XIN for each second: that of the line which best fits its last four values.
FUNCTION_BLOCK DERIVATIVE
VAR_INPUT
    RUN : BOOL;
    XIN : REAL;
    CYCLE : TIME;
END_VAR
VAR_OUTPUT
    XOUT : REAL;
END_VAR
VAR
    Last, Older, Oldest : REAL;
END_VAR
XOUT := 0.0;
IF RUN THEN XOUT := (3.0 * (XIN - Oldest) + Last - Older) / (TIME_TO_REAL(CYCLE) / 100.0); END_IF;
Oldest := SEL(RUN, XIN, Older);
Older := SEL(RUN, XIN, Last);
Last := XIN;
END_FUNCTION_BLOCK
