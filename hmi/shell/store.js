// What is known of the site: the line's geometry, and each controller's latest summary.

import { connection, onConnection, subscribe } from "./connection.js";

/** @type {Set<() => void>} */
const listeners = new Set();

/** @type {{ line: Line.Geometry | null, topics: string[], controllers: Map<string, Summary> }} */
export const site = { line: null, topics: [], controllers: new Map() };

/**
 * The latest summary of one of the site's controllers. None leaves while the page is open.
 * @param {string} controller
 */
export const summaryOf = (controller) => /** @type {Summary} */ (site.controllers.get(controller));

/**
 * Whether a controller's values are those of now.
 * @param {Summary} summary
 */
export const isLive = (summary) => connection.fresh && summary.online && summary.running;

/**
 * Call `listener` now, and after each change until `signal` aborts.
 * @param {() => void} listener
 * @param {AbortSignal} [signal]
 */
export function onSite(listener, signal) {
  if (signal?.aborted) return;
  listeners.add(listener);
  signal?.addEventListener("abort", () => listeners.delete(listener));
  listener();
}

/**
 * Resolves once the controllers are known.
 * @returns {Promise<void>}
 */
export function followSite() {
  onConnection(tell);
  return new Promise((resolve) => {
    subscribe("summaries", {}, (summaries) => {
      // Only a message that has every controller tells their order.
      if (summaries.length === site.controllers.size) site.controllers.clear();
      for (const summary of summaries) site.controllers.set(summary.id, summary);
      tell();
      resolve();
    });
  });
}

function tell() {
  for (const listener of listeners) listener();
}
