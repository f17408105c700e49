// The trains, the terminals and the restrictions in words: all that the diagram shows, and more.

import { fill, h, redrawing, setText } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { placeName } from "../shell/names.js";
import { badge, button, icon, table } from "../shell/widgets.js";
import { stationsAhead } from "./commands.js";
import { overlapping } from "./restrictions.js";
import { exactKmh, kmh, metres, span, stateOf, toneOfEnd, whyItEnds } from "./words.js";

/** @typedef {Required<Pick<Utcs.Train, "loops" | "overridden">>} Route */

/** @param {...string} keys */
const headings = (...keys) => keys.map((key) => t(`dispatch.${key}`));

/**
 * Rows last as long as their trains, so that a button is not replaced while it is being pressed.
 * @param {Utcs.Commands} commands
 * @param {(id: string) => void} onChoose
 */
export function trainTable(commands, onChoose) {
  const body = h("tbody");
  const empty = h("p", { class: "empty" });
  const columns = headings("train", "position", "speed", "limit", "why", "route");
  const grid = table([...columns, [t("tags.actions")]], body);
  /** @param {string} id */
  const rowFor = (id) => rows.get(id) ?? trainRow(commands, id, onChoose);
  /** @type {Map<string, ReturnType<typeof trainRow>>} */
  let rows = new Map();
  /** @param {Utcs.Overview} overview @param {string | null} chosen @param {string} whyNot */
  function update(overview, chosen, whyNot) {
    const before = [...rows.keys()].join("\n");
    rows = new Map(overview.trains.map(({ id }) => [id, rowFor(id)]));
    const elements = [...rows.values()].map((row) => row.element);
    if ([...rows.keys()].join("\n") !== before) fill(body, elements);
    for (const train of overview.trains) {
      rows.get(train.id)?.update(train, overview, train.id === chosen, whyNot);
    }
    const isKnown = overview.phase !== "roll call";
    setText(empty, t(isKnown ? "dispatch.no_trains" : "dispatch.unknown_trains"));
    [grid.hidden, empty.hidden] = [!rows.size, rows.size > 0];
  }
  return { element: h("div", { class: "live" }, grid, empty), update };
}

/** @param {Utcs.Commands} commands @param {string} id @param {(id: string) => void} onChoose */
function trainRow(commands, id, onChoose) {
  /** @type {{ train: Utcs.Train, stations: string[] }} */
  let shown;
  const arrow = h("span");
  const choose = button([arrow, id], () => onChoose(id), {
    kind: "quiet",
    title: t("dispatch.choose"),
  });
  const reroute = button(
    t("dispatch.reroute"),
    () => commands.reroute(shown.train, shown.stations),
    {
      "aria-label": t("dispatch.reroute.title", { id }),
    },
  );
  const cells = ["fit", "fit", "fit", "wrap why", "wrap route"].map((c) => h("td", { class: c }));
  const redraw = {
    position: redrawing(cells[0], drawToned),
    speed: redrawing(cells[1], String),
    limit: redrawing(cells[2], String),
    why: redrawing(cells[3], drawToned),
    route: redrawing(cells[4], drawRoute),
  };
  const heading = h("th", { scope: "row", class: "fit" }, choose);
  const actions = h("td", { class: "actions" }, reroute);
  const element = h("tr", { "data-train": id }, heading, cells, actions);
  /**
   * @param {Utcs.Train} train
   * @param {Utcs.Overview} overview
   * @param {boolean} isChosen
   * @param {string} whyNot
   */
  function update(train, overview, isChosen, whyNot) {
    shown = { train, stations: stationsAhead(train, overview) };
    if (!arrow.firstChild) fill(arrow, drawDirection(train.direction));
    element.className = train.direction;
    choose.ariaPressed = String(isChosen);
    reroute.title = whyNot || whyRouteIsFixed(shown.stations, overview);
    reroute.disabled = Boolean(reroute.title);
    const [position, speed, limit, why, route] = factsOf(train, overview);
    redraw.position(position);
    redraw.speed(speed);
    redraw.limit(limit);
    redraw.why(why);
    redraw.route(route);
  }
  return { element, update };
}

/** @param {string[]} stations @param {Utcs.Overview} overview */
function whyRouteIsFixed(stations, { phase }) {
  if (phase !== "running") return t(`dispatch.phase.${phase}`);
  return stations.length ? "" : t("dispatch.reroute.fixed");
}

/**
 * What each cell of a train's row is drawn from.
 * @param {Utcs.Train} train
 * @param {Utcs.Overview} overview
 * @returns {[position: Utcs.Toned, speed: string, limit: string, why: Utcs.Toned, Route | null]}
 */
function factsOf(train, { phase, awaited = [] }) {
  const route = { loops: train.loops, overridden: train.overridden ?? [] };
  const restarting = { text: t(`dispatch.phase.${phase}`) };
  if (phase === "roll call") {
    const position = awaited.includes(train.id) && { mark: t("dispatch.awaited"), tone: "unknown" };
    // Its orders are known by now, but not the tracks that it holds.
    return [position || { text: "–" }, "–", "–", restarting, null];
  }
  if (train.left) return [{ text: t("dispatch.left") }, "–", "–", { text: "–" }, route];
  const tone = toneOfEnd(train);
  const why = tone === "normal" ? { text: whyItEnds(train) } : { mark: whyItEnds(train), tone };
  return [
    positionOf(train),
    train.entered && train.heard ? kmh(train.speed_mps) : "–",
    train.path.length ? metres(train.limit_m) : "–",
    phase === "running" ? why : restarting,
    route,
  ];
}

/** @param {Utcs.Train} train */
function positionOf({ entered, head_m, heard }) {
  const text = entered ? metres(head_m) : t("dispatch.waiting");
  if (!heard) return { text, mark: t("dispatch.silent"), tone: "unknown" };
  return { text, mark: heard === "track circuits" && t("dispatch.by_circuits") };
}

/** @param {Utcs.Toned} toned */
const drawToned = ({ text, mark, tone }) => [text, mark && [" ", badge(mark, tone)]];

/** @param {string} direction */
const drawDirection = (direction) => [
  icon(direction === "outbound" ? "right" : "left"),
  h("span", { class: "visually-hidden" }, t(`direction.${direction}`), " "),
];

/** @param {Route | null} route */
const drawRoute = (route) => (route ? wordedRoute(route) : "–");

/** @param {Route} route */
const wordedRoute = ({ loops, overridden }) => [
  loops.length ? t("dispatch.via", { stations: loops.join(", ") }) : t("dispatch.track.main"),
  overridden.map(({ station, loop }) => [
    " ",
    badge(
      t(loop ? "dispatch.overridden.main" : "dispatch.overridden.loop", { station }),
      "caution",
    ),
  ]),
];

/** @param {Utcs.Place[]} places */
export function drawTerminals(places) {
  /** @param {Utcs.Place} place */
  const row = (place) => {
    const [state, tone] = stateOf(place);
    const isSet = place.station && ["locked", "free"].includes(state);
    return h(
      "tr",
      { "data-place": place.name },
      h("th", { scope: "row", class: "wrap" }, h("b", placeName(place.name))),
      h("td", { class: "fit" }, metres(place.at_m)),
      h("td", badge(t(`dispatch.state.${state}`), tone)),
      h("td", isSet ? t(`dispatch.track.${place.reverse ? "loop" : "main"}`) : null),
      h("td", { class: "wrap" }, place.locked_for?.join(", ") || null),
    );
  };
  if (!places.length) return h("p", { class: "empty" }, t("dispatch.no_terminals"));
  const columns = headings("name", "position", "state", "lies", "locked_for");
  return table(columns, h("tbody", places.map(row)));
}

/**
 * The lowest come first, and one that a lower overlaps says so.
 * @param {Utcs.Commands} commands
 * @param {{ restrictions: Utcs.Restriction[], whyNot: string }} data
 */
export function drawRestrictions(commands, { restrictions, whyNot }) {
  /** @param {Utcs.Restriction} each */
  const row = (each) => {
    const lift = button(t("dispatch.lift"), () => commands.lift(each, restrictions), {
      "aria-label": t("dispatch.lift.label", each),
      "data-key": each.name,
      disabled: Boolean(whyNot),
      title: whyNot || null,
    });
    const note = noteOn(each, restrictions);
    const speed = badge(exactKmh(each.speed_mps), each.above_line_speed ? "normal" : "caution");
    return h(
      "tr",
      h("th", { scope: "row", class: "wrap" }, h("b", each.name)),
      h("td", span(each)),
      h("td", speed, note && h("small", { class: "muted" }, note)),
      h("td", { class: "actions" }, lift),
    );
  };
  if (!restrictions.length) return h("p", { class: "empty" }, t("dispatch.no_restrictions"));
  const rows = restrictions.toSorted((one, other) => one.speed_mps - other.speed_mps).map(row);
  return table([...headings("name", "position", "speed"), [t("tags.actions")]], h("tbody", rows));
}

/** @param {Utcs.Restriction} restriction @param {Utcs.Restriction[]} all */
function noteOn(restriction, all) {
  if (restriction.above_line_speed) return t("dispatch.no_effect");
  const [lowest] = overlapping(restriction, all);
  if (!(lowest?.speed_mps < restriction.speed_mps)) return null;
  return t("dispatch.lower", { name: lowest.name, speed: exactKmh(lowest.speed_mps) });
}
