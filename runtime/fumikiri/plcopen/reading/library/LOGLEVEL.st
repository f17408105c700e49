// How urgent a message to Beremiz's LOGGER is.
TYPE LOGLEVEL : (CRITICAL, WARNING, INFO, DEBUG); END_TYPE
