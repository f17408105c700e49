// Who is logged in, and the dialog that asks.

import { h } from "./dom.js";
import { request } from "./http.js";
import { t } from "./i18n.js";
import { dialog, field } from "./widgets.js";

const PATH = "/api/session";
/** @type {Role[]} */
export const ROLES = ["viewer", "operator", "engineer"];
/** @type {Set<() => void>} */
const listeners = new Set();
/** @type {Promise<boolean> | null} */
let asking = null;
/** @type {Promise<void> | null} */
let redeeming = null;

/** @type {Session} */
export const session = { user: null, roles: {}, strangers: [] };

/** @param {string | null} controller */
export const isStrangerAt = (controller) => session.strangers.some((id) => id === controller);

/**
 * Call `listener` after each login and logout, until `signal` aborts.
 * @param {() => void} listener
 * @param {AbortSignal} [signal]
 */
export function onSession(listener, signal) {
  if (signal?.aborted) return;
  listeners.add(listener);
  signal?.addEventListener("abort", () => listeners.delete(listener));
}

/**
 * Why a controller would refuse this user a change that needs `role`, or "" if it may not.
 * Someone who has not logged in is offered every change, and is asked to log in then.
 * @param {Role} role
 * @param {string} controller
 */
export function whyBarred(role, controller) {
  const { user, roles } = session;
  if (isStrangerAt(controller)) return t("login.no_account", { user });
  const held = roles[controller];
  if (!held || ROLES.indexOf(held) >= ROLES.indexOf(role)) return "";
  return t("login.needs_role", { user, held: t(`role.${held}`), needed: t(`role.${role}`) });
}

/**
 * With a controller's id, the server first asks that controller for the user's present role.
 * @param {string} [controller]
 */
export const refreshSession = async (controller) =>
  adopt(await request(controller ? `${PATH}?${new URLSearchParams({ controller })}` : PATH));
/** @param {string} ticket */
export const redeemTicket = (ticket) => (redeeming = request(PATH, { ticket }).then(adopt));
/** The page is usable before a one-time link has logged in, so a change must wait for that. */
export const ticketSettled = async () => redeeming?.catch(() => {});
export const logOut = async () => adopt(await request(`${PATH}/end`, {}));

/** Resolves to whether the user logged in. */
export function askToLogIn() {
  asking ??= loginDialog().finally(() => (asking = null));
  return asking;
}

function loginDialog() {
  const user = h("input", { required: true, autocomplete: "username", autocapitalize: "none" });
  const password = h("input", {
    required: true,
    type: "password",
    autocomplete: "current-password",
  });
  return dialog({
    title: t("login.title"),
    body: [
      h("p", { class: "muted" }, t("login.help")),
      field(t("login.user"), user),
      field(t("login.password"), password),
    ],
    confirm: t("login.title"),
    onConfirm: async () =>
      adopt(await request(PATH, { user: user.value.trim(), password: password.value })),
  });
}

/** @param {Session} described */
function adopt(described) {
  Object.assign(session, { strangers: [] }, described);
  for (const listener of listeners) listener();
}
