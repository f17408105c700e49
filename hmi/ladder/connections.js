// A block's pin, followed through its callers to the terminals and the telegrams.

import { pathOf } from "../shell/api.js";
import { h } from "../shell/dom.js";
import { request } from "../shell/http.js";
import { t } from "../shell/i18n.js";
import { realName } from "../shell/names.js";
import { telegramOf, terminalOf } from "../why/words.js";

const PINS = ["inputs", "outputs"];
const MOST_ASKED = 100;

/**
 * @callback Entry
 * @param {{ address: string, title: string }} passage
 * @param {Ladder.Destination} place
 * @param {string} note
 * @param {string} detail
 * @returns {HTMLElement}
 */

/** @param {{ instance: string | null, name: string }} variable */
export const fullNameOf = ({ instance, name }) => (instance ? `${instance}.${name}` : name);
/** @param {Why.End} end */
const isOutermost = ({ instance, section }) => !instance && PINS.includes(section);
/** @param {Why.End} end @returns {Why.End[]} */
const endsOf = (end) => [end, ...end.hops.flatMap(({ ends }) => ends.flatMap(endsOf))];

/**
 * Where the program's own pins among `start`'s ends lead. With no answer, none is known.
 * @param {string} controller
 * @param {Why.End | null} start
 * @returns {Promise<Why.Wiring>}
 */
export async function wiringOf(controller, start) {
  const names = new Set((start ? endsOf(start) : []).filter(isOutermost).map(({ name }) => name));
  if (!names.size) return {};
  const query = new URLSearchParams([...names].slice(0, MOST_ASKED).map((name) => ["name", name]));
  return request(`${pathOf(controller, "wiring")}?${query}`).catch(() => ({}));
}

/**
 * `entry` draws the way to a rung, and `onFollow` looks a variable up where it is declared.
 * @param {Why.End | null} start
 * @param {Why.Wiring} wiring
 * @param {{ entry: Entry, onFollow(end: Why.End): void }} links
 */
export function connections(start, wiring, { entry, onFollow }) {
  if (!start || !(start.instance ? start.section !== "locals" : isOutermost(start))) return null;
  const isOutput = start.section === "outputs";

  /** @param {Why.End} end */
  function outside({ name }) {
    const { terminal, telegram, receivers } = wiring[name] ?? {};
    const peers = receivers?.map(realName).join(", ");
    const places = [
      terminal && terminalOf(terminal),
      telegram && telegramOf(name, telegram),
      peers && t("explain.sent_to", { peers }),
    ].filter(Boolean);
    const otherwise = t(wiring[name] ? "explain.no_terminal" : "explain.wiring_unknown");
    return places.length
      ? places.map((place) => h("p", { class: "terminal" }, place))
      : h("p", { class: "muted" }, otherwise);
  }

  /** @param {Why.Hop} hop @returns {HTMLElement} */
  function hop({ instance, rung, address, pin, text, ends }) {
    const wiredAs = !pin ? text : text ? `${pin}: ${text}` : t("explain.by_power", { pin });
    const item = entry({ address, title: rung }, { instance }, instance, wiredAs);
    item.append(h("ul", { class: "ends" }, ends.map(end)));
    return item;
  }

  /** @param {Why.End} each @returns {HTMLElement} */
  function end(each) {
    const attributes = { type: "button", class: "mono", onclick: () => onFollow(each) };
    return h(
      "li",
      h("button", attributes, `${isOutput ? "→" : "←"} ${fullNameOf(each)}`),
      isOutermost(each) && outside(each),
      each.hops.length > 0 && h("ul", each.hops.map(hop)),
    );
  }

  if (!start.instance) return [h("h3", t("explain.leads_to")), outside(start)];
  return [
    h("h3", t(isOutput ? "explain.goes_to" : "explain.comes_from")),
    start.hops.length
      ? h("ul", { class: "entries connections" }, start.hops.map(hop))
      : h("p", { class: "muted" }, t(isOutput ? "explain.not_used" : "explain.not_given")),
  ];
}
