// A step of a chart that has been imported.
TYPE SFC_STEP :
STRUCT
    X : BOOL;    // It is active
    T : TIME;    // How long it has been active, or was when it was left
    Was : BOOL;  // It was active in the last scan. Only for charts from Beremiz and OpenPLC
    _X : BOOL;   // It will be active in the next scan. Only for charts from CODESYS and TwinCAT
END_STRUCT;
END_TYPE
