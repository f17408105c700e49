// The list of names that opens under the word that is being typed.

import { fill, h } from "../../shell/dom.js";
import { t } from "../../shell/i18n.js";
import { completeName } from "../completion.js";
import { fold } from "../parts.js";
import { KEYWORDS } from "./highlight.js";

const MOST_OFFERED = 8;
const WORTH_OFFERING = /([\p{L}_][\p{L}\p{N}_]+|[\p{L}\p{N}_\]]\.[\p{L}\p{N}_]*)$/u;

/**
 * The names that could end `before`, which is a line up to the caret.
 * @param {Ladder.Listing} listing
 * @param {number} line
 * @param {string} before
 */
export function offersAt(listing, line, before) {
  const [word = ""] = before.match(/[\p{L}\p{N}_]*$/u) ?? [];
  const units = listing.code?.units;
  if (!units || !listing.types || KEYWORDS.has(word.toUpperCase())) return [];
  const variables = units.findLast((unit) => unit.line <= line)?.variables ?? [];
  const scope = { ...listing, outline: { ...listing.outline, variables } };
  const offers = completeName(scope, before).filter(({ name }) =>
    fold(name).startsWith(fold(word)),
  );
  return offers.some(({ name }) => name === word) ? [] : offers.slice(0, MOST_OFFERED);
}

export class Suggestions {
  #list = h("ul", { id: "code-offers", role: "listbox", "aria-label": t("ladder.code.offers") });
  element = h("div", { class: "ladder-prompt code-offers", hidden: true }, this.#list);
  /** @type {Ladder.Offer[]} */
  #offers = [];
  #chosen = 0;
  #wasPicked = false;
  #typed = 0;
  #area;
  #splice;

  /** @param {HTMLTextAreaElement} area @param {(splice: Ladder.Splice) => void} splice */
  constructor(area, splice) {
    this.#area = area;
    this.#splice = splice;
    for (const type of ["blur", "pointerdown", "wheel"])
      area.addEventListener(type, () => this.close(), { passive: true });
  }

  /**
   * @param {Ladder.Listing} listing
   * @param {{ line: number, before: string }} caret
   * @param {(column: number) => DOMRect | undefined} boxOf
   */
  offer(listing, { line, before }, boxOf) {
    const offers = WORTH_OFFERING.test(before) ? offersAt(listing, line, before) : [];
    const box = offers.length > 0 && boxOf(offers[0].from ?? 0);
    if (!box) return this.close();
    [this.#offers, this.#wasPicked] = [offers, false];
    this.#typed = before.length - (offers[0].from ?? 0);
    this.element.hidden = false;
    this.#choose(0);
    const { offsetWidth, offsetHeight, style } = this.element;
    const fitsBelow = box.bottom + offsetHeight + 4 < innerHeight;
    style.left = `${Math.max(0, Math.min(box.left - 13, innerWidth - offsetWidth))}px`;
    style.top = `${fitsBelow ? box.bottom + 3 : box.top - offsetHeight - 3}px`;
  }

  close() {
    this.element.hidden = true;
    this.#area.removeAttribute("aria-activedescendant");
  }

  /**
   * What a key does while the list is open. Enter still ends the line, unless an offer was picked.
   * @param {string} key
   */
  actionFor(key) {
    if (this.element.hidden) return undefined;
    /** @param {number} step */
    const move = (step) => () => {
      this.#wasPicked = true;
      this.#choose((this.#chosen + step + this.#offers.length) % this.#offers.length);
    };
    if (key === "Tab" || (key === "Enter" && this.#wasPicked))
      return () => this.#take(this.#chosen);
    if (key === "Escape") return () => this.close();
    const action = { ArrowDown: move(1), ArrowUp: move(-1) }[key];
    if (!action && key !== "Shift") this.close();
    return action;
  }

  /** @param {number} chosen */
  #choose(chosen) {
    this.#chosen = chosen;
    /** @param {Ladder.Offer} offer @param {number} index */
    const entry = ({ name, note }, index) => {
      /** @param {PointerEvent} event */
      const onpointerdown = (event) => {
        event.preventDefault();
        this.#take(index);
      };
      const about = { id: `code-offer-${index}`, "aria-selected": String(index === chosen) };
      return h("li", { role: "option", onpointerdown, ...about }, name, h("small", note));
    };
    fill(this.#list, this.#offers.map(entry));
    this.#area.setAttribute("aria-activedescendant", `code-offer-${chosen}`);
  }

  /** @param {number} index */
  #take(index) {
    const end = this.#area.selectionStart;
    this.#splice({ start: end - this.#typed, end, text: this.#offers[index].name });
    this.close();
  }
}
