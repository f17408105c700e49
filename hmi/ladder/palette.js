// The row of tools above the diagram, and the list of keys.

import { h, s } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { dialog } from "../shell/widgets.js";

const CONTACT = "M1 9h9M10 3v12M22 3v12M22 9h9";
const COIL = "M1 9h8M12 3a8 8 0 0 0 0 12M20 3a8 8 0 0 1 0 12M23 9h8";
const SLASH = "M13.5 13l5-8";
const BOX = "M1 9h4M5 3h22v12H5zM27 9h4";
/** @type {Record<string, [path: string, letter?: string]>} */
const GLYPHS = {
  rung: ["M4 2v14M28 2v14M4 13h24M16 2v7M12.5 5.5h7"],
  contact: [CONTACT],
  closed: [CONTACT + SLASH],
  rise: [CONTACT, "P"],
  fall: [CONTACT, "N"],
  compare: [BOX, "<"],
  branch: ["M1 3h30M6 3v10h7M13 8.5v9M19 8.5v9M19 13h7V3"],
  block: ["M2 5h6M2 13h6M8 1h16v16H8zM24 5h6", "T"],
  coil: [COIL],
  inverted: [COIL + SLASH],
  set: [COIL, "S"],
  reset: [COIL, "R"],
  assign: [BOX, ":="],
  always: ["M16 1l7 2.5v5c0 4-3 7-7 8.5-4-1.5-7-4.5-7-8.5v-5zM13 9l2 2 4-4"],
  change: ["M10 16l1-4 9.5-9.5 3 3L14 15zM18.5 4.5l3 3"],
  kind: ["M9 6h14l-3.5-3.5M23 12H9l3.5 3.5"],
  earlier: ["M21 14L11 4M11 12V4h8"],
  later: ["M11 4l10 10M21 6v8h-8"],
  cut: ["M12 1l7 11M20 1l-7 11M11.5 11.5a2.5 2.5 0 1 0 .1 0M20.5 11.5a2.5 2.5 0 1 0 .1 0"],
  copy: ["M13 5h10v12H13zM9 13V1h10"],
  paste: ["M13 3H9v14h14V3h-4M13 1h6v4h-6z"],
  delete: ["M9 4h14M14 4V1.5h4V4M11 4l1 13h8l1-13"],
};
/** @type {Record<string, string>} */
const KEY_NAMES = { ArrowUp: "↑", ArrowDown: "↓" };
const MOVING_KEYS = {
  along: "← →",
  across: "↑ ↓",
  outer: "Esc",
  widen: "Shift+← →",
  uses: "U",
  open: "Ctrl+Enter",
  find: "Ctrl+F",
  undo: "Ctrl+Z / Ctrl+Y",
  save: "Ctrl+S",
};
const TEXT_KEYS = {
  uses: "Alt+U",
  open: "Ctrl+Enter",
  why: "Alt+W",
  find: "Ctrl+F",
  indent: "Tab / Shift+Tab",
  leave: "Esc, Tab",
  comment: "Ctrl+/",
  undo: "Ctrl+Z / Ctrl+Y",
  save: "Ctrl+S",
};

/** @param {string} key */
const keyName = (key) => key.replace(/Arrow\w+/, (name) => KEY_NAMES[name]);

/**
 * `onGrab` is given each press on a tool that can be dragged onto the diagram.
 * @param {Ladder.Workspace} workspace
 * @param {Ladder.Sheet} sheet
 * @param {Ladder.Command[][]} groups
 * @param {(event: PointerEvent, command: Ladder.Command) => void} onGrab
 */
export function palette(workspace, sheet, groups, onGrab) {
  /** @type {Map<Ladder.Command, HTMLButtonElement>} */
  const tools = new Map();
  /** @param {Ladder.Command} command */
  const tool = (command) => {
    /** @type {HTMLButtonElement} */
    const element = h(
      "button",
      {
        type: "button",
        title: `${t(`ladder.do.${command.id}`)} (${keyName(command.key)})`,
        "data-tool": command.id,
        "aria-keyshortcuts": command.key.replace("Ctrl", "Control"),
        onclick: (event) => {
          sheet.focus();
          command.run({ before: event.shiftKey });
        },
        onpointerdown: (event) => command.kind && !element.disabled && onGrab(event, command),
      },
      glyph(command.id),
      t(`ladder.tool.${command.id}`),
    );
    tools.set(command, element);
    return element;
  };
  const update = () => {
    for (const [command, element] of tools) element.disabled = !workspace.canEdit || !command.can();
  };
  workspace.on("selection", update);
  workspace.on("busy", update);
  const rows = groups.map((group) =>
    h("div", group.filter((command) => !command.keyOnly).map(tool)),
  );
  return h("div", { class: "palette", role: "group", "aria-label": t("ladder.palette") }, rows);
}

/** @param {string} id */
export function glyph(id) {
  const [path, letter] = GLYPHS[id];
  return s(
    "svg",
    { class: "glyph", viewBox: "0 0 32 18", "aria-hidden": "true" },
    s("path", { d: path }),
    letter && s("text", { x: 16, y: 12.5 }, letter),
  );
}

/** @param {Record<string, string>} keys */
const explained = (keys) => Object.entries(keys).map(([id, key]) => [key, t(`ladder.key.${id}`)]);

/** @param {Ladder.Command[][]} groups */
export function showKeys(groups) {
  const editing = groups.flat().map(({ id, key }) => [keyName(key), t(`ladder.do.${id}`)]);
  return keysDialog([...explained(MOVING_KEYS), ...editing], t("ladder.keys_note"));
}

export const showTextKeys = () => keysDialog(explained(TEXT_KEYS), t("ladder.code.keys_note"));

/** @param {string[][]} entries @param {string} note */
function keysDialog(entries, note) {
  const list = h(
    "dl",
    { class: "ladder-keys" },
    entries.map(([keys, text]) => h("div", h("dt", h("kbd", keys)), h("dd", text))),
  );
  return dialog({
    title: t("ladder.keys"),
    body: [list, h("p", { class: "muted" }, note)],
  });
}
