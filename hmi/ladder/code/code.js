// A file of Structured Text, live or under edit, with each line's values beside it.
//
// A plain text area holds the whole file and takes the keys. Its own letters are invisible. Only
// the lines in view are painted beneath it, and only their variables are watched, so the length of
// the file costs little.

import { h } from "../../shell/dom.js";
import { t } from "../../shell/i18n.js";
import { indexIn, replaceText, spliceBetween, spliceText } from "../painting.js";
import { lineOf } from "../parts.js";
import { Lines } from "./highlight.js";
import { namesFor } from "./live.js";
import { Notes } from "./notes.js";
import { describeRow, Rows } from "./rows.js";

const NOT_CODE = ["comment", "pragma", "string"];
const WORD = /[\p{L}_][\p{L}\p{M}\p{N}_]*/gu;

export class Code {
  area = h("textarea", {
    wrap: "off",
    spellcheck: "false",
    autocapitalize: "none",
    autocomplete: "off",
    "aria-label": t("ladder.code.text"),
  });
  /**
   * The variables that the lines in view need, as the controller knows them.
   * @type {string[]}
   */
  names = [];
  onDrawn = () => {};
  /** @type {(current: ReturnType<typeof describeRow>) => void} */
  onPainted = () => {};
  #lines = new Lines();
  #rows = new Rows();
  #text = "";
  #place = { line: 1, column: 0 };
  /** The instance that was last opened. Each other unit shows the one most closely related. */
  #near = "";
  /** @type {Ladder.State & { isTrial: boolean }} */
  #state = { flow: new Uint8Array(), hash: null, readings: {}, isTrial: false };
  #frame = 0;
  #isSplicing = false;
  #workspace;

  /** @param {Ladder.Workspace} workspace */
  constructor(workspace) {
    this.#workspace = workspace;
    const painted = h("div", { class: "code-paint", "aria-hidden": "true" }, this.#rows.element);
    this.element = h("div", { class: "code" }, painted, this.area);
    this.notes = new Notes(workspace, this.#lines, () => workspace.isText && this.followCaret());
    this.area.onscroll = () => this.#paint();
    new ResizeObserver(() => this.#paint()).observe(this.area);
    workspace.on("listing", (news) => this.#show(news));
    workspace.on("typed", () => this.#followDraft());
    workspace.on("selection", (by) => {
      const line = lineOf(workspace.selected);
      if (workspace.isText && line && ["open", "jump"].includes(by)) this.goTo({ line });
    });
  }

  get isWritable() {
    const { editing, listing } = this.#workspace;
    return editing && listing.editable;
  }

  get topRow() {
    return `lines/${this.#inView().first}`;
  }

  /** Where the caret is, and what is named there. */
  get caret() {
    const { line, column } = this.#place;
    const [text, note] = [this.#lines.all[line - 1], this.notes.at(line)];
    /** @param {number} start @param {number} end */
    const holds = (start, end) => start <= column && column <= end;
    const marks = this.#lines.marksOf(line);
    const kind = marks.findLast(({ start, end }) => start < column && column <= end)?.name ?? "";
    const word = [...text.matchAll(WORD)].find(({ index, 0: w }) => holds(index, index + w.length));
    const isPlain = !marks.some(({ name, start, end }) => name !== "call" && holds(start, end));
    return {
      line,
      before: text.slice(0, column),
      isInCode: !NOT_CODE.includes(kind),
      word: isPlain ? (word?.[0] ?? "") : "",
      // The last, since a name in an index follows that of its array.
      name: note?.names.findLast(({ start, end }) =>
        holds(indexIn(text, start), indexIn(text, end)),
      ),
      instance: note?.instance ?? null,
    };
  }

  focus() {
    this.area.focus({ preventScroll: true });
  }

  /** @param {number} line @param {number} column */
  boxOf(line, column) {
    this.#paint();
    return this.#rows.boxOf(line, column);
  }

  /**
   * Select some characters, or else put the caret where the line's text starts.
   * @param {{ line: number, column?: number, length?: number }} place
   */
  goTo({ line: wanted, column, length = 0 }) {
    const line = Math.min(Math.max(wanted, 1), this.#lines.all.length);
    const text = this.#lines.all[line - 1];
    const from = column ? column - 1 : Math.max(0, text.search(/\S/));
    const [start, end] = [from, from + length].map(
      (each) => this.#lines.offsetOf(line) + Math.min(indexIn(text, each), text.length),
    );
    this.area.setSelectionRange(start, end);
    this.#reveal(line, true);
    this.followCaret();
  }

  /** Make the caret's line the selection, and the instance that it shows the workspace's. */
  followCaret() {
    const { selectionStart, selectionEnd, selectionDirection } = this.area;
    const offset = selectionDirection === "backward" ? selectionStart : selectionEnd;
    this.#place = this.#lines.placeOf(offset);
    const [workspace, { line }] = [this.#workspace, this.#place];
    const instance = this.notes.at(line)?.instance ?? workspace.instance;
    if (workspace.selected !== `lines/${line}` || instance !== workspace.instance)
      workspace.select(`lines/${line}`, { by: "text", instance });
    this.#paintSoon();
  }

  /** @param {Ladder.Splice} change */
  splice(change) {
    this.#spliceQuietly(change);
    this.takeTyping();
  }

  /**
   * Pass on what the text area now holds, or take it back if it may not be changed.
   * Gives whether that was the user's own typing.
   */
  takeTyping() {
    if (this.#isSplicing) return false;
    if (!this.isWritable) {
      replaceText(this.area, this.#text);
      return false;
    }
    this.#setText(this.area.value);
    this.#workspace.type(this.#text);
    this.followCaret();
    this.#reveal(this.#place.line, false);
    return true;
  }

  /**
   * Show the controller's latest scan, or a trial's.
   * @param {Ladder.State} state
   * @param {boolean} isTrial
   */
  showScan(state, isTrial) {
    this.#state = { ...state, isTrial };
    this.#paintSoon();
  }

  #paintSoon() {
    this.#frame ||= requestAnimationFrame(() => {
      this.#frame = 0;
      this.#paint();
    });
  }

  /** @param {Ladder.Shown} shown */
  #show({ isAnother, isOpened, top }) {
    const { isText, instance } = this.#workspace;
    const near = isOpened || isAnother ? (instance ?? "") : this.#near;
    this.notes.follow(near, isAnother || near !== this.#near);
    this.#near = near;
    if (!isText) return;
    this.area.setAttribute("aria-readonly", String(!this.isWritable));
    this.area.inputMode = this.isWritable ? "text" : "none";
    if (isAnother) {
      this.#setText(this.#wantedText);
      this.area.value = this.#text;
      this.area.scrollTo(0, 0);
    }
    this.#followDraft();
    if (isAnother) this.goTo({ line: lineOf(this.#workspace.selected) });
    if (lineOf(top)) this.area.scrollTop = (lineOf(top) - 1) * this.#linePx;
    this.#paint();
  }

  get #wantedText() {
    const { editing, listing, draft } = this.#workspace;
    return (editing ? draft.text(listing.file) : undefined) ?? listing.text;
  }

  /** After an undo, say. The caret goes to what has changed, but not in the live view. */
  #followDraft() {
    if (!this.#workspace.isText || this.#wantedText === this.#text) return;
    const { line } = this.#place;
    this.#setText(this.#wantedText);
    this.#spliceQuietly(spliceBetween(this.area.value, this.#text));
    if (!this.#workspace.editing) return this.goTo({ line });
    this.followCaret();
    this.#reveal(this.#place.line, true);
  }

  /** @param {Ladder.Splice} change */
  #spliceQuietly(change) {
    this.#isSplicing = true;
    spliceText(this.area, change);
    this.#isSplicing = false;
  }

  /** @param {string} text */
  #setText(text) {
    this.#text = text;
    this.#lines.set(text);
    this.#place = { line: Math.min(this.#place.line, this.#lines.all.length), column: 0 };
  }

  get #linePx() {
    return Number.parseFloat(getComputedStyle(this.area).lineHeight) || 1;
  }

  #inView() {
    const [{ scrollTop, clientHeight }, linePx] = [this.area, this.#linePx];
    const count = this.#lines.all.length;
    const first = Math.min(count, Math.floor(Math.max(0, scrollTop) / linePx) + 1);
    return { first, last: Math.min(count, first + Math.ceil(clientHeight / linePx)) };
  }

  /** @param {number} line @param {boolean} isFar Whether to show what is around it too. */
  #reveal(line, isFar) {
    const [{ area }, linePx] = [this, this.#linePx];
    const [top, room] = [(line - 1) * linePx, area.clientHeight - linePx];
    const nearest = Math.min(top, Math.max(area.scrollTop, top - room));
    const isLow = top - area.scrollTop > room * 0.8;
    const isMoved = nearest !== area.scrollTop || isLow;
    area.scrollTop = isFar && isMoved ? top - Math.floor(room / 4 / linePx) * linePx : nearest;
  }

  /** @param {number} line */
  #describe(line) {
    const { flow, hash, readings, isTrial } = this.#state;
    const { own, running } = this.notes.hashes;
    // Flow bytes mean something only for the very logic that made them.
    const isKnown = hash === (isTrial ? own : running);
    const scan = {
      flow: isKnown ? flow : null,
      readings,
      isTrial,
      isDraft: this.#workspace.editing,
    };
    const written = { line, text: this.#lines.all[line - 1], colours: this.#lines.marksOf(line) };
    return describeRow(written, this.notes.at(line), this.notes.problemsAt(line), scan);
  }

  #paint() {
    if (!this.#workspace.isText || !this.area.clientHeight) return;
    const [{ first, last }, { scrollTop, scrollLeft }] = [this.#inView(), this.area];
    const lines = Array.from({ length: last - first + 1 }, (_, index) => first + index);
    const { style } = this.#rows.element;
    style.translate = `0 ${(first - 1) * this.#linePx - scrollTop}px`;
    style.setProperty("--scrolled", `${-scrollLeft}px`);
    this.#rows.show(
      lines.map((line) => this.#describe(line)),
      this.#place.line,
    );
    this.onPainted(this.#describe(this.#place.line));
    this.notes.want(first, last);
    const watched = [this.#place.line, ...lines].flatMap(
      (line) => this.notes.at(line)?.values ?? [],
    );
    const names = [...new Set(namesFor(watched))].sort();
    if (names.join() === this.names.join()) return;
    this.names = names;
    this.onDrawn();
  }
}
