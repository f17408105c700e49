// What the pointer and the keys do on the diagram.

import { targetOf } from "../shell/dom.js";
import { drag } from "./drag.js";
import { move } from "./edits.js";
import { glyph, showKeys } from "./palette.js";
import { isWithin, partAt, rowOf } from "./parts.js";

/** @type {Record<string, string>} */
const ALIASES = {
  F2: "Enter",
  Backspace: "Delete",
  Insert: "A",
  "Alt+ArrowLeft": "Alt+ArrowUp",
  "Alt+ArrowRight": "Alt+ArrowDown",
};

/**
 * Such as `Ctrl+X`. A letter goes by its key when an input method or another script has it.
 * @param {KeyboardEvent} event
 */
export function keyOf({ key, code, ctrlKey, metaKey, altKey }) {
  const letter = /^[ -~]$/.test(key) ? key.toUpperCase() : code.match(/^Key(\w)$/)?.[1];
  return `${ctrlKey || metaKey ? "Ctrl+" : ""}${altKey ? "Alt+" : ""}${key === " " ? "Space" : (letter ?? key)}`;
}

/**
 * Gives the palette's `onGrab`.
 * @param {Ladder.Workspace} workspace
 * @param {Ladder.Sheet} sheet
 * @param {Ladder.Navigation} navigation
 * @param {Ladder.Command[][]} groups
 */
export function handleInput(workspace, sheet, navigation, groups) {
  const commands = groups.flat();
  /** @param {string} key */
  const byKey = (key) => commands.find((command) => command.key === (ALIASES[key] ?? key));
  /** @param {string | undefined} name @param {boolean} reveal */
  const lookUp = (name, reveal) => name && workspace.tell("name", { name, reveal });

  function openBlock() {
    const instance = workspace.instanceNamed(workspace.fullName(navigation.name ?? ""));
    if (instance) workspace.inTurn(() => workspace.open({ instance }));
    return Boolean(instance);
  }

  /** @param {KeyboardEvent} event */
  function actionFor(event) {
    const key = keyOf(event);
    const moving = !key.includes("+") && navigation.moveFor(event);
    if (moving) return () => workspace.inTurn(moving);
    if (key === "?") return () => showKeys(groups);
    if (key === "U") return () => workspace.inTurn(() => lookUp(navigation.name, true));
    if (key === "Ctrl+Enter") return openBlock;
    if (!workspace.editing)
      return (
        key === "Enter" &&
        (() => workspace.inTurn(() => openBlock() || lookUp(navigation.name, true)))
      );
    const command = workspace.canEdit ? byKey(key) : undefined;
    // A prompt must open now, or the name that follows would be taken for more commands.
    const isAsking = command?.kind || command?.id === "branch";
    return (
      command &&
      (() =>
        (!isAsking || workspace.selected || command.id === "rung") &&
        command.run({ before: event.shiftKey }))
    );
  }

  /** @param {PointerEvent} event */
  function press(event) {
    const { address } = navigation.at(event);
    const onCursor = event.target === sheet.cursor;
    if (event.button || event.shiftKey || !address || !workspace.canEdit) return;
    // A finger scrolls, unless it is on what is selected.
    if (event.pointerType === "touch" && !onCursor) return;
    const { selected } = workspace;
    const from = onCursor && selected && isWithin(address, selected) ? selected : address;
    const part = partAt(workspace.listing.outline, from);
    if (!part?.siblings) return;
    const ghost =
      typeof part.value === "string"
        ? part.value
        : (part.value.name ?? part.value.call ?? glyph("branch"));
    const listing = workspace.listing;
    /** @param {string} to */
    const onDrop = (to) =>
      workspace.edit(() => workspace.listing.text === listing.text && move(part, to));
    drag(event, { workspace, sheet, kind: part.kind, from, ghost, onDrop });
  }

  // A button under a rung has its own keys and clicks.
  /**
   * @template {keyof HTMLElementEventMap} Type
   * @param {Type} type
   * @param {(event: HTMLElementEventMap[Type]) => void} listener
   */
  const listen = (type, listener) =>
    sheet.element.addEventListener(
      type,
      (event) => targetOf(event).closest("button") || listener(event),
    );
  listen("keydown", (event) => {
    const action = actionFor(event);
    if (!action) return;
    event.preventDefault();
    action();
  });
  listen("pointerdown", press);
  listen("click", (event) => {
    const { address, name } = navigation.at(event);
    if (!address || (event.shiftKey && navigation.extendTo(address))) return;
    workspace.select(address, { by: "pointer" });
    if (address !== rowOf(address) || name) lookUp(name ?? navigation.name, !workspace.editing);
  });
  listen("dblclick", () => (workspace.canEdit ? byKey("Enter")?.run({}) : openBlock()));

  /** @param {PointerEvent} event @param {Ladder.Command} command */
  return (event, command) => {
    /** @param {string} at */
    const onDrop = (at) => {
      sheet.focus();
      command.run({ at });
    };
    drag(event, { workspace, sheet, kind: command.kind, ghost: glyph(command.id), onDrop });
  };
}
