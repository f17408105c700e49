// The dispatcher's view: every path and why it ends, the locks, the braking curves, restrictions.

import { fill, h, redrawing, s, setText } from "../shell/dom.js";
import { formatTime } from "../shell/format.js";
import { t } from "../shell/i18n.js";
import { onSession, refreshSession, session, whyBarred } from "../shell/session.js";
import { isLive, onSite, site, summaryOf } from "../shell/store.js";
import { badge, button, card, icon } from "../shell/widgets.js";
import { whenWidthChanges } from "../views/charts/series.js";
import { inline } from "../views/crossing/symbols.js";
import { testBench } from "./bench.js";
import { centreSummary } from "./centre.js";
import { Commands } from "./commands.js";
import { CURVES_HEIGHT, drawCurves } from "./curves.js";
import { DIAGRAM_HEIGHT, drawDiagram, drawSign } from "./diagram.js";
import { scaleOf } from "./scale.js";
import { drawRestrictions, drawTerminals, trainTable } from "./tables.js";
import { alarmText } from "./words.js";

// The centre shows a new cycle every half second, and its own telegrams die at this age.
const STALE_AFTER_MS = 2500;
const AGEING_MS = 200;
const MOST_NOTICES = 12;
const OVERVIEW_VERSION = 1;

// It outlasts the view, so that a change of language keeps the last picture.
const picture = {
  overview: /** @type {Utcs.Overview | null} */ (null),
  heardAt: new Date(0),
  heardMs: -Infinity,
  chosen: /** @type {string | null} */ (null),
  isLost: false,
  isTooNew: false,
};
const isRecent = () => performance.now() - picture.heardMs < STALE_AFTER_MS;

/** @param {SitePage} page */
export function mount(page) {
  const centre = /** @type {Summary} */ (centreSummary()).id;
  // While another view was open, nobody listened. That is no silence of the centre's.
  if (!picture.isLost && !isRecent()) picture.overview = null;
  const isFresh = () => !picture.isTooNew && isRecent() && isLive(summaryOf(centre));
  const whyNot = () =>
    whyBarred("operator", centre) || (isFresh() ? "" : t("dispatch.no_commands"));
  const commands = new Commands(centre, whyNot);
  /** @param {string} id */
  const choose = (id) => {
    picture.chosen = picture.chosen === id ? null : id;
    update();
    sheet.reveal(picture.chosen);
  };
  const [sheet, trains] = [trackSheet(), trainTable(commands, choose)];
  const [notices, phase] = [h("div", { class: "notices", role: "status" }), h("span")];
  const [terminals, restrictions] = [h("div", { class: "live" }), h("div", { class: "live" })];
  const barred = h("p", { class: "notice barred" });
  const restrict = button(
    t("dispatch.restrict"),
    () => picture.overview && commands.restrict(picture.overview),
    {
      kind: "primary",
    },
  );
  const lineCard = card([t("nav.dispatch"), notices, phase], sheet.element, key());
  const redraw = {
    notices: redrawing(notices, drawNotices),
    phase: redrawing(phase, drawPhase),
    terminals: redrawing(terminals, drawTerminals),
    restrictions: redrawing(
      restrictions,
      (/** @type {Parameters<typeof drawRestrictions>[1]} */ data) =>
        drawRestrictions(commands, data),
    ),
  };

  function update() {
    const { overview, heardAt, chosen } = picture;
    const [isLost, why] = [!isFresh(), whyNot()];
    // The user's role may have changed, or the centre may have been down at the login.
    if (picture.isLost && !isLost && session.user) refreshSession(centre).catch(() => {});
    picture.isLost = isLost;
    page.root.toggleAttribute("data-stale", isLost);
    setText(barred, overview ? why : "");
    restrict.title = why || (overview ? whyNoMore(overview) : "");
    restrict.disabled = Boolean(restrict.title);
    commands.refresh();
    redraw.phase(isLost || !overview ? "unknown" : overview.phase);
    const lostAt = overview && formatTime(heardAt);
    redraw.notices(isLost ? { lostAt, isTooNew: picture.isTooNew } : { alarms: overview?.alarms });
    if (!overview) return;
    setText(/** @type {Element} */ (lineCard.querySelector("h2")), overview.line.name);
    sheet.draw(overview, chosen);
    trains.update(overview, chosen, why);
    const along = Math.sign(overview.line.to_m - overview.line.from_m);
    const places = [...overview.crossings, ...overview.points];
    redraw.terminals(places.sort((one, other) => (one.at_m - other.at_m) * along));
    redraw.restrictions({ restrictions: overview.restrictions, whyNot: why });
  }

  page.subscribe("values", { controller: centre, names: ["Overview"] }, ({ Overview: reading }) => {
    /** @type {Utcs.Overview | false} */
    const overview = reading?.quality === "good" && JSON.parse(String(reading.value));
    if (!overview) return;
    picture.isTooNew = (overview.version ?? 1) > OVERVIEW_VERSION;
    if (picture.isTooNew) return update();
    // A new subscription is given the last cycle again, however old that is.
    if (overview.cycle === picture.overview?.cycle) return;
    Object.assign(picture, { overview, heardAt: new Date(), heardMs: performance.now() });
    update();
  });
  const ageing = setInterval(() => picture.isLost || isRecent() || update(), AGEING_MS);
  page.signal.addEventListener("abort", () => clearInterval(ageing));
  fill(
    page.root,
    lineCard,
    barred,
    card(t("dispatch.trains"), trains.element),
    h(
      "div",
      { class: "columns" },
      card(t("dispatch.terminals"), terminals),
      card([t("dispatch.restrictions"), restrict], restrictions),
    ),
    site.topics.includes("utcs.bench") && testBench(page),
  );
  onSite(update, page.signal);
  onSession(update, page.signal);
  whenWidthChanges(sheet.element, update, page.signal);
}

/** @param {Utcs.Overview} overview */
function whyNoMore({ restrictions, most_restrictions: most }) {
  return restrictions.length >= most ? t("dispatch.refusal.too_many", { most }) : "";
}

/** @param {string} name */
function drawPhase(name) {
  const tone = { running: "normal", unknown: "unknown" }[name] ?? "caution";
  return badge(t(`dispatch.phase.${name}`), tone);
}

/** The diagram above the curves, in one frame that scrolls them together. */
function trackSheet() {
  /** @param {number} height @param {string} label */
  const drawing = (height, label) =>
    s("svg", { class: "diagram", height, role: "img", "aria-label": t(label) });
  const diagram = drawing(DIAGRAM_HEIGHT, "dispatch.diagram");
  const curves = drawing(CURVES_HEIGHT, "dispatch.curves");
  const frame = h(
    "div",
    { class: "diagram-frame", tabindex: 0, role: "region", "aria-label": t("dispatch.diagram") },
    diagram,
    curves,
  );
  return {
    element: h("div", { class: "live" }, frame),
    /** @param {Utcs.Overview} overview @param {string | null} chosen */
    draw(overview, chosen) {
      const scale = scaleOf(overview, frame.clientWidth);
      frame.toggleAttribute(
        "data-choice",
        overview.trains.some(({ id }) => id === chosen),
      );
      for (const each of [diagram, curves]) each.setAttribute("width", String(scale.width));
      fill(diagram, drawDiagram(overview, scale, chosen));
      fill(curves, drawCurves(overview, scale, chosen));
    },
    /** @param {string | null} id */
    reveal: (id) =>
      id &&
      diagram
        .querySelector(`[data-train="${CSS.escape(id)}"]`)
        ?.scrollIntoView({ block: "nearest", inline: "center" }),
  };
}

/** @param {{ alarms?: Utcs.Overview["alarms"], lostAt?: string | null, isTooNew?: boolean }} data */
function drawNotices({ alarms, lostAt, isTooNew }) {
  /** @param {string} sign @param {string} text */
  const notice = (sign, text) => h("p", { class: "notice caution" }, icon(sign), text);
  if (isTooNew) return notice("unknown", t("dispatch.too_new"));
  if (lostAt) return notice("unknown", t("dispatch.lost", { time: lostAt }));
  if (!alarms) return notice("unknown", t("dispatch.not_heard"));
  const more = alarms.length - MOST_NOTICES;
  return [
    alarms.slice(0, MOST_NOTICES).map((alarm) => notice("caution", alarmText(alarm))),
    more > 0 && notice("caution", t("dispatch.more_alarms", { count: more })),
  ];
}

function key() {
  /** @param {string} kind @param {string} [d] */
  const line = (kind, d = "M-13 0H13") => s("path", { class: kind, d });
  const entries = [
    [
      s("g", { class: "path outbound" }, line("granted", "M-13 0H10"), line("limit", "M10-8V8")),
      "path",
    ],
    [line("rail held"), "held"],
    [s("g", { class: "path" }, line("withdrawn")), "withdrawn"],
    [drawSign("locked", "active"), "locked"],
    [drawSign("moving", "info"), "asked"],
    [s("g", { class: "curve outbound" }, line("pattern", "M-13-7H0Q10-5 12 9")), "curve"],
  ];
  return h(
    "p",
    { class: "key" },
    entries.map(([symbol, name]) => h("span", inline(symbol, 36), t(`dispatch.key.${name}`))),
  );
}
