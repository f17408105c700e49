// Moving the selection over the diagram, by pointer and by key, and saying what it is.

import { fill, h } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { beside, isWithin, parentOf, partAt, rowOf } from "./parts.js";

const STOPS = ".element:not(.parallel), .pin";
const KINDS = [
  "normally-open",
  "normally-closed",
  "rising",
  "falling",
  "comparison",
  "parallel",
  "block",
  "plain",
  "inverted",
  "set",
  "reset",
  "assignment",
  "output",
  "pin",
  "series",
];
const PAGE_ROWS = 5;
const inReadingOrder = new Intl.Collator("en", { numeric: true }).compare;

/**
 * Contacts come before coils, and a block's inputs before its outputs.
 * @param {string} address
 */
const sortable = (address) => address.replace("/when", "/a").replaceAll("/outputs/", "/z/");

export class Navigation {
  /** Read aloud, and shown under the diagram. */
  status = h("span", { class: "selection-status", "aria-live": "polite" });
  #workspace;
  #sheet;

  /** @param {Ladder.Workspace} workspace @param {Ladder.Sheet} sheet */
  constructor(workspace, sheet) {
    this.#workspace = workspace;
    this.#sheet = sheet;
    const describe = () => requestAnimationFrame(() => fill(this.status, this.#description()));
    workspace.on("selection", describe);
    // A selection that is not drawn yet has no description.
    workspace.on("drawn", () => this.status.textContent || describe());
  }

  /**
   * The address of what is drawn at a point, and the name there if there is one.
   * @param {MouseEvent} event
   */
  at({ clientX, clientY }) {
    const hit = document.elementsFromPoint(clientX, clientY).find((each) => each.closest(".row"));
    const address =
      hit?.closest("[data-address]")?.dataset.address ?? hit?.closest(".row")?.dataset.row;
    return {
      address: address?.replace(/\/(when|then)$/, ""),
      name: hit?.closest(".name")?.dataset.name,
    };
  }

  /** The first name of what is selected. */
  get name() {
    const { selected } = this.#workspace;
    const figure = selected && selected !== rowOf(selected) && this.#sheet.figure(selected);
    return figure
      ? (figure.querySelector(":scope > text .name") ?? figure.querySelector(".name"))?.dataset.name
      : undefined;
  }

  /**
   * What a key does, if it is one that moves.
   * @param {KeyboardEvent} event
   */
  moveFor({ key, shiftKey }) {
    if (shiftKey)
      return { ArrowRight: () => this.#widen(1), ArrowLeft: () => this.#widen(-1) }[key];
    const destination = {
      ArrowRight: () => this.#along(1),
      ArrowLeft: () => this.#along(-1),
      ArrowDown: () => this.#across(1),
      ArrowUp: () => this.#across(-1),
      PageDown: () => this.#rowAt(PAGE_ROWS),
      PageUp: () => this.#rowAt(-PAGE_ROWS),
      Home: () => this.#rowAt(-Infinity),
      End: () => this.#rowAt(Infinity),
      Escape: () => this.#outer(),
    }[key];
    const workspace = this.#workspace;
    return (
      destination &&
      (() =>
        workspace.select(
          (workspace.selected ? destination() : this.#rowAt(0)) ?? workspace.selected,
        ))
    );
  }

  /**
   * Select everything in series from the selection to `address`.
   * @param {string} address
   */
  extendTo(address) {
    const [one, other] = [this.#workspace.selected, address].map((at) =>
      partAt(this.#workspace.listing.outline, at),
    );
    if (one?.kind !== "condition" || !other || !isWithin(address, parentOf(one.address)))
      return false;
    const index = Number(address.slice(parentOf(one.address).length).split("/")[1] ?? one.index);
    const [first, last] = [
      Math.min(one.index, index),
      Math.max(one.index + this.#workspace.count - 1, index),
    ];
    this.#workspace.select(beside(one, first - one.index), {
      count: last - first + 1,
      by: "pointer",
    });
    return true;
  }

  /** @param {number} step */
  #widen(step) {
    const { listing, selected, count } = this.#workspace;
    const part = partAt(listing.outline, selected);
    if (part?.kind !== "condition") return;
    if (count + step === 0) this.extendTo(beside(part, part.index ? -1 : 0));
    else
      this.#workspace.select(selected, {
        count: Math.min(count + step, part.siblings.length - part.index),
      });
  }

  /** The selection. With none, a key that moves goes to the first rung instead. */
  get #from() {
    return this.#workspace.selected ?? "rungs/0";
  }

  #stops() {
    return [...(this.#sheet.row(this.#from)?.querySelectorAll(STOPS) ?? [])];
  }

  /** @param {number} step */
  #along(step) {
    const selected = this.#from;
    const addresses = new Set([
      rowOf(selected),
      selected,
      ...this.#stops().flatMap((stop) => stop.dataset.address ?? []),
    ]);
    const order = [...addresses].sort((one, other) =>
      inReadingOrder(sortable(one), sortable(other)),
    );
    return order[order.indexOf(selected) + step];
  }

  /**
   * The nearest element straight above or below; past the last, the next rung.
   * @param {number} step
   */
  #across(step) {
    const selected = this.#from;
    const figure = this.#sheet.figure(selected);
    if (!figure || selected === rowOf(selected)) return this.#rowAt(step);
    const from = centreOf(figure);
    const ways = this.#stops()
      .map((stop) => ({ stop, to: centreOf(stop) }))
      .filter(({ to }) => (to.y - from.y) * step > 4 && Math.abs(to.x - from.x) < 160)
      .map(({ stop, to }) => ({ stop, cost: Math.abs(to.y - from.y) + Math.abs(to.x - from.x) }));
    const best = ways.sort((one, other) => one.cost - other.cost)[0];
    return best?.stop.dataset.address ?? this.#rowAt(Math.max(step, 0));
  }

  /** @param {number} distance */
  #rowAt(distance) {
    const rows = [...this.#sheet.element.querySelectorAll(".row")].map((row) => row.dataset.row);
    const index = rows.indexOf(rowOf(this.#from));
    return rows[Math.max(0, Math.min(rows.length - 1, index + distance))];
  }

  #outer() {
    const selected = this.#from;
    let at = parentOf(selected);
    while (at.includes("/") && (/\/(when|then)$/.test(at) || !this.#sheet.figure(at)))
      at = parentOf(at);
    return at.includes("/") ? at : selected;
  }

  #description() {
    const { selected } = this.#workspace;
    const title = selected && this.#sheet.row(selected)?.dataset.title;
    if (!title) return "";
    if (selected === rowOf(selected))
      return `${t(`ladder.kind.${selected.startsWith("rungs") ? "rung" : "property"}`)} ${title}`;
    const figure = this.#sheet.figure(selected);
    if (!figure) return "";
    const kind = t(`ladder.kind.${KINDS.find((each) => figure.classList.contains(each))}`);
    const labels = [...figure.querySelectorAll(":scope > :is(.label, .pin-name)")].map(shownText);
    const words = figure.classList.contains("block") ? this.name : labels.join(" ");
    const state =
      figure.matches(".flowing :is(.contact, .comparison, .coil)") &&
      t(figure.classList.contains("on") ? "ladder.on" : "ladder.off");
    // The state is that of this moment, so it is spoken but not left standing on the screen.
    return [
      `${t("ladder.kind.rung")} ${parseInt(title, 10)} · ${kind} ${words}`,
      state && h("span", { class: "visually-hidden" }, `, ${state}`),
    ];
  }
}

/** @param {Element} figure */
function centreOf(figure) {
  const mark =
    figure.querySelector(":scope > :is(.symbol, .pin-name)") ?? figure.querySelector(".target");
  const { left, top, width, height } = (mark ?? figure).getBoundingClientRect();
  return { x: left + width / 2, y: figure.classList.contains("block") ? top : top + height / 2 };
}

/**
 * A label's words, without the tooltips of its names.
 * @param {Element} label
 */
const shownText = (label) =>
  [...label.childNodes].map((node) => (node.firstChild ?? node).textContent).join("");
