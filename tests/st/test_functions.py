"""The standard functions and the types that they work on, on both engines."""

import datetime
import math

import pytest

from fumikiri.program.calendar import DAY_MS, format_moment, parse_moment
from fumikiri.program.datatypes import DATE
from fumikiri.program.expressions.folding import constant_value
from tests.support.st_text import Both, after, program

GIVEN = """
    s : STRING := 'crossing'; Blank : STRING; Three : INT := 3; Minus : INT := -1;
    Half : LREAL := 0.5;
    w : WORD := 16#8001; Leap : DT := DT#2024-02-29-23:59:58.5; Noon : TOD := TOD#12:00;
    Level : (Low := -5, High := 10, Top);
"""
RESULTS = {
    "STRING": {
        "CONCAT(s, ' ', '踏切', Blank)": "crossing 踏切",
        "LEFT(s, Three)": "cro",
        "LEFT(s, Minus)": "",
        "RIGHT(s, Three)": "ing",
        "RIGHT(s, 99)": "crossing",
        "MID(s, Three, 2)": "ros",
        "MID(IN := s, P := 7, L := 99)": "ng",
        "MID(s, Three, 0)": "",
        "INSERT(s, '-', Three)": "cro-ssing",
        "INSERT(s, '-', 0)": "-crossing",
        "INSERT(s, '-', 99)": "crossing-",
        "DELETE(s, 2, Three)": "crsing",
        "DELETE(s, Minus, 2)": "crossing",
        "REPLACE(s, 'much longer', 2, Three)": "crmuch longersing",
        "MAX(s, 'cross', 'Z')": "crossing",
        "MUX(Three - 2, 'a', s)": "crossing",
        "'$$ $' $41$T''x'": "$ ' A\t'x",
        '"$00E9$""': 'é"',
        "INT_TO_STRING(Minus)": "-1",
        "REAL_TO_STRING(0.1)": "0.1",
        "TO_STRING(w.15)": "TRUE",
        "TIME_TO_STRING(T#-1h2m3ms)": "T#-1h2m3ms",
        "DT_TO_STRING(Leap)": "DT#2024-02-29-23:59:58.500",
    },
    "STRING[3]": {"s": "cro", "CONCAT('ab', s)": "abc", "DINT_TO_STRING(123456)": "123"},
    "INT": {
        "LEN(CONCAT(s, '踏切'))": "10",
        "FIND(s, 'ss')": "4",
        "FIND(s, 'ng')": "7",
        "FIND(s, 'ngs') + FIND(s, Blank)": "0",
        "STRING_TO_INT(' -12 cars')": "-12",
        "STRING_TO_INT('16#FF')": "255",
        "STRING_TO_INT(s)": "0",
        "TRUNC(-Half * 5)": "-2",
        "LREAL_TRUNC_INT(Half * 1E9)": "32767",
        "REAL_TO_INT(40000.0)": "32767",
        "2 ** Three": "8",
        "MUL(Three, 2, Minus)": "-6",
        "WORD_BCD_TO_INT(16#1234)": "1234",
        "DAY_OF_WEEK(DT_TO_DATE(Leap))": "4",
        "16#FFFE": "-2",
        "Level": "-5",
        "TO_INT(Top)": "11",
    },
    "WORD": {
        "ROL(w, Three)": "12",
        "ROR(w, 17)": "49152",
        "ROL(w, Minus)": "49152",
        "ROL(w, 16)": "32769",
        "INT_TO_BCD_WORD(1234)": "4660",
        "AND(w, 3, 16#FF)": "1",
    },
    "LWORD": {"SHL(LWORD#1, 63) OR w": str(2**63 + 0x8001)},
    "DINT": {"Three * 100000": "300000", "-w": "-32769", "DT_TO_DINT(Leap)": "1709251198"},
    "BOOL": {
        "GT(5, Three, 1)": "1",
        "GT(5, Three, Three)": "0",
        "s > 'cross' AND Blank < s AND s = CONCAT('cros', 'sing')": "1",
        "Leap > DT#2024-02-29-00:00:00": "1",
        "Level < High": "1",
        "(INT#32767 + Three / 3) > 0": "0",
        "IS_VALID(LN(Half - Half))": "0",
        "IS_VALID_BCD(16#19) AND NOT IS_VALID_BCD(16#1A)": "1",
    },
    "LREAL": {
        "SQRT(Half / 2)": "0.5",
        "SQRT(-Half)": "nan",
        "LN(Half - Half)": "-inf",
        "LOG(Half * 2000)": "3.0",
        "EXP(Half * 1E9)": "inf",
        "SIN(Half)": repr(math.sin(0.5)),
        "ACOS(Half * 3)": "nan",
        "ATAN2(Half, -Half)": repr(math.pi * 0.75),
        "2 ** Minus": "0.5",
        "(-Half) ** Half": "nan",
        "(-0.0 * Half) ** Minus": "-inf",
        "-2 ** 2": "4.0",
        "STRING_TO_LREAL('1.5e3x')": "1500.0",
    },
    "TIME": {"Leap - DT#2024-02-29-23:59:00": "58500", "STRING_TO_TIME('t#1m5s')": "65000"},
    "TOD": {
        "Noon + T#13h": "01:00:00",
        "Noon - T#13h": "23:00:00",
        "DT_TO_TOD(Leap)": "23:59:58.500",
    },
    "DATE": {
        "DT_TO_DATE(Leap + T#2s)": "2024-03-01",
        "DT_TO_DATE(DT#1969-12-31-23:00:00)": "1969-12-31",
        "CONCAT_DATE(2100, Three, 0)": "2100-02-28",
        "DWORD_TO_DATE(86400 * 14 + 5)": "1970-01-15",
    },
    "DT": {"CONCAT_DATE_TOD(D#2027-01-02, Noon)": "2027-01-02-12:00:00"},
}


@pytest.mark.parametrize("kind", RESULTS)
def test_each_function_gives_its_value(kind):
    expected = RESULTS[kind]
    body = "".join(f"r[{n}] := {text};\n" for n, text in enumerate(expected))
    plc = after(f"{GIVEN} r : ARRAY[0..{len(expected)}] OF {kind};", body)
    assert {text: plc.shown(f"r[{n}]") for n, text in enumerate(expected)} == expected
    assert plc.faults() == []


def test_a_constant_is_worked_out_as_a_scan_would():
    texts = ["-7 / 2", "-7 MOD 2", "INT#32767 + 1", "SHR(WORD#16#8000, 3)", "LIMIT(1, 9, 5)"]
    texts += ["REAL_TO_INT(2.5)", "2 ** 5", "TRUNC(-SQRT(8.0))", "NOT INT#5", "LEN('abc')"]
    plc = after("r : ARRAY[0..9] OF DINT;", "".join(f"r[{n}] := {t};" for n, t in enumerate(texts)))
    folded = [constant_value(each.value) for each in plc.machine.compiled.program.statements]
    assert folded == [plc[f"r[{n}]"] for n in range(len(texts))]


def test_a_string_never_grows_past_its_length_or_into_its_neighbour():
    plc = after(
        "s : ARRAY[1..2] OF STRING[5] := ['a', 'next']; i : INT;",
        "FOR i := 1 TO 9 DO s[1] := CONCAT(s[1], s[1]); s[1] := INSERT(s[1], 'b', 1); END_FOR",
    )
    assert plc["s[1] s[2]"] == ("abbbb", "next")


def test_a_date_comes_apart_and_together_again():
    body = """
        SPLIT_DT(Given, YEAR => y, MONTH => m, DAY => d, HOUR => h, MINUTE => n, SECOND => s);
        Again := CONCAT_DT(y, m, d, h, n, s, 0);"""
    plc = Both(program("Given, Again : DT; y : UINT; m, d, h, n, s : USINT;", body))
    for days in range(-36_000, 150_000, 367):
        moment = datetime.datetime(1970, 1, 1) + datetime.timedelta(days, days % 86_400)
        plc.scan(Given=days * DAY_MS + days % 86_400 * 1000)
        assert plc["y m d h n s"] == moment.timetuple()[:6]
        assert plc["Again"] == plc["Given"]
        assert format_moment(days * DAY_MS, DATE) == moment.date().isoformat()
        assert parse_moment(moment.date().isoformat(), DATE) == days * DAY_MS


def test_a_bit_is_written_without_touching_the_others():
    plc = after(
        "w : WORD := 16#00FF; n : SINT; a : ARRAY[0..1] OF BYTE; i : INT := 1;",
        "w.0 := FALSE; w.%X15 := w.1; n.7 := TRUE; a[i].2 := n.7;",
    )
    assert plc["w n a[1]"] == (0x80FE, -128, 4)


def test_a_value_that_its_type_cannot_hold_faults():
    body = "Part := Big;\nLevel := Big;\nBig := MUX(Big, 1, 2);"
    plc = after("Part : INT(2..9); Big : INT := 50; Level : (Low := 1, High) := High;", body)
    assert (plc["Part"], plc.shown("Level"), plc["Big"]) == (9, "Low", 0)
    assert [code for code, _ in plc.faults()] == ["E008", "E009", "E010"]


def test_an_input_outside_its_subrange_faults_and_a_local_refuses_it():
    plc = Both(
        "PROGRAM p VAR_INPUT In : INT(1..9); END_VAR VAR Own : INT(1..9); END_VAR END_PROGRAM"
    )
    assert plc.scan()["In Own _System.Fault"] == (1, 1, False)
    assert plc.scan(In=10)["In _System.Fault"] == (10, True)
    with pytest.raises(ValueError, match="outside the subrange"):
        plc.scan(Own=10)
