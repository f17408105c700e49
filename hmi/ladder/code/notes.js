// What the server knows of the lines in view: their statements, names, values and problems.
//
// It speaks of the text that it last checked, while the user types on. So each line is looked up by
// the number that it had then, and a line that has changed since has no note.

import { sharedEnds } from "../painting.js";

const MARGIN_LINES = 80;
const MOST_LINES = 600;
const RETRY_MS = 2000;

/** The numbers that the lines of a text had in an earlier version of it. */
export class Earlier {
  #then;
  #now = /** @type {string[]} */ ([]);
  #ends = { head: 0, tail: 0 };

  /** @param {string} text */
  constructor(text) {
    this.#then = text.split("\n");
  }

  /**
   * 0 for a line between the first change and the last.
   * @param {string[]} now
   * @param {number} line
   */
  numberOf(now, line) {
    if (now !== this.#now) [this.#now, this.#ends] = [now, sharedEnds(this.#then, now)];
    const { head, tail } = this.#ends;
    return line <= head
      ? line
      : line > now.length - tail
        ? line + this.#then.length - now.length
        : 0;
  }
}

/**
 * One listing, as it is for the instances nearest to one.
 * @typedef {object} Edition
 * @property {object} subject
 * @property {Earlier} earlier
 * @property {Map<number, Ladder.Problem[]>} problems
 */

export class Notes {
  /** @type {Edition | null} */
  #edition = null;
  /** @type {(Ladder.LineNotes & { edition: Edition, first: number, last: number }) | null} */
  #known = null;
  #wanted = { first: 1, last: 1 };
  #isAsking = false;
  #workspace;
  #lines;
  #onNews;

  /**
   * @param {Ladder.Workspace} workspace
   * @param {import("./highlight.js").Lines} lines
   * @param {() => void} onNews
   */
  constructor(workspace, lines, onNews) {
    this.#workspace = workspace;
    this.#lines = lines;
    this.#onNews = onNews;
  }

  /** The versions of the logic whose power flow the notes point into. */
  get hashes() {
    return { own: this.#known?.hash, running: this.#known?.runningHash };
  }

  /**
   * Go on to the workspace's listing. Unless `afresh`, the old notes stay until new ones come.
   * @param {string} instance
   * @param {boolean} afresh
   */
  follow(instance, afresh) {
    const { listing, shown } = this.#workspace;
    const own = listing.problems?.filter(({ file }) => file === listing.file) ?? [];
    /** @type {Edition["problems"]} */
    const problems = new Map();
    for (const each of own) problems.set(each.line, [...(problems.get(each.line) ?? []), each]);
    const subject = { ...shown, instance };
    this.#edition = listing.code && { subject, problems, earlier: new Earlier(listing.text) };
    if (afresh) this.#known = null;
  }

  /** @param {number} line @returns {Ladder.LineNote | undefined} */
  at(line) {
    const known = this.#known;
    return known?.notes[known.edition.earlier.numberOf(this.#lines.all, line)];
  }

  /** @param {number} line */
  problemsAt(line) {
    const edition = this.#edition;
    return edition?.problems.get(edition.earlier.numberOf(this.#lines.all, line)) ?? [];
  }

  /**
   * Fetch the notes of these lines, unless they are known.
   * @param {number} first
   * @param {number} last
   */
  want(first, last) {
    this.#wanted = { first, last };
    if (!this.#isAsking) this.#fetchMissing();
  }

  /** One request at a time, each for what is in view by then, so fast scrolling skips ahead. */
  async #fetchMissing() {
    const [edition, known, { page }] = [this.#edition, this.#known, this.#workspace];
    if (!edition || page.signal.aborted) return;
    const [top, bottom] = [this.#wanted.first, this.#wanted.last].map(
      (line) => edition.earlier.numberOf(this.#lines.all, line) || line,
    );
    const first = Math.max(1, Math.min(top, bottom) - MARGIN_LINES);
    const count = Math.min(MOST_LINES, Math.max(top, bottom) + MARGIN_LINES - first);
    const last = first + count - 1;
    if (known?.edition === edition && known.first <= top && Math.min(bottom, last) <= known.last)
      return;
    this.#isAsking = true;
    const question = { ...edition.subject, first, count };
    const answer = await this.#workspace.askQuietly("lines", question).catch(() => null);
    if (!answer) await new Promise((resolve) => setTimeout(resolve, RETRY_MS));
    else if (edition === this.#edition) this.#known = { ...answer, edition, first, last };
    this.#isAsking = false;
    this.#onNews();
  }
}
