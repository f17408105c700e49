// Reads a file's outline by the addresses that drawings and edits share.
// See docs/explanation/editor-internals.md.

/** @param {string} name */
export const fold = (name) => name.toLowerCase();
/** @param {string} address */
export const parentOf = (address) => address.slice(0, address.lastIndexOf("/"));
/** @param {string} address */
export const rowOf = (address) => address.split("/").slice(0, 2).join("/");
/**
 * The line that an address in Structured Text names, or 0.
 * @param {string | Absent} address
 */
export const lineOf = (address) => Number(String(address).match(/^lines\/(\d+)$/)?.[1] ?? 0);
/** @param {string} address @param {string} outer */
export const isWithin = (address, outer) => `${address}/`.startsWith(`${outer}/`);
/** @param {Ladder.Item} part @param {number} distance */
export const beside = (part, distance) => `${parentOf(part.address)}/${part.index + distance}`;

/**
 * The rungs or the `always` entries, by the first word of an address.
 * @param {Ladder.Outline} outline
 * @param {string} list
 */
export const rowsOf = (outline, list) =>
  list === "rungs" || list === "always" ? outline[list] : [];

/**
 * What stands at an address, if anything.
 * @param {Ladder.Outline | null} outline
 * @param {string | null} address
 * @returns {Ladder.Part | null}
 */
export function partAt(outline, address) {
  if (!outline || !address) return null;
  const [list, index, ...steps] = address.split("/");
  /** @type {Ladder.Part | null} */
  let part = item(list === "rungs" ? "rung" : "property", list, rowsOf(outline, list), index);
  while (part && steps.length) part = inside(part, steps);
  return part;
}

/**
 * @param {Ladder.Item["kind"]} kind
 * @param {string} holder
 * @param {Json[]} siblings
 * @param {string | undefined} step
 * @returns {Ladder.Part | null}
 */
function item(kind, holder, siblings, step) {
  const index = Number(step);
  const value = siblings?.[index];
  return value === undefined
    ? null
    : { kind, address: `${holder}/${index}`, value, index, siblings };
}

/** @param {Ladder.Part} part @param {string[]} steps @returns {Ladder.Part | null} */
function inside({ kind, address, value }, steps) {
  if (kind === "branch" || kind === "pin") {
    return item("condition", address, seriesOf(value), steps.shift());
  }
  const [word, step] = steps.splice(0, 2);
  if (kind === "output") return null;
  if (word === "when") return item("condition", `${address}/when`, value.when, step);
  if (word === "then") return item("action", `${address}/then`, value.then, step);
  if (word === "any") return item("branch", `${address}/any`, value.any, step);
  if (!value?.call || !step) return null;
  if (word === "outputs")
    return { kind: "output", address: `${address}/outputs/${step}`, name: step, call: value.call };
  if (word !== "pins") return null;
  const given = lookUp(value.pins, step);
  return {
    kind: "pin",
    address: `${address}/pins/${step}`,
    value: given,
    name: step,
    call: value.call,
  };
}

/** @param {unknown} value */
export const seriesOf = (value) => (value === undefined ? [] : [value].flat());

/**
 * An entry of a mapping, by its key in any letter case.
 * @template T
 * @param {Record<string, T> | undefined} mapping
 * @param {string} name
 */
export function lookUp(mapping, name) {
  return Object.entries(mapping ?? {}).find(([key]) => fold(key) === fold(name))?.[1];
}

/**
 * The address itself if something is there, or else the nearest that has something.
 * @param {Ladder.Outline} outline
 * @param {string | null} address
 */
export function nearest(outline, address) {
  for (let at = address; at?.includes("/"); at = parentOf(at)) {
    if (partAt(outline, at)) return at;
    const earlier = at.replace(/\d+$/, (index) => String(Number(index) - 1));
    if (partAt(outline, earlier)) return earlier;
  }
  return outline?.rungs.length ? "rungs/0" : null;
}

/**
 * The innermost thing that is written at a place in the text.
 * @param {Ladder.Outline} outline
 * @param {number} line
 * @param {number} column
 */
export function addressAt(outline, line, column) {
  /** @type {string | null} */
  let found = null;
  for (const address in outline?.spans) {
    const [top, left, bottom, right] = outline.spans[address];
    const hasBegun = top < line || (top === line && left <= column);
    const hasEnded = bottom < line || (bottom === line && right < column);
    if (hasBegun && !hasEnded && address.length > (found?.length ?? 0)) found = address;
  }
  return found;
}

/** @param {Ladder.Listing} listing @param {string} name */
export function declarationOf(listing, name) {
  /** @param {Ladder.Declaration} variable */
  const isIt = (variable) => fold(variable.name) === fold(name);
  return listing.outline?.variables.find(isIt) ?? listing.types?.globals.find(isIt);
}

/**
 * The type of an array's items, or any other type itself.
 * @param {string} type
 */
export const itemTypeOf = (type) => type.replace(/^array.*\bof\s+/i, "");

/**
 * The declaration of the pin that a part of the kind `pin` or `output` stands for.
 * @param {Ladder.Listing} listing
 * @param {Ladder.Pin} part
 */
export function pinDeclaration(listing, part) {
  const instance = declarationOf(listing, part.call.replace(/\s*\[.*/, ""));
  const pins = lookUp(listing.types.blocks, itemTypeOf(instance?.type ?? ""));
  return pins?.find((pin) => fold(pin.name) === fold(part.name));
}
