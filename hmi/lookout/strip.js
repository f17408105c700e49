// The line as a strip, with its zones, stations, trains and gangs.

import { s } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { labelRows, labelWidth } from "../shell/labels.js";
import { atOf } from "./marks.js";

const HEIGHT = 140;
const RAIL_Y = 58;
const TICKS_M = [100, 200, 500, 1e3, 2e3, 5e3, 1e4, 2e4, 5e4, 1e5, 2e5, 5e5, 1e6];
const LEAST_TICK_PX = 62;
const LEAST_TRAIN_PX = 26;

/**
 * Draw from `lowM` to `highM` along the line.
 * @param {Lookout.Strip} strip
 */
export function strip({ line, lowM, highM, width, trains, gangs }) {
  /** @param {number} alongM */
  const x = (alongM) => Math.round(((alongM - lowM) / (highM - lowM)) * width);
  /** @param {number[]} span */
  const inView = ([fromM, toM]) => toM >= lowM && fromM <= highM;
  /** @param {number[]} span @param {number} y @param {number} height @param {string} name */
  const box = ([fromM, toM], y, height, name) =>
    s("rect", {
      class: name,
      x: x(Math.max(fromM, lowM)),
      width: x(Math.min(toM, highM)) - x(Math.max(fromM, lowM)),
      y,
      height,
    });
  /** @param {Lookout.GangMark} gang @param {number} reachM */
  const around = (gang, reachM) => [gang.alongM - reachM, gang.alongM + reachM];
  const banded = gangs.filter((gang) => gang.bands);
  /**
   * @template {{ alongM: number }} Place
   * @param {Place[]} places
   */
  const shown = (places) => places.filter(({ alongM }) => inView([alongM, alongM]));
  const [trainLabel, placeLabel] = [labeller(width, [16]), labeller(width, [96, 112])];
  const wholeLine = [0, Math.abs(line.to_m - line.from_m)];
  return s(
    "svg",
    { class: "strip", viewBox: `0 0 ${width} ${HEIGHT}`, role: "img", "aria-label": t("strip") },
    banded.map((gang) => [
      box(around(gang, line.caution_m), 22, 56, "band caution"),
      box(around(gang, line.alarm_m), 22, 56, "band alarm"),
    ]),
    line.zones
      .filter((zone) => inView(zone.span))
      .map((zone) => box(zone.span, RAIL_Y - 9, 18, "zone")),
    box(wholeLine, RAIL_Y - 2, 4, "rail"),
    ticks(line, lowM, highM, width, x),
    shown(gangs).map((gang) => [
      s("path", {
        class: "gang",
        "data-state": gang.state,
        d: `M${x(gang.alongM)} ${RAIL_Y + 2}l10 20h-20z`,
      }),
      placeLabel(x(gang.alongM), gang.name, "name"),
    ]),
    shown(line.stations.map(({ name, along_m: alongM }) => ({ name, alongM }))).map(
      ({ name, alongM }) => [
        s("circle", { class: "station", cx: x(alongM), cy: RAIL_Y, r: 5 }),
        placeLabel(x(alongM), name),
      ],
    ),
    trains
      .filter((train) => inView(train.span))
      .map((train) => {
        const [left, right] = train.span.map((alongM) => Math.min(width, Math.max(0, x(alongM))));
        return [
          trainShape(train, left, right),
          trainLabel((left + right) / 2, train.train + (train.sure ? "" : "?"), "name"),
        ];
      }),
  );
}

/** @param {Lookout.Train} train @param {number} left @param {number} right */
function trainShape(train, left, right) {
  const spare = Math.max(0, LEAST_TRAIN_PX - (right - left)) / 2;
  const [from, to, y] = [left - spare, right + spare, RAIL_Y - 20];
  const [back, front] = [
    train.direction === "inbound" ? 9 : 0,
    train.direction === "outbound" ? 9 : 0,
  ];
  const d = `M${from} ${y}l${back} -10H${to - front}l${front} 10l${-front} 10H${from + back}z`;
  return s("path", { class: train.sure ? "train" : "train unsure", "data-state": train.state, d });
}

/**
 * Writes labels whole, on the first of these rows that has room. One with no room is left out.
 * @param {number} width
 * @param {number[]} rowsY
 */
function labeller(width, rowsY) {
  const place = labelRows(width, rowsY.length);
  /** @param {number} x @param {string} text @param {string} [name] */
  return (x, text, name) => {
    const placed = place(x, labelWidth(text, name ? 15 : 13));
    return placed && s("text", { class: name, x: placed.x, y: rowsY[placed.row] }, text);
  };
}

/**
 * @param {Lookout.Line} line
 * @param {number} lowM
 * @param {number} highM
 * @param {number} width
 * @param {(alongM: number) => number} x
 */
function ticks(line, lowM, highM, width, x) {
  const stepM =
    TICKS_M.find((each) => (each / (highM - lowM)) * width >= LEAST_TICK_PX) ??
    Math.max(...TICKS_M);
  const [firstM, lastM] = [atOf(line, lowM), atOf(line, highM)].sort((a, b) => a - b);
  const marks = [];
  for (let atM = Math.ceil(firstM / stepM) * stepM; atM <= lastM; atM += stepM) {
    const at = x((atM - line.from_m) * Math.sign(line.to_m - line.from_m));
    if (at < 20 || at > width - 20) continue;
    marks.push(
      s("path", { class: "tick", d: `M${at} 118v5` }),
      s("text", { class: "tick-label", x: at, y: 136 }, `${atM / 1000} km`),
    );
  }
  return marks;
}
