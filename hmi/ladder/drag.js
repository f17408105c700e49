// Dragging a part of the diagram, or a tool, to the place where it should go.

import { h } from "../shell/dom.js";
import { beside, isWithin, partAt, pinDeclaration } from "./parts.js";

const START_PX = 6;
const REACH_PX = 120;
const EDGE_PX = 36;
const SCROLL_STEP_PX = 10;

/** @typedef {Ladder.Box & { at: string }} Slot A free place, and the line that shows it. */
/**
 * @typedef {object} Dragging
 * @property {Ladder.Workspace} workspace
 * @property {Ladder.Sheet} sheet
 * @property {string | undefined} kind
 * @property {string} [from]
 * @property {Child} ghost What the pointer carries.
 * @property {(at: string) => void} onDrop
 */

/**
 * Follow a pointer that has just gone down. If it moves far enough, a mark shows the nearest place
 * for a `kind` of part, other than inside `from`, and `onDrop` is given the place where it ends.
 * @param {PointerEvent} down
 * @param {Dragging} dragging
 */
export function drag(down, { workspace, sheet, kind, from, ghost, onDrop }) {
  const over = new AbortController();
  const mark = h("div", { class: "drop-mark", hidden: true });
  const carried = h("div", { class: "drag-ghost" }, ghost);
  /** @type {PointerEvent | null} */
  let pointer = null;
  /** @type {Slot | null} */
  let slot = null;

  function follow() {
    if (over.signal.aborted || !pointer) return;
    const view = sheet.element.getBoundingClientRect();
    const { clientX: x, clientY: y } = pointer;
    const isOver = x >= view.left && x <= view.right && y >= view.top && y <= view.bottom;
    if (isOver)
      sheet.element.scrollTop +=
        SCROLL_STEP_PX * (Number(y > view.bottom - EDGE_PX) - Number(y < view.top + EDGE_PX));
    const slots = isOver ? slotsFor(workspace.listing, sheet, kind) : [];
    slot = nearestTo(
      x,
      y,
      slots.filter(({ at }) => !from || !isWithin(at, from) || at === from),
    );
    mark.hidden = !slot;
    if (slot)
      setBox(mark, {
        left: slot.left - 2,
        top: slot.top - 2,
        width: slot.right - slot.left + 4,
        height: slot.bottom - slot.top + 4,
      });
    setBox(carried, { left: x + 12, top: y + 12 });
    requestAnimationFrame(follow);
  }

  /** @param {boolean} isDrop */
  function end(isDrop) {
    if (pointer && isDrop) follow();
    over.abort();
    mark.remove();
    carried.remove();
    if (!pointer) return;
    // The click that ends a drag must not select or press anything.
    addEventListener("click", (event) => event.stopPropagation(), {
      capture: true,
      once: true,
      signal: AbortSignal.timeout(50),
    });
    if (isDrop && slot) onDrop(slot.at);
  }

  /**
   * @template {keyof WindowEventMap} Type
   * @param {Type} type
   * @param {(event: WindowEventMap[Type]) => void} listener
   */
  const listen = (type, listener) =>
    addEventListener(type, listener, { capture: true, signal: over.signal });
  listen("pointermove", (event) => {
    if (
      !pointer &&
      Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < START_PX
    )
      return;
    const isFirst = !pointer;
    pointer = event;
    if (!isFirst) return;
    workspace.page.root.append(mark, carried);
    follow();
  });
  listen("pointerup", (event) => {
    pointer &&= event;
    end(true);
  });
  listen("pointercancel", () => end(false));
  listen("keydown", (event) => {
    if (event.key !== "Escape") return;
    event.stopPropagation();
    end(false);
  });
}

/**
 * Each free place in view, with the line on which it is shown.
 * @param {Ladder.Listing} listing
 * @param {Ladder.Sheet} sheet
 * @param {string | undefined} kind
 */
function slotsFor(listing, sheet, kind) {
  /** @type {Slot[]} */
  const slots = [];
  /** @param {string} at @param {number} x @param {{ top: number, bottom: number }} box */
  const upright = (at, x, { top, bottom }) => slots.push({ at, left: x, right: x, top, bottom });
  /** @param {string} at @param {number} y @param {{ left: number, right: number }} box */
  const level = (at, y, { left, right }) => slots.push({ at, left, right, top: y, bottom: y });
  for (const figure of sheet.drawnRows.flatMap((row) => [
    ...row.querySelectorAll("[data-address]"),
  ])) {
    const { address = "" } = figure.dataset;
    const [part, box] = [partAt(listing.outline, address), sheet.boxOf(address)];
    if (!part || !box) continue;
    const wire = part.kind === "rung" && sheet.boxOf(`${address}/when`);
    if (part.siblings && part.kind === kind) {
      const [line, start, finish] =
        kind === "condition" ? [upright, box.left, box.right] : [level, box.top, box.bottom];
      line(address, start, box);
      line(beside(part, 1), finish, box);
    } else if (wire && kind === "action" && !part.value.then.length) {
      level(`${address}/then/0`, (wire.top + wire.bottom) / 2, {
        left: box.right - 100,
        right: box.right - 8,
      });
    } else if (wire && kind === "condition" && !part.value.when.length) {
      upright(`${address}/when/0`, wire.right, wire);
    } else if (
      part.kind === "pin" &&
      kind === "condition" &&
      part.value === undefined &&
      pinDeclaration(listing, part)?.type === "BOOL"
    ) {
      upright(`${address}/0`, box.left, box);
    }
  }
  return slots;
}

/** @param {number} x @param {number} y @param {Slot[]} slots */
function nearestTo(x, y, slots) {
  /** @param {Ladder.Box} box */
  const distance = ({ left, right, top, bottom }) =>
    Math.hypot(Math.max(left - x, 0, x - right), Math.max(top - y, 0, y - bottom));
  const best = slots.sort((one, other) => distance(one) - distance(other))[0];
  return best && distance(best) <= REACH_PX ? best : null;
}

/** @param {HTMLElement} element @param {Record<string, number>} pixels */
function setBox({ style }, pixels) {
  for (const [name, value] of Object.entries(pixels)) style.setProperty(name, `${value}px`);
}
