// The words for finding one's way along a long line.

export default {
  en: {
    "line.find": "Find a crossing",
    "line.show": "Show",
    "line.show.all": "All",
    "line.show.trouble": "In trouble",
    "line.show.stale": "No data",
    "line.shown": "{n} of {all} shown",
    "line.in_trouble": "{n} of {all} in trouble",
    "line.along": "Place along the line",
    "line.why": "The lamps of {name}: why?",
    "line.why.hint": "Click the lamps to ask why.",
  },
  ja: {
    "line.find": "踏切を検索",
    "line.show": "表示",
    "line.show.all": "すべて",
    "line.show.trouble": "異常あり",
    "line.show.stale": "データなし",
    "line.shown": "{all} 件中 {n} 件を表示",
    "line.in_trouble": "{all} 件中 {n} 件に異常",
    "line.along": "線区内の位置",
    "line.why": "{name} の警報灯: なぜ？",
    "line.why.hint": "警報灯をクリックすると理由を表示します。",
  },
};
