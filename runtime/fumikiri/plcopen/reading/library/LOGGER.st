{use 'LOGLEVEL.st'}
// In Beremiz each rise of TRIG adds MSG to a log. Here the last message and a count can be watched.
FUNCTION_BLOCK LOGGER
VAR_INPUT
    TRIG : BOOL;
    MSG : STRING[126];
    LEVEL : LOGLEVEL := LOGLEVEL#INFO;
END_VAR
VAR_OUTPUT
    LAST_MSG : STRING[126];
    LAST_LEVEL : LOGLEVEL;
    COUNT : UDINT;
END_VAR
VAR
    Rise : R_TRIG;
END_VAR
Rise(CLK := TRIG);
IF Rise.Q THEN
    LAST_MSG := MSG;
    LAST_LEVEL := LEVEL;
    COUNT := COUNT + 1;
END_IF;
END_FUNCTION_BLOCK
