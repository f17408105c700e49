// Offering only the changes that a controller might accept.

import { h, redrawing } from "./dom.js";
import { onSession, whyBarred } from "./session.js";
import { isLive, onSite, summaryOf } from "./store.js";
import { icon } from "./widgets.js";

/**
 * Whether a change that needs `role` could be made at a controller now.
 * @param {Role} role
 * @param {string} controller
 */
export const mayChange = (role, controller) =>
  isLive(summaryOf(controller)) && !whyBarred(role, controller);

/**
 * Call `listener` now, and whenever `mayChange` may have another answer.
 * @param {() => void} listener
 * @param {AbortSignal} signal
 */
export function onPermission(listener, signal) {
  onSession(listener, signal);
  onSite(listener, signal);
}

/**
 * A notice that says why a page's buttons are missing. It is empty while they are not.
 * @param {Role} role
 * @param {Page} page
 */
export function barredNotice(role, { controller, signal }) {
  const notice = h("p", { class: "notice barred" });
  /** @type {Redraw<string | null>} */
  const redraw = redrawing(notice, (text) => text && [icon("info"), text]);
  onPermission(() => redraw(whyBarred(role, controller) || null), signal);
  return notice;
}
