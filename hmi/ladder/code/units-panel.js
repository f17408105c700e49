// The programs, blocks, functions and types of a Structured Text file, as a table of contents.

import { h, redrawing } from "../../shell/dom.js";
import { t } from "../../shell/i18n.js";
import { fold, lineOf } from "../parts.js";

const MAX_LISTED = 300;

/** @param {Ladder.Workspace} workspace @param {Ladder.Code} code */
export function unitsPanel(workspace, code) {
  const words = t("ladder.code.filter");
  const filter = h("input", { type: "search", placeholder: words, "aria-label": words });
  const list = h("div", { class: "panel-scroll" });
  /** @type {{ name: string, kind: string, doc: string, line: number }[]} */
  let found = [];

  /** @param {number} line */
  function go(line) {
    workspace.select(`lines/${line}`, { by: "jump" });
    code.area.focus();
  }

  /** @param {(typeof found)[number]} unit @param {boolean} isCurrent */
  const entry = ({ name, kind, doc, line }, isCurrent) =>
    h(
      "li",
      h(
        "button",
        {
          type: "button",
          "data-key": `${kind} ${name}`,
          "aria-current": isCurrent && "true",
          onclick: () => go(line),
        },
        h("span", { class: "mono" }, name),
        h("small", `${t(`ladder.code.kind.${kind}`)} · ${line}`),
        doc ? h("p", { class: "unit-doc" }, doc) : null,
      ),
    );

  /** @type {Redraw<{ units: typeof found, current?: number, more: number }>} */
  const draw = redrawing(list, ({ units, current, more }) => [
    h(
      "ul",
      { class: "entries" },
      units.map((unit) => entry(unit, unit.line === current)),
    ),
    more > 0 && h("p", { class: "empty" }, t("ladder.more", { n: more })),
  ]);

  function update() {
    const units = workspace.listing?.code?.units;
    if (!units) return;
    const [wanted, line] = [
      Number(filter.value) ? "" : fold(filter.value.trim()),
      lineOf(workspace.selected),
    ];
    found = units
      .filter(({ name }) => fold(name).includes(wanted))
      .map(({ name, kind, doc, line }) => ({ name, kind, doc, line }));
    const current = units.find((unit) => unit.line <= line && line <= unit.end_line)?.line;
    draw({ units: found.slice(0, MAX_LISTED), current, more: found.length - MAX_LISTED });
  }

  filter.oninput = update;
  filter.onkeydown = (event) => {
    const line = Number(filter.value) || found[0]?.line;
    if (event.key !== "Enter" || event.isComposing || !line) return;
    event.preventDefault();
    go(line);
  };
  workspace.on("listing", update);
  workspace.on("selection", update);
  return { element: h("div", { class: "panel" }, h("div", { class: "panel-bar" }, filter), list) };
}
