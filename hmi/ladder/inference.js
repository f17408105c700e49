// The names in an expression that are not declared, each with the type that its place suggests.

import { typeAt } from "./completion.js";
import { declarationOf, fold, lookUp } from "./parts.js";

const NAME = String.raw`[\p{L}_][\p{L}\p{M}\p{N}_]*`;
const TOKEN = new RegExp(
  [
    String.raw`(?<string>'(?:[^'$]|\$.)*'|"(?:[^"$]|\$.)*")`,
    String.raw`%[IQMX][\w.]*|(?<=[(,]\s*)${NAME}\s*(?::=|=>)`,
    String.raw`(?<prefix>${NAME}|\d+)#[+-]?[\p{L}\p{N}_.#]*`,
    String.raw`(?<number>\d[\d_]*(?:\.[\d_]+)?(?:e[+-]?\d+)?)[\p{L}\p{N}_]*`,
    String.raw`(?<word>(?:and|or|xor|not|mod|true|false|rise|fall|set|reset)(?![\p{L}\p{M}\p{N}_]))`,
    String.raw`(?<call>${NAME})\s*\(`,
    String.raw`(?<root>${NAME})(?<steps>(?:\.${NAME}|\.\d+|\[[^\]]*\])*)`,
    "(?<sign>:=|[<>=]+|[-+*/&])",
  ].join("|"),
  "giu",
);
const LOGICAL = /^(and|or|xor|not|&|rise|fall|set|reset)$/i;
const COMPARING = /^[<>=]+$/;
const CONVERSION = /^(\w+)_TO_(\w+)$/i;
const COUNT = "DINT";

/**
 * Each new name in `text`, whose value must be of the type `wanted`.
 * The role is `action` for what is written, `instance` for a block, and otherwise `kind`.
 * @param {Ladder.Listing} listing
 * @param {string} text
 * @param {{ kind: string, wanted?: string }} place
 */
export function newNames(listing, text, { kind, wanted = "BOOL" }) {
  const tokens = tokensOf(text);
  const assigns = tokens.findIndex(({ sign }) => sign === ":=");
  /** @type {Map<string, Ladder.NewName>} */
  const found = new Map();
  /** @param {Ladder.Token} token @param {string} type @param {string} role */
  const note = (token, type, role) => {
    const declaration = isNew(listing, token) && declarationFor(listing, token, type, role);
    if (declaration && !found.has(fold(token.root))) found.set(fold(token.root), declaration);
    for (const [, index] of token.steps?.matchAll(/\[([^\]]*)\]/g) ?? []) {
      for (const inner of tokensOf(index)) note(inner, COUNT, "index");
    }
  };
  const value = tokens.slice(assigns + 1);
  if (assigns > 0) {
    wanted = typeOf(listing, tokens[0]) ?? resultOf(listing, value);
    note(tokens[0], wanted, "action");
  }
  for (const clause of clausesOf(value)) {
    const type = operandsOf(listing, clause, wanted);
    const role = assigns > 0 ? "condition" : kind;
    for (const [index, token] of clause.entries()) {
      note(token, typeBeside(clause, index, type), role);
    }
  }
  return [...found.values()];
}

/** @param {string} text */
const tokensOf = (text) => [...text.matchAll(TOKEN)].map(({ groups = {} }) => groups);

/**
 * The stretches between AND, OR and the like. In each, the operands have one type.
 * @param {Ladder.Token[]} tokens
 */
function clausesOf(tokens) {
  /** @type {Ladder.Token[][]} */
  const clauses = [[]];
  for (const token of tokens) {
    if (LOGICAL.test(token.word ?? token.sign ?? "")) clauses.push([]);
    else clauses.at(-1)?.push(token);
  }
  return clauses;
}

/** @param {Ladder.Token[]} tokens */
const compares = (tokens) => tokens.some(({ sign }) => COMPARING.test(sign ?? ""));

/**
 * A clause that compares nothing has the type of the whole.
 * @param {Ladder.Listing} listing
 * @param {Ladder.Token[]} clause
 * @param {string} wanted
 */
function operandsOf(listing, clause, wanted) {
  return compares(clause) ? (firstType(listing, clause) ?? COUNT) : wanted;
}

/** @param {Ladder.Listing} listing @param {Ladder.Token[]} tokens */
function resultOf(listing, tokens) {
  const isTest = compares(tokens) && !tokens.some(({ call }) => fold(call ?? "") === "sel");
  if (isTest) return "BOOL";
  const isLogical = clausesOf(tokens).length > 1 || (tokens.length === 1 && tokens[0].root);
  return firstType(listing, tokens) ?? (isLogical ? "BOOL" : COUNT);
}

/** @param {Ladder.Listing} listing @param {Ladder.Token[]} tokens */
function firstType(listing, tokens) {
  const known = tokens
    .filter((_, index) => !isSelector(tokens, index))
    .map((each) => typeOf(listing, each));
  return known.includes("TIME") ? "TIME" : known.find(Boolean);
}

/** @param {Ladder.Token[]} tokens @param {number} index */
const isSelector = (tokens, index) => fold(tokens[index - 1]?.call ?? "") === "sel";

/**
 * A function may take another type than it gives, and a time is scaled by a number.
 * @param {Ladder.Token[]} clause
 * @param {number} index
 * @param {string} type
 */
function typeBeside(clause, index, type) {
  const [before, after] = [clause[index - 1], clause[index + 1]];
  if (isSelector(clause, index)) return "BOOL";
  const scales =
    ["*", "/"].includes(before?.sign) || (after?.sign === "*" && clause[index + 2]?.prefix);
  return (
    before?.call?.match(CONVERSION)?.[1].toUpperCase() ?? (type === "TIME" && scales ? COUNT : type)
  );
}

/**
 * Nothing for a whole number, which takes the type of its neighbour.
 * @param {Ladder.Listing} listing
 * @param {Ladder.Token} token
 */
function typeOf(listing, { string, prefix, number, word, call, root, steps }) {
  if (string) return "STRING";
  if (prefix)
    return /^t(ime)?$/i.test(prefix)
      ? "TIME"
      : /^\d/.test(prefix)
        ? undefined
        : prefix.toUpperCase();
  if (number) return /[.e]/i.test(number) ? "REAL" : undefined;
  if (word) return /^(true|false)$/i.test(word) ? "BOOL" : undefined;
  if (call) return call.match(CONVERSION)?.[2].toUpperCase();
  return root && typeAt(listing, root + steps);
}

/** @param {Ladder.Listing} listing @param {Ladder.Token} token */
function isNew(listing, { root }) {
  const { enums, blocks } = listing.types;
  if (!root || root.startsWith("_") || fold(root) === "any") return false;
  return !declarationOf(listing, root) && !lookUp(enums, root) && !lookUp(blocks, root);
}

/**
 * `Delay.Q` is of the first block or structure that has a `Q`.
 * @param {Ladder.Listing} listing
 * @param {Ladder.Token} token
 * @param {string} type
 * @param {string} role
 */
function declarationFor({ types }, { root: name, steps }, type, role) {
  if (steps.startsWith("[")) return { name, type: `ARRAY[0..9] OF ${type}`, role };
  if (!steps) return { name, type, role };
  const member = fold(steps.split(/[.[]/)[1]);
  /** @param {Record<string, Ladder.Member[]>} owners */
  const holder = (owners) =>
    Object.keys(owners).find((each) => owners[each].some((part) => fold(part.name) === member));
  const [block, struct] = [holder(types.blocks), holder(types.structs)];
  return block ? { name, type: block, role: "instance" } : struct && { name, type: struct, role };
}
