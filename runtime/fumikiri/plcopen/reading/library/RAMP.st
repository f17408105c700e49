// While RUN is on, XOUT moves from X0 to X1 over the time TR. Each call counts as CYCLE.
FUNCTION_BLOCK RAMP
VAR_INPUT
    RUN : BOOL;
    X0 : REAL;
    X1 : REAL;
    TR : TIME;
    CYCLE : TIME;
END_VAR
VAR_OUTPUT
    BUSY : BOOL;
    XOUT : REAL;
END_VAR
VAR
    Start : REAL;
    Spent : TIME;
END_VAR
BUSY := RUN AND Spent < TR;
XOUT := SEL(RUN, X0, X1);
IF BUSY THEN
    XOUT := Start + (X1 - Start) * TIME_TO_REAL(Spent) / TIME_TO_REAL(TR);
    Spent := Spent + CYCLE;
ELSIF NOT RUN THEN
    Start := X0;
    Spent := T#0s;
END_IF;
END_FUNCTION_BLOCK
