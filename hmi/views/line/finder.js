// Finding a crossing on a long line: by its name or any word on its card, or by its trouble.

import { h, setText } from "../../shell/dom.js";
import { t } from "../../shell/i18n.js";
import { matches } from "../../shell/search.js";
import { segmented } from "../../shell/widgets.js";
import { isInTrouble } from "./states.js";

/** @type {Record<string, (state: Line.State) => boolean>} */
const KINDS = {
  all: () => true,
  trouble: isInTrouble /** @param {Line.State} state */,
  stale: (state) => !state.live,
};

/**
 * What is asked is kept in the address. `wordsOf(state)` gives the words on a card.
 * @param {SitePage} page
 * @param {(state: Line.State) => string} wordsOf
 * @param {() => void} onChange
 */
export function finder(page, wordsOf, onChange) {
  const asked = { find: page.query.get("find") ?? "", show: page.query.get("show") ?? "" };
  if (!Object.hasOwn(KINDS, asked.show)) asked.show = "all";
  /** @param {Partial<typeof asked>} change */
  const ask = (change) => {
    page.setQuery(Object.assign(asked, change));
    onChange();
  };
  /** @type {HTMLInputElement} */
  const search = h("input", {
    type: "search",
    value: asked.find,
    placeholder: t("line.find"),
    "aria-label": t("line.find"),
    oninput: () => ask({ find: search.value }),
  });
  /** @type {Pair<string>[]} */
  const choices = Object.keys(KINDS).map((kind) => [kind, t(`line.show.${kind}`)]);
  const kinds = segmented(t("line.show"), choices, asked.show, (show) => ask({ show }));
  const count = h("span", { class: "muted", role: "status" });
  const isAsking = () => asked.show !== "all" || asked.find.trim() !== "";

  /**
   * Names first, or "PN 5" would find every card with a 5 on it.
   * @param {Line.State[]} states
   */
  function found(states) {
    const ofKind = states.filter(KINDS[asked.show]);
    if (!asked.find.trim()) return ofKind;
    const named = ofKind.filter(({ id, name }) => matches(asked.find, name, id));
    return named.length ? named : ofKind.filter((state) => matches(asked.find, wordsOf(state)));
  }

  return {
    element: h("search", { class: "card toolbar finder" }, search, kinds, count),
    isAsking,
    /**
     * The states that were asked for.
     * @param {Line.State[]} states
     */
    sift(states) {
      const shown = found(states);
      const counted = isAsking() ? shown : states.filter(isInTrouble);
      const numbers = { n: counted.length, all: states.length };
      setText(count, isAsking() ? t("line.shown", numbers) : t("line.in_trouble", numbers));
      return shown;
    },
    /**
     * The one whose whole name was typed, or else the first.
     * @param {Line.State[]} shown
     */
    bestOf: (shown) => shown.find(({ name }) => matches(name, asked.find)) ?? shown[0],
  };
}
