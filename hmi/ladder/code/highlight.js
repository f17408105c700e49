// The colours of Structured Text. Only comments and pragmas reach from one line into the next.

import { sharedEnds } from "../painting.js";

const LONGEST_COLOURED = 2000;
/** @param {string} text */
const wordsOf = (text) => new Set(text.split(/\s+/));

export const KEYWORDS = wordsOf(`IF THEN ELSIF ELSE END_IF CASE OF END_CASE FOR TO BY DO END_FOR
  WHILE END_WHILE REPEAT UNTIL END_REPEAT EXIT CONTINUE RETURN AND OR XOR NOT MOD
  PROGRAM END_PROGRAM FUNCTION END_FUNCTION FUNCTION_BLOCK END_FUNCTION_BLOCK TYPE END_TYPE
  STRUCT END_STRUCT CONFIGURATION END_CONFIGURATION RESOURCE END_RESOURCE TASK WITH
  VAR VAR_INPUT VAR_OUTPUT VAR_IN_OUT VAR_TEMP VAR_EXTERNAL VAR_GLOBAL END_VAR
  CONSTANT RETAIN NON_RETAIN PERSISTENT AT ARRAY`);
const TYPES = wordsOf(`BOOL SINT INT DINT LINT USINT UINT UDINT ULINT BYTE WORD DWORD LWORD
  REAL LREAL TIME DATE TOD TIME_OF_DAY DT DATE_AND_TIME STRING WSTRING`);

const LETTER = String.raw`[\p{L}\p{M}\p{N}_]`;
const STRING = String.raw`'(?:[^'$]|\$.)*'?|"(?:[^"$]|\$.)*"?`;
const TOKEN = new RegExp(
  [
    String.raw`(?<opening>\(\*|/\*|\{)`,
    "(?<comment>//.*)",
    `(?<string>${STRING})`,
    String.raw`(?<literal>(?:D|DATE|DT|DATE_AND_TIME|TOD|TIME_OF_DAY)#[\d:.-]+|%[IQMX][\w.*]*` +
      String.raw`|(?:${LETTER}+#[+-]?|\d)(?:${LETTER}|#|\.(?!\.)|(?<=\de)[+-])*)`,
    `(?<word>${LETTER}+)`,
  ].join("|"),
  "giu",
);
/** @type {Record<string, RegExp>} */
const MARKS_INSIDE = { "(*": /\(\*|\*\)/g, "/*": /\*\//g, "{": /\}/g };
const MAY_OPEN = /\(\*|\/\*|\{/;

/** @typedef {{ opening: string, depth: number } | null} Aside A comment or a pragma, still open. */

/**
 * The marks of one line, and what is still open at its end.
 * @param {string} text
 * @param {Aside} aside What was open at its start.
 */
function scan(text, aside) {
  /** @type {Ladder.Mark[]} */
  const marks = [];
  let [start, at] = [0, 0];
  for (;;) {
    if (aside) {
      const name = aside.opening === "{" ? "pragma" : "comment";
      [at, aside] = skipAside(text, at, aside);
      marks.push({ name, start, end: at });
    }
    TOKEN.lastIndex = at;
    const found = aside ? null : TOKEN.exec(text);
    if (!found) return { marks, aside };
    [start, at] = [found.index, TOKEN.lastIndex];
    const name = kindOf(text, found);
    if (name === "opening") aside = { opening: found[0], depth: 1 };
    else if (name) marks.push({ name, start, end: at });
  }
}

/** @param {string} text @param {number} at @param {NonNullable<Aside>} aside @returns {[number, Aside]} */
function skipAside(text, at, { opening, depth }) {
  const pattern = MARKS_INSIDE[opening];
  pattern.lastIndex = at;
  for (let found = pattern.exec(text); found; found = pattern.exec(text)) {
    depth += found[0] === opening ? 1 : -1;
    if (!depth) return [pattern.lastIndex, null];
  }
  return [text.length, { opening, depth }];
}

/** @param {string} text @param {RegExpExecArray} found */
function kindOf(text, { groups = {}, index }) {
  if (!groups.word) return Object.keys(groups).find((name) => groups[name]);
  const word = groups.word.toUpperCase();
  if (text[index - 1] === "." && text[index - 2] !== ".") return undefined;
  if (word === "TRUE" || word === "FALSE") return "literal";
  if (KEYWORDS.has(word)) return "keyword";
  const isCalled = /^\s*\((?!\*)/.test(text.slice(index + groups.word.length).slice(0, 40));
  return TYPES.has(word) ? "type" : isCalled ? "call" : undefined;
}

/** A text as lines, which count from 1. Each is coloured only when it is asked for. */
export class Lines {
  /** @type {string[]} */
  all = [""];
  /**
   * What is open at the start of each line, as far down as is known.
   * @type {Aside[]}
   */
  #asides = [null];

  /** @param {string} text */
  set(text) {
    const lines = text.split("\n");
    const { head } = sharedEnds(this.all, lines);
    this.#asides.length = Math.min(this.#asides.length, head + 1);
    this.all = lines;
  }

  /** @param {number} line */
  marksOf(line) {
    const asides = this.#asides;
    while (asides.length < line) {
      const [text, aside] = [this.all[asides.length - 1], asides[asides.length - 1]];
      asides.push(aside || MAY_OPEN.test(text) ? scan(text, aside).aside : null);
    }
    return scan(this.all[line - 1].slice(0, LONGEST_COLOURED), asides[line - 1]).marks;
  }

  /** @param {number} line */
  offsetOf(line) {
    let offset = 0;
    for (let index = 0; index < line - 1; index += 1) offset += this.all[index].length + 1;
    return offset;
  }

  /**
   * The line that an offset is on, and its column from 0.
   * @param {number} offset
   */
  placeOf(offset) {
    let line = 1;
    for (; line < this.all.length && offset > this.all[line - 1].length; line += 1)
      offset -= this.all[line - 1].length + 1;
    return { line, column: offset };
  }
}
