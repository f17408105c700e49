// What Enter, Tab and Ctrl+/ do to the text. Each gives the stretch to replace, and its new text.

const OPENS =
  /(\b(THEN|ELSE|DO|OF|REPEAT|STRUCT|VAR(_\w+)?(\s+(CONSTANT|RETAIN))?)|:)\s*(\/\/.*|\(\*.*\*\)\s*)?$/i;
const USUAL_STEP = "    ";

/**
 * One level of indentation, as the file has it.
 * @param {string} text
 */
const stepOf = (text) => text.match(/^(\t| {2,8})(?=\S)/m)?.[1] ?? USUAL_STEP;

/** @param {string} text @param {number} offset */
const lineStart = (text, offset) => (offset ? text.lastIndexOf("\n", offset - 1) + 1 : 0);

/** @param {Ladder.Selection} selection @returns {Ladder.Splice} */
export function newLine({ text, start, end }) {
  const before = text.slice(lineStart(text, start), start);
  const [margin = ""] = before.match(/^[ \t]*/) ?? [];
  return { start, end, text: `\n${margin}${OPENS.test(before) ? stepOf(text) : ""}` };
}

/** @param {Ladder.Selection} selection @returns {Ladder.Splice} */
export function indent(selection) {
  const { text, start, end } = selection;
  const step = stepOf(text);
  if (start === end) return { start, end, text: step };
  return changeLines(selection, (lines) => lines.map((line) => line && step + line));
}

/** @param {Ladder.Selection} selection */
export function outdent(selection) {
  const margin = new RegExp(`^(\t| {1,${stepOf(selection.text).length}})`);
  return changeLines(selection, (lines) => lines.map((line) => line.replace(margin, "")));
}

/** @param {Ladder.Selection} selection */
export function toggleComment(selection) {
  return changeLines(selection, (lines) => {
    const isOut = lines.every((line) => /^\s*(\/\/|$)/.test(line));
    return lines.map((line) =>
      isOut ? line.replace(/\/\/ ?/, "") : line.replace(/^(\s*)(?=\S)/, "$1// "),
    );
  });
}

/**
 * @param {Ladder.Selection} selection
 * @param {(lines: string[]) => string[]} change
 * @returns {Ladder.Splice}
 */
function changeLines({ text, start, end }, change) {
  const first = lineStart(text, start);
  // A selection that ends at the start of a line does not include that line.
  const last = `${text}\n`.indexOf("\n", end > start ? end - 1 : end);
  const changed = change(text.slice(first, last).split("\n")).join("\n");
  return { start: first, end: last, text: changed, staysSelected: end > start };
}
