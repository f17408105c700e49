// The track diagram: tracks, restrictions, paths, points, crossings and trains.

import { s } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { SHAPES } from "../shell/icons.js";
import { labelRows, labelWidth } from "../shell/labels.js";
import { placeName } from "../shell/names.js";
import { at, trainSymbol } from "../views/crossing/symbols.js";
import { bindingLengths } from "./restrictions.js";
import { NAME_SIZE } from "./scale.js";
import { exactKmh, metres, stateOf } from "./words.js";

export const DIAGRAM_HEIGHT = 264;
/** @type {Record<string, number>} */
const LEVELS = { single: 112, outbound: 96, inbound: 176 };
const [SINGLE_LOOP_LEVEL, DOUBLE_LOOP_LEVEL] = [168, 136];
const [TOP, BOTTOM] = [64, 208];
const MOST_RAMP = 48;
const CLEAR_OF_POINTS = 14;
const LEAST_TRAIN_PIXELS = 26;
const LEAST_BAND_PIXELS = 6;
const SIGN_PIXELS = 68;

/** @param {Utcs.Overview} overview @param {Utcs.Scale} scale @param {string | null} chosen */
export function drawDiagram(overview, scale, chosen) {
  const isSingle = overview.tracks.some((track) => track.name === "single");
  /** @param {string} name */
  const levelOf = (name) => LEVELS[name] ?? (isSingle ? SINGLE_LOOP_LEVEL : DOUBLE_LOOP_LEVEL);
  const sheet = {
    ...scale,
    overview,
    levelOf,
    /** @param {string} direction */
    mainOf: (direction) => LEVELS[isSingle ? "single" : direction],
  };
  const trains = overview.trains.filter(
    (train) => !train.left && (train.entered || train.path.length),
  );
  return [
    drawRestrictions(overview.restrictions, sheet),
    overview.crossings.map((crossing) => drawRoad(crossing, sheet)),
    drawNames(overview, sheet),
    overview.tracks.map((track) => drawTrack(track, sheet)),
    trains.map((train) => drawPath(train, sheet, train.id === chosen)),
    overview.points.map((points) => drawPoints(points, sheet)),
    trains.map((train) => drawTrain(train, sheet)),
  ];
}

/**
 * The level of a track at `x`, for a train whose main line is at `main`. A loop ramps off it.
 * @param {number} x
 * @param {string} name
 * @param {number} main
 * @param {Utcs.Sheet} sheet
 */
function levelAt(x, name, main, { overview, levelOf, x: toX }) {
  const loop = !(name in LEVELS) && overview.tracks.find((track) => track.name === name);
  if (!loop) return levelOf(name);
  const [left, right] = [toX(loop.from_m), toX(loop.to_m)];
  const share = Math.min(1, Math.max(0, Math.min(x - left, right - x) / rampOf(left, right)));
  return main + (levelOf(name) - main) * share;
}

/** @param {number} left @param {number} right */
const rampOf = (left, right) => Math.min(MOST_RAMP, (right - left) / 4);

/**
 * The line that a length of one track makes on the sheet.
 * @param {Utcs.Piece} piece
 * @param {number} main
 * @param {Utcs.Sheet} sheet
 */
function shapeOf({ track, from_m, to_m }, main, sheet) {
  const [left, right] = [sheet.x(from_m), sheet.x(to_m)].sort((a, b) => a - b);
  const loop = !(track in LEVELS) && sheet.overview.tracks.find((each) => each.name === track);
  const ends = loop ? [sheet.x(loop.from_m), sheet.x(loop.to_m)] : [];
  const corners = loop
    ? [ends[0] + rampOf(ends[0], ends[1]), ends[1] - rampOf(ends[0], ends[1])]
    : [];
  const xs = [left, ...corners.filter((x) => left < x && x < right), right];
  return `M${xs.map((x) => `${x} ${levelAt(x, track, main, sheet)}`).join("L")}`;
}

/** @param {Utcs.Track} track @param {Utcs.Sheet} sheet */
function drawTrack({ name, from_m, to_m, held_for }, sheet) {
  const mains = new Set(["outbound", "inbound"].map(sheet.mainOf));
  const d = [...mains].map((main) => shapeOf({ track: name, from_m, to_m }, main, sheet)).join("");
  const title =
    held_for.length > 0 && s("title", t("dispatch.held_for", { trains: held_for.join(", ") }));
  return s("path", { class: `rail${held_for.length ? " held" : ""}`, d }, title);
}

/**
 * A path that ends at points is drawn clear of them, or it would seem to run onto them.
 * @param {Utcs.Train} train
 * @param {Utcs.Sheet} sheet
 */
function drawnLimit({ head_m, limit_m }, { overview, perMetre }) {
  const [way, clear_m] = [Math.sign(limit_m - head_m), CLEAR_OF_POINTS / perMetre];
  const gaps = overview.points.map(({ at_m }) => (at_m - limit_m) * way).filter((gap) => gap >= 0);
  const back_m = Math.max(0, clear_m - Math.min(...gaps));
  return limit_m - way * Math.min(back_m, Math.abs(limit_m - head_m));
}

/** @param {Utcs.Train} train @param {Utcs.Sheet} sheet @param {boolean} isChosen */
function drawPath(train, sheet, isChosen) {
  const main = sheet.mainOf(train.direction);
  const limit_m = drawnLimit(train, sheet);
  const pieces = train.path.map((piece) =>
    piece.to_m === train.limit_m ? { ...piece, to_m: limit_m } : piece,
  );
  const last = pieces.at(-1);
  const x = sheet.x(limit_m);
  const y = last ? levelAt(x, last.track, main, sheet) : main;
  const isOnSheet = x === sheet.unbounded(limit_m);
  const withdrawn =
    train.locked_to_m !== train.limit_m &&
    s("path", { class: "withdrawn", d: `M${x} ${y}H${sheet.x(train.locked_to_m)}` });
  const end = isOnSheet
    ? "M0-11V11"
    : train.direction === "outbound"
      ? "M2-8l8 8-8 8"
      : "M-2-8l-8 8 8 8";
  return s(
    "g",
    { class: `path ${train.direction}${isChosen ? " chosen" : ""}`, "data-path": train.id },
    s("title", `${train.id}: ${metres(train.limit_m)}`),
    withdrawn,
    s("path", { class: "granted", d: pieces.map((piece) => shapeOf(piece, main, sheet)).join("") }),
    last && at(x, y, s("path", { class: "limit", d: end })),
  );
}

/** @param {Utcs.Train} train @param {Utcs.Sheet} sheet */
function drawTrain(train, sheet) {
  const way = train.direction === "outbound" ? 1 : -1;
  const x = sheet.x(train.head_m);
  const y = train.track ? sheet.levelOf(train.track) : sheet.mainOf(train.direction);
  const length = Math.max(LEAST_TRAIN_PIXELS, train.length_m * sheet.perMetre);
  const label = s(
    "text",
    { class: "name middle halo", x: (-way * length) / 2, y: way > 0 ? -15 : 25 },
    train.id,
    !train.heard && " ?",
  );
  const body = s("g", { transform: `scale(${way} 1)` }, trainSymbol(length));
  return s(
    "g",
    { class: `runner ${train.direction}${train.heard ? "" : " silent"}`, "data-train": train.id },
    at(x, y, train.entered && body, label),
  );
}

/** @param {Utcs.Points} points @param {Utcs.Sheet} sheet */
function drawPoints(points, sheet) {
  const [state, tone] = stateOf(points);
  const loop = sheet.overview.tracks.find((track) => track.name === `${points.station}.loop`);
  if (!loop) return null;
  const [x, y] = [sheet.x(points.at_m), sheet.levelOf(points.track)];
  const reach =
    rampOf(sheet.x(loop.from_m), sheet.x(loop.to_m)) * (points.at_m === loop.from_m ? 1 : -1);
  const drop = points.reverse ? sheet.levelOf(loop.name) - y : 0;
  const blade = tone !== "unknown" && state !== "out_of_order" && state !== "moving";
  const away = points.track === "inbound" ? 42 : -40;
  const scale = 20 / Math.hypot(reach, drop);
  return s(
    "g",
    { class: "points" },
    s("title", `${placeName(points.name)}: ${t(`dispatch.state.${state}`)}`),
    blade && s("path", { class: "blade", d: `M${x} ${y}l${reach * scale} ${drop * scale}` }),
    tone !== "normal" && [
      s("path", { class: "leader", d: `M${x} ${y}v${away}` }),
      at(x, y + away, drawSign(state, tone)),
    ],
    s("circle", { cx: x, cy: y, r: 4.5 }),
  );
}

/** @param {Utcs.Place} crossing @param {Utcs.Sheet} sheet */
function drawRoad(crossing, { x: toX }) {
  const [state, tone] = stateOf(crossing);
  const x = toX(crossing.at_m);
  const gates =
    crossing.closed &&
    [TOP + 8, BOTTOM - 8].map((y) =>
      ["gate", "gate stripes"].map((kind) => s("path", { class: kind, d: `M${x - 14} ${y}h28` })),
    );
  return s(
    "g",
    s("title", `${crossing.name}: ${t(`dispatch.state.${state}`)}`),
    s("rect", { class: "road", x: x - 10, y: TOP, width: 20, height: BOTTOM - TOP }),
    gates,
    at(x, TOP - 14, drawSign(state, tone)),
  );
}

/** @type {Record<string, string>} */
const SIGNS = {
  active: SHAPES.forced,
  info: "M3 8h.1M8 8h.1M13 8h.1",
  alarm: SHAPES.alarm,
  unknown: SHAPES.unknown,
};

/**
 * A padlock while it is locked and proved; dots while it works on that.
 * @param {string} state
 * @param {string} tone
 */
export const drawSign = (state, tone) =>
  SIGNS[tone] &&
  s(
    "g",
    { class: `state-sign ${tone}`, "data-state": state },
    s("rect", { x: -11, y: -11, width: 22, height: 22, rx: 5 }),
    s("path", { d: SIGNS[tone], transform: "translate(-8 -8)" }),
  );

/**
 * Only the lowest is drawn at each place. Where signs would collide, the lower keeps its own.
 * @param {Utcs.Restriction[]} restrictions
 * @param {Utcs.Sheet} sheet
 */
function drawRestrictions(restrictions, { x: toX, width }) {
  const placeSign = labelRows(width, 2);
  const lowestFirst = bindingLengths(restrictions).map(({ name, from_m, to_m, speed_mps }) => {
    const [left, right] = [toX(from_m), toX(to_m)].sort((a, b) => a - b);
    const pixels = Math.max(LEAST_BAND_PIXELS, right - left);
    const band = {
      x: (left + right - pixels) / 2,
      y: TOP,
      width: pixels,
      height: BOTTOM - TOP + 8,
    };
    const sign = placeSign((left + right) / 2, SIGN_PIXELS + 2);
    const plate = s("rect", { x: -SIGN_PIXELS / 2, y: -10, width: SIGN_PIXELS, height: 20, rx: 4 });
    const speed = s("text", { class: "middle", y: 4 }, exactKmh(speed_mps));
    return s(
      "g",
      { class: "restriction" },
      s("title", `${name}: ${exactKmh(speed_mps)}`),
      s("rect", { class: "band", ...band }),
      sign && at(sign.x, BOTTOM + 19 + 22 * sign.row, plate, speed),
    );
  });
  return lowestFirst.reverse();
}

/**
 * Stations and crossings are named in full, over two rows. The scale leaves each its room.
 * @param {Utcs.Overview} overview
 * @param {Utcs.Sheet} sheet
 */
function drawNames({ line, crossings }, { x: toX, width }) {
  /** @param {Utcs.Named[]} places @param {string} kind @param {number} y */
  const row = (places, kind, y) =>
    places.map(({ name, at_m }) => {
      const half = labelWidth(name, NAME_SIZE) / 2;
      const x = Math.max(half, Math.min(width - half, toX(at_m)));
      return s("text", { class: `name middle ${kind}`, x, y }, name);
    });
  return [row(line.stations, "station", 14), row(crossings, "", TOP - 32)];
}
