// The dispatcher's view. It is offered, and comes first, wherever the site has a centre.

import { site } from "../shell/store.js";
import en from "./en.js";
import ja from "./ja.js";

/** Before it has answered, a centre is known only by its name. */
export const centreSummary = () =>
  [...site.controllers.values()].find(({ name, program }) =>
    program ? program === "centre" : name === "UTCS",
  );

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
