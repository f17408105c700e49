// Each train's braking curve: the highest speed from which it can still obey its command.

import { s } from "../shell/dom.js";
import { roundStep } from "./scale.js";
import { KMH, kmh, metres } from "./words.js";

export const CURVES_HEIGHT = 180;
const [TOP, BOTTOM] = [32, 152];
const HEADROOM = 1.15;

/** @param {Utcs.Overview} overview @param {Utcs.Scale} scale @param {string | null} chosen */
export function drawCurves({ line, trains }, scale, chosen) {
  const running = trains.filter((train) => !train.left && train.path.length && train.curve.length);
  const top_kmh =
    KMH *
    HEADROOM *
    Math.max(line.speed_mps, ...running.flatMap((train) => train.curve.map(([, speed]) => speed)));
  /** @param {number} speed_mps */
  const y = (speed_mps) => BOTTOM - ((BOTTOM - TOP) * speed_mps * KMH) / top_kmh;
  const step = roundStep(top_kmh / 5);
  const speeds = Array.from({ length: Math.floor(top_kmh / step) + 1 }, (_, index) => index * step);
  const { left, right } = scale;
  return [
    s("text", { class: "end", x: left - 8, y: TOP - 12 }, "km/h"),
    speeds.map((each) => [
      s("path", { class: each ? "rule" : "axis", d: `M${left} ${y(each / KMH)}H${right}` }),
      s("text", { class: "end", x: left - 8, y: y(each / KMH) + 4 }, each),
    ]),
    scale.ticks.map((at_m) => [
      s("path", { class: "axis", d: `M${scale.x(at_m)} ${BOTTOM}v5` }),
      s("text", { class: "middle", x: scale.x(at_m), y: BOTTOM + 19 }, metres(at_m)),
    ]),
    // A nested picture clips the curves that run on beyond the line's end.
    s(
      "svg",
      {
        x: left,
        width: right - left,
        height: BOTTOM + 2,
        viewBox: `${left} 0 ${right - left} ${BOTTOM + 2}`,
      },
      running.map((train) => drawCurve(train, scale, y, train.id === chosen)),
    ),
    running.filter((train) => train.entered).map((train) => drawSpeed(train, scale, y)),
  ];
}

/**
 * @param {Utcs.Train} train
 * @param {Utcs.Scale} scale
 * @param {(speed_mps: number) => number} y
 * @param {boolean} isChosen
 */
function drawCurve({ id, direction, curve }, { unbounded: x }, y, isChosen) {
  const d = `M${curve.map(([at_m, speed_mps]) => `${x(at_m)} ${y(speed_mps)}`).join("L")}`;
  return s(
    "g",
    { class: `curve ${direction}${isChosen ? " chosen" : ""}`, "data-curve": id },
    s("path", { class: "under", d: `${d}V${BOTTOM}H${x(curve[0][0])}z` }),
    s("path", { class: "pattern", d }),
  );
}

/**
 * Each direction's labels have a row of their own, so that trains that cross stay readable.
 * @param {Utcs.Train} train
 * @param {Utcs.Scale} scale
 * @param {(speed_mps: number) => number} y
 */
function drawSpeed({ id, direction, head_m, speed_mps, heard }, { x: toX, left, right }, y) {
  const [x, row] = [toX(head_m), direction === "outbound" ? 12 : 28];
  const labelX = Math.min(right - 20, Math.max(left + 44, x));
  return s(
    "g",
    { class: `speed ${direction}${heard ? "" : " silent"}` },
    s("path", { d: `M${x} ${row + 5}V${y(speed_mps)}` }),
    s("circle", { cx: x, cy: y(speed_mps), r: 5 }),
    s(
      "text",
      { class: "name halo middle", x: labelX, y: row },
      `${id} ${heard ? kmh(speed_mps) : "?"}`,
    ),
  );
}
