import "./browser.js";
import assert from "node:assert/strict";
import { test } from "node:test";
import { Lines } from "../../hmi/ladder/code/highlight.js";
import { outcomeOf, shownValues } from "../../hmi/ladder/code/live.js";
import { Earlier } from "../../hmi/ladder/code/notes.js";
import { describeRow, Rows } from "../../hmi/ladder/code/rows.js";
import { offersAt } from "../../hmi/ladder/code/suggestions.js";
import { indent, newLine, outdent, toggleComment } from "../../hmi/ladder/code/typing.js";
import { spliceBetween } from "../../hmi/ladder/painting.js";
import { formatValue } from "../../hmi/shell/format.js";
import { forcedValue } from "../../hmi/views/panel.js";

function coloured(text, line = 1, lines = new Lines()) {
  lines.set(text);
  return lines.marksOf(line).map((m) => `${m.name} ${lines.all[line - 1].slice(m.start, m.end)}`);
}
const scanOf = (values, more) => ({
  flow: null,
  readings: Object.fromEntries(
    Object.entries(values).map(([name, value]) => [name, { value, quality: "good" }]),
  ),
  ...more,
});
const watched = (more) => ({ label: "x", name: "x", type: "INT", bit: null, by: null, ...more });

test("words, literals and strings are coloured, but not what only looks like them", () => {
  assert.deepEqual(coloured("if a.Type > 1..1.5e-3 then s := 'it$'s (* //'; F(T#1s); // end_if"), [
    ...["keyword if", "literal 1", "literal 1.5e-3", "keyword then", "string 'it$'s (* //'"],
    ...["call F", "literal T#1s", "comment // end_if"],
  ]);
});

test("a comment nests and reaches over lines, until an edit above closes it", () => {
  const lines = new Lines();
  const text = "(* a (* b *)\nIF\n*) {x\n} IF";
  assert.deepEqual(coloured(text, 2, lines), ["comment IF"]);
  assert.deepEqual(coloured(text, 4, lines), ["pragma }", "keyword IF"]);
  assert.deepEqual(coloured(text.replace("a", "*)"), 2, lines), ["keyword IF"]);
});

test("while the user types, a line keeps its notes only if it is unchanged", () => {
  const [earlier, now] = [new Earlier("a\nb\nc"), ["a", "B", "new", "c"]];
  assert.deepEqual(
    [1, 2, 3, 4].map((line) => earlier.numberOf(now, line)),
    [1, 0, 0, 3],
  );
});

test("an undo replaces whole characters", () => {
  assert.deepEqual(spliceBetween("a😀b", "a😁b"), { start: 1, end: 3, text: "😁" });
});

test("a statement is shown as idle only when its flow is known", () => {
  const flow = Uint8Array.of(0, 1, 7);
  const of = (live, scan = { flow }) => outcomeOf({ live, flow: 2, is_test: true }, scan);
  assert.deepEqual([of(0), of(1), of(2), of(null), of(3)], ["idle", "failed", "ran", "", ""]);
  assert.deepEqual([of(0, { flow: null }), of(0, { flow, isTrial: true })], ["", "ran"]);
});

test("a bit, and an item picked by its index, show their own values", () => {
  const text = (value, values) => shownValues(watched(value), scanOf(values))[0]?.text;
  assert.equal(text({ bit: 63 }, { x: "9223372036854775808" }), "TRUE");
  assert.equal(text({ bit: 2 }, { x: 8 }), "FALSE");
  const picked = { by: "i", choices: { 1: "x[1]", 2: "x[2]" }, unit: "m" };
  assert.equal(text(picked, { i: 2, "x[1]": 5, "x[2]": 6 }), "6 m");
  assert.equal(text(picked, { i: 3, "x[1]": 5, "x[2]": 6 }), undefined);
});

test("a row keeps users' text as text, and underlines by characters", () => {
  const [rows, text] = [new Rows(), "(*𠮷<b>*) Fun := 1;"];
  const note = { steps: [], names: [], values: [watched({ type: "STRING[9]" })] };
  const problem = { severity: "warning", column: 10, length: 3, message: "<i>no</i>" };
  rows.show(
    [describeRow({ line: 1, text, colours: [] }, note, [problem], scanOf({ x: "<img>" }))],
    1,
  );
  assert.equal(rows.element.querySelector(".code-text .warning").textContent, "Fun");
  assert.equal(rows.element.querySelector(".code-text").textContent, text);
  assert.equal(rows.element.querySelector(".code-beside").textContent, "x '<img>' <i>no</i>");
});

test("Enter, Tab and Ctrl+/ follow the file's own indentation", () => {
  const after = (change, marked) => {
    const [start, end] = [marked.indexOf("["), marked.indexOf("]") - 1];
    const text = marked.replace(/[[\]]/g, "");
    const splice = change({ text, start, end });
    return text.slice(0, splice.start) + splice.text + text.slice(splice.end);
  };
  assert.equal(after(newLine, "\tIF a THEN // why[]"), "\tIF a THEN // why\n\t\t");
  assert.equal(after(newLine, "  a := 1;[]"), "  a := 1;\n  ");
  assert.equal(after(indent, "[a\n  b\n]c"), "  a\n    b\nc");
  assert.equal(after(outdent, "  a\n    [b]"), "  a\n  b");
  assert.equal(after(toggleComment, "[a\n\n  b]"), "// a\n\n  // b");
  assert.equal(after(toggleComment, "[]// a\n// b"), "a\n// b");
});

test("the names that are offered are those of the unit, and the globals", () => {
  const unit = (line, name) => ({ line, variables: [{ name, type: "TON" }] });
  const types = {
    enums: {},
    functions: { Wave: [] },
    blocks: { TON: [{ name: "ET" }] },
    globals: [{ name: "Water" }],
  };
  const listing = { types, code: { units: [unit(1, "Wait"), unit(9, "Watch")] } };
  const names = (line, before) => offersAt(listing, line, before).map(({ name }) => name);
  assert.deepEqual(names(10, "x := wa"), ["Watch", "Water", "Wave"]);
  assert.deepEqual(names(2, "x := Wait."), ["ET"]);
});

test("strings, dates and forced enums are shown as they are typed", () => {
  const ms = Date.UTC(2026, 3, 1, 14, 30, 0, 250);
  assert.equal(formatValue(ms, "DT"), "2026-04-01-14:30:00.250");
  assert.equal(formatValue(Date.UTC(1969, 11, 31), "DATE"), "1969-12-31");
  assert.equal(formatValue(3_600_000, "TOD"), "01:00:00");
  assert.equal(formatValue("", "STRING[80]"), "''");
  assert.equal(forcedValue({ value: 20 }, { members: ["A", "B"], numbers: [10, 20] }), "B");
  assert.equal(forcedValue({ value: 1 }, { members: [], numbers: [], unit: "m" }), "1 m");
});
