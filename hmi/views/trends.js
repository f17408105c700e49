// Any variables against time, from the controller's recording.

import { getOrLast, pathOf } from "../shell/api.js";
import { fill, h, redrawing, setText } from "../shell/dom.js";
import { formatTime, formatValue, shortened } from "../shell/format.js";
import { t } from "../shell/i18n.js";
import { href } from "../shell/router.js";
import { isLive, onSite, summaryOf } from "../shell/store.js";
import { button, field, icon, toast } from "../shell/widgets.js";
import { drawLanes } from "./charts/lanes.js";
import { followSeries, trendQuery, whenWidthChanges } from "./charts/series.js";
import { exportButton, periodFields } from "./period.js";

const MOST_TRENDS = 8;
const LONGEST_VALUE = 32;
const MOST_SUGGESTIONS = 2000;
const OF_A_CROSSING = ["Warning", "GatesDown", "OutboundTrains", "InboundTrains", "Mode"];
const CURSOR_STEP = 0.01;

/** @param {Page} page */
export async function mount(page) {
  fill(page.root, h("p", { class: "empty" }, t("shell.loading")));
  const all = (await tagsOf(page)).filter((tag) => tag.section !== "system");
  const tags = new Map(all.map((tag) => [tag.name, tag]));
  let names = firstNames(page, all)
    .filter((name) => tags.has(name))
    .slice(0, MOST_TRENDS);
  const [fields, period] = periodFields(page, 10, () => choose(names));
  const [chosen, chart] = [h("div", { class: "toolbar" }), trendChart(page, tags)];

  /** @param {string[]} wanted */
  function choose(wanted) {
    names = [...new Set(wanted)];
    const others = [...page.query].filter(([key]) => key !== "name");
    page.setQuery([...names.map((name) => ["name", name]), ...others]);
    /** @param {string} name */
    const remove = (name) => () => {
      choose(names.filter((each) => each !== name));
      input.focus();
    };
    /** @param {string} name */
    const chip = (name) =>
      button([name, icon("close")], remove(name), {
        class: "mono",
        "aria-label": t("trends.remove", { name }),
      });
    fill(chosen, names.map(chip));
    chart.follow(names, period());
  }

  /** @param {SubmitEvent} event */
  function onsubmit(event) {
    event.preventDefault();
    const tag = all.find((each) => each.name.toLowerCase() === input.value.trim().toLowerCase());
    if (!tag) return toast(t("trends.unknown", { name: input.value }), "caution");
    if (names.length >= MOST_TRENDS) return toast(t("trends.full", { n: MOST_TRENDS }), "caution");
    input.value = "";
    choose([...names, tag.name]);
  }

  const suggestions = h(
    "datalist",
    { id: "trend-names" },
    all.slice(0, MOST_SUGGESTIONS).map((tag) => h("option", { value: tag.name })),
  );
  const input = h("input", { class: "mono", required: true, list: suggestions.id });
  const adder = h(
    "form",
    { class: "toolbar", onsubmit },
    field(t("tags.name"), input),
    suggestions,
    h("button", t("trends.add")),
  );
  const save = exportButton(
    pathOf(page.controller, "trends"),
    () => trendQuery(names, period()),
    `${page.controller}-trends.csv`,
  );
  fill(
    page.root,
    h(
      "section",
      { class: "card" },
      h("div", { class: "toolbar" }, adder, fields, save),
      chosen,
      chart.elements,
    ),
  );
  choose(names);
}

/**
 * If they cannot be had now, it waits until the controller is live.
 * @param {Page} page
 * @returns {Promise<Tag[]>}
 */
function tagsOf({ controller, signal }) {
  const load = () => getOrLast(pathOf(controller, "tags"));
  /** @param {(value?: unknown) => void} resolve */
  const whenLive = (resolve) => onSite(() => isLive(summaryOf(controller)) && resolve(), signal);
  return load().catch(() => new Promise(whenLive).then(load));
}

/** @param {Page} page @param {Tag[]} tags */
function firstNames({ query, controller }, tags) {
  if (query.has("name")) return query.getAll("name");
  if (summaryOf(controller).isCrossing) return OF_A_CROSSING;
  return tags
    .filter((tag) => tag.section === "outputs")
    .slice(0, 4)
    .map((tag) => tag.name);
}

/**
 * A chart whose cursor follows the pointer. A click or an arrow key pins it, for asking why.
 * @param {Page} page
 * @param {Map<string, Tag>} tags
 */
function trendChart(page, tags) {
  const chart = h("div", {
    class: "chart trend live",
    tabindex: 0,
    role: "group",
    "aria-label": t("trends.help"),
  });
  const [moment, note] = [h("p", { class: "moment muted" }), h("p", { class: "notice caution" })];
  const why = h("p", { class: "toolbar" });
  /** @type {Redraw<{ names: string[], at?: number }>} */
  const redrawWhy = redrawing(why, ({ names, at }) =>
    names.map((name) => {
      const target = href("why", page.controller, at ? { name, at } : { name });
      return h("a", { href: target, "data-key": name }, t("trends.why", { name }));
    }),
  );
  /** @type {(number | null)[]} */
  let [hoveredAt, pinnedAt] = [null, null];
  /** @type {number | undefined} */
  let untilMs;
  /** @type {Chart.Series | null} */
  let series = null;
  /** @type {string[]} */
  let names = [];
  let lengthMs = 0;
  let following = new AbortController();

  function draw() {
    if (!series?.isLoaded) {
      return fill(
        chart,
        h(
          "p",
          { class: "empty" },
          series?.problem ?? t(series ? "history.loading" : "trends.none"),
        ),
      );
    }
    const end = series.now();
    const { of: samplesOf } = series;
    /** @type {Chart.Lane[]} */
    const lanes = names.map((name) => ({
      label: name,
      samples: samplesOf(name),
      describe: (value) =>
        shortened(formatValue(value, tags.get(name)?.type, tags.get(name)?.unit), LONGEST_VALUE),
    }));
    const at = hoveredAt ?? pinnedAt ?? end;
    fill(
      chart,
      drawLanes(lanes, { start: end - lengthMs, end, width: chart.clientWidth, cursor: at }),
    );
    setText(moment, t("trends.at", { time: formatTime(at) }));
    redrawWhy({ names, at: pinnedAt ?? untilMs });
    setText(note, series.cut.length ? t("trends.cut", { names: series.cut.join(", ") }) : "");
  }

  const now = () => series?.now() ?? Date.now();
  /**
   * Null stands for the end of the chart, which moves on with the time.
   * @param {number} at
   */
  const within = (at) => (at < now() ? Math.round(Math.max(at, now() - lengthMs)) : null);
  /** @param {PointerEvent} event */
  const timeAt = ({ clientX }) => {
    const fromEnd = (chart.getBoundingClientRect().right - clientX) / chart.clientWidth;
    return within(now() - fromEnd * lengthMs);
  };
  /**
   * @template {keyof HTMLElementEventMap} Type
   * @param {Type} type
   * @param {(event: HTMLElementEventMap[Type]) => void} move
   */
  const on = (type, move) =>
    chart.addEventListener(type, (event) => {
      if (!series?.isLoaded) return;
      move(event);
      draw();
    });
  on("pointermove", (event) => (hoveredAt = timeAt(event)));
  on("pointerleave", () => (hoveredAt = null));
  on("pointerup", (event) => (pinnedAt = timeAt(event)));
  on("keydown", ({ key }) => {
    const step = { ArrowLeft: -CURSOR_STEP, ArrowRight: CURSOR_STEP, End: 1 }[key];
    if (step) [hoveredAt, pinnedAt] = [null, within((pinnedAt ?? now()) + step * lengthMs)];
  });
  whenWidthChanges(chart, draw, page.signal);
  return {
    elements: [moment, chart, why, note],
    /** @param {string[]} wanted @param {Chart.Period} period */
    follow(wanted, period) {
      following.abort();
      following = new AbortController();
      [names, lengthMs, untilMs] = [wanted, period.minutes * 60_000, period.until_ms];
      hoveredAt = pinnedAt = null;
      redrawWhy({ names, at: untilMs });
      series = names.length
        ? followSeries(page, names, period, draw, AbortSignal.any([page.signal, following.signal]))
        : null;
      draw();
    },
  };
}
