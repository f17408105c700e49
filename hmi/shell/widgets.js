// The pieces that every view is made of.

import { fill, h } from "./dom.js";
import { failureOf } from "./http.js";
import { t } from "./i18n.js";
import { icon } from "./icons.js";

export { icon };

const TOAST_MS = 7000;
const toasts = h("div", { class: "toasts", role: "status" });
document.body.append(toasts);
let lastId = 0;

/**
 * A button that is busy while `onclick` runs, and shows what it throws.
 * @param {Child} label
 * @param {(event: MouseEvent) => unknown} onclick
 * @param {Attributes & { kind?: string }} [attributes]
 */
export function button(label, onclick, { kind = "", ...attributes } = {}) {
  const element = h("button", { type: "button", class: kind, ...attributes }, label);
  element.addEventListener("click", (event) =>
    whileBusy(
      element,
      () => onclick(event),
      (message) => toast(message, "alarm"),
    ),
  );
  return element;
}

/** @param {string} text @param {string} [tone] */
export function toast(text, tone = "normal") {
  const element = h("p", { class: `toast ${tone}` }, icon(tone), text);
  toasts.append(element);
  setTimeout(() => element.remove(), TOAST_MS);
}

/**
 * A state in a word or two. What is not normal also has its icon.
 * @param {Child} text
 * @param {string} [tone]
 */
export const badge = (text, tone = "normal") =>
  h("span", { class: `badge ${tone}` }, tone !== "normal" && icon(tone), text);

/**
 * `title` is a text, or a text and then the controls that stand beside it.
 * @param {Child} title
 * @param {...Child} children
 */
export function card(title, ...children) {
  const [text, ...controls] = Array.isArray(title) ? title : [title];
  const heading = h("div", { class: "card-head" }, h("h2", text), controls);
  return h("section", { class: "card" }, heading, children);
}

/** @param {string} label @param {HTMLElement} control @param {string} [hint] */
export const field = (label, control, hint) =>
  h("label", { class: "field" }, h("span", label), control, hint && h("small", hint));

/**
 * `options` are pairs of value and label. `value` names the one that is chosen.
 * @param {[string | number, string][]} options
 * @param {Attributes} [attributes]
 */
export function select(options, { value, ...attributes } = {}) {
  /** @param {[string | number, string]} option */
  const option = ([each, label]) => h("option", { value: each, selected: each === value }, label);
  return h("select", attributes, options.map(option));
}

/**
 * A row of buttons, of which one is pressed. `options` are pairs of value and label.
 * @template Choice
 * @param {string} label
 * @param {[Choice, string][]} options
 * @param {Choice} value
 * @param {(choice: Choice) => unknown} onChoose
 */
export function segmented(label, options, value, onChoose) {
  /** @param {Choice} chosen */
  const press = (chosen) => {
    for (const [index, each] of buttons.entries()) {
      each.ariaPressed = String(options[index][0] === chosen);
    }
  };
  const buttons = options.map(([each, text]) =>
    button(text, () => {
      press(each);
      return onChoose(each);
    }),
  );
  press(value);
  return h("div", { class: "segmented", role: "group", "aria-label": label }, buttons);
}

/**
 * `headings` are texts; one in a list of its own is only read aloud. On a phone each row becomes
 * a card whose cells carry their headings, unless a narrow table says `stacks: false`.
 * @param {(string | string[])[]} headings
 * @param {Child} body
 * @param {{ stacks?: boolean }} [options]
 */
export function table(headings, body, { stacks = true } = {}) {
  /** @param {string | string[]} text */
  const heading = (text) =>
    Array.isArray(text) ? h("span", { class: "visually-hidden" }, text) : text;
  const head = h(
    "tr",
    headings.map((text) => h("th", { scope: "col" }, heading(text))),
  );
  const element = h("table", { class: stacks ? "table stacks" : "table" }, h("thead", head), body);
  // The stylesheet does the labelling, so that it reaches rows that are added later.
  headings.forEach((text, index) => {
    if (!text || typeof text !== "string") return;
    element.style.setProperty(`--heading-${index + 1}`, `"${CSS.escape(text)}"`);
  });
  return element;
}

/**
 * A modal form. Resolves to whether it was confirmed; it stays open if `onConfirm` throws.
 * @param {DialogOptions} options
 * @returns {Promise<boolean>}
 */
export function dialog({ title, body, confirm, kind = "primary", onConfirm }) {
  const id = `dialog-${++lastId}`;
  const problem = h("p", { class: "notice alarm", role: "alert" });
  const submit = confirm && h("button", { class: kind }, confirm);
  const cancel = button(t(confirm ? "dialog.cancel" : "dialog.close"), () => element.close());
  /** @param {SubmitEvent} event */
  const onsubmit = (event) => {
    event.preventDefault();
    fill(problem);
    const act = async () => {
      await onConfirm?.();
      element.close("confirmed");
    };
    whileBusy(submit || cancel, act, (message) => fill(problem, icon("alarm"), message));
  };
  const buttons = h("div", { class: "dialog-buttons" }, cancel, submit);
  const form = h("form", { onsubmit }, h("h2", { id }, title), body, problem, buttons);
  const element = h("dialog", { "aria-labelledby": id }, form);
  document.body.append(element);
  element.showModal();
  return new Promise((resolve) => {
    element.onclose = () => {
      element.remove();
      resolve(element.returnValue === "confirmed");
    };
  });
}

/**
 * @param {HTMLElement} element
 * @param {() => unknown} act
 * @param {(message: string) => void} showProblem
 */
async function whileBusy(element, act, showProblem) {
  if (element.hasAttribute("aria-busy")) return;
  element.setAttribute("aria-busy", "true");
  try {
    await act();
  } catch (caught) {
    const error = failureOf(caught);
    showProblem(error.message);
    if (error.code === undefined) reportError(error);
  } finally {
    element.removeAttribute("aria-busy");
  }
}
