// Filters that live in the address, so that a link, a reload or another language keeps them.

import { t } from "../shell/i18n.js";
import { site } from "../shell/store.js";
import { select } from "../shell/widgets.js";

export function controllerChoice() {
  /** @type {Pair<string>[]} */
  const each = [...site.controllers.values()].map(({ id, name }) => [id, name]);
  return select([["", t("shell.every_controller")], ...each]);
}

/**
 * Fill each of `controls` from the query under its name, and call `onChange` when one changes.
 * @param {SitePage} page
 * @param {Record<string, Control>} controls
 * @param {(control: Control) => void} onChange
 */
export function keepInAddress(page, controls, onChange) {
  for (const [name, control] of Object.entries(controls)) {
    const usual = control.value;
    control.value = page.query.get(name) ?? usual;
    if ("selectedIndex" in control && control.selectedIndex < 0) control.value = usual;
    control.addEventListener("input", () => {
      const query = new URLSearchParams(page.query);
      if (control.value === usual) query.delete(name);
      else query.set(name, control.value);
      page.setQuery(query);
      onChange(control);
    });
  }
}
