// Symbols that the track diagram, its key and the crossing view share. Each is drawn about 0, 0.

import { s } from "../../shell/dom.js";

/**
 * A start point is round and an end point square; a faulty one is a triangle.
 * @param {string} kind
 * @param {string} state
 */
export function detectorSymbol(kind, state) {
  const outline =
    state === "fault"
      ? s("path", { d: "M0-11 12 9H-12z" })
      : kind === "end"
        ? s("rect", { x: -7, y: -7, width: 14, height: 14, rx: 2 })
        : s("circle", { r: 8 });
  const sign = { fault: "!", unknown: "?" }[state];
  const y = state === "fault" ? 6.5 : 4;
  return s(
    "g",
    { class: `detector ${state}` },
    outline,
    sign && s("text", { y, "aria-hidden": "true" }, sign),
  );
}

/**
 * A pair of lamps, which flash in turn while lit.
 * @param {Value | undefined} lit
 * @param {string} [tone]
 */
export const lampsSymbol = (lit, tone = "active") =>
  s(
    "g",
    { class: `lamps ${lit ? `lit ${tone}` : lit === false ? "dark" : "unknown"}` },
    s("rect", { x: -17, y: -9, width: 34, height: 18, rx: 9 }),
    [-8, 8].map((cx) => s("circle", { cx, r: 5 })),
  );

/**
 * A train with its head at 0, running to the right.
 * @param {number} length
 */
export const trainSymbol = (length) =>
  s("path", { class: "train", d: `M${-length + 3}-8H-11Q-2-8 0 3V8H${-length}V-5z` });

/**
 * A symbol as a picture of its own, to stand in a line of text.
 * @param {Child} symbol
 * @param {number} [width]
 */
export const inline = (symbol, width = 26) =>
  s(
    "svg",
    {
      class: "symbol-inline",
      width,
      height: 24,
      viewBox: `${-width / 2} -12 ${width} 24`,
      "aria-hidden": "true",
    },
    symbol,
  );

/** @param {number} x @param {number} y @param {...Child} children */
export const at = (x, y, ...children) => s("g", { transform: `translate(${x} ${y})` }, children);
