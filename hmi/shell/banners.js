// What no page may hide: stale data, forces, and a user who has no account on the controller.

import { connection } from "./connection.js";
import { h } from "./dom.js";
import { formatTime } from "./format.js";
import { t } from "./i18n.js";
import { icon } from "./icons.js";
import { href, route } from "./router.js";
import { isStrangerAt, session } from "./session.js";
import { isLive, site } from "./store.js";

const MOST_LOST_NAMED = 3;
const LONGEST_LIST_OF_LOST = 60;
const MOST_FORCES_NAMED = 4;

/**
 * The key of the banner's words, and what fills their blanks.
 * @typedef {object} Staleness
 * @property {string} key
 * @property {boolean} [coversPage]
 * @property {string} [time]
 * @property {string} [name]
 * @property {string} [cause]
 * @property {number} [n]
 * @property {number} [all]
 */

/**
 * Null while all that the page shows is live.
 * @returns {Staleness | null}
 */
export function staleState() {
  if (!connection.fresh) {
    const { heardAt } = connection;
    return heardAt && { key: "stale.server", time: formatTime(heardAt), coversPage: true };
  }
  const lost = [...site.controllers.values()].filter((summary) => !isLive(summary));
  const here = lost.find((summary) => summary.id === route.controller);
  if (here) {
    const key = here.online ? "stale.scan" : "stale.controller";
    return { key, name: here.name, cause: here.trouble, coversPage: true };
  }
  if (!lost.length || route.controller) return null;
  const name = lost.map((summary) => summary.name).join(", ");
  return lost.length <= MOST_LOST_NAMED && name.length <= LONGEST_LIST_OF_LOST
    ? { key: "stale.some", name }
    : { key: "header.stale_many", n: lost.length, all: site.controllers.size };
}

/** @param {Staleness | null} trouble */
export function drawStale(trouble) {
  if (!trouble) return null;
  const which = { href: href("line", null, { show: "stale" }), "data-key": "which" };
  return banner(
    "stale",
    "unknown",
    h("b", t("stale.title")),
    h("span", t(trouble.key, trouble)),
    trouble.n && h("a", which, t("header.which")),
    trouble.cause && h("span", { lang: "en", class: "cause" }, trouble.cause),
  );
}

/** The present controller's come first, because a phone has room to name only one. */
export const forceState = () =>
  [...site.controllers.values()]
    .flatMap(({ id, name, forces }) => forces.map((force) => ({ id, name, variable: force.name })))
    .sort(
      (one, other) => Number(other.id === route.controller) - Number(one.id === route.controller),
    );

/** @param {ReturnType<typeof forceState>} forces */
export function drawForces(forces) {
  if (!forces.length) return null;
  /** @param {(typeof forces)[number]} force */
  const link = ({ id, name, variable }) =>
    h("a", { class: "mono force", href: href("panel", id) }, `${name}.${variable}`);
  const unnamed = forces.length - MOST_FORCES_NAMED;
  return banner(
    "forced",
    "forced",
    h("b", t("force.banner", { n: forces.length })),
    forces.slice(0, MOST_FORCES_NAMED).map(link),
    unnamed > 0 && h("span", { class: "more" }, t("header.more", { n: unnamed })),
  );
}

export const strangerState = () => isStrangerAt(route.controller) && session.user;

/** @param {string | Absent} user */
export const drawStranger = (user) =>
  user && banner("stranger", "info", h("span", t("login.no_account", { user })));

/** @param {string} kind @param {string} sign @param {...Child} parts */
const banner = (kind, sign, ...parts) =>
  h(
    "p",
    { class: `banner ${kind}` },
    icon(sign),
    h(
      "span",
      parts.map((part) => part && [part, " "]),
    ),
  );
