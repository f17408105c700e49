// How long a crossing closed the road in each hour, and for how long that is not known.

import { fill, h, redrawing, s } from "../../shell/dom.js";
import { formatClock, formatDuration } from "../../shell/format.js";
import { t } from "../../shell/i18n.js";
import { card } from "../../shell/widgets.js";
import { hatching } from "../charts/lanes.js";
import { followSeries, spansOf, whenWidthChanges } from "../charts/series.js";

const MINUTE_MS = 60_000;
const HOUR_MS = 60 * MINUTE_MS;
const HOURS = 24;
const BARS = { left: 26, top: 18, height: 230, below: 22 };

/** @param {Page} page */
export function closedByHour(page) {
  const [chart, figures] = [h("div", { class: "chart live" }), h("dl", { class: "counters" })];
  /** @type {Redraw<[key: string, ...words: (string | false)[]][]>} */
  const redrawFigures = redrawing(figures, (rows) =>
    rows.map(([key, closed, unknown]) => {
      const remark = unknown && [" ", h("small", { class: "gap" }, unknown)];
      return h("div", h("dt", t(key)), h("dd", closed, remark));
    }),
  );
  const draw = () => {
    if (!series.isLoaded)
      return fill(chart, h("p", { class: "empty" }, series.problem ?? t("history.loading")));
    const hours = closuresByHour(series.of("Warning"), series.now(), HOURS);
    redrawFigures([
      ["past.this_hour", ...wordsFor(hours.slice(-1))],
      ["past.day", ...wordsFor(hours)],
    ]);
    fill(chart, drawBars(hours, chart.clientWidth));
  };
  const series = followSeries(page, ["Warning"], { minutes: HOURS * 60 }, draw);
  whenWidthChanges(chart, draw, page.signal);
  return card(t("past.hours"), figures, chart);
}

/**
 * For each of the last hours by the local clock: its `minutes` of warning, or null if nothing of it
 * is known, and the minutes that are `unknown` because of a gap.
 * @param {Chart.Sample[]} samples
 * @param {number} now
 * @param {number} count
 */
export function closuresByHour(samples, now, count) {
  const spans = spansOf(samples, now);
  const thisHour = new Date(now).setMinutes(0, 0, 0);
  return Array.from({ length: count }, (_, index) => {
    const start = thisHour - (count - 1 - index) * HOUR_MS;
    /** @param {Chart.Span} span */
    const shared = (span) => Math.min(span.end, start + HOUR_MS) - Math.max(span.start, start);
    const [closed, open, unknown] = [true, false, null].map((value) => {
      const within = spans.filter((span) => span.value === value && shared(span) > 0);
      return total(within.map(shared)) / MINUTE_MS;
    });
    return { start, minutes: closed + open > 0 ? closed : null, unknown };
  });
}

/** @param {number[]} numbers */
const total = (numbers) => numbers.reduce((sum, each) => sum + each, 0);

/**
 * The time closed in some hours, and a remark if part of them is not known.
 * @param {Crossing.Hour[]} hours
 */
function wordsFor(hours) {
  const known = hours.map((hour) => hour.minutes).filter((minutes) => minutes !== null);
  const unknownMs = total(hours.map((hour) => hour.unknown)) * MINUTE_MS;
  return [
    known.length ? t("unit.min", { n: total(known).toFixed(1) }) : "–",
    unknownMs > 0 && t("past.unknown", { time: formatDuration(unknownMs) }),
  ];
}

/** @param {Crossing.Hour[]} hours @param {number} width */
function drawBars(hours, width) {
  /** @param {Crossing.Hour} hour */
  const height = (hour) => (hour.minutes ?? 0) + hour.unknown;
  const most = [10, 20, 30].find((limit) => hours.every((hour) => height(hour) <= limit)) ?? 60;
  const step = (width - BARS.left) / hours.length;
  /** @param {number} minutes */
  const y = (minutes) => BARS.top + BARS.height * (1 - minutes / most);
  /** @param {Crossing.Hour} hour */
  const said = (hour) => [formatClock(hour.start), ...wordsFor([hour]).filter(Boolean)].join(" ");
  /** @param {Crossing.Hour} hour @param {number} index */
  const bar = (hour, index) => {
    const x = BARS.left + index * step;
    /** @param {string} kind @param {number} from @param {number} to @param {number} leastPx */
    const part = (kind, from, to, leastPx) => {
      const top = Math.min(y(to), y(from) - leastPx);
      const shape = { x: x + 1.5, y: top, width: Math.max(1, step - 3), height: y(from) - top };
      const box = s("rect", { class: `span ${kind}`, ...shape }, s("title", said(hour)));
      return [box, kind === "unknown" && hatching(shape)];
    };
    return [
      hour.unknown > 0 && part("unknown", hour.minutes ?? 0, height(hour), 4),
      hour.minutes !== null && part("closed", 0, hour.minutes, 1),
      index % 4 === 1 &&
        s("text", { class: "middle", x: x + step / 2, y: y(0) + 16 }, formatClock(hour.start)),
    ];
  };
  /** @param {number} minutes */
  const rule = (minutes) => [
    s("path", { class: "rule", d: `M${BARS.left} ${y(minutes)}H${width}` }),
    s("text", { class: "end", x: BARS.left - 6, y: y(minutes) + 4 }, minutes),
  ];
  const recorded = hours.filter((hour) => hour.minutes !== null || hour.unknown > 0);
  const label = [t("past.hours"), ...recorded.map(said)].join("; ");
  return s(
    "svg",
    { width, height: BARS.top + BARS.height + BARS.below, role: "img", "aria-label": label },
    [0, most / 2, most].map(rule),
    hours.map(bar),
  );
}
