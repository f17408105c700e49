// The form that chooses a variable and a moment.

import { fill, h } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { field, segmented } from "../shell/widgets.js";

const MOST_SUGGESTIONS = 2000;
const MINUTE_MS = 60_000;

/**
 * `ask` takes what changes of `{name, at}`. `shownAt` gives the time of the scan on the page.
 * @param {Why.Question} question
 * @param {(question: Why.Question) => void} ask
 * @param {() => number} shownAt
 */
export function questionForm({ name, at }, ask, shownAt) {
  const suggestions = h("datalist", { id: "why-names" });
  const variable = h("input", {
    class: "mono",
    value: name,
    required: true,
    maxlength: 4000,
    list: suggestions.id,
    autocapitalize: "off",
    spellcheck: "false",
  });
  const moment = h("input", {
    type: "datetime-local",
    step: 1,
    min: "1970-01-02T00:00",
    max: "2999-12-31T23:59",
    required: true,
  });
  const momentField = field(t("explain.moment"), moment);

  /** @param {number | null} ms */
  function showMoment(ms) {
    momentField.hidden = moment.disabled = ms === null;
    at = ms;
    if (ms !== null) moment.value = localSecond(ms);
  }

  function submit() {
    // The field holds whole seconds, so an untouched one keeps the exact moment.
    const isEdited = at !== null && +new Date(moment.value) !== +new Date(localSecond(at));
    if (isEdited) at = +new Date(moment.value);
    if (variable.value.trim()) ask({ name: variable.value.trim(), at });
  }

  /** @param {string} mode */
  const choose = (mode) => {
    showMoment(mode === "live" ? null : (at ?? shownAt()));
    submit();
  };
  /** @type {Pair<string>[]} */
  const modes = ["live", "past"].map((mode) => [mode, t(`explain.${mode}`)]);
  const element = h(
    "form",
    {
      class: "toolbar why-question",
      onsubmit: (event) => {
        event.preventDefault();
        submit();
      },
    },
    field(t("explain.variable"), variable),
    suggestions,
    segmented(t("explain.when"), modes, at === null ? "live" : "past", choose),
    momentField,
    h("button", { class: "primary" }, t("explain.ask")),
  );
  showMoment(at);
  /** @param {string[]} names */
  const suggest = (names) =>
    fill(
      suggestions,
      names.slice(0, MOST_SUGGESTIONS).map((value) => h("option", { value })),
    );
  return { element, suggest };
}

/** @param {number} ms */
function localSecond(ms) {
  const offset = new Date(ms).getTimezoneOffset() * MINUTE_MS;
  return new Date(ms - offset).toISOString().slice(0, 19);
}
