import { h } from "../shell/dom.js";
import { icon } from "../shell/widgets.js";

/**
 * A line that says how things stand, with the buttons that answer it.
 * @param {string} tone
 * @param {string} text
 * @param {...Child} buttons
 */
export const notice = (tone, text, ...buttons) =>
  h("div", { class: `notice ${tone}` }, icon(tone), h("span", text), buttons);
