// Decides whether an action of a chart is on, as Beremiz and OpenPLC do.
// The steps write its inputs, and each call clears them for the next scan.
FUNCTION_BLOCK SFC_ACTION_MATIEC
VAR_INPUT
    Run : BOOL;
    Set : BOOL;
    Reset : BOOL;
    SetAfter : TIME := T#-1ms;    // Starts a delay, or with T#0s cancels it
    ResetAfter : TIME := T#-1ms;
    Elapsed : TIME;
END_VAR
VAR_OUTPUT
    Q : BOOL;
    WasSet : BOOL;
    WasReset : BOOL;
END_VAR
VAR
    Stored : BOOL;
    UntilSet : TIME;
    UntilReset : TIME;
END_VAR
WasSet := Set OR (UntilSet > T#0s AND UntilSet <= Elapsed);
WasReset := Reset OR (UntilReset > T#0s AND UntilReset <= Elapsed);
UntilSet := SEL(SetAfter >= T#0s, MAX(UntilSet - Elapsed, T#0s), SetAfter);
UntilReset := SEL(ResetAfter >= T#0s, MAX(UntilReset - Elapsed, T#0s), ResetAfter);
IF WasSet THEN UntilSet := T#0s; END_IF;
IF WasReset THEN UntilReset := T#0s; END_IF;
Stored := (Stored OR WasSet) AND NOT WasReset;
Q := Run OR Stored;

Run := FALSE;
Set := FALSE;
Reset := FALSE;
SetAfter := T#-1ms;
ResetAfter := T#-1ms;
END_FUNCTION_BLOCK
