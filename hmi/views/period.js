// Choosing a period of the past, and saving it as CSV.

import { h } from "../shell/dom.js";
import { formatDuration } from "../shell/format.js";
import { download } from "../shell/http.js";
import { t } from "../shell/i18n.js";
import { button, field, icon, select } from "../shell/widgets.js";
import { keepInAddress } from "./filters.js";

const MINUTES = [1, 10, 60, 8 * 60, 24 * 60, 7 * 24 * 60];

/** The two fields, and a function that gives the period that they hold. */
export function periodFields(page, minutes, onChange) {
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
      until.validity.valid && { until_ms: Math.min(Date.now(), new Date(until.value)) }),
  });
  return [[field(t("history.period"), length), field(t("history.until"), until)], period];
}

/** `query` gives the request's pairs of name and value. */
export function exportButton(path, query, fileName) {
  const save = () =>
    download(`${path}?${new URLSearchParams([...query(), ["format", "csv"]])}`, fileName);
  return button([icon("download"), t("history.export")], save, { class: "push" });
}
