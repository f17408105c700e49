// Q turns on when XIN1 is more than EPS above XIN2, and off when it is more than EPS below.
FUNCTION_BLOCK HYSTERESIS
VAR_INPUT
    XIN1 : REAL;
    XIN2 : REAL;
    EPS : REAL;
END_VAR
VAR_OUTPUT
    Q : BOOL;
END_VAR
Q := SEL(Q, XIN1 > XIN2 + EPS, XIN1 >= XIN2 - EPS);
END_FUNCTION_BLOCK
