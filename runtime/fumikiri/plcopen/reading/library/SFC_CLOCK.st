// Gives a chart the time since it last ran.
FUNCTION_BLOCK SFC_CLOCK
VAR_OUTPUT
    Elapsed : TIME;
END_VAR
VAR
    HasRun : BOOL;
    Before : TIME;
END_VAR
IF HasRun THEN Elapsed := TIME() - Before; END_IF;
Before := TIME();
HasRun := TRUE;
END_FUNCTION_BLOCK
