// The scrolling diagram.
//
// A file may have thousands of rungs, and the server draws each as SVG. So the sheet keeps an empty
// row for every rung, and asks for the drawings of only those in or near view. An edition is one
// listing at one width. Each row remembers the edition that it shows, so an answer that arrives
// after the next edit or resize is dropped, and the old drawing stays until the new one is there.
// A row's height is not known until it is drawn, so the sheet corrects the scroll position to keep
// what the user looks at still.

import { fill, h } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { beside, partAt, rowOf, rowsOf } from "./parts.js";
import { rowProblem } from "./problems.js";

const COLUMN_PX = 8;
const [LEAST_COLUMNS, MOST_COLUMNS] = [44, 150];
const MARGIN_PX = 16;
const NEAR_PX = 400;
const ROWS_AT_ONCE = 60;
const RESIZE_PAUSE_MS = 120;
const RETRY_MS = 2000;

/** @typedef {{ subject: object | null, columns: number }} Edition */
/** @typedef {HTMLElement & { dataset: { row: string } }} Row `dataset.row` is its address. */

/** @param {Element} list */
const rowsIn = (list) => /** @type {Row[]} */ ([...list.children]);

export class Sheet {
  element = h("div", {
    class: "sheet",
    tabindex: 0,
    role: "application",
    "aria-label": t("ladder.diagram"),
  });
  /** Marks the selection. It is also what a finger drags, since SVG cannot keep a touch. */
  cursor = h("div", { class: "cursor", hidden: true });
  onDrawn = () => {};
  #heading = h("div", { class: "sheet-heading" });
  /** @type {Record<string, HTMLElement>} */
  #lists = { rungs: h("div"), always: h("div") };
  #alwaysHeading = h("h2", { class: "sheet-heading" }, t("ladder.always"));
  #empty = h("p", { class: "empty" }, t("ladder.no_rungs"));
  /** @type {Set<Row>} */
  #near = new Set();
  /** @type {WeakMap<Row, Edition | null>} */
  #drawn = new WeakMap();
  /** @type {Map<string, Ladder.Problem[]>} */
  #problems = new Map();
  /** @type {Edition | null} */
  #edition = null;
  /** @type {Promise<unknown>} */
  #drawing = Promise.resolve();
  #workspace;
  #observer;

  /** @param {Ladder.Workspace} workspace */
  constructor(workspace) {
    this.#workspace = workspace;
    const { rungs, always } = this.#lists;
    this.paper = h(
      "div",
      { class: "paper" },
      this.#heading,
      rungs,
      this.#empty,
      this.#alwaysHeading,
      always,
      this.cursor,
    );
    this.element.append(this.paper);
    const margin = { root: this.element, rootMargin: `${NEAR_PX}px 4000px` };
    this.#observer = new IntersectionObserver((entries) => this.#noteNear(entries), margin);
    /** @type {Timer} */
    let pause;
    new ResizeObserver(() => {
      clearTimeout(pause);
      pause = setTimeout(() => this.#fitWidth(), RESIZE_PAUSE_MS);
    }).observe(this.element);
    workspace.on("listing", (news) => this.#show(news));
    workspace.on("selection", (by) => this.#showSelection(by));
  }

  get columns() {
    const fitting = Math.floor((this.element.clientWidth - MARGIN_PX) / COLUMN_PX);
    return Math.max(LEAST_COLUMNS, Math.min(MOST_COLUMNS, fitting));
  }

  get topRow() {
    return this.#inView()[0]?.dataset.row;
  }

  /** The rows whose drawing is of the present listing. */
  get drawnRows() {
    return [...this.#near].filter((row) => this.#drawn.get(row) === this.#edition);
  }

  focus() {
    this.element.focus({ preventScroll: true });
  }

  /** @param {string} address */
  row(address) {
    const [list, index] = address.split("/");
    return /** @type {Row | undefined} */ (this.#lists[list]?.children[Number(index)]);
  }

  /** @param {string} address */
  figure(address) {
    return this.row(address)?.querySelector(`[data-address="${CSS.escape(address)}"]`);
  }

  /**
   * Where a part is in the window.
   * @param {string} address
   */
  boxOf(address) {
    const target = this.figure(address)?.querySelector(":scope > .target");
    return (
      target ?? (address === rowOf(address) ? this.row(address) : null)
    )?.getBoundingClientRect();
  }

  /** @param {Ladder.Shown} shown */
  async #show({ isAnother, earlier, top }) {
    const { diagram, lastDiagram, problems, file, checked } = this.#workspace.listing;
    this.element.classList.toggle("outdated", Boolean(lastDiagram));
    if (lastDiagram) return;
    const { name = "", doc, rungs = [], always = [] } = diagram ?? {};
    fill(this.#heading, h("h2", name), doc && h("p", doc));
    this.#empty.hidden = rungs.length > 0;
    this.#alwaysHeading.hidden = always.length === 0;
    const placed = problems?.filter((each) => each.file === file && each.at) ?? [];
    this.#problems = Map.groupBy(placed, ({ at }) => rowOf(at ?? ""));
    if (isAnother) this.element.scrollTo(0, 0);
    this.#fillList("rungs", rungs, isAnother);
    this.#fillList("always", always, isAnother);
    const drawn = this.drawnRows;
    this.#edition = { subject: this.#workspace.shown, columns: this.columns };
    if (checked === false && earlier?.outline) this.#keepUnchanged(drawn, earlier);
    if (top) this.#scrollTo(this.row(top), "start");
    await this.#draw();
  }

  /**
   * Until a draft is checked its drawings have no power flow, so those that still fit stay.
   * @param {Row[]} rows
   * @param {Ladder.Listing} earlier
   */
  #keepUnchanged(rows, earlier) {
    const { listing } = this.#workspace;
    for (const row of rows) {
      const [list, index] = row.dataset.row.split("/");
      const [before, now] = [earlier, listing].map(({ outline }) =>
        JSON.stringify(rowsOf(outline, list)[Number(index)]),
      );
      if (before !== now || row.querySelector(".row-problem")) continue;
      this.#drawn.set(row, this.#edition);
      if (list === "rungs") listing.likeness[Number(index)] = earlier.likeness[Number(index)];
    }
  }

  /** @param {Row | undefined} row @param {ScrollLogicalPosition} block */
  #scrollTo(row, block) {
    if (!row) return;
    const [box, view] = [row, this.element].map((each) => each.getBoundingClientRect());
    if (block === "start") this.element.scrollTop += box.top - view.top;
    else row.scrollIntoView({ block });
    this.#near.add(row);
  }

  /** The rows that can be seen, from the top. */
  #inView() {
    const view = this.element.getBoundingClientRect();
    return [...this.#near]
      .map((row) => ({ row, box: row.getBoundingClientRect() }))
      .filter(({ box }) => box.bottom > view.top + 1 && box.top < view.bottom)
      .sort((one, other) => one.box.top - other.box.top)
      .map(({ row }) => row);
  }

  /**
   * A row's height is a guess until it is drawn. What the user looks at must not move for that.
   * @param {() => void} change
   */
  #holdingStill(change) {
    const { selected } = this.#workspace;
    const inView = this.#inView();
    const anchor = inView.find((row) => row.dataset.row === rowOf(selected ?? "")) ?? inView[0];
    const before = anchor?.getBoundingClientRect().top;
    const isAtTop = this.element.scrollTop === 0 && anchor === inView[0];
    change();
    if (anchor && !isAtTop) this.element.scrollTop += anchor.getBoundingClientRect().top - before;
  }

  /** @param {Ladder.List} list @param {string[]} names @param {boolean} afresh */
  #fillList(list, names, afresh) {
    const holder = this.#lists[list];
    for (const row of rowsIn(holder).slice(afresh ? 0 : names.length)) {
      this.#observer.unobserve(row);
      this.#near.delete(row);
      row.remove();
    }
    const rows = [...holder.children];
    names.forEach((name, index) => {
      const row =
        rows[index] ??
        holder.appendChild(h("div", { class: "row", "data-row": `${list}/${index}` }));
      const title = `${list === "always" ? "A" : ""}${index + 1}  ${name}`;
      if (row.dataset.title !== title) row.dataset.title = title;
      if (!rows[index]) this.#observer.observe(row);
    });
  }

  #fitWidth() {
    if (!this.#edition || this.#workspace.isText || this.#edition.columns === this.columns) return;
    this.#edition = { ...this.#edition, columns: this.columns };
    this.#draw();
  }

  /** @param {IntersectionObserverEntry[]} entries */
  #noteNear(entries) {
    for (const { target, isIntersecting, boundingClientRect } of entries) {
      const row = /** @type {Row} */ (target);
      if (isIntersecting && row.isConnected) this.#near.add(row);
      else if (this.#near.delete(row) && row.firstChild) {
        row.style.minHeight = `${boundingClientRect.height}px`;
        this.#drawn.delete(row);
        fill(row);
      }
    }
    this.#draw();
  }

  /** One request at a time, each for what is missing by then, so fast scrolling skips ahead. */
  #draw() {
    /** @param {Failure} error */
    const tryLater = (error) =>
      error.code ? setTimeout(() => this.#draw(), RETRY_MS) : reportError(error);
    this.#drawing = this.#drawing.then(() => this.#drawMissing()).catch(tryLater);
    return this.#drawing;
  }

  async #drawMissing() {
    const edition = this.#edition;
    const rows = [...this.#near]
      .filter((row) => this.#drawn.get(row) !== edition)
      .slice(-ROWS_AT_ONCE);
    if (!edition || !rows.length || this.#workspace.page.signal.aborted) return;
    const addresses = rows.map((row) => row.dataset.row);
    const drawings = await this.#workspace.askQuietly("drawings", {
      ...edition.subject,
      addresses,
      columns: edition.columns,
    });
    if (edition !== this.#edition) return;
    this.#holdingStill(() => {
      for (const row of rows.filter((each) => this.#near.has(each))) {
        // The server escapes every word of the user's that it puts in a drawing.
        row.innerHTML = drawings[row.dataset.row] ?? "";
        row.style.minHeight = "";
        this.#drawn.set(row, edition);
        this.#annotate(row);
      }
    });
    this.#placeCursor();
    this.onDrawn();
  }

  /** @param {Row} row */
  #annotate(row) {
    const { likeness, checked } = this.#workspace.listing;
    const [list, index] = row.dataset.row.split("/");
    const own = list === "rungs" ? likeness?.[Number(index)] : undefined;
    // A shift that was kept belongs to the drawing that this one replaces.
    if (own && !checked) own.shift = null;
    row.classList.toggle("changed", Boolean(own?.changed));
    if (own?.changed) row.append(h("span", { class: "change-mark" }, t("ladder.changed")));
    for (const problem of this.#problems.get(row.dataset.row) ?? []) {
      const { at, severity } = problem;
      if (at && at !== row.dataset.row) this.figure(at)?.classList.add(`has-${severity}`);
      row.append(rowProblem(this.#workspace, problem));
    }
  }

  /** @param {string} by */
  async #showSelection(by) {
    const { selected } = this.#workspace;
    const row = selected && this.row(selected);
    if (row && by !== "refresh" && by !== "pointer") {
      const isFar = ["jump", "open"].includes(by) && selected !== "rungs/0";
      if (this.#drawn.get(row) !== this.#edition) {
        this.#scrollTo(row, isFar ? "center" : "nearest");
        await this.#draw();
      }
      this.#placeCursor();
      const fits = this.cursor.offsetHeight < this.element.clientHeight;
      this.#near.add(row);
      this.cursor.scrollIntoView({
        block: !isFar ? "nearest" : fits ? "center" : "start",
        inline: "nearest",
      });
    }
    this.#placeCursor();
  }

  #placeCursor() {
    const { selected, count, listing } = this.#workspace;
    const first = selected && this.boxOf(selected);
    this.cursor.hidden = !first;
    if (!first) return;
    const part = count > 1 ? partAt(listing.outline, selected) : null;
    const boxes = Array.from(
      { length: count },
      (_, step) => (step && part?.siblings && this.boxOf(beside(part, step))) || first,
    );
    const left = Math.min(...boxes.map((box) => box.left));
    const top = Math.min(...boxes.map((box) => box.top));
    const right = Math.max(...boxes.map((box) => box.right));
    const bottom = Math.max(...boxes.map((box) => box.bottom));
    const origin = this.paper.getBoundingClientRect();
    const pixels = {
      left: left - origin.left,
      top: top - origin.top,
      width: right - left,
      height: bottom - top,
    };
    for (const [name, value] of Object.entries(pixels))
      this.cursor.style.setProperty(name, `${value}px`);
    this.cursor.classList.toggle("whole-row", selected === rowOf(selected));
    this.cursor.classList.toggle(
      "movable",
      this.#workspace.canEdit && !/\/(pins|outputs)\/[^/]+$/.test(selected),
    );
  }
}
