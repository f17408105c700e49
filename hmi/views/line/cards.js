// A card for each controller, in line order. A phone has those in trouble first, above the diagram.

import { h, redrawing } from "../../shell/dom.js";
import { formatPlace } from "../../shell/format.js";
import { t } from "../../shell/i18n.js";
import { href } from "../../shell/router.js";
import { badge, table } from "../../shell/widgets.js";
import { countText, explain, modeBadge } from "../crossing/state.js";
import { isInTrouble, TROUBLE_TONES } from "./states.js";

export const PHONE = matchMedia("(max-width: 700px), (max-height: 500px)");

/** `above` and `below` are the lists to put on either side of the diagram. */
export function controllerCards() {
  const [above, below] = [0, 1].map(() => h("div", { class: "controllers" }));
  /** @type {Map<string, ReturnType<typeof controllerCard>>} */
  const cards = new Map();
  /** @param {Line.State} state */
  const cardOf = (state) => {
    const update = cards.get(state.id) ?? controllerCard(state.id);
    cards.set(state.id, update);
    return update(state);
  };
  /** @param {Line.State} state */
  const urgency = (state) => [...TROUBLE_TONES, "normal"].indexOf(state.tone);
  return {
    above,
    below,
    /**
     * The words on a controller's card.
     * @param {Line.State} state
     */
    wordsOf: (state) => cardOf(state).textContent,
    /**
     * What the user has asked for comes first on a phone, in trouble or not.
     * @param {Line.State[]} states
     * @param {boolean} areAskedFor
     */
    show(states, areAskedFor) {
      /** @param {Line.State} state */
      const isFirst = (state) => PHONE.matches && (areAskedFor || isInTrouble(state));
      const first = states.filter(isFirst).sort((a, b) => urgency(a) - urgency(b));
      arrange(above, first.map(cardOf));
      arrange(below, states.filter((state) => !isFirst(state)).map(cardOf));
    },
  };
}

/**
 * Moves only what is out of place, since a card that is moved loses the focus.
 * @param {HTMLElement} list
 * @param {Element[]} cards
 */
function arrange(list, cards) {
  for (const child of [...list.children]) if (!cards.includes(child)) child.remove();
  let next = list.firstChild;
  for (const card of cards) {
    if (card === next) next = next.nextSibling;
    else list.insertBefore(card, next);
  }
}

/**
 * A function that brings the card up to date, and gives it.
 * @param {string} id
 */
function controllerCard(id) {
  const element = h("section", { class: "card controller live", "data-controller": id });
  const redraw = redrawing(element, drawCard);
  /** @type {Line.State | undefined} */
  let shown;
  /** @param {Line.State} state */
  return (state) => {
    if (state === shown) return element;
    shown = state;
    element.toggleAttribute("data-stale", !state.live);
    element.dataset.tone = state.tone;
    redraw(state);
    return element;
  };
}

/** @param {Line.State} state */
function drawCard(state) {
  const { id, name, at_m, crossing, cause, troubles, alarms, forces } = state;
  const [sign, ...body] = crossing ? drawCrossing(crossing) : drawProgram(state);
  const forced = badge(t("force.banner", { n: forces }), "forced");
  // A crossing's troubles say more than a count of its alarms does.
  const countsAlarms = alarms.count > 0 && !(crossing && troubles.length);
  return [
    h(
      "div",
      { class: "card-head" },
      h("h2", h("a", { href: href(null, id), "data-key": "open" }, name)),
      h("div", { class: "standing" }, sign, at_m !== undefined && h("small", formatPlace(at_m))),
    ),
    body,
    cause !== "" && h("p", { class: "cause muted", lang: "en" }, cause),
    h(
      "p",
      { class: "troubles" },
      countsAlarms && badge(t("line.alarms", { n: alarms.count }), alarms.tone),
      troubles.map((trouble) => badge(...trouble)),
      forces > 0 && h("a", { href: href("panel", id), "data-key": "forces" }, forced),
    ),
  ];
}

/** @param {Crossing.State} crossing */
function drawCrossing(crossing) {
  const { tone, title, why } = explain(crossing);
  /** @param {Crossing.Section} section */
  const row = ({ direction, mode, trains, approaching }) =>
    h(
      "tr",
      h("th", { scope: "row" }, t(`direction.${direction}`)),
      [trains, approaching].map((count) =>
        h("td", { class: count ? "counted" : "" }, countText(count)),
      ),
      h("td", modeBadge(mode)),
    );
  const headings = [
    [t("direction.title")],
    t("counter.trains"),
    t("counter.approaching"),
    t("mode.title"),
  ];
  return [
    badge(title, tone),
    h("p", { class: "why" }, why),
    crossing.live && table(headings, h("tbody", crossing.directions.map(row)), { stacks: false }),
  ];
}

/** @param {Line.State} state */
const drawProgram = ({ program, live }) => [
  live ? badge(t("state.running")) : badge(t("state.unknown"), "unknown"),
  program !== "" &&
    h("p", { class: "muted" }, t("line.program"), " ", h("span", { class: "mono" }, program)),
];
