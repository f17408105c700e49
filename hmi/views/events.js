// What the controllers have recorded, newest first.

import { get } from "../shell/api.js";
import { h, redrawing } from "../shell/dom.js";
import { formatTime } from "../shell/format.js";
import { t } from "../shell/i18n.js";
import { href, viewsOf } from "../shell/router.js";
import { site } from "../shell/store.js";
import { badge, field, icon, select, table } from "../shell/widgets.js";
import { controllerChoice, keepInAddress } from "./filters.js";
import { exportButton, periodFields } from "./period.js";
import { eventName, eventWording, glossaryFor, withOriginal } from "./wording.js";

const PATH = "/api/events";
const KINDS = ["", "alarms", "changes", "refusals", "links", "outages", "logins"];
const TROUBLE = /(^outage|_(raised|lost|down|broken|fault|refused|unconfirmed|gap))$/;
const REFRESH_MS = 5000;
const TYPING_PAUSE_MS = 300;
const MOST_MISSING_NAMED = 3;

/** @typedef {[at: number, controller: string, kind: string, detail: string, user: string]} Row */
/**
 * @typedef {object} Answer
 * @property {Row[]} [events]
 * @property {boolean} [cut]
 * @property {Record<string, string>} [missing] Why each controller gave no events.
 * @property {string} [problem]
 */

/**
 * The latest answer and its filters, which stay on the page while the server is lost.
 * @type {{ filters?: string, answer?: Answer }}
 */
let last = {};

/** @param {SitePage} page */
export function mount(page) {
  const controller = controllerChoice();
  const kind = select(KINDS.map((each) => [each, t(`events.${each || "all"}`)]));
  const text = h("input", { type: "search", maxlength: 200 });
  /** @param {Control} control */
  const onChange = (control) => loadAfter(control === text ? TYPING_PAUSE_MS : 0);
  keepInAddress(page, { controller, kind, find: text }, onChange);
  const [fields, period] = periodFields(page, 24 * 60, onChange);
  const query = () => [
    ...Object.entries({
      controller: controller.value,
      kind: kind.value,
      text: text.value,
      utc_offset_min: -new Date(period().until_ms ?? Date.now()).getTimezoneOffset(),
      ...period(),
    }),
    ...glossaryFor(text.value).map((entry) => ["shown", entry]),
  ];
  const list = h("div", { class: "live events" }, h("p", { class: "empty" }, t("history.loading")));
  const redraw = redrawing(list, drawEvents);
  /** @type {Timer} */
  let timer;

  /** @param {number} delayMs */
  function loadAfter(delayMs) {
    clearTimeout(timer);
    const own = setTimeout(async () => {
      const filters = String(page.query);
      const answer = await get(PATH, query()).catch((error) => ({
        ...(last.filters === filters && last.answer),
        problem: error.message,
      }));
      if (own !== timer || page.signal.aborted) return;
      last = { filters, answer };
      redraw(answer);
      loadAfter(REFRESH_MS);
    }, delayMs);
    timer = own;
  }

  const filters = [
    field(t("shell.controller"), controller),
    field(t("events.kind"), kind),
    fields,
    field(t("history.find"), text),
  ];
  page.root.append(
    h(
      "section",
      { class: "card" },
      h("div", { class: "toolbar" }, filters, exportButton(PATH, query, "events.csv")),
      list,
    ),
  );
  page.signal.addEventListener("abort", () => clearTimeout(timer));
  loadAfter(0);
}

/** @param {string} kind */
const toneOf = (kind) =>
  kind === "force_set" ? "forced" : TROUBLE.test(kind) ? "caution" : "normal";

/** @param {string} text */
const notice = (text) => h("p", { class: "notice caution" }, icon("caution"), text);

/** @param {Row} row */
function eventRow([at, controller, kind, detail, user]) {
  return h(
    "tr",
    h("td", { class: "fit" }, timeOf(at, controller)),
    h("td", controller),
    h("td", { class: "fit" }, badge(eventName(kind), toneOf(kind))),
    h("td", { class: "wrap" }, withOriginal(eventWording(kind, detail), detail)),
    h("td", user),
  );
}

/**
 * The time leads to Why? at that moment, where the controller has that view.
 * @param {number} at
 * @param {string} name
 */
function timeOf(at, name) {
  const named = [...site.controllers.values()].filter((summary) => summary.name === name);
  const canAsk = named.length === 1 && viewsOf(named[0]).some((view) => view.id === "why");
  const target = canAsk && { href: href("why", named[0].id, { at }), title: t("history.why_then") };
  return target ? h("a", { ...target, "data-key": target.href }, formatTime(at)) : formatTime(at);
}

/** @param {Record<string, string>} missing */
function missingNotices(missing) {
  const causes = Object.entries(missing);
  if (causes.length > MOST_MISSING_NAMED)
    return notice(t("events.missing_n", { n: causes.length }));
  return causes.map(([name, cause]) => notice(t("events.missing", { name, cause })));
}

/** @param {Answer} answer */
function drawEvents({ problem = "", events, cut, missing = {} }) {
  if (!events) return notice(problem);
  const headings = [
    "events.time",
    "shell.controller",
    "events.kind",
    "events.detail",
    "force.by",
  ].map((key) => t(key));
  return [
    problem && notice(problem),
    missingNotices(missing),
    events.length
      ? table(headings, h("tbody", events.map(eventRow)))
      : h("p", { class: "empty" }, t("events.none")),
    cut && h("p", { class: "empty" }, t("events.cut")),
  ];
}
