// Turns what the user does to a part of the diagram into edits.
// Each function gives a `Ladder.Change`, or null where it does not apply.
// See docs/explanation/editor-internals.md.

import {
  beside,
  declarationOf,
  isWithin,
  lookUp,
  parentOf,
  partAt,
  rowOf,
  seriesOf,
} from "./parts.js";

/** @type {Record<string, string[]>} */
const KEYWORDS = { condition: ["", "not", "rise", "fall"], action: ["", "not", "set", "reset"] };
const ELEMENT = /^(?:(not|rise|fall|set|reset)(?=[\s(])\s*)?(.*)$/is;
const SINGLE = /^(?:[^\s()<>=&]+|\((?:[^()]|\([^()]*\))*\))$/;
/** @type {Record<string, string>} */
const PRESETS = { PT: "T#1s", PV: "1" };

/** @param {string} select @param {...Ladder.Edit} edits @returns {Ladder.Change} */
const change = (select, ...edits) => ({ edits, select });

/**
 * `not Stop` as `["not", "Stop"]`. In `not A or B` the word belongs to A, and is left there.
 * @param {string} text
 */
export function splitKeyword(text) {
  const [, keyword = "", operand = ""] = text.trim().match(ELEMENT) ?? [];
  const isOwn = keyword.toLowerCase() !== "not" || SINGLE.test(operand);
  return isOwn ? [keyword.toLowerCase(), operand] : ["", text.trim()];
}

/** @param {string} keyword @param {string} operand */
export function withKeyword(keyword, operand) {
  if (!keyword)
    return /^\(.*\)$/.test(operand) && SINGLE.test(operand) ? operand.slice(1, -1) : operand;
  return `${keyword} ${SINGLE.test(operand) ? operand : `(${operand})`}`;
}

/**
 * The free place for a condition or an action that is added at the selection.
 * @param {Ladder.Outline} outline
 * @param {Ladder.Part | null} part
 * @param {string} kind
 * @param {boolean} [before]
 * @returns {string | null}
 */
export function placeFor(outline, part, kind, before) {
  if (!part || part.kind === "property") return null;
  if (part.kind === "output")
    return placeFor(outline, partAt(outline, parentOf(parentOf(part.address))), kind, before);
  if (part.siblings && part.kind === kind) return beside(part, before ? 0 : 1);
  const rung = partAt(outline, rowOf(part.address));
  if (!rung) return null;
  const [holder, items] =
    kind === "action"
      ? [`${rung.address}/then`, rung.value.then]
      : part.kind === "branch" || part.kind === "pin"
        ? [part.address, seriesOf(part.value)]
        : [`${rung.address}/when`, rung.value.when];
  return `${holder}/${before && part.kind !== "action" ? 0 : items.length}`;
}

/** @param {string | null} at @param {string | object} element */
export const insert = (at, element) => (at ? change(at, { op: "insert", at, element }) : null);

/**
 * A branch beside the selected contacts; among branches already, one more.
 * @param {Ladder.Outline} outline
 * @param {Ladder.Part | null} part
 * @param {number} count
 * @param {string} element
 */
export function addBranch(outline, part, count, element) {
  const elements = [element];
  /** @param {string} at */
  const added = (at) => change(`${at}/0`, { op: "add_branch", at, elements });
  if (part?.kind === "branch") return added(beside(part, 1));
  if (part?.kind !== "condition") return null;
  if (part.value.any && count === 1) return added(`${part.address}/any/${part.value.any.length}`);
  const holder = partAt(outline, parentOf(part.address));
  if (holder?.kind === "branch" && count === part.siblings.length) return added(beside(holder, 1));
  const at = part.address;
  return change(`${at}/any/1/0`, { op: "branch_around", at, count, elements });
}

/**
 * A call of an instance; or, given a block's name, of a new instance of it.
 * @param {Ladder.Listing} listing
 * @param {string | null} at
 * @param {string} name
 * @param {string} [newName]
 */
export function addCall(listing, at, name, newName = unusedName(listing, name)) {
  const known = declarationOf(listing, name);
  const instance = known?.name ?? newName;
  const pins = (lookUp(listing.types.blocks, known?.type ?? name) ?? []).filter(
    (pin) => PRESETS[pin.name],
  );
  const presets = Object.fromEntries(pins.map((pin) => [pin.name, PRESETS[pin.name]]));
  const call = insert(at, { call: instance, pins: presets });
  if (call && !known)
    call.edits.unshift({ op: "add_variable", section: "locals", name: instance, type: name });
  return call && pins.length ? { ...call, select: `${at}/pins/${pins[0].name}` } : call;
}

/**
 * Passes a block's output on to `target`, in a new rung below. Among the coils of the block's own
 * rung, it would be passed on only while that rung has power.
 * @param {Ladder.Outline} outline
 * @param {Ladder.Pin} part
 * @param {boolean} isBool
 * @param {string} target
 */
export function wireOutput(outline, part, isBool, target) {
  const output = `${part.call}.${part.name}`;
  const action = isBool ? target : `${target} := ${output}`;
  // biome-ignore lint/suspicious/noThenProperty: it is ladder's word, and holds no function.
  const circuit = { ...(isBool && { when: [output] }), then: [action] };
  const added = addRung(outline, part, false, {
    name: `${output} → ${splitKeyword(target)[1]}`,
    ...circuit,
  });
  return { ...added, select: `${added.select}/then/0` };
}

/** @param {Ladder.Listing} listing @param {string} stem */
function unusedName(listing, stem) {
  let number = 1;
  while (declarationOf(listing, `${stem}${number}`)) number += 1;
  return `${stem}${number}`;
}

/**
 * @param {Ladder.Outline} outline
 * @param {Ladder.Part | null} part
 * @param {boolean | undefined} before
 * @param {object} rung
 */
export function addRung(outline, part, before, rung) {
  const at = placeForRow(outline, part, "rung", before);
  return change(at, { op: "add_rung", at, ...rung });
}

/**
 * Beside the selected row if it is of that kind, or else at the end.
 * @param {Ladder.Outline} outline
 * @param {Ladder.Part | null} part
 * @param {string} kind
 * @param {boolean | undefined} before
 */
function placeForRow(outline, part, kind, before) {
  const row = part && partAt(outline, rowOf(part.address));
  const list = kind === "rung" ? "rungs" : "always";
  return row?.siblings && row.kind === kind
    ? beside(row, before ? 0 : 1)
    : `${list}/${outline[list].length}`;
}

/**
 * New words for a part. An instance takes a name that is free, or gives way to one that exists.
 * @param {Ladder.Listing} listing
 * @param {Ladder.Part} part
 * @param {string} text
 */
export function retype(listing, part, text) {
  const at = part.address;
  if (part.kind === "pin") return change(at, { op: "set_pin", at, value: text });
  if (!part.value.call) return change(at, { op: "replace", at, element: text });
  const [old, other] = [part.value.call, text].map((name) => declarationOf(listing, name));
  return old && (!other || other === old)
    ? change(at, { op: "rename_variable", name: old.name, to: text })
    : change(at, { op: "set_instance", at, instance: text });
}

/**
 * Open and closed change places, or with `cycle` each kind of contact or coil gives the next.
 * @param {Ladder.Part | null} part
 * @param {boolean} cycle
 */
export function changeKind(part, cycle) {
  const keywords = part && KEYWORDS[part.kind];
  if (!keywords || typeof part.value !== "string" || part.value.includes(":=")) return null;
  const [keyword, operand] = splitKeyword(part.value);
  const index = keywords.indexOf(keyword);
  const next = keywords[cycle ? (index + 1) % keywords.length : index ^ 1];
  return change(part.address, {
    op: "replace",
    at: part.address,
    element: withKeyword(next, operand),
  });
}

/** @param {Ladder.Part | null} part @param {number} count */
export function remove(part, count) {
  if (part?.value === undefined) return null;
  if (count > 1 && count === part.siblings?.length && /\/any\/\d+\/\d+$/.test(part.address)) {
    return change(part.address, { op: "delete", at: parentOf(part.address) });
  }
  return change(part.address, ...Array(count).fill({ op: "delete", at: part.address }));
}

/** @param {Ladder.Part | null} part @param {number} distance */
export function nudge(part, distance) {
  if (!part?.siblings || part.siblings[part.index + distance] === undefined) return null;
  return move(part, beside(part, distance > 0 ? 2 : -1));
}

/**
 * `to` is counted before the move, so the part ends up one earlier if it left from before it.
 * @param {Ladder.Item} part
 * @param {string} to
 */
export function move(part, to) {
  if (isWithin(to, part.address) || to === beside(part, 1)) return null;
  const steps = to.split("/");
  const depth = part.address.split("/").length - 1;
  if (isWithin(to, parentOf(part.address)) && Number(steps[depth]) > part.index)
    steps[depth] = String(Number(steps[depth]) - 1);
  return change(steps.join("/"), { op: "move", at: part.address, to });
}

/**
 * What is copied is a place in the text as it is now, so that a paste has its comments too.
 * @param {Ladder.Listing} listing
 * @param {Ladder.Part | null} part
 * @param {number} count
 */
export function copy({ text }, part, count) {
  if (!part?.siblings) return null;
  if (part.kind !== "branch") return { kind: part.kind, text, origin: part.address, count };
  return part.value.length
    ? { kind: "condition", text, origin: `${part.address}/0`, count: part.value.length }
    : null;
}

/**
 * @param {Ladder.Outline} outline
 * @param {Ladder.Part | null} part
 * @param {Ladder.Copied} copied
 */
export function paste(outline, part, { kind, ...copied }) {
  const isRow = kind === "rung" || kind === "property";
  const at = isRow ? placeForRow(outline, part, kind, false) : placeFor(outline, part, kind, false);
  return at ? change(at, { op: "paste", at, ...copied }) : null;
}
