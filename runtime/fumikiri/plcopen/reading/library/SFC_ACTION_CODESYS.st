// Decides whether an action of a chart is on, by the rules of IEC 61131-3 that CODESYS follows.
// An input is TRUE while a step with that qualifier is active. Each call clears the inputs.
FUNCTION_BLOCK SFC_ACTION_CODESYS
VAR_INPUT
    N : BOOL;
    R0 : BOOL;
    S0 : BOOL;
    L : BOOL;
    D : BOOL;
    P : BOOL;
    P0 : BOOL;
    P1 : BOOL;
    SD : BOOL;
    DS : BOOL;
    SL : BOOL;
    Duration : TIME;
    Elapsed : TIME;
END_VAR
VAR_OUTPUT
    X : BOOL;      // It is on
    Ended : BOOL;  // It was on in the last scan, and so runs once more
END_VAR
VAR
    IsHeld, WasHeld, Stored, StoredDelayed, StoredLimited : BOOL;
    WasTiming, WasP, WasP0, WasP1 : BOOL;
    Spent : TIME;
END_VAR
StoredDelayed := (StoredDelayed OR SD) AND NOT R0;
StoredLimited := (StoredLimited OR SL) AND NOT R0;
Spent := SEL(WasTiming, T#0s, Spent + Elapsed);
WasTiming := L OR D OR DS OR StoredDelayed OR StoredLimited;
Stored := (Stored OR S0 OR (DS AND Spent >= Duration)) AND NOT R0;

IsHeld := N OR Stored OR (P AND NOT WasP)
    OR ((L OR StoredLimited) AND Spent < Duration)
    OR ((D OR StoredDelayed) AND Spent >= Duration);
IsHeld := IsHeld AND NOT R0;
X := IsHeld OR (P1 AND NOT WasP1) OR (WasP0 AND NOT P0);
Ended := WasHeld AND NOT X;

WasHeld := IsHeld;
WasP := P;
WasP0 := P0;
WasP1 := P1;
N := FALSE; R0 := FALSE; S0 := FALSE; L := FALSE; D := FALSE; P := FALSE;
P0 := FALSE; P1 := FALSE; SD := FALSE; DS := FALSE; SL := FALSE;
END_FUNCTION_BLOCK
