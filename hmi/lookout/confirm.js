// The second step of whatever ends a warning. No double click, double tap or held key passes it.

import { h, setText } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { dialog } from "../shell/widgets.js";

const DEAF_MS = 600;
const LOOK_EVERY_MS = 100;

/**
 * @typedef {object} Question
 * @property {string} title
 * @property {string} text
 * @property {string} pledge
 * @property {string} confirm
 * @property {() => string} [whyNot]
 * @property {() => boolean} [isOver]
 */

/**
 * The words of the question whose keys begin with `prefix`.
 * @param {string} prefix
 * @param {object} [blanks]
 */
export const questionWords = (prefix, blanks) => ({
  title: t(`${prefix}.title`, blanks),
  text: t(`${prefix}.text`, blanks),
  pledge: t(`${prefix}.pledge`, blanks),
  confirm: t(`${prefix}.confirm`, blanks),
});

/**
 * Resolves to whether the user ticked `pledge` and then confirmed. Once `whyNot` gives a reason,
 * it shows that and can only be cancelled. Once `isOver` is true, it cancels itself.
 * @param {Question} question
 */
export async function confirmed({ title, text, pledge, confirm, whyNot, isOver }) {
  const tick = h("input", { type: "checkbox", onchange: () => look() });
  const barred = h("p", { class: "notice caution", role: "status" });
  // The focus starts on words, where a repeating key does nothing.
  const words = h("p", { tabindex: -1, autofocus: true }, text);
  const body = [words, h("label", { class: "check" }, tick, pledge), barred];
  const closed = dialog({ title, body, confirm, kind: "danger" });
  const opened = /** @type {HTMLDialogElement} */ (tick.closest("dialog"));
  const [cancel, submit] = opened.querySelectorAll("button");
  const openedMs = performance.now();
  function look() {
    if (isOver?.()) opened.close();
    setText(barred, barred.textContent || whyNot?.() || "");
    cancel.disabled = performance.now() - openedMs < DEAF_MS;
    tick.disabled = cancel.disabled || Boolean(barred.textContent);
    submit.disabled = tick.disabled || !tick.checked;
  }
  look();
  const looking = setInterval(look, LOOK_EVERY_MS);
  return closed.finally(() => clearInterval(looking));
}
