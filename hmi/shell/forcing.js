// Setting and releasing forces.

import { get, pathOf, post } from "./api.js";
import { h } from "./dom.js";
import { formatDuration, MOMENTS } from "./format.js";
import { t } from "./i18n.js";
import { dialog, field, icon, select } from "./widgets.js";

const DURATIONS_MS = [1, 5, 15, 60].map((minutes) => minutes * 60_000);
const MOST_SUGGESTIONS = 1000;

/**
 * End one force, or with no name all of a controller's.
 * @param {string} controller
 * @param {string | null} [name]
 */
export const release = (controller, name = null) => post(pathOf(controller, "release"), { name });

/**
 * The values that a tag can take, if they are few.
 * @param {Tag | undefined} tag
 */
export const choicesOf = (tag) => (tag?.type === "BOOL" ? ["TRUE", "FALSE"] : (tag?.members ?? []));

/**
 * Ask which value to hold a variable at, and for how long.
 * @param {string} controller
 * @param {string} [name]
 */
export async function askToForce(controller, name = "") {
  /** @type {Tag[]} */
  const all = await get(pathOf(controller, "tags"));
  const tags = all.filter((tag) => tag.forceable);
  const names = h("datalist", { id: "force-names" });
  names.append(...tags.slice(0, MOST_SUGGESTIONS).map((tag) => h("option", { value: tag.name })));
  const variable = h("input", { required: true, class: "mono", list: names.id, value: name });
  const duration = select(
    DURATIONS_MS.map((ms) => [ms, formatDuration(ms)]),
    { value: DURATIONS_MS[1] },
  );
  /** @type {Control} */
  let value = h("input");
  const offerValues = () => {
    const typed = variable.value.trim().toLowerCase();
    const tag = tags.find(({ name }) => name.toLowerCase() === typed);
    variable.setCustomValidity(tag ? "" : t("force.pins_only"));
    const control = valueControl(tag);
    value.replaceWith(control);
    value = control;
  };
  const body = [
    h("p", { class: "notice caution" }, icon("caution"), t("force.warning")),
    field(t("tags.name"), variable),
    names,
    field(t("tags.value"), value),
    field(t("force.duration"), duration),
  ];
  offerValues();
  variable.addEventListener("input", offerValues);
  const onConfirm = () =>
    post(pathOf(controller, "force"), {
      name: variable.value.trim(),
      value: value.value,
      duration_ms: Number(duration.value),
    });
  return dialog({
    title: t("force.title"),
    body,
    confirm: t("force.set"),
    kind: "danger",
    onConfirm,
  });
}

/**
 * A list for a BOOL or an enum, and a text box for anything else.
 * @param {Tag | undefined} tag
 */
export function valueControl(tag) {
  const choices = choicesOf(tag);
  if (choices.length) return select(choices.map((choice) => [choice, choice]));
  const type = tag?.type ?? "";
  const placeholder = Object.hasOwn(MOMENTS, type) ? MOMENTS[type] : tag?.unit;
  // A string may be set to nothing.
  return h("input", { required: !type.startsWith("STRING["), class: "mono", placeholder });
}
