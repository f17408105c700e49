// What the two text editors share. In each, a plain text area lies over a painted copy of its view.

import { h } from "../shell/dom.js";

const MOST_TYPED = 500;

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
 * Replace a stretch of the text, and put the caret after it. An `input` event may follow.
 * @param {HTMLTextAreaElement} area
 * @param {Ladder.Splice} splice
 */
export function spliceText(area, { start, end, text, staysSelected }) {
  // A browser lays the whole text out again after `setRangeText`, but not after a keystroke.
  if (area === document.activeElement && text.length + end - start < MOST_TYPED) {
    area.setSelectionRange(start, end);
    if (text || end > start) document.execCommand(text ? "insertText" : "delete", false, text);
  } else area.setRangeText(text, start, end, "end");
  if (staysSelected) area.setSelectionRange(start, start + text.length);
}

/**
 * The one stretch that makes `old` into `text`. It splits no character.
 * @param {string} old
 * @param {string} text
 * @returns {Ladder.Splice}
 */
export function spliceBetween(old, text) {
  let { head, tail } = sharedEnds(old, text);
  if (/[\ud800-\udbff]/.test(old[head - 1] ?? "")) head -= 1;
  if (/[\udc00-\udfff]/.test(old[old.length - tail] ?? "")) tail -= 1;
  return { start: head, end: old.length - tail, text: text.slice(head, text.length - tail) };
}

/**
 * Only the stretch that differs, so that the caret and the view stay.
 * @param {HTMLTextAreaElement} area
 * @param {string} text
 */
export function replaceText(area, text) {
  if (area.value === text) return;
  const { start, end, text: middle } = spliceBetween(area.value, text);
  area.setRangeText(middle, start, end, "end");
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
