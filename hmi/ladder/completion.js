// What could be meant by the name that is being typed.

import { declarationOf, fold, itemTypeOf, lookUp } from "./parts.js";

const MAX_OFFERED = 40;
const NAME = /^[\p{L}_][\p{L}\p{N}_]*$/u;
const PATH_AT_END =
  /(?<![\p{L}\p{N}_#.])(?:[\p{L}_][\p{L}\p{N}_]*(?:\[[^\]]*\])?\.)*(?:[\p{L}_][\p{L}\p{N}_]*)?$/u;
const RESERVED = /^(true|false|not|and|or|xor|mod|rise|fall|set|reset|any)$/i;
const WRITTEN = ["outputs", "locals", "globals"];

/**
 * Offers for the name that ends `text`, best first.
 * Those of the `wanted` type lead. A `written` name cannot be an input or a parameter.
 * @param {Ladder.Listing} listing
 * @param {string} text
 * @param {{ wanted?: string | null, written?: boolean }} [options]
 * @returns {Ladder.Offer[]}
 */
export function completeName(listing, text, { wanted, written } = {}) {
  const path = text.match(PATH_AT_END)?.[0];
  if (path === undefined || (!path && text.trim())) return [];
  const steps = path.split(".");
  const typed = steps.pop() ?? "";
  const isTarget = written && !text.includes(":=");
  const candidates = steps.length
    ? membersAt(listing, steps)
    : outermost(listing).filter(({ section }) => !isTarget || WRITTEN.includes(section ?? ""));
  return ranked(candidates, typed, wanted).map(({ name, type, doc }) => ({
    name,
    note: type,
    doc,
    from: text.length - typed.length,
    unfinished: !type || Boolean(membersOf(listing, type)),
  }));
}

/**
 * Offers for a call: the blocks, each of which stands for a new instance, and the instances.
 * @param {Ladder.Listing} listing
 * @param {string} text
 * @param {{ fresh: boolean }} options
 */
export function completeBlock(listing, text, { fresh }) {
  const { blocks } = listing.types;
  /** @param {string} name */
  const pinsOf = (name) => blocks[name].map((pin) => pin.name).join(" ");
  const types = fresh ? Object.keys(blocks).map((name) => ({ name, doc: pinsOf(name) })) : [];
  const instances = listing.outline.variables.filter(({ type }) =>
    lookUp(blocks, itemTypeOf(type)),
  );
  return ranked([...types, ...instances], text.trim()).map(({ name, type, doc }) => ({
    name,
    note: type,
    doc,
    from: 0,
  }));
}

/** @param {Ladder.Listing} listing @param {string} name */
export const isNewName = (listing, name) =>
  NAME.test(name) && !RESERVED.test(name) && !declarationOf(listing, name);

/**
 * The type of a variable, a part of one or an enum's value, such as `Seen[2].At`.
 * @param {Ladder.Listing} listing
 * @param {string} path
 */
export function typeAt(listing, path) {
  if (/\.\d+$/.test(path)) return "BOOL";
  const steps = path.replace(/\[[^\]]*\]/g, "").split(".");
  const last = fold(steps.pop() ?? "");
  const members = steps.length ? membersAt(listing, steps) : outermost(listing);
  const type = members.find(({ name }) => fold(name) === last)?.type;
  const held = type && path.endsWith("]") ? itemTypeOf(type) : type;
  return listing.types.elementary.find((each) => each === held?.toUpperCase()) ?? held;
}

/** @param {Ladder.Listing} listing @returns {Ladder.Member[]} */
function outermost({ outline, types }) {
  const own = new Set(outline.variables.map(({ name }) => fold(name)));
  const globals = types.globals.filter(({ name }) => !own.has(fold(name)));
  const others = Object.keys({ ...types.enums, ...types.functions }).map((name) => ({ name }));
  return [...outline.variables, ...globals, ...others, { name: "_System", type: "_System" }];
}

/** @param {Ladder.Listing} listing @param {string[]} path @returns {Ladder.Member[]} */
function membersAt(listing, [root, ...steps]) {
  /** @param {string} step */
  const unindexed = (step) => step.replace(/\[.*/, "");
  const values = lookUp(listing.types.enums, root);
  if (values && !steps.length) return values.map((name) => ({ name, type: root }));
  let members = outermost(listing);
  for (const step of [root, ...steps]) {
    const member = members.find(({ name }) => fold(name) === fold(unindexed(step)));
    members = membersOf(listing, itemTypeOf(member?.type ?? "")) ?? [];
  }
  return members;
}

/** @param {Ladder.Listing} listing @param {string} type */
function membersOf({ types }, type) {
  return type === "_System"
    ? types.system
    : (lookUp(types.structs, type) ?? lookUp(types.blocks, type));
}

/** @param {Ladder.Member[]} candidates @param {string} typed @param {string | null} [wanted] */
function ranked(candidates, typed, wanted) {
  const start = fold(typed);
  /** @param {Ladder.Member} member */
  const rank = ({ name, type }) =>
    (fold(name) === start ? 0 : fold(name).startsWith(start) ? 2 : 4) +
    (wanted && fold(type ?? "") !== fold(wanted) ? 1 : 0);
  return candidates
    .filter(({ name }) => fold(name).includes(start))
    .sort((one, other) => rank(one) - rank(other))
    .slice(0, MAX_OFFERED);
}
