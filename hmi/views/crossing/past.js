// A crossing's recent trains, and the warnings that it gave.

import { fill, h, redrawing } from "../../shell/dom.js";
import { formatDuration, formatTime } from "../../shell/format.js";
import { t } from "../../shell/i18n.js";
import { href } from "../../shell/router.js";
import { summaryOf } from "../../shell/store.js";
import { badge, card, segmented, table } from "../../shell/widgets.js";
import { drawLanes } from "../charts/lanes.js";
import { followSeries, spansOf, whenWidthChanges } from "../charts/series.js";
import { DIRECTIONS, modeName, modeTone, prefixOf } from "./state.js";

const MINUTE_MS = 60_000;
const PERIODS_MIN = [10, 60];
const WARNINGS_LISTED = 5;

/** @param {Page} page */
export function recentTrains(page) {
  const { values } = summaryOf(page.controller);
  /** @param {string} name */
  const ofDirections = (name) => DIRECTIONS.map((direction) => prefixOf(direction) + name);
  const names = [
    "Warning",
    "GatesDown",
    "Mode",
    ...ofDirections("Arrow"),
    ...ofDirections("EndOccupied"),
  ];
  const [chart, list] = [h("div", { class: "chart live" }), h("div")];
  /** @type {Redraw<ReturnType<typeof warningsOf>>} */
  const redrawList = redrawing(list, (warnings) => warningsTable(warnings, page.controller));
  let [minutes] = PERIODS_MIN;
  const draw = () => {
    if (!series.isLoaded)
      return fill(chart, h("p", { class: "empty" }, series.problem ?? t("history.loading")));
    const end = series.now();
    fill(
      chart,
      drawLanes(lanesOf(series), {
        start: end - minutes * MINUTE_MS,
        end,
        width: chart.clientWidth,
      }),
    );
    redrawList(warningsOf(series));
  };
  const series = followSeries(
    page,
    names.filter((name) => name in values),
    { minutes: Math.max(...PERIODS_MIN) },
    draw,
  );
  whenWidthChanges(chart, draw, page.signal);
  /** @type {[number, string][]} */
  const periods = PERIODS_MIN.map((each) => [each, formatDuration(each * MINUTE_MS)]);
  const period = segmented(t("history.period"), periods, minutes, (chosen) => {
    minutes = chosen;
    draw();
  });
  return card(
    [t("past.trains"), h("small", { class: "muted" }, t("past.key")), period],
    chart,
    list,
  );
}

/** @param {Chart.Series} series */
function lanesOf(series) {
  /** @param {string} label @param {string} name @param {Partial<Chart.Lane>} [more] */
  const lane = (label, name, more) => ({ label: t(label), samples: series.of(name), ...more });
  /** @param {string} direction */
  const trains = (direction) =>
    lane(`past.${direction}`, `${prefixOf(direction)}Arrow`, {
      tone: "light",
      marks: series.of(`${prefixOf(direction)}EndOccupied`),
    });
  return [
    ...DIRECTIONS.map(trains),
    lane("road.warning", "Warning"),
    lane("past.gates", "GatesDown"),
    lane("mode.title", "Mode", { describe: modeName, toneOf: modeTone }),
  ];
}

/**
 * The latest warnings, newest first, each with the time that its first train took to arrive. One
 * that touches a gap began or ended unseen, so its times are not known.
 * @param {Chart.Series} series
 */
export function warningsOf(series) {
  /** @param {string} name */
  const whileTrue = (name) =>
    spansOf(series.of(name), Infinity).filter((span) => span.value === true);
  const warnings = spansOf(series.of("Warning"), Infinity).flatMap((span, index, spans) => {
    const [sawStart, sawEnd] = [index - 1, index + 1].map((each) => spans[each]?.value === false);
    return span.value === true ? [{ ...span, sawStart, sawEnd }] : [];
  });
  /** @param {Chart.Span & { sawStart: boolean, sawEnd: boolean }} warning */
  const described = ({ start, end, sawStart, sawEnd }) => {
    /** @param {Chart.Span} span */
    const overlaps = (span) => span.start < end && span.end > start;
    const arrivals = DIRECTIONS.flatMap((each) =>
      whileTrue(`${prefixOf(each)}EndOccupied`).filter(overlaps),
    );
    const firstAt = Math.min(...arrivals.map((span) => span.start).filter((at) => at > start));
    return {
      start,
      sawStart,
      goesOn: end === Infinity,
      directions: DIRECTIONS.filter((each) => whileTrue(`${prefixOf(each)}Arrow`).some(overlaps)),
      arrivalMs: sawStart && firstAt < Infinity ? firstAt - start : null,
      closedMs: sawStart && sawEnd ? end - start : null,
    };
  };
  return warnings.slice(-WARNINGS_LISTED).reverse().map(described);
}

/** @param {ReturnType<typeof warningsOf>} warnings @param {string} controller */
function warningsTable(warnings, controller) {
  if (!warnings.length) return h("p", { class: "empty" }, t("past.none"));
  /** @param {(typeof warnings)[number]} warning */
  const row = ({ start, sawStart, goesOn, directions, arrivalMs, closedMs }) => {
    const time = formatTime(start);
    const why = href("why", controller, { name: "Warning", at: Math.round(start) });
    const began = sawStart ? time : t("past.by", { time });
    const trains = directions.map((each) => t(`direction.${each}`)).join(" + ");
    const wasSeenWhole = sawStart && (goesOn || closedMs !== null);
    const closed = () =>
      closedMs === null ? badge(t("road.unknown"), "unknown") : formatDuration(closedMs);
    return h(
      "tr",
      h("td", h("a", { href: why, title: t("history.why_then") }, began)),
      h("td", trains || (wasSeenWhole ? t("past.no_train") : "–")),
      h("td", arrivalMs === null ? "–" : formatDuration(arrivalMs)),
      h("td", goesOn ? t("past.still") : closed()),
    );
  };
  const headings = ["past.began", "past.for", "past.arrival", "past.closed"].map((key) => t(key));
  return table(headings, h("tbody", warnings.map(row)));
}
