// A CTUD that stops at 0, as in CODESYS and TwinCAT.
FUNCTION_BLOCK CTUD_CODESYS
VAR_INPUT
    CU : BOOL;
    CD : BOOL;
    R : BOOL;
    LD : BOOL;
    PV : INT;
END_VAR
VAR_OUTPUT
    QU : BOOL;
    QD : BOOL;
    CV : INT;
END_VAR
VAR
    Up, Down : R_TRIG;
END_VAR
Up(CLK := CU);
Down(CLK := CD);
IF R THEN
    CV := 0;
ELSIF LD THEN
    CV := PV;
ELSIF Up.Q AND NOT Down.Q AND CV < 32767 THEN
    CV := CV + 1;
ELSIF Down.Q AND NOT Up.Q AND CV > 0 THEN
    CV := CV - 1;
END_IF;
QU := CV >= PV;
QD := CV <= 0;
END_FUNCTION_BLOCK
