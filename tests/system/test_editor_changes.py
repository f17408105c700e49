"""The ladder page where files or the controller change, so each test has a controller to itself."""

import re

import pytest
from playwright.sync_api import expect

from fumikiri.files.paths import shipped
from fumikiri.files.writing import write_atomically
from tests.support.browser import assert_accessible, browser, page  # noqa: F401
from tests.support.editor import FALLING, LOGIC, ON, Bench, editable_project


@pytest.fixture
def bench(page, tmp_path):  # noqa: F811
    with editable_project(tmp_path) as hmi_and_rig:
        yield Bench(page, *hmi_and_rig)


def test_anyone_sees_power_flow_and_an_engineers_change_reaches_the_modbus_output(bench):
    watch_power_flow_and_follow_a_name_into_a_block(bench)
    bench.page.goto("about:blank")
    bench.edit()
    first_hash = bench.post("listing", {}).json()["hash"]
    apply_a_rung_edited_on_the_diagram(bench)
    roll_back(bench, first_hash)


def watch_power_flow_and_follow_a_name_into_a_block(bench):
    bench.open("name=Run.Held")
    expect(bench.page.locator(".row.flowing")).to_have_count(3)
    expect(bench.part("rungs/0/then/0")).not_to_have_class(ON)
    bench.start_motor()
    expect(bench.part("rungs/0/then/0")).to_have_class(ON)
    expect(bench.page.locator('[data-value="Cooling.ET"]')).to_have_text(re.compile(r"^[1-9].* s$"))
    expect(bench.part("rungs/0")).to_contain_text("Run <img src=x> from start to stop")
    assert_accessible(bench.page)

    bench.page.get_by_role("button", name=re.compile("Seal in.*coil")).click()
    expect(bench.part("rungs/0/when/0/any/1/0")).to_have_class(ON)
    expect(bench.part("rungs/0/when/0/any/0/0")).not_to_have_class(ON)
    bench.keys("<Control+f>", "warm")
    bench.page.get_by_role("button", name="Cool the motor").click()
    expect(bench.page.locator(".selection-status")).to_contain_text("Cool the motor")


def apply_a_rung_edited_on_the_diagram(bench):
    bench.click("rungs/1/when/1")
    bench.press("Delete")
    edited = LOGIC.replace("[Motor, Cooling: {PT: T#1h}]", "[Motor]")
    bench.expect_text(edited)
    expect(bench.page.locator(".row.changed")).to_have_count(1)
    expect(bench.part("rungs/2/when/0")).not_to_have_class(ON)
    expect(bench.part("rungs/0/then/0")).to_have_class(ON)
    assert_accessible(bench.page)

    bench.press("Review and apply…")
    expect(bench.dialog).to_contain_text("~ rung 'Cool the motor once it is warm': changed")
    bench.press("Save and apply")
    expect(bench.dialog).to_contain_text("would at once take Fan out of its safe state")
    assert (bench.logic.read_text(), bench.rig.io.output("Fan")) == (LOGIC, False)
    assert_accessible(bench.page)
    bench.dialog.get_by_role("checkbox").check()
    bench.press("Save and apply")
    bench.rig.wait_for_pins(Fan=True, Motor=True)
    assert bench.logic.read_text() == edited
    expect(bench.page.locator(".editing")).to_have_count(0)
    expect(bench.part("rungs/1/then/0")).to_have_class(ON)


def roll_back(bench, first_hash):
    bench.press("Edit")
    bench.press("Roll back…")
    expect(bench.dialog).to_contain_text(f"Version to return to{first_hash}")
    expect(bench.dialog).to_contain_text("~ rung 'Cool the motor once it is warm': changed")
    expect(bench.dialog.locator(".version.added")).to_contain_text("Cooling")
    expect(bench.dialog.locator(".version.removed")).not_to_contain_text("Cooling")
    assert "has been changed since" in bench.post("rollback", {"seen": "other"}).json()["detail"]
    bench.press("Roll back")
    bench.rig.wait_for_pins(Fan=False, Motor=True)
    expect(bench.button("Roll back…")).to_be_disabled()
    expect(bench.page.get_by_text("The files differ from what runs")).to_be_visible()


def test_typed_yaml_is_saved_and_a_file_that_changes_on_disk_is_never_overwritten_unasked(bench):
    bench.edit()
    type_in_the_yaml_mend_its_problems_and_save(bench)
    follow_the_disk_until_it_conflicts_with_the_draft(bench)


def type_in_the_yaml_mend_its_problems_and_save(bench):
    bench.yaml.fill(LOGIC.replace("then: [Fan]", "then: [Fann]"))
    expect(bench.page.locator(".row-problem.alarm")).to_contain_text("did you mean 'Fan'?")
    expect(bench.part("rungs/1/then/0")).to_have_class(re.compile("has-error"))
    expect(bench.page.get_by_role("button", name="Save", exact=True)).to_be_disabled()
    bench.page.get_by_role("button", name=re.compile("no variable named 'Fann'")).click()
    expect(bench.yaml).to_be_focused()
    bench.keys("[")
    expect(bench.page.locator(".sheet.outdated")).to_be_visible()
    bench.keys("<Backspace>", "not Fan")
    expect(bench.part("rungs/1/then/0")).to_have_class(re.compile("coil inverted"))
    bench.keys("<Control+s>")
    expect(bench.page.locator(".toast")).to_contain_text("Saved")
    assert bench.logic.read_text() == LOGIC.replace("then: [Fan]", "then: [not Fan]")
    assert not bench.rig.io.output("Fan")


def follow_the_disk_until_it_conflicts_with_the_draft(bench):
    write_atomically(bench.logic, first := f"# Theirs\n{LOGIC}")
    bench.expect_text(first)
    bench.invert("rungs/2/when/0", mine := f"# Theirs\n{FALLING}")
    second = f"# Theirs again\n{LOGIC}"

    def overtake(save):
        """Were the file changed any sooner, the page might notice, and not try to save."""
        write_atomically(bench.logic, second)
        save.continue_()

    bench.page.route("**/ladder/save", overtake)
    bench.keys("<Control+s>")
    expect(bench.page.locator(".toast.alarm")).to_contain_text("has changed on disk")
    expect(bench.button("Save")).to_be_disabled()
    assert bench.logic.read_text() == second
    bench.press("Load it from disk")
    bench.expect_text(second)
    bench.press("Undo")
    bench.expect_text(mine)


def test_the_problems_follow_files_that_are_not_shown(bench):
    bench.edit()
    break_a_block_on_disk(bench)
    bench.press("Undo")
    bench.expect_text(LOGIC)
    see_the_io_maps_problems_before_save_and_in_the_review(bench)


def break_a_block_on_disk(bench):
    bench.invert("rungs/2/when/0", FALLING)
    with bench.changing(bench.rig.path.with_name("latch.yaml"), "Drop", "Release"):
        expect(bench.problems).to_contain_text("'Drop'")
        expect(bench.button("Review and apply…")).to_be_disabled()
    expect(bench.problems).not_to_contain_text("'Drop'")
    bench.expect_text(FALLING)


def see_the_io_maps_problems_before_save_and_in_the_review(bench):
    bench.click("rungs/2/when/0")
    bench.keys("c", "Jam", "<ArrowDown>", "<Enter>")
    expect(bench.problems).to_contain_text(re.compile("inputs are not mapped.*: Jam"))
    bench.press("Review and apply…")
    expect(bench.dialog).to_contain_text(re.compile("inputs are not mapped.*: Jam"))
    bench.press("Cancel")
    io_map = bench.rig.path.with_name("conveyor_io.yaml")
    with bench.changing(io_map, "outputs:", "unwired: [Jam]\noutputs:"):
        expect(bench.problems).not_to_contain_text("not mapped")

    bench.yaml.fill(LOGIC.replace("Fan", "Blower"))
    expect(bench.problems).to_contain_text(re.compile("'Fan'.*conveyor_io.yaml"))
    bench.press("Review and apply…")
    expect(bench.dialog).to_contain_text("cannot be applied")
    expect(bench.button("Save and apply")).to_have_count(0)
    bench.press("Close")
    bench.press("Save")
    expect(bench.dialog).to_contain_text("could not start")
    assert_accessible(bench.page)
    bench.press("Cancel")
    assert bench.logic.read_text() == LOGIC


def test_a_change_that_the_review_did_not_show_is_not_applied_unseen(bench):
    bench.edit()
    bench.invert("rungs/2/when/0", FALLING)
    with bench.changing(bench.rig.path, "RunOn: 8 s", "RunOn: 9 s"):
        bench.press("Review and apply…")
        bench.press("Save and apply")
        expect(bench.dialog.get_by_role("alert")).to_contain_text("parameter RunOn: 8 s -> 9 s")
        assert (bench.logic.read_text(), bench.rig.value("RunOn")) == (LOGIC, "8 s")
        bench.press("Save and apply")
        expect(bench.dialog).to_be_hidden()
        bench.rig.wait_for_value("RunOn", "9 s")


def test_shipped_logic_is_read_only_until_it_is_copied(bench):
    name = "logic/examples/conveyor.yaml"
    with bench.changing(bench.rig.path, "logic: logic.yaml", f"logic: builtin:{name}"):
        bench.edit()
        expect(bench.yaml).not_to_be_editable()
        bench.press("Make an editable copy")
        bench.dialog.get_by_role("button", name="Make an editable copy").click()
        expect(bench.yaml).to_be_editable()
        assert "logic: logic/Conveyor/examples/conveyor.yaml" in bench.rig.path.read_text()
        bench.expect_text(shipped(name).read_text())
