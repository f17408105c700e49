// The ladder page: puts the parts together.

import { fill, h, targetOf } from "../shell/dom.js";
import { addStrings, t } from "../shell/i18n.js";
import { loadStyles } from "../shell/router.js";
import { onSession, session } from "../shell/session.js";
import { button, icon, toast } from "../shell/widgets.js";
import { save } from "./changing.js";
import { caretBar } from "./code/caret-bar.js";
import { Code } from "./code/code.js";
import { handleTextInput } from "./code/input.js";
import { commandsFor } from "./commands.js";
import { handleInput, keyOf } from "./input.js";
import { Navigation } from "./navigation.js";
import { notices } from "./notices.js";
import { palette, showKeys } from "./palette.js";
import { Power } from "./power.js";
import { Sheet } from "./sheet.js";
import { side } from "./side.js";
import en from "./strings/en.js";
import ja from "./strings/ja.js";
import { toolbar } from "./toolbar.js";
import { offerWhy } from "./why-offer.js";
import { Workspace } from "./workspace.js";

addStrings({ en, ja });
/** @type {Workspace | null} */
let shownWorkspace = null;

// The draft stays in the browser, but is shown to engineers only.
onSession(() => {
  const workspace = shownWorkspace;
  if (workspace?.editing && !session.user)
    workspace.inTurn(() => workspace.open({ editing: false }));
});

/** @param {Page} page */
export async function mount(page) {
  const workspace = new Workspace(page);
  shownWorkspace = workspace;
  const sheet = new Sheet(workspace);
  const navigation = new Navigation(workspace, sheet);
  const commands = commandsFor(workspace, sheet);
  const tools = palette(
    workspace,
    sheet,
    commands,
    handleInput(workspace, sheet, navigation, commands),
  );
  const code = new Code(workspace);
  const codeBar = caretBar(workspace, code);
  handleTextInput(workspace, code, codeBar);
  const shown = () => (workspace.isText ? code : sheet);
  const main = { focus: () => shown().focus() };
  workspace.places.topRow = () => shown().topRow;
  const power = new Power(workspace, sheet, code);
  const panels = side(workspace, main, code, power);
  const trialBanner = h(
    "p",
    { class: "trial-banner", hidden: true },
    icon("info"),
    t("ladder.trial_banner"),
  );
  const frame = h(
    "div",
    { class: "sheet-frame live" },
    trialBanner,
    sheet.element,
    code.element,
    codeBar.element,
  );
  const footer = h(
    "div",
    { class: "ladder-footer" },
    navigation.status,
    power.waiting,
    legend(),
    button(t("ladder.keys"), () => showKeys(commands), { kind: "quiet" }),
  );
  const body = h(
    "div",
    { class: "ladder-body" },
    h("div", { class: "ladder-main" }, frame, footer),
    panels.element,
  );
  const layout = h(
    "div",
    { class: "ladder-page" },
    toolbar(workspace, main),
    tools,
    notices(workspace),
    body,
  );

  // Before the sheet hears of a listing, since it draws to the width that it then has.
  workspace.on("layout", () => {
    const hadFocus = frame.contains(document.activeElement);
    const isAnother = layout.classList.contains("text") !== workspace.isText;
    layout.classList.toggle("editing", workspace.editing);
    layout.classList.toggle("text", workspace.isText);
    if (hadFocus && isAnother) main.focus();
  });
  workspace.on("busy", (isBusy) => layout.toggleAttribute("data-busy", isBusy));
  workspace.on("trial", (isOn) => {
    trialBanner.hidden = !isOn;
    frame.classList.toggle("live", !isOn);
    frame.classList.toggle("on-trial", isOn);
  });
  handleShortcuts(workspace, panels);
  offerWhy(workspace, sheet, navigation);
  const { query } = page;
  fill(page.root, h("p", { class: "empty" }, t("ladder.waiting")));
  await Promise.all([whenOnline(page), loadStyles("ladder/tracing.css")]);
  fill(page.root, layout);
  const place = { instance: query.get("instance") ?? "", file: query.get("file") ?? undefined };
  if (query.has("edit")) await workspace.inTurn(() => workspace.open({ ...place, editing: true }));
  if (!workspace.listing) await workspace.open({ ...place, editing: false });
  panels.restoreFind();
  const [rung, name] = [query.get("rung"), query.get("name")];
  if (rung !== null) showRungNamed(workspace, rung);
  if (name !== null) workspace.tell("name", { name, reveal: true });
  page.onSummary(({ online, logicHash }) => {
    if (online && logicHash !== workspace.running.hash)
      workspace.inTurn(() => logicHash === workspace.running.hash || workspace.refresh());
  });
}

/** @param {Page} page */
const whenOnline = (page) =>
  new Promise((resolve) => page.onSummary(({ online }) => online && resolve(true)));

/**
 * For a link from an older logic, whose rung may have moved or gone.
 * @param {Ladder.Workspace} workspace
 * @param {string} name
 */
function showRungNamed(workspace, name) {
  if (workspace.isText) return;
  const index = workspace.listing.diagram?.rungs.indexOf(name) ?? -1;
  if (index < 0) toast(t("explain.rung_gone", { name }), "caution");
  else workspace.select(`rungs/${index}`, { by: "open" });
}

function legend() {
  /** @param {string} kind */
  const entry = (kind) =>
    h("span", h("i", { class: kind }, kind !== "powered" && "X1"), t(`ladder.legend.${kind}`));
  return h("span", { class: "legend" }, ["powered", "forced", "bad"].map(entry));
}

/**
 * The keys that work wherever the focus is, but in a dialog or a line of text with its own undo.
 * @param {Ladder.Workspace} workspace
 * @param {ReturnType<typeof side>} panels
 */
function handleShortcuts(workspace, panels) {
  /** @param {KeyboardEvent} event */
  const listener = (event) => {
    if (!workspace.listing || targetOf(event).closest("dialog, .ladder-prompt")) return;
    const undoing = !targetOf(event).matches("input") && {
      "Ctrl+Z": () => workspace.travel(event.shiftKey ? "redo" : "undo"),
      "Ctrl+Y": () => workspace.travel("redo"),
    };
    const editing = workspace.editing && {
      ...undoing,
      "Ctrl+S": () => workspace.inTurn(() => save(workspace)),
    };
    const action = { ...editing, "Ctrl+F": panels.find }[event.code && keyOf(event)];
    if (!action) return;
    event.preventDefault();
    action();
  };
  document.addEventListener("keydown", listener, { signal: workspace.page.signal });
}
