// The painted lines: each with its number, its coloured text, and its values or its problem.

import { h } from "../../shell/dom.js";
import { t } from "../../shell/i18n.js";
import { indexIn, paintedLine, underline } from "../painting.js";
import { toneOf, wordsOf } from "../problems.js";
import { outcomeOf, shownValues } from "./live.js";

/**
 * All that is painted on a line.
 * @param {{ line: number, text: string, colours: Ladder.Mark[] }} written
 * @param {Ladder.LineNote | undefined} note
 * @param {Ladder.Problem[]} problems
 * @param {Ladder.Scan} scan
 */
export function describeRow({ line, text, colours }, note, problems, scan) {
  /** @param {string} name @param {{ start: number, end: number }} stretch */
  const mark = (name, { start, end }) => ({
    name,
    start: indexIn(text, start),
    end: indexIn(text, end),
  });
  const steps = note?.steps.map((step) => mark(outcomeOf(step, scan), step)) ?? [];
  const links = note?.names.filter(({ opens }) => opens !== null) ?? [];
  const outcomes = steps.map(({ name }) => name);
  return {
    line,
    text,
    marks: [
      ...colours,
      ...steps.filter(({ name }) => name === "idle"),
      ...links.map((name) => mark("link", name)),
      ...problems.map((problem) => underline(text, problem)),
    ],
    outcome: ["failed", "ran", "idle"].find((each) => outcomes.includes(each)) ?? "",
    values: note?.values.flatMap((watched) => shownValues(watched, scan)) ?? [],
    heading: note?.heads ? note.instance : null,
    problem: problems.at(0),
  };
}

/** @param {Ladder.ShownValue} value */
export const valueChip = ({ label, text, kind }) =>
  h("span", { class: `code-value ${kind}` }, h("i", label), " ", h("b", text), " ");

/** @param {ReturnType<typeof describeRow>} row */
function rowElement({ line, text, marks, outcome, values, heading, problem }) {
  const isFunction = heading?.endsWith("()");
  const title = heading && (isFunction ? t("ladder.code.function") : heading);
  // An error takes the place of the values. A warning may be there for good, so it follows them.
  const beside = [
    title && h("span", { class: isFunction ? "code-remark" : "code-instance" }, title),
    problem?.severity !== "error" && values.map(valueChip),
    problem && h("span", { class: `code-problem ${toneOf(problem)}` }, wordsOf(problem)),
  ];
  return h(
    "div",
    { class: `code-row ${outcome}`, "data-line": line },
    h("span", { class: `code-number ${problem?.severity ?? ""}` }, line),
    h("span", { class: "code-text" }, h("span", paintedLine(text, marks))),
    h("span", { class: "code-beside" }, beside),
  );
}

/** Draws a line again only when something on it has changed. */
export class Rows {
  element = h("div", { class: "code-rows" });
  /** @type {Map<number, { key: string, element: HTMLElement }>} */
  #drawn = new Map();

  /** @param {ReturnType<typeof describeRow>[]} rows @param {number} current The caret's line. */
  show(rows, current) {
    const earlier = this.#drawn;
    this.#drawn = new Map();
    for (const row of rows) {
      const [key, old] = [JSON.stringify(row), earlier.get(row.line)];
      const element = old?.key === key ? old.element : rowElement(row);
      element.classList.toggle("current", row.line === current);
      if (old && old.element !== element) old.element.replaceWith(element);
      this.#drawn.set(row.line, { key, element });
    }
    if (earlier.size !== rows.length || rows.some(({ line }) => !earlier.has(line)))
      this.element.replaceChildren(...[...this.#drawn.values()].map(({ element }) => element));
  }

  /**
   * Where a character of a line in view is, in the window.
   * @param {number} line
   * @param {number} column
   */
  boxOf(line, column) {
    const row = this.#drawn.get(line)?.element;
    for (const span of row?.querySelectorAll(".code-text > span > span") ?? []) {
      const node = /** @type {Text} */ (span.firstChild);
      if (column <= node.length) {
        const range = document.createRange();
        range.setStart(node, column);
        return range.getBoundingClientRect();
      }
      column -= node.length;
    }
    return undefined;
  }
}
