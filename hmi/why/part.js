import strings from "./strings.js";

/** @type {Part} */
export default {
  strings,
  views: [
    {
      id: "why",
      scope: "controller",
      order: 40,
      when: (summary) => summary?.program !== "centre",
      load: () => import("./view.js"),
      styles: ["why/why.css"],
    },
  ],
};
