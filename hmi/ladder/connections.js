// A block's pin, followed through its callers to the terminals and the telegrams.

import { pathOf } from "../shell/api.js";
import { h } from "../shell/dom.js";
import { request } from "../shell/http.js";
import { t } from "../shell/i18n.js";
import { realName } from "../shell/names.js";
import { telegramOf, terminalOf } from "../why/words.js";

const PINS = ["inputs", "outputs"];
const MOST_ASKED = 100;

export const fullNameOf = ({ instance, name }) => (instance ? `${instance}.${name}` : name);
const isOutermost = ({ instance, section }) => !instance && PINS.includes(section);
const endsOf = (end) => [end, ...end.hops.flatMap(({ ends }) => ends.flatMap(endsOf))];

/** Where the program's own pins among `start`'s ends lead. With no answer, none is known. */
export async function wiringOf(controller, start) {
  const names = new Set((start ? endsOf(start) : []).filter(isOutermost).map(({ name }) => name));
  if (!names.size) return {};
  const query = new URLSearchParams([...names].slice(0, MOST_ASKED).map((name) => ["name", name]));
  return request(`${pathOf(controller, "wiring")}?${query}`).catch(() => ({}));
}

/** `entry` draws the way to a rung, and `onFollow` looks a variable up where it is declared. */
export function connections(start, wiring, { entry, onFollow }) {
  if (!start || !(start.instance ? start.section !== "locals" : isOutermost(start))) return null;
  const isOutput = start.section === "outputs";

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

  function hop({ instance, rung, address, pin, text, ends }) {
    const wiredAs = !pin ? text : text ? `${pin}: ${text}` : t("explain.by_power", { pin });
    const item = entry({ address, title: rung }, { instance }, instance, wiredAs);
    item.append(h("ul", { class: "ends" }, ends.map(end)));
    return item;
  }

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
