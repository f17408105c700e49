// The Ladder view, which every controller that runs ladder has.

/** @type {Part} */
export default {
  strings: { en: { "nav.ladder": "Ladder" }, ja: { "nav.ladder": "ラダー" } },
  views: [
    {
      id: "ladder",
      scope: "controller",
      order: 30,
      wide: true,
      when: (summary) => summary?.program !== "centre",
      load: () => import("./view.js"),
      styles: ["/api/ladder.css", "ladder/page.css", "ladder/panels.css"],
    },
  ],
};
