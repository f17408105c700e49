// A long line in one strip: a cell for each crossing, over a slider that moves the diagram.

import { h, setText } from "../../shell/dom.js";
import { t } from "../../shell/i18n.js";

/**
 * `onMove(index)` is called when the user slides to one of `places`.
 * @param {Line.Road[]} places
 * @param {(index: number) => void} onMove
 */
export function overview(places, onMove) {
  const cells = places.map(({ name }, n) => h("span", { title: name, onclick: () => onMove(n) }));
  /** @type {HTMLInputElement} */
  const slider = h("input", {
    type: "range",
    max: places.length - 1,
    value: 0,
    "aria-label": t("line.along"),
    oninput: () => onMove(slider.valueAsNumber),
  });
  const caption = h("span", { class: "muted", "aria-hidden": "true" });
  /** @param {number} index */
  function point(index) {
    slider.value = String(index);
    slider.ariaValueText = places[index].name;
    setText(caption, places[index].name);
  }
  point(0);
  const strip = h("div", { class: "strip live", "aria-hidden": "true" }, cells);
  return {
    element: h("div", { class: "overview" }, strip, slider, caption),
    point,
    /**
     * `states` are those of the places, where they are known.
     * @param {(Line.State | undefined)[]} states
     */
    show(states) {
      states.forEach((state, index) => {
        const tone = state?.tone ?? "unknown";
        const look = tone === "normal" && state?.crossing?.warning ? "active" : tone;
        if (cells[index].className !== look) cells[index].className = look;
      });
    },
  };
}
