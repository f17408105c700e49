// The whole line at a glance: the track diagram, a card for each controller, and the demo's bench.

import { fill, h, redrawing, s } from "../../shell/dom.js";
import { t } from "../../shell/i18n.js";
import { href } from "../../shell/router.js";
import { isLive, onSite, site } from "../../shell/store.js";
import { badge, card, icon, table } from "../../shell/widgets.js";
import { whenWidthChanges } from "../charts/series.js";
import {
  connectionsOf,
  countText,
  crossingOf,
  explain,
  modeBadge,
  troublesOf,
} from "../crossing/state.js";
import { detectorSymbol, inline, lampsSymbol } from "../crossing/symbols.js";
import { testBench } from "./bench.js";
import { trackDiagram } from "./diagram.js";
import { schematic } from "./layout.js";

export function mount(page) {
  const bench = site.topics.includes("bench") ? testBench(page) : null;
  const cards = [...site.controllers.keys()].map((id) => controllerCard(id, page.signal));
  fill(
    page.root,
    diagramCard(page, bench),
    h("div", { class: "controllers" }, cards),
    bench?.element,
  );
}

function diagramCard(page, bench) {
  const frame = h("div", {
    class: "diagram-frame live",
    tabindex: 0,
    role: "region",
    "aria-label": t("line.diagram"),
  });
  const element = card(
    [site.line?.name || t("line.diagram"), ...(bench?.trainButtons ?? [])],
    frame,
    key(bench),
  );
  let [diagram, drawnFor, trains] = [null, null, []];
  const draw = () => {
    const summaries = [...site.controllers.values()].filter((summary) => summary.isCrossing);
    const names = summaries.map((summary) => summary.name);
    const isSingle = site.line?.tracks
      ? site.line.tracks === "single"
      : summaries.some((each) => each.program === "single_track");
    element.hidden = !(site.line?.crossings ?? names).length;
    if (element.hidden || !frame.clientWidth) return;
    const wanted = JSON.stringify([site.line ? "" : names, isSingle, frame.clientWidth]);
    if (wanted !== drawnFor) {
      [diagram, drawnFor] = [
        trackDiagram(
          site.line ?? schematic(names),
          frame.clientWidth,
          isSingle,
          bench?.toggleDetector,
        ),
        wanted,
      ];
      fill(frame, diagram.element);
      diagram.showTrains(trains);
    }
    diagram.showCrossings(
      new Map([...site.controllers.values()].map((summary) => [summary.name, crossingOf(summary)])),
    );
  };
  onSite(draw, page.signal);
  whenWidthChanges(frame, draw, page.signal);
  bench?.onTrains((running) => ((trains = running), diagram?.showTrains(trains)));
  return element;
}

function key(bench) {
  const entries = [
    [inline(detectorSymbol("start", "clear")), "detector.start.title"],
    [inline(detectorSymbol("end", "clear")), "detector.end.title"],
    [inline(detectorSymbol("start", "occupied")), "state.occupied"],
    [inline(detectorSymbol("start", "fault"), 30), "state.fault"],
    [inline(lampsSymbol(true), 42), "road.warning"],
    [inline(s("g", { class: "link" }, s("path", { d: "M-12 0H12" })), 32), "line.link"],
  ];
  const hint = bench ? t("bench.hint") : !site.line && t("line.schematic");
  return h(
    "p",
    { class: "key" },
    entries.map(([symbol, label]) => h("span", symbol, t(label))),
    hint && h("span", { class: "hint" }, hint),
  );
}

function controllerCard(id, signal) {
  const element = h("section", { class: "card controller live", "data-controller": id });
  const redraw = redrawing(element, (state) =>
    state.directions ? drawCrossing(state) : drawProgram(state),
  );
  onSite(() => {
    const summary = site.controllers.get(id);
    element.toggleAttribute("data-stale", !isLive(summary));
    redraw(summary.isCrossing ? crossingOf(summary) : programOf(summary));
  }, signal);
  return element;
}

const heading = ({ id, name }, ...beside) =>
  h(
    "div",
    { class: "card-head" },
    h("h2", h("a", { href: href(null, id), "data-key": "open" }, name)),
    beside,
  );

function drawCrossing(crossing) {
  const { tone, title, why } = explain(crossing);
  const troubles = troublesOf(crossing);
  const row = ({ direction, mode, trains, approaching }) =>
    h(
      "tr",
      h("th", { scope: "row" }, t(`direction.${direction}`)),
      [trains, approaching].map((count) =>
        h("td", { class: count ? "counted" : "" }, countText(count)),
      ),
      h("td", modeBadge(mode)),
    );
  const headings = [
    [t("direction.title")],
    t("counter.trains"),
    t("counter.approaching"),
    t("mode.title"),
  ];
  return [
    heading(crossing, badge(title, tone)),
    h("p", { class: "why" }, why),
    table(headings, h("tbody", crossing.directions.map(row)), { stacks: false }),
    troubles.length > 0 &&
      h(
        "p",
        { class: "troubles" },
        troubles.map((trouble) => badge(...trouble)),
      ),
  ];
}

function programOf(summary) {
  const { id, name, program, trouble } = summary;
  const troubles = troublesOf({ faults: [], directions: [], ...connectionsOf(summary) });
  return {
    id,
    name,
    program,
    trouble,
    troubles,
    live: isLive(summary),
    alarms: summary.alarms.filter((alarm) => alarm.active).length,
  };
}

const drawProgram = ({ program, trouble, troubles, live, alarms, ...named }) => [
  heading(named, live ? badge(t("state.running")) : badge(t("state.unknown"), "unknown")),
  program &&
    h("p", { class: "muted" }, t("line.program"), " ", h("span", { class: "mono" }, program)),
  trouble && h("p", { class: "notice", lang: "en" }, icon("unknown"), trouble),
  h(
    "p",
    { class: "troubles" },
    alarms > 0 && badge(t("line.alarms", { n: alarms }), "caution"),
    troubles.map((each) => badge(...each)),
  ),
];
