// The crossing as a road user sees it: what is proved, not what is ordered.

import { s } from "../../shell/dom.js";

const ARROW = "M-11 0-2-7V-3H11V3H-2V7z";

/** The picture, and the function that makes it show a crossing. */
export function crossingPicture() {
  /** @param {string} direction @param {string} transform */
  const arrow = (direction, transform) =>
    s("path", { class: `arrow ${direction}`, d: ARROW, transform });
  /** @param {string} d */
  const stripes = (d) => [s("path", { class: "bar", d }), s("path", { class: "bar stripes", d })];
  const picture = s(
    "svg",
    { class: "picture", viewBox: "0 0 360 230", "aria-hidden": "true" },
    s("path", { class: "ground", d: "M-400 208H800V600H-400z" }),
    s("path", { class: "roadway", d: "M156 208H310L700 600H-100z" }),
    s("path", { class: "post", d: "M64 20V208" }),
    stripes("M30 22 98 60"),
    stripes("M98 22 30 60"),
    s("path", { class: "post", d: "M40 96H88" }),
    [40, 88].map((cx) => s("circle", { class: "hood", cx, cy: 96, r: 19 })),
    s(
      "g",
      { class: "lights" },
      [40, 88].map((cx) => s("circle", { cx, cy: 96, r: 12 })),
    ),
    s("rect", { class: "hood", x: 30, y: 126, width: 68, height: 26, rx: 4 }),
    arrow("inbound", "translate(48 139)"),
    arrow("outbound", "translate(80 139) scale(-1 1)"),
    s("rect", { class: "hood", x: 122, y: 166, width: 24, height: 42, rx: 3 }),
    s("g", { class: "arm" }, stripes("M120 178H298")),
    s("circle", { class: "hood", cx: 134, cy: 178, r: 5 }),
  );
  /** @param {Crossing.State} state @param {string} tone */
  const show = ({ lampsLit, gates, directions }, tone) => {
    picture.classList.toggle("lit", lampsLit === true);
    Object.assign(picture.dataset, { gates, tone });
    for (const each of directions)
      picture.classList.toggle(`shows-${each.direction}`, each.arrow === true);
  };
  return { picture, show };
}
