// The demo's test bench, at the foot of both pages: send the train, and make or mend a fault.

import { h } from "../shell/dom.js";
import { request } from "../shell/http.js";
import { onLanguage, t } from "../shell/i18n.js";
import { part } from "./marks.js";

const PATH = "/api/bench";
const LOOK_EVERY_MS = 1000;

/**
 * Add it to the page. `onFaults` hears which faults are present.
 * @param {(faults: Record<string, boolean>) => void} [onFaults]
 */
export function mountBench(onFaults) {
  /** @type {Lookout.Bench} */
  let bench = { can_send: false, faults: {} };
  const draw = part(
    h("section", { class: "bench" }),
    (/** @type {Lookout.Bench} */ { can_send: canSend, faults, isLost }) => [
      h("h2", t("bench.title")),
      canSend && control("train", isLost, () => ask("/train", {})),
      Object.entries(faults).map(([fault, present]) =>
        control(fault, isLost, () => ask("/fault", { fault, present: !present }), String(present)),
      ),
    ],
  );
  /** @param {string} [path] @param {object} [body] */
  async function ask(path = "", body = undefined) {
    bench = await request(PATH + path, body).catch(() => ({ ...bench, isLost: true }));
    onFaults?.(bench.faults);
    draw(bench);
  }
  ask();
  setInterval(ask, LOOK_EVERY_MS);
  onLanguage(() => draw(bench));
}

/**
 * @param {string} name
 * @param {boolean | undefined} disabled
 * @param {() => void} onclick
 * @param {string} [pressed]
 */
const control = (name, disabled, onclick, pressed) =>
  h("button", { "data-key": name, "aria-pressed": pressed, disabled, onclick }, t(`bench.${name}`));
