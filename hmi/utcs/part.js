// The dispatcher's view. It is offered, and comes first, wherever the site has a centre.

import { centreSummary } from "./centre.js";
import en from "./en.js";
import ja from "./ja.js";

/** @type {Part} */
export default {
  strings: { en, ja },
  views: [
    {
      id: "dispatch",
      scope: "site",
      order: 5,
      keepsPicture: true,
      when: () => Boolean(centreSummary()),
      load: () => import("./view.js"),
      styles: ["utcs/dispatch.css"],
    },
  ],
};
