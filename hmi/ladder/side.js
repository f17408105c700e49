// The panels beside the diagram, and their tabs.

import { h } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { blocksPanel } from "./blocks-panel.js";
import { unitsPanel } from "./code/units-panel.js";
import { findPanel } from "./find-panel.js";
import { problemList } from "./problems.js";
import { scenarioPanel } from "./scenario-panel.js";
import { splitter } from "./splitter.js";
import { textPanel } from "./text-panel.js";
import { TrialPanel } from "./trial-panel.js";
import { variablesPanel } from "./variables-panel.js";

const WHILE_LIVE = ["units", "find", "blocks"];
const OF_LADDER = ["text", "variables"];
const OF_TEXT = ["units"];

/**
 * @param {Ladder.Workspace} workspace
 * @param {Ladder.Focusable} main The diagram or the text, whichever is shown.
 * @param {Ladder.Code} code
 * @param {Ladder.Power} power
 */
export function side(workspace, main, code, power) {
  const panels = {
    text: textPanel(workspace),
    variables: variablesPanel(workspace),
    units: unitsPanel(workspace, code),
    trial: new TrialPanel(workspace, power),
    scenario: scenarioPanel(workspace),
    find: findPanel(workspace, main),
    blocks: blocksPanel(workspace),
  };
  /** @type {Record<string, { element: HTMLElement, onShow?(): void }>} */
  const byId = panels;
  const tabs = Object.fromEntries(Object.keys(panels).map((id) => [id, tabFor(id)]));
  const holder = h(
    "div",
    { id: "ladder-panel", class: "panel-holder", role: "tabpanel" },
    Object.values(panels).map(({ element }) => element),
  );
  let current = "";
  /** @type {boolean | undefined} */
  let wasEditing;

  /** @param {string} id */
  function tabFor(id) {
    const attributes = {
      type: "button",
      role: "tab",
      id: `ladder-tab-${id}`,
      "aria-controls": "ladder-panel",
      onclick: () => show(id),
    };
    return h("button", attributes, t(`ladder.panel.${id}`));
  }

  /** @param {string} wanted */
  function show(wanted) {
    current = wanted;
    holder.setAttribute("aria-labelledby", `ladder-tab-${current}`);
    for (const [id, tab] of Object.entries(tabs)) {
      tab.setAttribute("aria-selected", String(id === current));
      tab.tabIndex = id === current ? 0 : -1;
      byId[id].element.hidden = id !== current;
    }
    byId[current].onShow?.();
  }

  /** @param {KeyboardEvent} event */
  function onkeydown({ key }) {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[key];
    const offered = Object.keys(tabs).filter((id) => !tabs[id].hidden);
    if (!step) return;
    show(offered[(offered.indexOf(current) + step + offered.length) % offered.length]);
    tabs[current].focus();
  }

  workspace.on("panel", show);
  workspace.on("listing", () => {
    const { editing, isText, instances } = workspace;
    const foreign = isText ? OF_LADDER : OF_TEXT;
    for (const [id, tab] of Object.entries(tabs))
      tab.hidden = foreign.includes(id) || (!editing && !WHILE_LIVE.includes(id));
    tabs.blocks.hidden = instances.length < 2;
    if (editing !== wasEditing || tabs[current].hidden)
      show(editing ? (isText ? "units" : "text") : instances.length < 2 ? "find" : "blocks");
    wasEditing = editing;
  });
  const problems = problemList(workspace, (problem) => {
    if (workspace.isText) code.area.focus();
    else show("text");
    (workspace.isText ? code : panels.text).goTo(problem);
  });
  const element = h(
    "div",
    { class: "ladder-side" },
    h("div", { role: "tablist", onkeydown }, Object.values(tabs)),
    holder,
    problems,
  );
  element.prepend(splitter(element));
  return {
    element,
    restoreFind: panels.find.restore,
    find: () => {
      show("find");
      panels.find.focus();
    },
  };
}
