// Declaring a new name at the place where it is first used.

import { fill, h } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { dialog, select } from "../shell/widgets.js";
import { newNames } from "./inference.js";
import { declarationOf, partAt, pinDeclaration } from "./parts.js";

/**
 * Where a name may be declared, by its role. The likeliest place is first.
 * @type {Record<string, string[]>}
 */
const SECTIONS = {
  condition: ["inputs", "locals", "params", "outputs"],
  action: ["outputs", "locals"],
  pin: ["params", "locals", "inputs", "outputs"],
  index: ["locals", "inputs", "params"],
  instance: ["locals"],
};

/** @param {{ name: string, type: string }} variable @param {string} section */
const declaration = ({ name, type }, section) => ({ op: "add_variable", section, name, type });

/**
 * A prompt's offers: for one name each section, and for several a form. An offer's `declare`
 * resolves to its edits, or to null if the user gives up.
 * @param {Ladder.Listing} listing
 * @param {Ladder.NewName[]} names
 * @returns {Ladder.Offer[]}
 */
export function offersToDeclare(listing, names) {
  if (names.length > 1) {
    const name = t("ladder.declare.several", { names: listed(names) });
    return [{ name, declare: () => askToDeclare(listing, names) }];
  }
  return names.flatMap((each) =>
    SECTIONS[each.role].map((section) => ({
      name: t(`ladder.declare.${section}`, each),
      note: each.type,
      declare: () => [declaration(each, section)],
    })),
  );
}

/**
 * Resolves to the edits that declare the names that the user leaves ticked, or to null.
 * @param {Ladder.Listing} listing
 * @param {Ladder.NewName[]} names
 */
export async function askToDeclare(listing, names) {
  const form = declarationForm(listing, true);
  form.show(names);
  const title = t("ladder.declare.title");
  return (await dialog({ title, body: form.element, confirm: t("ladder.ok") }))
    ? form.edits()
    : null;
}

/**
 * A row for each name that is given to `show`. A row keeps what was chosen in it.
 * @param {Ladder.Listing} listing
 * @param {boolean} isTicked
 */
export function declarationForm(listing, isTicked) {
  const list = h("div");
  const rows = new Map();
  /** @type {ReturnType<typeof declarationRow>[]} */
  let shown = [];
  /** @param {Ladder.NewName} each */
  const rowFor = (each) => {
    const key = JSON.stringify(each);
    if (!rows.has(key)) rows.set(key, declarationRow(each, isTicked));
    return rows.get(key);
  };
  return {
    element: h("div", { class: "ladder-declare" }, list, typeList(listing)),
    /** @param {Ladder.NewName[]} names */
    show(names) {
      shown = names.map(rowFor);
      fill(
        list,
        shown.map(({ element }) => element),
      );
    },
    edits: () => shown.flatMap((row) => row.edits()),
  };
}

/** @param {Ladder.NewName} newName @param {boolean} isTicked */
function declarationRow({ name, type, role }, isTicked) {
  const box = h("input", { type: "checkbox", checked: isTicked });
  /** @param {string} key */
  const labelled = (key) => ({
    "aria-label": `${name}: ${t(key)}`,
    onchange: () => (box.checked = true),
  });
  /** @type {Pair<string>[]} */
  const options = SECTIONS[role].map((each) => [each, t(`ladder.section.${each}`)]);
  const section = select(options, labelled("ladder.section"));
  const typed = h("input", {
    value: type,
    list: "ladder-types",
    class: "mono",
    autocapitalize: "none",
    ...labelled("ladder.type"),
  });
  const label = h("label", { class: "check" }, box, t("ladder.declare.one", { name }));
  return {
    element: h("div", { class: "declaration" }, label, section, typed),
    edits: () =>
      box.checked ? [declaration({ name, type: typed.value.trim() || type }, section.value)] : [],
  };
}

/**
 * The suggestions for an input that has `list: "ladder-types"`.
 * @param {Ladder.Listing} listing
 */
export function typeList({ types: { elementary, blocks, enums, structs } }) {
  const names = [...elementary, ...[blocks, enums, structs].flatMap(Object.keys)];
  return h(
    "datalist",
    { id: "ladder-types" },
    names.map((value) => h("option", { value })),
  );
}

/**
 * The undeclared names of what is written at an address.
 * @param {Ladder.Listing} listing
 * @param {string | null} address
 */
export function newNamesAt(listing, address) {
  const part = partAt(listing.outline, address);
  if (!part) return [];
  const { call, holds } = part.value ?? {};
  if (call)
    return declarationOf(listing, call)
      ? []
      : [{ name: call, type: blockWith(listing, part.value.pins), role: "instance" }];
  const text = holds ?? part.value;
  if (typeof text !== "string") return [];
  const wanted = part.kind === "pin" ? pinDeclaration(listing, part)?.type : "BOOL";
  return newNames(listing, text, { kind: holds ? "condition" : part.kind, wanted });
}

/** @param {Ladder.Listing} listing @param {object} pins */
function blockWith({ types: { blocks } }, pins) {
  /** @param {string} block @param {string} pin */
  const has = (block, pin) =>
    blocks[block].some(({ name }) => name.toLowerCase() === pin.toLowerCase());
  return (
    Object.keys(blocks).find((block) => Object.keys(pins).every((pin) => has(block, pin))) ?? "TON"
  );
}

/** @param {Ladder.NewName[]} names */
export const listed = (names) => names.map(({ name }) => name).join(", ");
