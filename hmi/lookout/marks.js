// What both pages share: their parts, each state's shape, the language switch, and figures as text.

import { h, redrawing, s, targetOf } from "../shell/dom.js";
import { addStrings, language, setLanguage, t } from "../shell/i18n.js";
import en from "./en.js";
import ja from "./ja.js";

addStrings({ en, ja });

const PRESS_MS = 400;
/** @type {Record<string, string>} */
const SHAPES = {
  normal: "M12 2a10 10 0 1 0 0 20 10 10 0 0 0 0-20M7 12.5l3.5 3.5 6.5-7.5",
  caution: "M12 2.5 22.5 21h-21zM12 9.5v5.5M12 17.8v.2",
  alarm:
    "M8 2.5h8a3 3 0 0 1 3 3V15a3 3 0 0 1-3 3H8a3 3 0 0 1-3-3V5.5a3 3 0 0 1 3-3M5 10.5h14M8.7 14.2v.1M15.3 14.2v.1M8.5 18 6 22M15.5 18l2.5 4",
  failure: "M8 2h8l6 6v8l-6 6H8l-6-6V8zM8.5 8.5l7 7M15.5 8.5l-7 7",
  prohibited: "M12 2a10 10 0 1 0 0 20 10 10 0 0 0 0-20M5 5l14 14",
  off: "M12 2.5V12M6.5 5.5a9 9 0 1 0 11 0",
};

/**
 * Add an element to the page, and give a function that redraws it if its data has changed.
 * @template Data
 * @param {HTMLElement} element
 * @param {(data: Data) => Child} draw
 */
export function part(element, draw) {
  document.querySelector("main")?.append(element);
  /** @type {Redraw<[Data | null | undefined, Language]>} */
  const redraw = redrawing(element, ([data]) => data && draw(data));
  // A button that is replaced between press and release gets no click.
  let pressedMs = -Infinity;
  element.addEventListener("pointerdown", (event) => {
    if (targetOf(event).closest("button")) pressedMs = performance.now();
  });
  element.addEventListener("click", () => (pressedMs = -Infinity));
  const isPressed = () => performance.now() - pressedMs < PRESS_MS;
  /** @type {Redraw<Data | null | undefined>} */
  const show = (data) => isPressed() || redraw([data, language()]);
  return Object.assign(show, { element });
}

/** @param {string} state */
export const mark = (state) =>
  s(
    "svg",
    { class: "mark", viewBox: "0 0 24 24", "aria-hidden": "true" },
    s("path", { d: SHAPES[state] }),
  );

/** @param {string} state @param {string} [text] */
export const stateBadge = (state, text = t(`state.${state}`)) =>
  h("span", { class: "state", "data-state": state }, mark(state), text);

export function languageButton() {
  const other = language() === "en" ? "ja" : "en";
  return h(
    "button",
    { lang: other, "data-key": "language", onclick: () => setLanguage(other) },
    other === "ja" ? "日本語" : "English",
  );
}

/** @param {number} distanceM */
export const metres = (distanceM) => `${Math.round(distanceM).toLocaleString("en")} m`;

/**
 * A kilometrage as its posts give it.
 * @param {number} atM
 */
export function kilometrage(atM) {
  const whole = Math.round(Math.abs(atM));
  return (
    (atM < 0 ? "−" : "") +
    t("kilometrage", { km: Math.floor(whole / 1000), m: String(whole % 1000).padStart(3, "0") })
  );
}

/** @param {Lookout.Line} line @param {number} alongM */
export const atOf = (line, alongM) => line.from_m + alongM * Math.sign(line.to_m - line.from_m);

/** @param {Lookout.Train} train */
export const speed = (train) => (train.speed_kmh === null ? "–" : `${train.speed_kmh} km/h`);

/** @param {Lookout.Train} train */
export function delay({ delay_s: delayS }) {
  if (delayS === null) return "–";
  const minutes = Math.trunc(delayS / 60);
  return minutes
    ? t(minutes > 0 ? "delay.late" : "delay.early", { minutes: Math.abs(minutes) })
    : t("delay.none");
}
