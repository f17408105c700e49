// What the pointer and the keys do in Structured Text.

import { keyOf } from "../input.js";
import { showTextKeys } from "../palette.js";
import { isComposing } from "../prompt.js";
import { Suggestions } from "./suggestions.js";
import { indent, newLine, outdent, toggleComment } from "./typing.js";

/**
 * @param {Ladder.Workspace} workspace
 * @param {Ladder.Code} code
 * @param {ReturnType<typeof import("./caret-bar.js").caretBar>} bar
 */
export function handleTextInput(workspace, code, bar) {
  const { area } = code;
  const suggestions = new Suggestions(area, (change) => code.splice(change));
  code.element.append(suggestions.element);
  // After Escape, Tab leaves the text, so that the keyboard is never trapped in it.
  let letsTabGo = false;

  /** @param {(selection: Ladder.Selection) => Ladder.Splice} change */
  const changing = (change) => () =>
    code.splice(change({ text: area.value, start: area.selectionStart, end: area.selectionEnd }));

  /** @param {KeyboardEvent} event */
  function actionFor(event) {
    const key = keyOf(event);
    const always = { "Ctrl+Enter": bar.open, "Alt+U": bar.lookUp, "Alt+W": bar.askWhy }[key];
    if (always) return always;
    if (!code.isWritable) {
      const onEnter = () => bar.open() || bar.lookUp();
      return { Enter: onEnter, U: bar.lookUp, W: bar.askWhy, "?": showTextKeys }[key];
    }
    const editing = {
      Enter: changing(newLine),
      Tab: letsTabGo ? undefined : changing(event.shiftKey ? outdent : indent),
      "Ctrl+/": changing(toggleComment),
    };
    return suggestions.actionFor(key) ?? Reflect.get(editing, key);
  }

  area.onkeydown = (event) => {
    const action = !isComposing(event) && actionFor(event);
    if (event.key !== "Shift") letsTabGo = event.key === "Escape" && !action;
    if (!action) return;
    event.preventDefault();
    action();
  };
  // A read-only text area has no caret, so the live view refuses each change instead.
  area.onbeforeinput = (event) => {
    if (!code.isWritable) event.preventDefault();
  };
  area.oninput = (event) => {
    if (!code.takeTyping()) return;
    const { inputType, isComposing } = /** @type {InputEvent} */ (event);
    const { line, before, isInCode } = code.caret;
    if (inputType !== "insertText" || isComposing || !isInCode) return suggestions.close();
    suggestions.offer(workspace.listing, { line, before }, (column) => code.boxOf(line, column));
  };
  area.onclick = ({ ctrlKey, metaKey }) => {
    code.followCaret();
    if (ctrlKey || metaKey) bar.open();
    else if (area.selectionStart === area.selectionEnd) bar.lookUp(!workspace.editing);
  };
  area.ondblclick = () => {
    if (!workspace.editing) bar.open();
  };
  area.onkeyup = () => code.followCaret();
  const { signal } = workspace.page;
  const onMove = () => area === document.activeElement && code.followCaret();
  document.addEventListener("selectionchange", onMove, { signal });
}
