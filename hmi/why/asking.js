// Asking the controller: once about a moment, and again and again about the present.

import { get, pathOf } from "../shell/api.js";
import { request } from "../shell/http.js";

const LIVE_PAUSE_MS = 800;
const RETRY_MS = 3000;
const WRITTEN_WITHIN_MS = 5000;
const OUTDATED_MS = 3000;

/**
 * Tells `onAnswer` of each explanation, or of `{unknown}` or `{error}`, until `signal` aborts.
 * `onOutdated` is called when the last live answer has stood too long to be believed.
 */
export async function follow(controller, { name, at }, { signal, onAnswer, onOutdated }) {
  const query = new URLSearchParams(at === null ? { name } : { name, at });
  const path = `${pathOf(controller, "why")}?${query}`;
  // Only the user's own question may open the login dialog.
  for (let ask = get; !signal.aborted; ask = request) {
    const began = performance.now();
    const outdating = at === null && setTimeout(() => signal.aborted || onOutdated(), OUTDATED_MS);
    const answer = await ask(path).then(({ content }) => content, asAnswer);
    clearTimeout(outdating);
    if (signal.aborted) return;
    onAnswer(answer);
    const hasFailed = answer.error || answer.unknown === "offline";
    const isUnwritten =
      answer.unknown === "not_recorded" && Math.abs(Date.now() - at) < WRITTEN_WITHIN_MS;
    if (at !== null && !hasFailed && !isUnwritten) return;
    // A controller that is slow to answer gets as long to rest.
    const rest = Math.min(Math.max(LIVE_PAUSE_MS, performance.now() - began), OUTDATED_MS);
    await new Promise((resolve) => setTimeout(resolve, hasFailed ? RETRY_MS : rest));
    if (document.hidden) await whenSeenAgain(onOutdated, signal);
  }
}

const asAnswer = (error) =>
  error.code === "unreachable" ? { unknown: "offline" } : { error: error.message };

function whenSeenAgain(onOutdated, signal) {
  if (!signal.aborted) onOutdated();
  return new Promise((resolve) =>
    document.addEventListener("visibilitychange", resolve, { once: true, signal }),
  );
}
