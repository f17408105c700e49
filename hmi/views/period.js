// Choosing a period of the past, and saving it as CSV.

import { h } from "../shell/dom.js";
import { formatDuration } from "../shell/format.js";
import { download, queryOf } from "../shell/http.js";
import { t } from "../shell/i18n.js";
import { button, field, icon, select } from "../shell/widgets.js";
import { keepInAddress } from "./filters.js";

const MINUTES = [1, 10, 60, 8 * 60, 24 * 60, 7 * 24 * 60];

/**
 * The two fields, and a function that gives the period that they hold.
 * @param {SitePage} page
 * @param {number} minutes
 * @param {(control: Control) => void} onChange
 * @returns {[Child, () => Chart.Period]}
 */
export function periodFields(page, minutes, onChange) {
  /** @param {number} each */
  const name = (each) =>
    each > 24 * 60 ? t("unit.days", { n: each / 24 / 60 }) : formatDuration(each * 60_000);
  const length = select(
    MINUTES.map((each) => [each, name(each)]),
    { value: minutes },
  );
  const until = h("input", {
    type: "datetime-local",
    min: "2000-01-01T00:00",
    max: "2999-12-31T23:59",
  });
  keepInAddress(page, { minutes: length, until }, onChange);
  const period = () => ({
    minutes: Number(length.value),
    ...(until.value &&
      until.validity.valid && { until_ms: Math.min(Date.now(), Date.parse(until.value)) }),
  });
  return [[field(t("history.period"), length), field(t("history.until"), until)], period];
}

/**
 * `query` gives the request's pairs of name and value.
 * @param {string} path
 * @param {() => QueryValue[][]} query
 * @param {string} fileName
 */
export function exportButton(path, query, fileName) {
  const save = () => download(`${path}?${queryOf([...query(), ["format", "csv"]])}`, fileName);
  return button([icon("download"), t("history.export")], save, { class: "push" });
}
