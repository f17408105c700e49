// Asking the controller: once about a moment, and again and again about the present.

import { get, pathOf } from "../shell/api.js";
import { queryOf, request } from "../shell/http.js";

const LIVE_PAUSE_MS = 800;
const RETRY_MS = 3000;
const WRITTEN_WITHIN_MS = 5000;
const OUTDATED_MS = 3000;

/**
 * Tells `onAnswer` of each explanation, or of `{unknown}` or `{error}`, until `signal` aborts.
 * `onOutdated` is called when the last live answer has stood too long to be believed.
 * @param {string} controller
 * @param {Why.Question} question
 * @param {object} options
 * @param {AbortSignal} options.signal
 * @param {(answer: Why.Answer) => void} options.onAnswer
 * @param {() => void} options.onOutdated
 */
export async function follow(controller, { name, at }, { signal, onAnswer, onOutdated }) {
  const query = queryOf(at === null ? { name } : { name, at });
  const path = `${pathOf(controller, "why")}?${query}`;
  // Only the user's own question may open the login dialog.
  for (let isFirst = true; !signal.aborted; isFirst = false) {
    const began = performance.now();
    const outdating =
      at === null ? setTimeout(() => signal.aborted || onOutdated(), OUTDATED_MS) : undefined;
    /** @type {Why.Answer} */
    const answer = await (isFirst ? get(path) : request(path)).then(
      ({ content }) => content,
      asAnswer,
    );
    clearTimeout(outdating);
    if (signal.aborted) return;
    onAnswer(answer);
    const hasFailed = answer.error || answer.unknown === "offline";
    const isUnwritten =
      at !== null &&
      answer.unknown === "not_recorded" &&
      Math.abs(Date.now() - at) < WRITTEN_WITHIN_MS;
    if (at !== null && !hasFailed && !isUnwritten) return;
    // A controller that is slow to answer gets as long to rest.
    const rest = Math.min(Math.max(LIVE_PAUSE_MS, performance.now() - began), OUTDATED_MS);
    await new Promise((resolve) => setTimeout(resolve, hasFailed ? RETRY_MS : rest));
    if (document.hidden) await whenSeenAgain(onOutdated, signal);
  }
}

/** @param {Failure} error */
const asAnswer = (error) =>
  error.code === "unreachable" ? { unknown: "offline" } : { error: error.message };

/** @param {() => void} onOutdated @param {AbortSignal} signal */
function whenSeenAgain(onOutdated, signal) {
  if (!signal.aborted) onOutdated();
  return new Promise((resolve) =>
    document.addEventListener("visibilitychange", resolve, { once: true, signal }),
  );
}
