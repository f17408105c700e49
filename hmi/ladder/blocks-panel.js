// The tree of the program's block instances.

import { h, redrawing } from "../shell/dom.js";
import { realName } from "../shell/names.js";

const MAX_LISTED = 500;

/** @param {Ladder.Workspace} workspace */
export function blocksPanel(workspace) {
  const element = h("div", { class: "panel-scroll" });
  /** @type {Redraw<{ instances: Ladder.Instance[], current: string | null }>} */
  const draw = redrawing(element, ({ instances, current }) =>
    h(
      "ul",
      { class: "entries" },
      instances.map((instance) => entry(instance, current)),
    ),
  );

  /** @param {Ladder.Instance} instance @param {string | null} current */
  function entry({ path, block }, current) {
    const steps = path ? path.split(".") : [];
    const name = h("span", { class: "mono" }, steps.at(-1) ?? realName(workspace.page.controller));
    name.style.paddingLeft = `${steps.length * 16}px`;
    // Selecting a rung brings the diagram into view on a phone, where this list is below it.
    const onclick = () => workspace.inTurn(() => workspace.open({ instance: path, at: "rungs/0" }));
    const attributes = {
      type: "button",
      "data-key": `.${path}`,
      "aria-current": path === current && "true",
      onclick,
    };
    return h("li", h("button", attributes, name, h("small", block)));
  }

  workspace.on("listing", () =>
    draw({ instances: workspace.instances.slice(0, MAX_LISTED), current: workspace.instance }),
  );
  return { element };
}
