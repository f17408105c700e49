// Starts the page: logs in if need be, loads the parts, connects, and follows the address.

import builtIn from "../views/part.js";
import { connect, connection, onConnection } from "./connection.js";
import { fill, h } from "./dom.js";
import { mountHeader } from "./header.js";
import { failureOf, request } from "./http.js";
import { addStrings, onLanguage, t } from "./i18n.js";
import { addViews, route, showRoute, viewsOf } from "./router.js";
import { askToLogIn, onSession, ROLES, redeemTicket, refreshSession, session } from "./session.js";
import { followSite, isLive, onSite, site, summaryOf } from "./store.js";
import { toast } from "./widgets.js";

const main = /** @type {HTMLElement} */ (document.querySelector("main"));
const header = /** @type {HTMLElement} */ (document.querySelector("header"));
const updateHeader = mountHeader(header, main);
let isInOldLanguage = false;
/** @type {string | null} */
let askedForRoleAt = null;

function show() {
  isInOldLanguage = false;
  showRoute(main, updateHeader);
  checkRole();
}

const isStale = () =>
  !connection.fresh || (route.controller && !isLive(summaryOf(route.controller)));

/** A view that could not be drawn again without its data stays as it is until that is back. */
function showInNewLanguage() {
  isInOldLanguage = true;
  if (route.view?.keepsPicture || !isStale()) show();
}

/** A role may have changed since the login, or its controller may not have answered then. */
function checkRole() {
  const { controller } = route;
  if (!session.user || !controller || isStale()) {
    askedForRoleAt = null;
    return;
  }
  if (controller === askedForRoleAt) return;
  askedForRoleAt = controller;
  if (session.roles[controller] !== ROLES.at(-1)) refreshSession(controller).catch(() => {});
}

/** @param {Part} part */
function addPart({ strings = {}, views = [] }) {
  addStrings(strings);
  addViews(views);
}

/** The one-time link holds its ticket after the `#`, which reaches no log and no preview. */
async function useTicket() {
  const [, ticket] = location.hash.match(/^#\/login\/(.+)/) ?? [];
  if (!ticket) return;
  history.replaceState(null, "", "#/");
  await redeemTicket(ticket).catch(({ code, message }) =>
    toast(code === "ticket_used" ? message : t("login.link_kept", { cause: message }), "alarm"),
  );
}

async function describeSite() {
  for (;;) {
    try {
      return await request("/api/site");
    } catch (caught) {
      const error = failureOf(caught);
      fill(
        main,
        h("p", { class: "empty" }, error.status === 401 ? t("login.to_view") : error.message),
      );
      if (error.status !== 401) throw error;
      askToLogIn();
      await new Promise((resolve) => onSession(() => resolve(true)));
    }
  }
}

/**
 * A server that has restarted has forgotten the login, and may want one before it shows more.
 * @param {string} news
 */
async function checkSession(news) {
  if (news === "opened") refreshSession().catch(() => {});
  if (news !== "closed") return;
  await request("/api/site").catch((error) => error.status === 401 && location.reload());
}

/** A controller's views are known only once it has answered, and may change with its logic. */
function showAgainIfViewsChange() {
  const offered = new Map();
  onSite(() => {
    for (const [id, summary] of site.controllers) {
      const [before, now] = [
        offered.get(id),
        viewsOf(summary)
          .map((view) => view.id)
          .join(),
      ];
      offered.set(id, now);
      if (before !== undefined && before !== now && id === route.controller) show();
    }
  });
}

addPart(builtIn);
onSession(updateHeader);
onLanguage(updateHeader);
onSite(updateHeader);
const loggingIn = useTicket();
/** @type {{ line: Line.Geometry | null, topics: string[], scripts: string[] }} */
const described = await request("/api/site").catch(() => loggingIn.then(describeSite));
Object.assign(site, { line: described.line, topics: described.topics });
loggingIn.then(() => onConnection(checkSession)).then(() => refreshSession());
connect();
const loading = described.scripts.map((script) => import(`../${script}`));
const [parts] = await Promise.all([Promise.all(loading), followSite()]);
for (const part of parts) addPart(part.default);
onLanguage(showInNewLanguage);
onSession(checkRole);
onSite(() => (isInOldLanguage && !isStale() ? show() : checkRole()));
addEventListener("hashchange", () => {
  useTicket();
  show();
});
showAgainIfViewsChange();
show();
