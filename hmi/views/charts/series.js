// Variables' values in time: the recording, continued by what the page itself sees.

import { get, pathOf } from "../../shell/api.js";
import { failureOf } from "../../shell/http.js";
import { isLive, onSite, summaryOf } from "../../shell/store.js";

const MOST_LIVE_SAMPLES = 10_000;
const REDRAW_MS = 1000;
const RECORDED_WITHIN_MS = 2000;

/**
 * @typedef {object} Picture
 * @property {Map<string, Chart.Sample[]>} seen What the page saw, by its own clock.
 * @property {Record<string, Chart.Sample[]> | null} recorded
 * @property {number} skewMs A tablet's clock may differ from the server's.
 */

/**
 * What charts held when they were closed while nothing could be loaded again.
 * @type {Map<string, Picture>}
 */
const lastPictures = new Map();

/**
 * The query for some variables over the `minutes` up to `until_ms`, or up to now.
 * @param {string[]} names
 * @param {Chart.Period} period
 */
export const trendQuery = (names, period) => [
  ...names.map((name) => ["name", name]),
  ...Object.entries(period),
];

/**
 * Calls `onChange` once a second until `signal` aborts. `of(name)` gives pairs of time and value,
 * oldest first; the value is null from a moment at which it was not known.
 * @param {Page} page
 * @param {string[]} names
 * @param {Chart.Period} period
 * @param {() => void} onChange
 * @param {AbortSignal} [signal]
 * @returns {Chart.Series}
 */
export function followSeries(page, names, period, onChange, signal = page.signal) {
  const key = JSON.stringify([page.controller, names, period]);
  const isLiveNow = () => isLive(summaryOf(page.controller));
  /** @type {Picture} */
  const fresh = { seen: new Map(names.map((name) => [name, []])), recorded: null, skewMs: 0 };
  const held = lastPictures.get(key) ?? fresh;
  /** @type {boolean | null} */
  let wasLive = null;
  let backAt = 0;
  /** @type {Chart.Series} */
  const series = {
    isLoaded: held.recorded !== null,
    problem: null,
    cut: [],
    now: () => period.until_ms ?? Date.now() + held.skewMs,
    of(name) {
      const past = held.recorded?.[name] ?? [];
      const lastAt = past.at(-1)?.[0] ?? -Infinity;
      /** @type {Chart.Sample[]} */
      const since = (held.seen.get(name) ?? []).map(([at, value]) => [at + held.skewMs, value]);
      return withoutRepeats([...past, ...since.filter(([at]) => at > lastAt)]);
    },
  };
  lastPictures.delete(key);
  signal.addEventListener("abort", () => {
    if (isLiveNow()) lastPictures.clear();
    else lastPictures.set(key, held);
  });

  async function load() {
    try {
      const answer = await get(pathOf(page.controller, "trends"), trendQuery(names, period));
      Object.assign(held, { recorded: answer.series, skewMs: answer.now - Date.now() });
      Object.assign(series, { isLoaded: true, problem: null, cut: answer.cut });
    } catch (caught) {
      series.problem = failureOf(caught).message;
    }
    if (!signal.aborted) onChange();
  }

  /** What the page missed, or saw late, while it was cut off gives way to the recording. */
  async function catchUp() {
    const own = Date.now();
    backAt = own;
    await new Promise((resolve) => setTimeout(resolve, RECORDED_WITHIN_MS));
    if (signal.aborted) return;
    await load();
    if (series.problem || !wasLive || own !== backAt) return;
    for (const [name, samples] of held.seen)
      held.seen.set(
        name,
        samples.filter(([at]) => at > own),
      );
  }

  /** @param {string} name @param {Value} value */
  function note(name, value) {
    const samples = held.seen.get(name) ?? [];
    if (samples.push([Date.now(), value]) <= MOST_LIVE_SAMPLES) return;
    samples.splice(0, MOST_LIVE_SAMPLES / 2);
    load();
  }

  /** @type {Map<string, Value>} */
  const latest = new Map();
  onSite(() => {
    const live = isLiveNow();
    if (live === wasLive) return;
    if (live || wasLive === null) load();
    if (!period.until_ms) {
      const known = live ? latest : new Map(names.map((name) => [name, null]));
      for (const [name, value] of known) note(name, value);
    }
    if (live && (wasLive === false || held !== fresh)) catchUp();
    wasLive = live;
  }, signal);
  if (!period.until_ms) {
    const stop = page.watchTags(names, (changes) => {
      for (const [name, { value }] of Object.entries(changes)) {
        latest.set(name, value);
        if (isLiveNow()) note(name, value);
      }
    });
    const timer = setInterval(onChange, REDRAW_MS);
    signal.addEventListener("abort", () => {
      stop();
      clearInterval(timer);
    });
  }
  return series;
}

/**
 * Each sample as the span for which it held. The last holds until `end`.
 * @param {Chart.Sample[]} samples
 * @param {number} end
 * @returns {Chart.Span[]}
 */
export const spansOf = (samples, end) =>
  samples.map(([start, value], index) => ({ start, end: samples[index + 1]?.[0] ?? end, value }));

/** @param {HTMLElement} element @param {() => void} draw @param {AbortSignal} signal */
export function whenWidthChanges(element, draw, signal) {
  /** @type {number | undefined} */
  let width;
  const observer = new ResizeObserver(() => {
    if (element.clientWidth === width) return;
    width = element.clientWidth;
    requestAnimationFrame(() => signal.aborted || draw());
  });
  observer.observe(element);
  signal.addEventListener("abort", () => observer.disconnect());
}

/** @param {Chart.Sample[]} samples */
const withoutRepeats = (samples) =>
  samples.filter(([, value], index) => value !== samples[index - 1]?.[1]);
