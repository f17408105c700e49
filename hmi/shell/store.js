// What is known of the site: the line's geometry, and each controller's latest summary.

import { connection, onConnection, subscribe } from "./connection.js";

const listeners = new Set();

export const site = { line: null, topics: [], controllers: new Map() };

/** Whether a controller's values are those of now. */
export const isLive = (summary) => connection.fresh && summary.online && summary.running;

/** Call `listener` now, and after each change until `signal` aborts. */
export function onSite(listener, signal) {
  if (signal?.aborted) return;
  listeners.add(listener);
  signal?.addEventListener("abort", () => listeners.delete(listener));
  listener();
}

/** Resolves once the controllers are known. */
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
