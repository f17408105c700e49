"""How large a program may be. Every later stage may recurse this deep and loop this long."""

MAX_EXPRESSION_LENGTH = 4_000
MAX_EXPRESSION_DEPTH = 64
MAX_NAME_LENGTH = 128
MAX_BRANCH_DEPTH = 24
MAX_BLOCK_DEPTH = 16
MAX_NESTING = 48  # Branches and calls together, from a program's rung to its innermost block's.
MAX_TYPE_DEPTH = 8
MAX_USE_DEPTH = 32
MAX_FILES = 500
MAX_ARRAY_LENGTH = 10_000
MAX_STRING_LENGTH = 10_000
MAX_CALL_DEPTH = 32

# These are for Structured Text. An expression there may hold comments, and a call many pins.
MAX_FILE_LENGTH = 4_000_000
MAX_FORMULA_LENGTH = 20_000
MAX_STATEMENT_DEPTH = 32
MAX_LOOP_DEPTH = 16
MAX_WORK = 50_000_000  # On the longest way through a scan, with one pass of each loop.
MAX_LOOP_PASSES = 1_000_000  # In one scan, over all loops.

# These three count a block once for each of its instances.
MAX_TOTAL_VALUES = 250_000
MAX_TOTAL_RUNGS = 100_000
MAX_TOTAL_OPERATIONS = 2_000_000
