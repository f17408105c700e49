// A timing chart: one lane for each variable, over a shared axis of time.

import { s } from "../../shell/dom.js";
import { formatClock, formatDate } from "../../shell/format.js";
import { t } from "../../shell/i18n.js";
import { spansOf } from "./series.js";

const BAND_HEIGHT = 26;
const GRAPH_HEIGHT = 96;
const HEADING_HEIGHT = 24;
const LABEL_WIDTH = 112;
const AXIS_HEIGHT = 22;
const LEAST_TICK_GAP = 90;
const LETTER_WIDTH = 8;
const HATCH_STEP = 6;
const DAY_S = 86_400;
const TICKS_S = [
  5,
  10,
  30,
  60,
  120,
  300,
  600,
  1800,
  3600,
  7200,
  14_400,
  21_600,
  DAY_S,
  2 * DAY_S,
  7 * DAY_S,
];

/**
 * With `cursor`, a time, labels stand above the lanes beside each value at that time.
 * @param {Chart.Lane[]} lanes
 * @param {{ start: number, end: number, width: number, cursor?: number }} frame
 */
export function drawLanes(lanes, { start, end, width, cursor }) {
  const left = cursor === undefined ? LABEL_WIDTH : 0;
  /** @param {number} at */
  const x = (at) =>
    round(left + ((Math.min(Math.max(at, start), end) - start) / (end - start)) * (width - left));
  /** @param {Chart.Sample[]} samples */
  const visible = (samples) =>
    spansOf(samples, end).filter((span) => span.end > start && span.start <= end);
  let y = 0;
  const rows = lanes.map((lane) => {
    const spans = visible(lane.samples);
    const heading =
      cursor === undefined
        ? s("text", { y: y + 17 }, lane.label)
        : readout(lane, spans, cursor, y, width);
    y += cursor === undefined ? 0 : HEADING_HEIGHT;
    const isGraph = spans.some((span) => typeof span.value === "number");
    const box = { top: y + 3, height: (isGraph ? GRAPH_HEIGHT : BAND_HEIGHT) - 6, x };
    y += box.height + 6;
    return [
      heading,
      s("rect", {
        class: "lane",
        x: left,
        y: box.top,
        width: Math.max(0, width - left),
        height: box.height,
      }),
      isGraph ? graph(lane, spans, box, left) : bands(lane, spans, box),
      lane.marks &&
        bands(
          {},
          visible(lane.marks).filter((span) => span.value),
          box,
        ),
    ];
  });
  const pointer =
    cursor !== undefined &&
    cursor < end &&
    s("path", { class: "cursor", d: `M${x(cursor)} 0V${y}` });
  const label = lanes.map((lane) => lane.label).join(", ");
  const attributes = { width, height: y + AXIS_HEIGHT, role: "img", "aria-label": label };
  return s("svg", attributes, rows, axis(start, end, x, width - left, y), pointer);
}

/**
 * @param {Chart.Lane} lane
 * @param {Chart.Span[]} spans
 * @param {number} cursor
 * @param {number} y
 * @param {number} width
 */
function readout({ label, describe = String }, spans, cursor, y, width) {
  const value = spans.findLast((span) => span.start <= cursor)?.value ?? null;
  return [
    s("text", { class: "name mono", y: y + 20 }, label),
    s(
      "text",
      { class: "name mono end", x: width, y: y + 20 },
      value === null ? "?" : describe(value),
    ),
  ];
}

/** @param {Chart.Look} look @param {Chart.Span[]} spans @param {Chart.Box} box */
function bands(
  { tone = "", toneOf = () => "normal", describe = String },
  spans,
  { top, height, x },
) {
  return spans.map(({ start, end, value }) => {
    const width = Math.max(1.5, x(end) - x(start));
    if (value === false)
      return s("path", { class: "low", d: `M${x(start)} ${top + height - 1}h${width}` });
    const kind = value === null ? "unknown" : value === true ? tone : `named ${toneOf(value)}`;
    const text = value === true ? "" : value === null ? "?" : describe(value);
    const fits = text && (text.length + 2) * LETTER_WIDTH < width;
    return [
      s(
        "rect",
        { class: `span ${kind}`, x: x(start), y: top, width, height },
        text && s("title", value === null ? t("road.unknown") : text),
      ),
      value === null && hatching({ x: x(start), y: top, width, height }),
      fits && s("text", { class: `on-span ${kind}`, x: x(start) + 6, y: top + height - 6 }, text),
    ];
  });
}

/**
 * Slanting lines across a box, so that a gap cannot be taken for a signal at rest.
 * @param {{ x: number, y: number, width: number, height: number }} box
 */
export function hatching({ x, y, width, height }) {
  const lines = [];
  for (let along = HATCH_STEP / 2; along < width + height; along += HATCH_STEP) {
    const [right, down] = [Math.min(along, width), Math.min(along, height)].map(round);
    lines.push(`M${x + right} ${y + round(along - right)}L${x + round(along - down)} ${y + down}`);
  }
  return s("path", { class: "tick", d: lines.join(""), "pointer-events": "none" });
}

/**
 * @param {Chart.Look} look
 * @param {Chart.Span[]} spans
 * @param {Chart.Box} box
 * @param {number} left
 */
function graph({ describe = String }, spans, { top, height, x }, left) {
  const numbers = spans.map((span) => span.value).filter((value) => typeof value === "number");
  const [least, most] = [Math.min(...numbers), Math.max(...numbers)];
  /** @param {number} value */
  const y = (value) =>
    round(
      top + height - 5 - (most > least ? (value - least) / (most - least) : 0.5) * (height - 10),
    );
  const steps = spans.map(({ start, end, value }, index) => {
    if (typeof value !== "number") return "";
    const joins = typeof spans[index - 1]?.value === "number";
    return `${joins ? "V" : `M${x(start)} `}${y(value)}H${x(end)}`;
  });
  /** @param {number} value @param {number} at */
  const scale = (value, at) => s("text", { class: "halo", x: left + 6, y: at }, describe(value));
  return [
    bands(
      {},
      spans.filter((span) => span.value === null),
      { top, height, x },
    ),
    s("path", { class: "graph", d: steps.join("") }),
    most > least
      ? [scale(most, top + 15), scale(least, top + height - 9)]
      : scale(most, y(most) - 5),
  ];
}

/**
 * @param {number} start
 * @param {number} end
 * @param {(atMs: number) => number} x
 * @param {number} width
 * @param {number} y
 */
function axis(start, end, x, width, y) {
  const stepS =
    TICKS_S.find((each) => (each * 1000 * width) / (end - start) >= LEAST_TICK_GAP) ??
    Math.max(...TICKS_S);
  const [stepMs, zoneMs] = [stepS * 1000, new Date(end).getTimezoneOffset() * 60_000];
  /** @type {Child[]} */
  const ticks = [];
  for (let at = Math.ceil((start - zoneMs) / stepMs) * stepMs + zoneMs; at <= end; at += stepMs) {
    const text =
      stepS >= DAY_S
        ? formatDate(at, { month: "short", day: "numeric" })
        : formatClock(at, stepS < 60);
    const hasRoom = Math.min(x(at) - x(start), x(end) - x(at)) > 26;
    ticks.push(
      s("path", { class: "tick", d: `M${x(at)} ${y - 2}v5` }),
      hasRoom && s("text", { class: "middle", x: x(at), y: y + 17 }, text),
    );
  }
  return ticks;
}

/** @param {number} pixels */
const round = (pixels) => Math.round(pixels * 10) / 10;
