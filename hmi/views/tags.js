// Every variable of any program, with its live value.

import { getOrLast, pathOf, post } from "../shell/api.js";
import { fill, h, setText } from "../shell/dom.js";
import { askToForce, release, valueControl } from "../shell/forcing.js";
import { formatValue, shortened } from "../shell/format.js";
import { failureOf } from "../shell/http.js";
import { t } from "../shell/i18n.js";
import { barredNotice, mayChange, onPermission } from "../shell/permission.js";
import { href } from "../shell/router.js";
import { matches } from "../shell/search.js";
import { summaryOf } from "../shell/store.js";
import { badge, button, dialog, field, icon, segmented, table, toast } from "../shell/widgets.js";

const LONGEST_VALUE = 80;
const ROWS_PER_PAGE = 100;
const TYPING_PAUSE_MS = 150;
const SECTIONS = ["", "inputs", "outputs", "locals", "params", "system"];

/** @param {Page} page */
export function mount(page) {
  const shown = {
    find: page.query.get("find") ?? "",
    section: page.query.get("section") ?? "",
    first: Math.max(0, Number.parseInt(page.query.get("first") ?? "", 10) || 0),
  };
  const [body, pager] = [h("tbody"), h("div", { class: "toolbar pager" }, t("shell.loading"))];
  /** @type {Tag[] | null} */
  let tags = null;
  /** @type {Map<string, ReturnType<typeof tagRow>>} */
  let rows = new Map();
  /** @type {string | Absent} */
  let loadedFor = null;
  let stop = () => {};
  let typing = 0;

  /** @param {Partial<typeof shown>} [change] */
  function show(change) {
    page.setQuery(Object.assign(shown, change));
    if (!tags) return;
    const forced = new Set(summaryOf(page.controller).forces.map(({ name }) => name));
    const found = tags.filter((tag) => isWanted(tag, shown, forced.has(tag.name)));
    if (shown.first >= found.length) shown.first = 0;
    rows = new Map(
      found
        .slice(shown.first, shown.first + ROWS_PER_PAGE)
        .map((tag) => [tag.name, tagRow(page, tag)]),
    );
    fill(
      body,
      [...rows.values()].map((row) => row.element),
    );
    drawPager(pager, shown.first, found.length, (first) => show({ first }));
    const stopEarlier = stop;
    stop = page.watchTags([...rows.keys()], (changes) => {
      for (const [name, reading] of Object.entries(changes)) rows.get(name)?.show(reading);
    });
    stopEarlier();
  }

  const oninput = () => {
    clearTimeout(typing);
    typing = setTimeout(() => show({ find: search.value, first: 0 }), TYPING_PAUSE_MS);
  };
  const search = h("input", {
    type: "search",
    value: shown.find,
    oninput,
    placeholder: t("tags.find"),
    "aria-label": t("tags.find"),
  });
  /** @type {Pair<string>[]} */
  const choices = SECTIONS.map((each) => [each, t(`section.${each || "all"}`)]);
  const sections = segmented(t("tags.section"), choices, shown.section, (section) =>
    show({ section, first: 0 }),
  );
  const headings = [
    ...["name", "value", "type", "doc"].map((key) => t(`tags.${key}`)),
    [t("tags.actions")],
  ];
  const list = h("div", { class: "live tag-list" }, table(headings, body));
  const toolbar = h("div", { class: "toolbar" }, search, sections);
  page.root.append(
    h("section", { class: "card" }, toolbar, barredNotice("operator", page), list, pager),
  );
  onPermission(() => {
    for (const row of rows.values()) row.offer();
  }, page.signal);
  page.onSummary(async ({ online, logicHash }) => {
    if (online ? logicHash === loadedFor : tags) return;
    loadedFor = online && logicHash;
    try {
      /** @param {Tag} tag */
      const rank = (tag) => SECTIONS.indexOf(tag.section);
      /** @type {Tag[]} */
      const all = await getOrLast(pathOf(page.controller, "tags"));
      tags = all.toSorted((a, b) => rank(a) - rank(b));
      show();
    } catch (caught) {
      loadedFor = null;
      fill(pager, failureOf(caught).message);
    }
  });
}

/** @param {Tag} tag @param {{ find: string, section: string }} shown @param {boolean} isForced */
const isWanted = ({ name, type, doc, section }, shown, isForced) =>
  [section, ""].includes(shown.section) &&
  matches(shown.find, name, type, doc, isForced && t("quality.forced"));

/**
 * @param {HTMLElement} pager
 * @param {number} first
 * @param {number} count
 * @param {(first: number) => void} turn
 */
function drawPager(pager, first, count, turn) {
  const last = Math.min(count, first + ROWS_PER_PAGE);
  const hadFocus = pager.contains(document.activeElement);
  fill(
    pager,
    h(
      "span",
      { class: "muted", role: "status" },
      count ? t("tags.range", { first: first + 1, last, count }) : t("tags.none"),
    ),
    first > 0 && button(t("tags.previous"), () => turn(first - ROWS_PER_PAGE)),
    last < count && button(t("tags.next"), () => turn(last)),
  );
  if (hadFocus) pager.lastElementChild?.focus();
}

/** @param {Page} page @param {Tag} tag */
function tagRow({ controller }, tag) {
  const { name, type, doc } = tag;
  const breakable = name.split(/(?=\.)/).map((part) => [part, h("wbr")]);
  const isOfProgram = tag.section !== "system";
  const [value, note] = [h("span", { class: "value mono" }), h("span")];
  /** @param {string} key @param {() => unknown} act */
  const action = (key, act) =>
    button(t(key), act, { kind: "quiet", "aria-label": `${t(key)} ${name}` });
  const write = action(tag.command ? "tags.press" : "tags.set", () => askToWrite(controller, tag));
  const force = action("tags.force", () => askToForce(controller, name));
  const unforce = action("force.release", () => release(controller, name));
  const why = {
    class: "button quiet",
    href: href("why", controller, { name }),
    "aria-label": `${t("tags.why")} ${name}`,
  };
  const trend = {
    class: "button quiet",
    href: href("trends", controller, { name }),
    title: t("tags.trend"),
    "aria-label": `${t("tags.trend")} ${name}`,
  };
  const element = h(
    "tr",
    h(
      "th",
      { scope: "row", class: "mono wrap" },
      isOfProgram ? h("a", { href: href("ladder", controller, { name }) }, breakable) : breakable,
    ),
    h("td", value, note),
    h("td", { class: "mono muted" }, type),
    h("td", { class: "muted wrap" }, doc),
    h(
      "td",
      { class: "actions" },
      tag.writable && write,
      tag.forceable && [force, unforce],
      isOfProgram && [h("a", why, t("tags.why")), h("a", trend, icon("trend"))],
    ),
  );
  const offer = () => {
    const mayForce = mayChange("engineer", controller);
    const isForced = element.dataset.quality === "forced";
    write.hidden = !mayChange("operator", controller);
    [force.hidden, unforce.hidden] = [!mayForce || isForced, !mayForce || !isForced];
  };
  /** @param {Reading} reading */
  const show = ({ value: now, quality }) => {
    const text = formatValue(now, type, tag.unit);
    setText(value, shortened(text, LONGEST_VALUE));
    value.title = text.length > LONGEST_VALUE ? text : "";
    value.classList.toggle("true", now === true);
    if (element.dataset.quality === quality) return;
    element.dataset.quality = quality;
    offer();
    fill(
      note,
      quality !== "good" &&
        badge(t(`quality.${quality}`), quality === "bad" ? "unknown" : "forced"),
    );
  };
  offer();
  return { element, show, offer };
}

/** @param {string} controller @param {Tag} tag */
function askToWrite(controller, tag) {
  const control = tag.command && tag.type === "BOOL" ? null : valueControl(tag);
  const confirm = t(control ? "tags.set" : "tags.press");
  return dialog({
    title: tag.name,
    body: [
      tag.doc && h("p", { class: "muted" }, tag.doc),
      control && field(t("tags.value"), control, [tag.type, tag.unit].filter(Boolean).join(" · ")),
    ],
    confirm,
    async onConfirm() {
      await post(pathOf(controller, "write"), { name: tag.name, value: control?.value ?? "TRUE" });
      toast(t("tags.written", tag));
    },
  });
}
