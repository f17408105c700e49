// The line between the diagram and the panels, which can be dragged or moved by the arrow keys.

import { h } from "../shell/dom.js";
import { t } from "../shell/i18n.js";

const [LEAST_PERCENT, MOST_PERCENT, STEP_PERCENT] = [15, 75, 5];
/** @type {Record<string, number>} */
const STEPS = { ArrowLeft: 1, ArrowUp: 1, ArrowRight: -1, ArrowDown: -1 };

/**
 * Gives the panels a share of their parent, in `--side`: of its width, or if stacked its height.
 * @param {HTMLElement} panels
 */
export function splitter(panels) {
  const element = h("div", {
    class: "splitter",
    role: "separator",
    tabindex: 0,
    "aria-label": t("ladder.splitter"),
    "aria-valuemin": LEAST_PERCENT,
    "aria-valuemax": MOST_PERCENT,
    "aria-valuenow": LEAST_PERCENT,
  });
  const parent = () => /** @type {HTMLElement} */ (panels.parentElement);
  const whole = () => parent().getBoundingClientRect();
  const isStacked = () => panels.offsetWidth > whole().width - 2;
  const share = () =>
    100 * (isStacked() ? panels.offsetHeight / whole().height : panels.offsetWidth / whole().width);
  /** @param {number} percent */
  const resize = (percent) =>
    parent().style.setProperty(
      "--side",
      `${Math.max(LEAST_PERCENT, Math.min(MOST_PERCENT, percent))}%`,
    );

  element.onpointerdown = (event) => {
    event.preventDefault();
    element.setPointerCapture(event.pointerId);
  };
  element.onpointermove = ({ pointerId, clientX, clientY }) => {
    const { right, bottom, width, height } = whole();
    if (element.hasPointerCapture(pointerId))
      resize(100 * (isStacked() ? (bottom - clientY) / height : (right - clientX) / width));
  };
  element.onkeydown = ({ key }) => STEPS[key] && resize(share() + STEPS[key] * STEP_PERCENT);
  new ResizeObserver(() => {
    if (!panels.isConnected) return;
    element.setAttribute("aria-valuenow", String(Math.round(share())));
    element.setAttribute("aria-orientation", isStacked() ? "horizontal" : "vertical");
  }).observe(panels);
  return element;
}
