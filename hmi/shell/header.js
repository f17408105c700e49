// The top of every page: navigation, the account, and the banners.

import {
  drawForces,
  drawStale,
  drawStranger,
  forceState,
  staleState,
  strangerState,
} from "./banners.js";
import { fill, h, redrawing } from "./dom.js";
import { addStrings, language, setLanguage, t } from "./i18n.js";
import { href, route, viewsOf } from "./router.js";
import { askToLogIn, isStrangerAt, logOut, ROLES, session } from "./session.js";
import { isLive, site } from "./store.js";
import strings from "./strings.js";
import { alarmTone } from "./tones.js";
import { button, dialog, icon, select } from "./widgets.js";

const MOST_CONTROLLER_LINKS = 6;
const MOST_LETTERS_IN_LINKS = 36;

/**
 * Fill `header`, and return the function that brings it up to date.
 * @param {HTMLElement} header
 * @param {HTMLElement} main
 */
export function mountHeader(header, main) {
  addStrings(strings);
  /** @type {(() => void)[]} */
  const updates = [];
  /**
   * @template Data
   * @param {HTMLElement} element
   * @param {() => Data} state
   * @param {(data: Data) => Child} draw
   */
  const region = (element, state, draw) => {
    /** @type {Redraw<[Language, Data]>} */
    const redraw = redrawing(element, ([, data]) => draw(data));
    updates.push(() => redraw([language(), state()]));
    return element;
  };
  const skip = h("button", { class: "skip", onclick: () => main.focus() });
  const logo = h("img", { src: "/static/icon.svg", alt: "" });
  const navigation = h(
    "nav",
    { class: "site-nav" },
    region(h("div"), navigationState, drawNavigation),
    region(h("div", { class: "controller-links" }), controllerState, drawControllers),
  );
  fill(
    header,
    skip,
    h(
      "div",
      { class: "top-bar" },
      h("a", { class: "brand", href: "#/" }, logo, "Fumikiri"),
      navigation,
      region(h("div", { class: "account" }), accountState, drawAccount),
    ),
    h(
      "div",
      { class: "banners" },
      region(h("div", { role: "alert" }), staleState, drawStale),
      region(h("div", { role: "status" }), forceState, drawForces),
      region(h("div", { role: "status" }), strangerState, drawStranger),
    ),
    region(h("div"), tabState, drawTabs),
  );
  return () => {
    skip.textContent = t("shell.skip");
    navigation.setAttribute("aria-label", t("shell.site"));
    main.toggleAttribute("data-stale", staleState()?.coversPage === true);
    for (const update of updates) update();
  };
}

function navigationState() {
  const summaries = [...site.controllers.values()];
  const alarms = summaries.flatMap((summary) => summary.alarms);
  const active = alarms.filter((alarm) => alarm.active);
  return {
    views: summaries.length ? viewsOf().map((view) => view.id) : [],
    view: route.controller ? null : route.view?.id,
    alarms: { count: (active.length ? active : alarms).length, tone: alarmTone(active) },
  };
}

/** @param {Summary} summary */
const toneOf = (summary) =>
  isLive(summary) ? alarmTone(summary.alarms.filter((a) => a.active)) : "unknown";

/** @param {ReturnType<typeof navigationState>} state */
function drawNavigation({ views, view, alarms }) {
  const count =
    alarms.count > 0 &&
    h(
      "span",
      { class: `count ${alarms.tone}` },
      alarms.tone !== "normal" && icon(alarms.tone),
      alarms.count,
    );
  return views.map((id) => link(href(id), id === view, t(`nav.${id}`), id === "alarms" && count));
}

/** Links while every name fits in full. A picker has no marks, so trouble does not close it. */
function controllerState() {
  const summaries = [...site.controllers.values()];
  const hasLinks =
    summaries.length <= MOST_CONTROLLER_LINKS &&
    summaries.map((each) => each.name).join("").length <= MOST_LETTERS_IN_LINKS;
  return {
    links: hasLinks && summaries.map((each) => [each.id, each.name, toneOf(each)]),
    names: namesOfControllers(),
    controller: route.controller,
    view: route.view?.id,
  };
}

/** @returns {Pair<string>[]} */
const namesOfControllers = () => [...site.controllers.values()].map(({ id, name }) => [id, name]);

/**
 * The same view of another controller, or from a view of the site, its first.
 * @param {string} id
 */
const addressOf = (id) => href(route.controller ? route.view?.id : null, id);

/** @param {ReturnType<typeof controllerState>} state */
function drawControllers({ links, names, controller }) {
  /** @param {string[]} link */
  const controllerLink = ([id, name, tone]) =>
    link(addressOf(id), id === controller, name, tone !== "normal" && mark(tone));
  return links ? links.map(controllerLink) : picker([["", t("shell.controllers")], ...names], "");
}

/** @param {Pair<string>[]} names @param {string} value */
function picker(names, value) {
  const element = select(names, {
    value,
    "aria-label": t("shell.controllers"),
    "data-key": "controllers",
    onchange() {
      const chosen = element.value;
      element.value = value;
      if (chosen) location.hash = addressOf(chosen);
    },
  });
  return element;
}

/** @param {string} tone */
const mark = (tone) =>
  h("span", { class: `mark ${tone}`, role: "img", "aria-label": t(`tone.${tone}`) }, icon(tone));

/** @param {string} target @param {boolean} isCurrent @param {...Child} children */
const link = (target, isCurrent, ...children) =>
  h("a", { href: target, "aria-current": isCurrent && "page", "data-key": target }, children);

const accountState = () => ({ user: session.user, role: roleHere() });

/** The key of the words for the user's role at this controller, or at all of them. */
function roleHere() {
  const { roles, strangers } = session;
  if (isStrangerAt(route.controller)) return "header.no_account";
  const held = route.controller ? [roles[route.controller]] : Object.values(roles);
  const kinds = ROLES.filter((role) => held.includes(role));
  if (kinds.length > 1 || (!route.controller && strangers.length)) return "header.role_varies";
  return kinds.length ? `role.${kinds[0]}` : null;
}

/** @param {ReturnType<typeof accountState>} state */
function drawAccount({ user, role }) {
  const other = language() === "en" ? "ja" : "en";
  const otherName = other === "ja" ? "日本語" : "English";
  const key = { "data-key": "account" };
  const switching = button(otherName, () => setLanguage(other), {
    lang: other,
    "data-key": "language",
  });
  if (!user) return [switching, button(iconOrText(t("login.title")), askToLogIn, key)];
  const who = () => [icon("user"), h("b", user), role && t(role) !== user && h("span", t(role))];
  const showAccount = () => {
    const body = h("p", { class: "mode" }, who());
    const title = t("header.account", { user });
    dialog({ title, body, confirm: t("login.out"), onConfirm: logOut });
  };
  return [
    switching,
    h("span", { class: "user roomy" }, who()),
    button(t("login.out"), logOut, { kind: "roomy", ...key }),
    button(iconOrText(t("header.account", { user })), showAccount, { kind: "compact logged-in" }),
  ];
}

/** @param {string} text */
const iconOrText = (text) => [icon("user"), h("span", { class: "label" }, text)];

function tabState() {
  const summary = route.controller && site.controllers.get(route.controller);
  if (!summary) return null;
  const { id, name, program, logicHash } = summary;
  return {
    id,
    name,
    program: `${program} ${logicHash.slice(0, 8)}`,
    names: namesOfControllers(),
    role: session.user && roleHere(),
    views: viewsOf(summary).map((view) => view.id),
    view: route.view?.id,
  };
}

/** @param {ReturnType<typeof tabState>} state */
function drawTabs(state) {
  if (!state) return null;
  const { id, name, program, names, role, views, view } = state;
  // A select cannot wrap, so on a phone it lies unseen over a name that can.
  const others =
    names.length > 1 && h("span", { class: "compact" }, icon("down"), picker(names, id));
  return h(
    "nav",
    { class: "tabs", "aria-label": name },
    h("span", { class: "name" }, h("b", name), others),
    role && h("span", { class: "role compact" }, icon("user"), t(role)),
    h(
      "div",
      views.map((each) => link(href(each, id), each === view, t(`nav.${each}`))),
    ),
    h("span", { class: "program mono" }, program),
  );
}
