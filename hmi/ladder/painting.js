// What the two text editors share. In each, a plain text area lies over a painted copy of its view.

import { h } from "../shell/dom.js";

/**
 * How many items two sequences share at their start, and then how many more at their end.
 * @param {ArrayLike<string>} one
 * @param {ArrayLike<string>} other
 */
export function sharedEnds(one, other) {
  const shorter = Math.min(one.length, other.length);
  let [head, tail] = [0, 0];
  while (head < shorter && one[head] === other[head]) head += 1;
  while (tail < shorter - head && one[one.length - 1 - tail] === other[other.length - 1 - tail])
    tail += 1;
  return { head, tail };
}

/**
 * Only the stretch that differs, so that the caret and the view stay.
 * @param {HTMLTextAreaElement} area
 * @param {string} text
 */
export function replaceText(area, text) {
  const old = area.value;
  if (old === text) return;
  const { head, tail } = sharedEnds(old, text);
  area.setRangeText(text.slice(head, text.length - tail), head, old.length - tail, "end");
}

/**
 * The server counts characters, and JavaScript counts a rare kanji or an emoji as two.
 * @param {string} text
 * @param {number} characters
 */
export function indexIn(text, characters) {
  if (!/[\ud800-\udbff]/.test(text)) return characters;
  const all = [...text];
  return all.slice(0, characters).join("").length + Math.max(0, characters - all.length);
}

/** @param {string} text @param {Ladder.Problem} problem @returns {Ladder.Mark} */
export const underline = (text, { severity, column, length }) => ({
  name: severity,
  start: indexIn(text, column - 1),
  end: indexIn(text, column - 1 + Math.max(length, 1)),
});

/**
 * A line as spans, each with the names of the marks that cover it as its classes.
 * @param {string} text
 * @param {Ladder.Mark[]} marks
 */
export function paintedLine(text, marks) {
  const cuts = [...new Set([0, text.length, ...marks.flatMap(({ start, end }) => [start, end])])]
    .filter((cut) => cut <= text.length)
    .sort((one, other) => one - other);
  return cuts.slice(1).map((end, index) => {
    const names = marks
      .filter((mark) => mark.start <= cuts[index] && end <= mark.end)
      .map(({ name }) => name);
    return h("span", { class: names.join(" ") }, text.slice(cuts[index], end));
  });
}
