export default {
  strings: { en: { "nav.why": "Why?" }, ja: { "nav.why": "なぜ？" } },
  views: [
    {
      id: "why",
      scope: "controller",
      order: 40,
      when: (summary) => summary.program !== "centre",
      load: () => import("./view.js"),
      styles: ["why/why.css"],
    },
  ],
};
