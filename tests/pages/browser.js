// What the pages' modules expect of a browser when they load. A test imports it before any of them.

import { webcrypto } from "node:crypto";
import { parseHTML } from "linkedom";

const LETTER_EM = 0.6;

/** Measures every letter alike, so that no test depends on the fonts of a machine. */
const ruler = () => ({
  font: "",
  measureText(text) {
    return { width: [...text].length * LETTER_EM * Number(this.font.match(/(\d+)px/)[1]) };
  },
});

function storage() {
  const methods = {
    getItem: (key) => items[key] ?? null,
    setItem: (key, text) => Object.assign(items, { [key]: String(text) }),
    removeItem: (key) => delete items[key],
  };
  const items = Object.create(methods);
  return items;
}

const { document, HTMLCanvasElement } = parseHTML("<html><head></head><body></body></html>");
HTMLCanvasElement.prototype.getContext = ruler;

const globals = {
  document,
  navigator: { languages: ["en-GB"] },
  location: { hash: "", origin: "http://hmi.test" },
  localStorage: storage(),
  sessionStorage: storage(),
  crypto: webcrypto,
  CSS: { escape: (text) => text.replace(/[^\w-]/g, "\\$&") },
  getComputedStyle: () => ({ fontFamily: "sans-serif" }),
  OffscreenCanvas: class {
    getContext = ruler;
  },
  reportError(error) {
    throw error;
  },
};
for (const [name, value] of Object.entries(globals)) {
  Object.defineProperty(globalThis, name, { value, writable: true, configurable: true });
}

// Node 18 lacks it.
Array.prototype.toSorted ??= function (compare) {
  return [...this].sort(compare);
};
