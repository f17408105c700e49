"""Names that another editor will take.

There a name is ASCII, and may be no keyword, standard function or standard block. matiec also
keeps types, POUs and variables in one namespace, and writes each name into C in capitals.
"""

import re
import unicodedata
from collections.abc import Iterable
from itertools import count

from fumikiri.program.datatypes import EnumType, StructType
from fumikiri.program.model import Unit

_TYPES = (
    "BOOL|U?[SDL]?INT|BYTE|[DL]?WORD|L?REAL|W?STRING|TIME|DATE|TOD|DT|TIME_OF_DAY|DATE_AND_TIME"
)
_KEYWORDS = """
    (END_)?(ACTION|CASE|CONFIGURATION|FOR|FUNCTION|FUNCTION_BLOCK|IF|PROGRAM|REPEAT|RESOURCE|STEP)
    (END_)?(STRUCT|TRANSITION|TYPE|VAR|WHILE) VAR_(ACCESS|CONFIG|EXTERNAL|GLOBAL|IN_OUT)
    VAR_(INPUT|OUTPUT|TEMP) ANY(_(BIT|DATE|DERIVED|ELEMENTARY|INT|MAGNITUDE|NUM|REAL|STRING))?
    ARRAY AT BY CONSTANT CONTINUE DO DREF ELSE ELSIF EN ENO EXIT FALSE FROM F_EDGE INITIAL_STEP
    NON_RETAIN NULL OF ON READ_ONLY READ_WRITE REF REF_TO RETAIN RETURN R_EDGE TASK THEN TO TRUE
    UNTIL VOID WITH
"""
_FUNCTIONS = """
    ABS A?COS A?SIN A?TAN ADD AND CONCAT DELETE DIV DIVTIME EQ EXPT? FIND GE GT INSERT LE LEFT LEN
    LIMIT LN LOG LT MAX MID MIN MOD MOVE MUL MULTIME MUX NE NOT OR REPLACE RIGHT ROL ROR SEL SHL SHR
    SQRT SUB TRUNC XOR
"""
_BLOCKS = r"""
    CT(U|D|UD)(_U?[DL]INT)? DERIVATIVE HYSTERESIS INTEGRAL LOGGER LOGLEVEL PID
    PYTHON_(EVAL|GEAR|POLL) RAMP RS RTC SEMA SR TOF TON TP [RF]_TRIG\d* _TMP_\w*
"""
_C_MACROS = r"""
    (BIG|LITTLE|PDP)_ENDIAN BUFSIZ BYTE_ORDER CHAR_BIT CLOCKS_PER_SEC CLOCK_(MONOTONIC|REALTIME|TAI)
    EN_ENO EOF EPOCH_YEAR EXIT_(FAILURE|SUCCESS) (L?DBL|FLT|FP)_\w+ HUGE_VAL[FL]? INFINITY NAN
    M_(E|PI|PI_[24]|[12]_PI|LN2|LN10|LOG2E|LOG10E|SQRT2|SQRT1_2) MAX_(CANON|INPUT) PIPE_BUF
    SECONDS_PER_(DAY|HOUR|MINUTE) SEEK_(CUR|END|SET) STR_MAX_LEN TIME_UTC
    (U?INT\d*|[SU]?CHAR|U?SHRT|U?L?LONG|S?SIZE|LINE|NAME|PATH|RAND|TMP)_(MIN|MAX)
"""
_RESERVED = re.compile(
    "|".join((
        *(_KEYWORDS + _BLOCKS + _C_MACROS).split(),
        f"({'|'.join(_FUNCTIONS.split())})(_({_TYPES})){{0,2}}",
        f"(SAFE)?({_TYPES})",
        f"(({_TYPES})_)?(BCD_)?TO_(BCD_)?({_TYPES}|BCD)",
    ))
)  # fmt: skip

# The variables of matiec's library and of our helpers. A type or a POU of such a name breaks them.
_LIBRARY_VARIABLES = re.compile(
    r"[GKLMNPQRST]|(IN|Q|R|S|X|XIN)\d?|AUTO|BUSY|C[DU](_T)?|CDT|CLAIM|CLK|CLOCK|CURRENT_TIME|CV"
    r"|CYCLE|[DI]TERM|EPS|ERROR|ET|FAULT|FIRSTSCAN|IOHEALTHY|KP|LD|M[NX]|NOW|OFFSET|OUT|PDT|PREV_IN"
    r"|PT|PV|Q[DU]|Q_INTERNAL|RELEASE|RUN|SP|START_TIME|STATE|T[DR]|XI|XOUT"
)

Declared = Unit | EnumType | StructType


class Names:
    """How one project spells each name. `originals` gives the name behind each that changed.

    Where a type or a POU shares its name with a variable, the variable keeps it.
    """

    def __init__(self, declared: Iterable[Declared], members: Iterable[str]) -> None:
        self.originals: dict[str, str] = {}
        self._members: dict[str, str] = {}
        self._declared: dict[object, str] = {}
        declared, members = list(declared), list(members)
        occupied = {name.upper() for name in members}
        self._taken = occupied | {each.name.upper() for each in declared}
        for name in members:
            self.member(name)
        for each in declared:
            name = each.name
            is_clashing = name.upper() in occupied or _LIBRARY_VARIABLES.fullmatch(name.upper())
            keeps_name = _is_free(name) and not is_clashing
            self._declared[identity(each)] = name if keeps_name else self._renamed(name)
            occupied.add(name.upper())

    def member(self, name: str) -> str:
        """A variable, a field or an enum's member."""
        if name not in self._members:
            self._members[name] = name if _is_free(name) else self._renamed(name)
        return self._members[name]

    def of(self, declared: Declared) -> str:
        """A type or a POU. A standard one and a helper are spelled as they are."""
        return self._declared.get(identity(declared), declared.name)

    def value(self, enum: EnumType, number: int) -> str:
        """An enum's member, with its type before it."""
        return f"{self.of(enum)}#{self.member(enum.names.get(number, enum.members[0]))}"

    def fresh(self, wish: str) -> str:
        """A name that nothing else in the project has."""
        stem = _plain(wish)
        tries = (f"{stem}_{number}" if number else stem for number in count())
        name = next(each for each in tries if each.upper() not in self._taken and _is_free(each))
        self._taken.add(name.upper())
        return name

    def _renamed(self, name: str) -> str:
        self._taken.add(name.upper())
        written = self.fresh(name)
        if name.isidentifier():
            self.originals[written] = name
        return written


def identity(declared: Declared) -> object:
    """What tells it from any other. Each instance of a program has a copy of that program."""
    return (declared.name, declared.path, declared.span) if isinstance(declared, Unit) else declared


def _is_free(name: str) -> bool:
    is_plain = re.fullmatch(r"(?a)(?!\d)(_?[^\W_])+", name)
    return bool(is_plain) and not _RESERVED.fullmatch(name.upper())


def _plain(name: str) -> str:
    """Accents are dropped, and a letter of another script becomes its number, as in `u8E0F`."""
    letters = (each for each in unicodedata.normalize("NFKD", name) if each.isalnum() or each < "~")
    spelled = "".join(each if each.isascii() else f"u{ord(each):04X}" for each in letters)
    stem = re.sub(r"[\W_]+", "_", spelled).strip("_")
    return stem if stem[:1].isalpha() and _is_free(f"{stem}_1") else f"V{stem}"
