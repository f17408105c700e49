// A site as the server would describe it, with the words that every HMI loads.

import "./browser.js";
import { connection } from "../../hmi/shell/connection.js";
import { addStrings, setLanguage } from "../../hmi/shell/i18n.js";
import { site } from "../../hmi/shell/store.js";
import builtIn from "../../hmi/views/part.js";

addStrings(builtIn.strings);

/** A live controller. `values` are plain, and become good readings. */
export function summaryOf({ values = {}, ...more } = {}) {
  const readings = Object.entries(values).map(([name, value]) => [
    name,
    { value, quality: "good" },
  ]);
  return {
    id: "a",
    name: "Aoba",
    online: true,
    running: true,
    trouble: "",
    program: "crossing",
    isCrossing: true,
    alarms: [],
    forces: [],
    values: Object.fromEntries(readings),
    ...more,
  };
}

/** Make these the site's controllers, over a fresh connection. */
export function connectTo(...summaries) {
  connection.fresh = true;
  site.controllers = new Map(summaries.map((summary) => [summary.id, summary]));
}

export function inJapanese(say) {
  setLanguage("ja");
  try {
    return say();
  } finally {
    setLanguage("en");
  }
}
