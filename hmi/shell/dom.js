// Building elements. Strings only ever become text nodes, so users' words cannot become markup.

const SVG = "http://www.w3.org/2000/svg";

/**
 * An HTML element. The attributes may be left out; those named `on…` are listeners.
 * @template {keyof HTMLElementTagNameMap} Name
 * @param {Name} tag
 * @param {Content} rest
 */
export const h = (tag, ...rest) => build(document.createElement(tag), rest);

/**
 * An SVG element, likewise.
 * @template {keyof SVGElementTagNameMap} Name
 * @param {Name} tag
 * @param {Content} rest
 */
export const s = (tag, ...rest) => build(document.createElementNS(SVG, tag), rest);

/**
 * Replace an element's children, skipping those that are null, undefined or false.
 * @template {Element} Filled
 * @param {Filled} element
 * @param {...Child} children
 */
export function fill(element, ...children) {
  element.replaceChildren(...children.flatMap(nodesOf));
  return element;
}

/**
 * The element that an event of the pointer or the keys happened on.
 * @param {Event} event
 */
export const targetOf = (event) => /** @type {Element} */ (event.target);

/**
 * Change text only if it differs, so that a screen reader does not repeat it.
 * @param {Element} element
 * @param {string} text
 */
export function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}

/**
 * A function that redraws `element` whenever it is given data unlike the last.
 * @template Data
 * @param {Element} element
 * @param {(data: Data) => Child} draw
 * @returns {Redraw<Data>}
 */
export function redrawing(element, draw) {
  /** @type {string | undefined} */
  let drawn;
  return (data) => {
    const key = JSON.stringify(data);
    if (key === drawn) return;
    drawn = key;
    const focused = element.contains(document.activeElement) && document.activeElement?.dataset.key;
    fill(element, draw(data));
    if (focused) element.querySelector(`[data-key="${CSS.escape(focused)}"]`)?.focus();
  };
}

/**
 * @template {Element} Built
 * @param {Built} element
 * @param {Content} content
 */
function build(element, [first, ...children]) {
  if (!isAttributes(first)) return fill(element, first, children);
  for (const [name, value] of Object.entries(first)) {
    if (!isPresent(value)) continue;
    if (name.startsWith("on"))
      element.addEventListener(name.slice(2), /** @type {EventListener} */ (value));
    else element.setAttribute(name, value === true ? "" : String(value));
  }
  return fill(element, children);
}

/** @param {Child} child @returns {(Node | string)[]} */
function nodesOf(child) {
  if (Array.isArray(child)) return child.flatMap(nodesOf);
  if (!isPresent(child)) return [];
  return [typeof child === "number" ? String(child) : child];
}

/** @param {Attributes | Child} first @returns {first is Attributes} */
const isAttributes = (first) => first?.constructor === Object;

/**
 * @template T
 * @param {T} value
 * @returns {value is Exclude<T, Absent>}
 */
const isPresent = (value) => value !== null && value !== undefined && value !== false;
