// The views that every HMI has.

import en from "../strings/en.js";
import ja from "../strings/ja.js";

/** @param {Summary} summary */
const isCrossing = (summary) => summary.isCrossing;
/** @param {Summary} summary */
const runsLadder = (summary) => summary.program !== "centre";

/** @type {View[]} */
const views = [
  { id: "line", scope: "site", order: 10, load: () => import("./line/view.js") },
  { id: "alarms", scope: "site", order: 80, load: () => import("./alarms.js") },
  { id: "events", scope: "site", order: 90, load: () => import("./events.js") },
  {
    id: "crossing",
    scope: "controller",
    order: 10,
    when: isCrossing,
    load: () => import("./crossing/view.js"),
  },
  { id: "tags", scope: "controller", order: 20, load: () => import("./tags.js") },
  {
    id: "trends",
    scope: "controller",
    order: 50,
    when: runsLadder,
    load: () => import("./trends.js"),
  },
  {
    id: "panel",
    scope: "controller",
    order: 60,
    when: runsLadder,
    load: () => import("./panel.js"),
  },
];

/** @type {Part} */
export default {
  strings: { en, ja },
  views: views.map((view) => ({ ...view, keepsPicture: true })),
};
