import pytest

from fumikiri.program.model import Drive, Sense, elements_of
from tests.support.ladder_text import after_one_scan, errors_of, load, marked, with_rungs


def rung_of(text):
    (rung,) = load(with_rungs(text)).rungs
    return rung


def test_a_contact_knows_its_sense_and_its_text():
    rung = rung_of(
        "when: [Start, NOT Stop, Rise Start, fall(Count > 3), not Start OR Stop]; then: Fan"
    )
    assert [(contact.sense, contact.text) for contact in rung.when] == [
        (Sense.OPEN, "Start"),
        (Sense.CLOSED, "Stop"),
        (Sense.RISE, "Start"),
        (Sense.FALL, "(Count > 3)"),
        (Sense.OPEN, "not Start OR Stop"),
    ]


def test_a_coil_knows_its_drive():
    rung = rung_of("then: [Motor, not Fan, SET Up.Usable, 'reset Lamps[Count]']")
    assert [coil.drive for coil in rung.then] == list(Drive)


def test_elements_are_numbered_in_reading_order():
    rung = rung_of("when: [any: [[Start, Stop], Fan], Tally: {R: [Start, Stop]}, Fan]; then: Motor")
    assert [element.number for element in elements_of(rung)] == list(range(9))


def test_power_feeds_the_first_bool_input_unless_the_call_sets_it():
    fed, given = (
        rung_of("when: [any: [Delay: , Tally: {cu: Start, R: rise Stop}]]").when[0].branches
    )
    assert (fed[0].power_in.name, fed[0].power_out.name) == ("IN", "Q")
    assert given[0].power_in is None
    assert given[0].pins[1].value[0].sense is Sense.RISE


def test_element_keywords_and_yaml_words_are_good_names():
    machine = after_one_scan(
        load("""
        PROGRAM: words
        Locals: {Set: BOOL, Reset: BOOL, Rise: INT, Any: TP, No: BOOL, Null: BOOL, Notice: BOOL}
        RUNGS:
          - THEN: [set Set, set Reset, Rise := 2]
          - When: [Set AND Reset, Rise - 1 > 0, ANY: [Null, Any: {PT: T#1s}], rise Set]
            Then: [No, Notice, reset Reset]
        """)
    )
    assert [machine.read(name) for name in ("No", "Notice", "Reset")] == [True, True, False]


@pytest.mark.parametrize(
    ("declared", "used"),
    [
        ("遮断機", "遮断機"),
        ("Straße", "STRASSE"),
        ("फाटक", "फाटक"),
        ("Шлагбаум", "шлагбаум"),
        ("é", "e\u0301"),
        ("M1", "Ｍ１"),
    ],
)
def test_a_name_in_any_script_is_found_in_any_case_and_keeps_its_spelling(declared, used):
    program = load(f"program: p\noutputs:\n  {declared}: BOOL\nrungs:\n- then: not ({used})")
    assert program.rungs[0].then[0].target.variable.name == declared


def test_commas_inside_parentheses_are_rejoined():
    rung = rung_of(
        "when: [MIN(Count, MAX(1,Big)) > 0, Tally: {PV: LIMIT(1, Count, 9), R: MIN(Big, 9) > 1}]"
        "; then: [Big := MAX(Big, -1), Fan]"
    )
    assert rung.when[0].text == "MIN(Count, MAX(1, Big)) > 0"
    assert [pin.text for pin in rung.when[1].pins] == ["LIMIT(1, Count, 9)", "MIN(Big, 9) > 1"]
    assert len(rung.then) == 2


def test_two_pins_may_end_in_the_same_piece():
    rung = rung_of(
        "when: [Delay: {IN: SEL(Start, Stop, Fan), PT: SEL(Start, Gap, Gap)}, "
        "Tally: {R: SEL(Start, Stop, Fan), PV: SEL(Stop, 1, 1) + SEL(Fan, 1, 1)}]"
    )
    assert rung.when[1].pins[1].text == "SEL(Stop, 1, 1) + SEL(Fan, 1, 1)"


@pytest.mark.parametrize(
    "when",
    [
        "[MIN(Count,Typo) > 3]",
        "[MIN(Count,\n        Typo) > 3]",
        "['Lamps[1] OR Typo']",
        '"Start OR\\tTypo"',
        "Start AND\n      Typo",
        ">\n      Start AND\n      Stop AND Typo",
        "[Delay: {PT: MAX(Gap,   Typo)}]",
        "[rise   Typo]",
    ],
)
def test_an_error_is_underlined_however_yaml_spells_the_expression(when):
    (error,) = errors_of(with_rungs(f"when: {when}; then: Motor"))
    assert marked(error) == ("L012", "Typo")


def test_an_unquoted_index_in_a_list_asks_for_quotes():
    (error,) = errors_of(with_rungs("when: [Start, Lamps[1]]; then: Motor"))
    assert "quotes" in error.message


@pytest.mark.parametrize(
    ("rung", "code", "underlined"),
    [
        ("when: [Count]; then: Motor", "L020", "Count"),
        ("when: [rise Count]; then: Motor", "L020", "Count"),
        ("when: [set Fan]; then: Motor", "L035", "set Fan"),
        ("when: [Count := 1]; then: Motor", "L035", "Count := 1"),
        ("when: [[Start, Stop]]; then: Motor", "L001", "["),
        ("when: [any: []]; then: Motor", "L001", "any"),
        ("when: [all: [Start, Stop]]; then: Motor", "L002", "all"),
        ("when: [Dealy: {PT: Gap}]", "L012", "Dealy"),
        ("when: [Start: {PT: Gap}]", "L020", "Start"),
        ("when: [Delay: {TP: Gap}]", "L014", "TP"),
        ("when: [Delay: {Q: Start}]", "L030", "Q"),
        ("when: [Delay: {PT: Gap, pt: Gap}]", "L004", "pt"),
        ("when: [Delay: {PT: 5}]", "L020", "5"),
        ("when: [Delay: {PT: [Start]}]", "L020", "["),
        ("when: [Delay: {PT: }]", "L001", "PT"),
        ("when: [Delay: T#5s]", "L001", "T#5s"),
        ("when: ; then: Motor", "L001", "when"),
        ("when: [not Delay: {PT: Gap}]", "L010", "not Delay"),
        ("when: [Start]", "L034", "when"),
        ("thne: [Motor]", "L002", "thne"),
        ("then: [rise Motor]", "L035", "rise Motor"),
        ("then: [Count = 1]", "L035", "Count = 1"),
        ("then: [set Count]", "L020", "Count"),
        ("then: [Delay: {PT: Gap}]", "L001", "D"),
        ("Motor", "L001", "Motor"),
    ],
)
def test_a_bad_rung_gets_one_error_at_its_place(rung, code, underlined):
    (error,) = errors_of(with_rungs(rung))
    assert error.code == code
    assert error.position.source_line[error.position.column - 1 :].startswith(underlined)
    assert error.hint


def test_a_property_is_a_bool_expression():
    text = with_rungs("then: Motor") + "always:\n- {name: Cool, holds: Fan OR NOT Motor}\n"
    assert [broken.name for broken in after_one_scan(load(text)).broken_properties()] == ["Cool"]
    errors = errors_of(text + "- holds: Count\n- name: Empty\n- holds: [Fan]")
    assert [error.code for error in errors] == ["L020", "L003", "L001"]
