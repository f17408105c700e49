// The Logic view, which every controller but the centre has.

/** @type {Part} */
export default {
  strings: { en: { "nav.ladder": "Logic" }, ja: { "nav.ladder": "ロジック" } },
  views: [
    {
      id: "ladder",
      scope: "controller",
      order: 30,
      wide: true,
      when: (summary) => summary?.program !== "centre",
      load: () => import("./view.js"),
      styles: ["/api/ladder.css", "ladder/page.css", "ladder/panels.css", "ladder/code/code.css"],
    },
  ],
};
