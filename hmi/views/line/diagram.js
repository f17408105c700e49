// The track diagram. Each crossing's section, from start point to end point, has a lane of its own.

import { fill, redrawing, s } from "../../shell/dom.js";
import { formatPlace } from "../../shell/format.js";
import { t } from "../../shell/i18n.js";
import { SHAPES } from "../../shell/icons.js";
import { href } from "../../shell/router.js";
import {
  countText,
  DIRECTIONS,
  detectorName,
  explain,
  modeName,
  modeTone,
} from "../crossing/state.js";
import { at, detectorSymbol, lampsSymbol, trainSymbol } from "../crossing/symbols.js";
import { LABEL_SIZE, layOut, NAME, ROAD_REACH } from "./layout.js";
import { widthOf } from "./lettering.js";

const ROAD_HALF = 15;
const GATE_OFFSET = 20;
const LEAST_TRAIN_LENGTH = 46;
const ROOM_FOR_COUNTERS = 150;
const CAPTION_GAP = 8;
const LAMPS_REACH = 58;
/** @type {Crossing.Section[]} */
const NEVER_SEEN = DIRECTIONS.map((direction) => ({
  direction,
  fitted: [],
  trains: null,
  detectors: {},
}));

/**
 * `onDetector(crossing, detector)`, if given, makes the detectors buttons.
 * @param {Line.Geometry} line
 * @param {number} available
 * @param {boolean} isSingle
 * @param {Line.OnDetector | null} onDetector
 */
export function trackDiagram(line, available, isSingle, onDetector) {
  const layout = layOut(line, available, isSingle);
  const [links, trains] = [s("g"), s("g", { "aria-hidden": "true" })];
  const layers = { under: s("g"), over: s("g") };
  const redraws = layout.crossings.map((place) => {
    const [under, over] = [layers.under, layers.over].map((layer) => layer.appendChild(s("g")));
    /** @type {Redraw<Line.State | null>} */
    const redrawUnder = redrawing(under, (state) => road(place, state?.crossing, layout));
    /** @type {Redraw<Line.State | null>} */
    const redrawOver = redrawing(over, (state) => [
      plate(place, state),
      (state?.crossing?.directions ?? NEVER_SEEN).map((each) => section(place, each, onDetector)),
    ]);
    /** @type {Line.State | null | undefined} */
    let shown;
    /** @param {Line.State | null} state */
    return (state) => {
      if (state === shown) return;
      shown = state;
      redrawUnder(state);
      redrawOver(state);
    };
  });
  /** @type {Redraw<Line.Link[]>} */
  const redrawLinks = redrawing(links, (all) => all.map((each) => link(layout.crossings, each)));
  const { width, height } = layout;
  const attributes = {
    class: "diagram",
    width,
    height,
    role: "group",
    "aria-label": t("line.diagram"),
  };
  return {
    element: s(
      "svg",
      attributes,
      scenery(line, layout),
      layout.crossings.map((place) => leaders(place, layout)),
      layers.under,
      tracks(layout),
      links,
      layers.over,
      trains,
    ),
    available,
    places: layout.crossings,
    /**
     * `states` are those of the `places`, where they are known.
     * @param {(Line.State | undefined)[]} states
     */
    showStates(states) {
      for (const [index, state] of states.entries()) redraws[index](state ?? null);
      redrawLinks(linksOf(layout.crossings, states));
    },
    /** @param {Line.Train[]} running */
    showTrains: (running) =>
      fill(
        trains,
        running.map((each) => train(each, line, layout)),
      ),
  };
}

/** @param {Line.Layout} layout */
function tracks({ width, tracks: ys }) {
  return [
    [...new Set(Object.values(ys))].map((y) =>
      s("path", { class: "track", d: `M0 ${y}H${width}` }),
    ),
    s("text", { class: "caption", y: ys.outbound - 14 }, `${t("direction.outbound")} →`),
    s(
      "text",
      { class: "caption end", x: width, y: ys.inbound + 24 },
      `← ${t("direction.inbound")}`,
    ),
  ];
}

/** @param {Line.Geometry} line @param {Line.Layout} layout */
function scenery(line, { x, height, tracks: { outbound, inbound }, crossings }) {
  // A tunnel's name that would lie over the last, or under a crossing, is left to its tooltip.
  let takenTo = -Infinity;
  /** @param {string} name @param {number} middle */
  const hasRoom = (name, middle) => {
    const half = widthOf(name, LABEL_SIZE) / 2;
    const isAtCrossing = crossings.some((place) => Math.abs(place.x - middle) < half + LAMPS_REACH);
    if (isAtCrossing || middle - half < takenTo) return false;
    takenTo = middle + half + CAPTION_GAP;
    return true;
  };
  /** @param {Line.Geometry["tunnels"][number]} tunnel */
  const tunnel = ({ name, from_m, to_m }) => {
    const [left, right] = [x(from_m), x(to_m)].sort((one, other) => one - other);
    const shape = {
      x: left,
      y: outbound - 14,
      width: right - left,
      height: inbound - outbound + 28,
      rx: 6,
    };
    const caption = { class: "caption middle halo", x: (left + right) / 2, y: inbound + 30 };
    return [
      s("rect", { class: "tunnel", ...shape }, s("title", name)),
      hasRoom(name, caption.x) ? s("text", caption, name) : null,
    ];
  };
  /** @param {Line.Geometry["stations"][number]} station */
  const station = ({ name, at_m, loop_m }) => {
    const reach = Math.max(30, Math.abs(x(at_m + (loop_m ?? 0) / 2) - x(at_m)));
    return at(
      x(at_m),
      outbound,
      loop_m &&
        s("path", {
          class: "track",
          d: `M${-reach} ${inbound - outbound}l12 14H${reach - 12}l12-14`,
        }),
      s("rect", { class: "platform", x: -24, y: -19, width: 48, height: 8, rx: 2 }),
      s("text", { class: "caption middle", y: -25 }, name),
    );
  };
  /** @param {Line.Place} place */
  const post = (place) =>
    s("text", { class: "caption middle", x: place.x, y: height - 6 }, formatPlace(place.at_m));
  return [
    line.tunnels.map(tunnel),
    line.stations.map(station),
    !line.isSchematic && crossings.map(post),
  ];
}

/**
 * Faint lines from the name and the detectors to where they are on the track.
 * @param {Line.Place} place
 * @param {Line.Layout} layout
 */
function leaders(place, { height, tracks: ys }) {
  /** @param {Direction} direction */
  const ofSection = (direction) => {
    const { detectors, y } = place.sections[direction];
    return detectors.map(({ x }) => `M${x} ${y}V${ys[direction]}`);
  };
  const ofName = `M${place.x} ${place.plate.y + place.plate.height}V${height - 22}`;
  const d = [ofName, ...DIRECTIONS.flatMap(ofSection)].join("");
  return s("path", { class: "leader", d });
}

/**
 * @param {Line.Place} place
 * @param {Crossing.State | null | undefined} crossing
 * @param {Line.Layout} layout
 */
function road(place, crossing, { tracks: { outbound, inbound } }) {
  const [gates, tone] = crossing
    ? [crossing.gates, explain(crossing).tone]
    : ["unknown", "unknown"];
  const turn = { up: 80, down: 0 }[gates] ?? 40;
  /** @param {number} y @param {number} rotation */
  const side = (y, rotation) => {
    const lamps = lampsSymbol(crossing?.lampsLit, tone);
    const arm = {
      d: `M0 0H${2 * ROAD_HALF + 6}`,
      transform: `translate(${-ROAD_HALF - 3} 0) rotate(${-turn})`,
    };
    return s(
      "g",
      { transform: `translate(0 ${y}) rotate(${rotation})` },
      gates !== "unknown" && [
        s("path", { class: `gate ${gates}`, ...arm }),
        s("path", { class: "gate stripes", ...arm }),
      ],
      at(-ROAD_HALF - 26, -8, crossing?.live ? askingWhy(crossing, lamps, !rotation) : lamps),
    );
  };
  const shape = {
    x: -ROAD_HALF,
    y: outbound - ROAD_REACH,
    width: 2 * ROAD_HALF,
    height: inbound - outbound + 2 * ROAD_REACH,
  };
  return at(
    place.x,
    0,
    s("rect", { class: "road", ...shape }),
    side(outbound - GATE_OFFSET, 0),
    side(inbound + GATE_OFFSET, 180),
  );
}

/**
 * Both pairs of lamps lead to Why?, but a keyboard and a screen reader need only the first.
 * @param {Crossing.State} state
 * @param {Child} lamps
 * @param {boolean} isFirst
 */
function askingWhy({ id, name }, lamps, isFirst) {
  const link = { class: "asks-why", href: href("why", id, { name: "Warning" }) };
  const reach = isFirst ? { "data-key": "why" } : { tabindex: -1, "aria-hidden": "true" };
  const target = s("rect", { class: "target", x: -22, y: -20, width: 44, height: 40, rx: 8 });
  return s("a", { ...link, ...reach }, s("title", t("line.why", { name })), target, lamps);
}

/** @param {Line.Place} place @param {Line.State | null} state */
function plate(place, state) {
  const { y, width, height, lines } = place.plate;
  const [tone, mode] = [modeTone(state?.crossing?.mode), modeName(state?.crossing?.mode)];
  const sign = { d: SHAPES[tone], transform: `translate(${-width / 2 + 7} ${height - 23})` };
  /** @param {string} text @param {number} index */
  const line = (text, index) => s("tspan", { x: 0, y: 23 + index * NAME.lineHeight }, text);
  const content = at(
    place.x,
    y,
    s("rect", { x: -width / 2, width, height, rx: 8 }),
    s("text", { class: "name middle" }, lines.map(line)),
    s("text", { class: "middle", y: height - 10 }, mode),
    tone !== "normal" && s("path", { class: "sign", ...sign }),
  );
  const title = s("title", `${place.name} ${mode}`);
  if (!state) return s("g", { class: "plate unknown" }, title, content);
  const attributes = { class: `plate ${tone}`, href: href(null, state.id), "data-key": "plate" };
  return s("a", attributes, title, content);
}

/**
 * @param {Line.Place} place
 * @param {Crossing.Section} section
 * @param {Line.OnDetector | null} onDetector
 */
function section(place, { direction, trains, approaching, arrow, detectors }, onDetector) {
  const { left, right, y, label: room, detectors: places } = place.sections[direction];
  const isOutbound = direction === "outbound";
  const counters = t(approaching === undefined ? "line.counter" : "line.counters", {
    trains: countText(trains),
    approaching: countText(approaching),
  });
  const passesDetector = room.spare < 0 || places.some(({ kind }) => kind === "later start");
  const lift = passesDetector ? 6 : 0;
  const label = {
    class: `halo ${isOutbound ? "" : "end"}`,
    x: room.x,
    y: isOutbound ? y - 8 - lift : y + 17 + lift,
  };
  /** @param {{ kind: string, x: number }} detector */
  const detector = ({ kind, x }) => {
    const { state, fault } = detectors[kind] ?? { state: "unknown" };
    const reading = t(fault ? `fault.${fault}` : `state.${state}`);
    const said = `${place.name} ${detectorName(direction, kind)}: ${reading}`;
    const press =
      onDetector &&
      kind !== "later start" &&
      (() => onDetector(place.name, `${direction}.${kind}`));
    /** @param {KeyboardEvent} event */
    const onkeydown = (event) => {
      if (!press || ![" ", "Enter"].includes(event.key)) return;
      event.preventDefault();
      press();
    };
    const role = press
      ? { role: "button", tabindex: 0, onclick: press, onkeydown }
      : { role: "img" };
    const attributes = { ...role, "data-key": direction + kind, transform: `translate(${x} ${y})` };
    return s(
      "g",
      attributes,
      s("title", said),
      s("circle", { class: "target", r: 16 }),
      detectorSymbol(kind, state),
    );
  };
  return s(
    "g",
    { class: `section ${(trains ?? 0) > 0 || arrow ? "occupied" : ""}` },
    s(
      "text",
      label,
      s("tspan", { class: "name" }, place.name),
      room.spare > ROOM_FOR_COUNTERS && s("tspan", { dx: 8 }, counters),
    ),
    s("path", { class: "span", d: `M${left} ${y}H${right}` }),
    places.map(detector),
  );
}

/**
 * A link is lost if either end says so, and unknown if neither can be asked.
 * @param {Line.Place[]} places
 * @param {(Line.State | undefined)[]} states
 */
function linksOf(places, states) {
  /** @param {number} one @param {number} other */
  const hears = (one, other) =>
    states[one]?.crossing?.links.find((each) => each.peer === places[other].controller)?.usable;
  return places.flatMap((_, one) =>
    [one + 1, one + 2].flatMap((other) => {
      const ends = other < places.length ? [hears(one, other), hears(other, one)] : [];
      if (ends.every((end) => end === undefined)) return [];
      const state = ends.includes(false) ? "lost" : ends.includes(true) ? "usable" : "unknown";
      return { one, other, state };
    }),
  );
}

/** @param {Line.Place[]} places @param {Line.Link} link */
function link(places, { one, other, state }) {
  const [from, to, skips] = [places[one], places[other], other > one + 1];
  const [{ y: top, linkY }, rise] = [from.plate, 22];
  const crest = top - rise * 1.33;
  const d = skips
    ? `M${from.x + 20} ${top}C${from.x + 30} ${crest} ${to.x - 30} ${crest} ${to.x - 20} ${top}`
    : `M${from.x + from.plate.width / 2} ${linkY}H${to.x - to.plate.width / 2}`;
  const middle = (from.x + to.x) / 2 + (skips ? 0 : (from.plate.width - to.plate.width) / 4);
  const cross = [s("circle", { r: 9 }), s("path", { class: "cross", d: "M-3.5-3.5l7 7m0-7l-7 7" })];
  return s(
    "g",
    { class: `link ${state}`, role: "img" },
    s("title", `${t("line.link")} ${from.name}–${to.name}: ${t(`state.${state}`)}`),
    s("path", { d }),
    state === "lost" && at(middle, skips ? top - rise : linkY, cross),
  );
}

/** @param {Line.Train} train @param {Line.Geometry} line @param {Line.Layout} layout */
function train({ id, direction, head_m, length_m }, line, { x, tracks: ys }) {
  const ahead = direction === "outbound" ? 1 : -1;
  const tail_m = head_m - ahead * Math.sign(line.to_m - line.from_m) * length_m;
  const length = Math.max(LEAST_TRAIN_LENGTH, Math.abs(x(head_m) - x(tail_m)));
  return at(
    x(head_m),
    ys[direction],
    s("g", { transform: `scale(${ahead} 1)` }, trainSymbol(length)),
    s("text", { class: "train-name middle", x: -ahead * (length / 2 + 2), y: 4 }, id),
  );
}
