// Small line icons. Each state has a shape of its own, so that none rests on colour.

import { s } from "./dom.js";

const CIRCLE = "M8 1.75a6.25 6.25 0 1 0 0 12.5a6.25 6.25 0 0 0 0-12.5z";

/** @type {Record<string, string>} */
export const SHAPES = {
  normal: "M3.5 8.5l3 3 6-7",
  active: "M8 5a3 3 0 1 0 0 6a3 3 0 0 0 0-6zM8 7a1 1 0 1 0 0 2a1 1 0 0 0 0-2z",
  caution: "M8 2l6.5 11.5h-13zM8 6.5v3M8 11.5v.1",
  alarm: "M5.4 1.75h5.2l3.65 3.65v5.2l-3.65 3.65H5.4L1.75 10.6V5.4zM8 4.75v4M8 11.25v.1",
  forced: "M3.5 7.5h9v6h-9zM5.5 7.5V5a2.5 2.5 0 0 1 5 0v2.5",
  unknown: `${CIRCLE}M6.2 6.4a1.8 1.8 0 1 1 2.6 1.6c-.5.3-.8.6-.8 1.2M8 11.4v.1`,
  info: `${CIRCLE}M8 7.5v3.75M8 5v.1`,
  user: "M8 2.5a2.75 2.75 0 1 0 0 5.5a2.75 2.75 0 0 0 0-5.5zM2.75 14a5.25 4 0 0 1 10.5 0",
  download: "M8 2v8M4.5 7l3.5 3.5L11.5 7M2.5 13.5h11",
  close: "M4 4l8 8M12 4l-8 8",
  left: "M13 8H3M7 4L3 8l4 4",
  right: "M3 8h10M9 4l4 4-4 4",
  down: "M4 6l4 4 4-4",
  trend: "M2 12h3.5V4h5v5H14",
};

/** @param {string} name */
export const icon = (name) =>
  s(
    "svg",
    { class: "icon", viewBox: "0 0 16 16", "aria-hidden": "true" },
    s("path", { d: SHAPES[name] }),
  );
