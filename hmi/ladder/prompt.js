// A line to type in, at the place on the diagram that it is for, with completion.

import { fill, h } from "../shell/dom.js";

const WIDTH_PX = 340;
const LIST_PX = 280;

/** @typedef {{ text: string, offer?: Ladder.Offer }} Answer */

/**
 * Resolves to null if the user gives up.
 * Enter gives what was typed, unless the user has moved to an offer. Tab completes.
 * @param {Ladder.Prompt} options
 */
export function prompt({ label, value = "", typed = "", placeholder, box, offersFor = () => [] }) {
  const input = h("input", {
    role: "combobox",
    "aria-controls": "ladder-offers",
    "aria-autocomplete": "list",
    placeholder,
    autocomplete: "off",
    autocapitalize: "none",
    spellcheck: "false",
    maxlength: 4000,
  });
  const list = h("ul", { id: "ladder-offers", role: "listbox", "aria-label": label, tabindex: -1 });
  const element = h("div", { class: "ladder-prompt" }, h("label", h("span", label), input), list);
  /** @type {PromiseWithResolvers<Answer | null>} */
  const { promise, resolve } = Promise.withResolvers();
  const returnTo = document.activeElement;
  /** @type {Ladder.Offer[]} */
  let offers = [];
  let chosen = -1;

  /** @param {Answer | null} result @param {boolean} [refocus] */
  function finish(result, refocus = true) {
    input.onblur = null;
    element.remove();
    if (refocus) returnTo?.focus({ preventScroll: true });
    resolve(result?.text ? result : null);
  }

  /** @param {Ladder.Offer | undefined} offer @param {boolean} isLast */
  function take(offer, isLast) {
    if (offer?.from !== undefined)
      input.value = input.value.slice(0, offer.from) + offer.name + (offer.unfinished ? "." : "");
    if (isLast && !offer?.unfinished) finish({ text: input.value.trim(), offer });
    else suggest();
  }

  /** @param {number} index */
  function choose(index) {
    chosen = index;
    for (const [each, item] of [...list.children].entries()) {
      item.setAttribute("aria-selected", String(each === index));
    }
    list.children[index]?.scrollIntoView({ block: "nearest" });
    if (index < 0) input.removeAttribute("aria-activedescendant");
    else input.setAttribute("aria-activedescendant", `ladder-offer-${index}`);
  }

  function suggest(isFirst = false) {
    offers = offersFor(input.value).filter(({ from }) => !(isFirst && value) || from === undefined);
    fill(
      list,
      offers.map((offer, index) => optionFor(offer, index, () => take(offer, true))),
    );
    list.hidden = offers.length === 0;
    input.setAttribute("aria-expanded", String(!list.hidden));
    choose(offers.findIndex((offer) => isMeant(offer, input.value)));
  }

  /** @type {Record<string, () => void>} */
  const keys = {
    Enter: () => take(offers[chosen], true),
    Tab: () => offers.length && take(offers[Math.max(chosen, 0)], false),
    Escape: () => finish(null),
    ArrowDown: () => offers.length && choose((chosen + 1) % offers.length),
    ArrowUp: () =>
      offers.length && choose((Math.max(chosen, 0) + offers.length - 1) % offers.length),
  };
  input.onkeydown = (event) => {
    if (isComposing(event) || !keys[event.key]) return;
    event.preventDefault();
    keys[event.key]();
  };
  input.oninput = () => suggest();
  input.onblur = () => document.hasFocus() && finish(null, false);
  element.addEventListener(
    "mousedown",
    (event) => event.target !== input && event.preventDefault(),
  );
  input.value = typed || value;
  place(element, box);
  document.querySelector(".view-ladder")?.append(element);
  suggest(!typed);
  input.focus({ preventScroll: true });
  if (!typed) input.select();
  return promise;
}

/**
 * Enter and the arrows belong to an input method. Safari marks its last Enter only by the code.
 * @param {KeyboardEvent} event
 */
export const isComposing = (event) => event.isComposing || event.keyCode === 229;

/**
 * What is typed while a prompt cannot yet open, which must not be taken for commands.
 * @param {Promise<unknown>} waiting
 */
export async function typedDuring(waiting) {
  let typed = "";
  /** @param {KeyboardEvent} event */
  const hold = (event) => {
    event.stopPropagation();
    if (event.key.length !== 1 || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    typed += event.key;
  };
  addEventListener("keydown", hold, true);
  await waiting;
  removeEventListener("keydown", hold, true);
  return typed;
}

/**
 * Enter alone takes only the very name that was typed, in its declared spelling.
 * @param {Ladder.Offer} offer
 * @param {string} text
 */
function isMeant({ name, from, unfinished }, text) {
  return (
    from !== undefined &&
    !unfinished &&
    name.toLowerCase() === text.slice(from).trim().toLowerCase()
  );
}

/** @param {Ladder.Offer} offer @param {number} index @param {() => void} onclick */
function optionFor({ name, note, doc, from }, index, onclick) {
  const attributes = {
    id: `ladder-offer-${index}`,
    role: "option",
    class: from === undefined && "acts",
    onclick,
  };
  return h("li", attributes, h("span", name), h("small", note), doc && h("p", doc));
}

/** @param {HTMLElement} element @param {Ladder.Prompt["box"]} box */
function place({ style }, box) {
  style.left = `${Math.max(8, Math.min(box.left, innerWidth - WIDTH_PX - 8))}px`;
  style.top = `${Math.max(8, Math.min(box.bottom + 6, innerHeight - LIST_PX - 80))}px`;
}
