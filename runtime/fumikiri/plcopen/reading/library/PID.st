{use 'INTEGRAL.st'}
{use 'DERIVATIVE.st'}
// The PID of Beremiz and OpenPLC. Its error is PV - SP, and TR and TD are in seconds.
FUNCTION_BLOCK PID
VAR_INPUT
    AUTO : BOOL;
    PV : REAL;
    SP : REAL;
    X0 : REAL;
    KP : REAL;
    TR : REAL;
    TD : REAL;
    CYCLE : TIME;
END_VAR
VAR_OUTPUT
    XOUT : REAL;
END_VAR
VAR
    Excess : REAL;
    Sum : INTEGRAL;
    Slope : DERIVATIVE;
END_VAR
Excess := PV - SP;
Slope(RUN := AUTO, XIN := Excess, CYCLE := CYCLE);
// Out of AUTO the sum follows X0, so that the output does not jump on the way back.
Sum(RUN := AUTO, XIN := Excess, CYCLE := CYCLE, R1 := NOT AUTO, X0 := TR * (X0 - Excess));
XOUT := KP * (Excess + Sum.XOUT / TR + Slope.XOUT * TD);
END_FUNCTION_BLOCK
