// Everything that the palette and the keys can do to the diagram.

import { h } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { dialog, field, toast } from "../shell/widgets.js";
import { completeBlock, completeName, isNewName } from "./completion.js";
import { askToDeclare, declarationForm, offersToDeclare } from "./declaring.js";
import * as edits from "./edits.js";
import { newNames } from "./inference.js";
import { lookUp, partAt, pinDeclaration, rowOf } from "./parts.js";
import { prompt, typedDuring } from "./prompt.js";

/** @type {Ladder.Copied | null} */
let clipboard = null;

/**
 * The commands, in the palette's groups.
 * A prompt opens at once, and its edit is worked out only when the edits before it are done.
 * @param {Ladder.Workspace} workspace
 * @param {Ladder.Sheet} sheet
 * @returns {Ladder.Command[][]}
 */
export function commandsFor(workspace, sheet) {
  const outline = () => workspace.listing.outline;
  const part = () => partAt(outline(), workspace.selected);
  const onRung = () => ![undefined, "property"].includes(part()?.kind);
  /** @param {string} label @param {Ladder.Asking} options */
  const ask = (label, options) =>
    prompt({
      label: t(`ladder.do.${label}`),
      box: promptBox(workspace, sheet, options.at),
      ...options,
    });
  /** @param {string} id @param {string} key @param {Ladder.Plan} plan @returns {Ladder.Command} */
  const planned = (id, key, plan) => ({
    id,
    key,
    can: () => Boolean(plan()),
    run: () => workspace.edit(plan),
  });

  /**
   * Asks for an expression, and passes it to `plan`. A new name can be declared on the way.
   * @param {string} label
   * @param {Ladder.Asking} asking
   * @param {(text: string) => ReturnType<Ladder.Plan>} plan
   */
  async function askAndEdit(label, { kind = "condition", wanted = "BOOL", ...options }, plan) {
    /** @param {string} text */
    const offersFor = (text) => [
      ...completeName(workspace.listing, text, { wanted, written: kind === "action" }),
      ...offersToDeclare(
        workspace.listing,
        newNames(workspace.listing, text, { kind, wanted: wanted ?? undefined }),
      ),
    ];
    const answer = await ask(label, { offersFor, ...options });
    const declarations = answer && (answer.offer?.declare ? await answer.offer.declare() : []);
    if (!declarations) return;
    await workspace.edit(() => {
      const change = plan(answer.text);
      if (!change) toast(t("ladder.no_place"), "caution");
      return change && { ...change, edits: [...declarations, ...change.edits] };
    });
  }

  /**
   * @param {string} id
   * @param {string} key
   * @param {string} kind
   * @param {string} keyword
   * @param {Ladder.Asking} [options]
   * @returns {Ladder.Command}
   */
  const adding = (id, key, kind, keyword, options = {}) => ({
    id,
    key,
    kind,
    can: onRung,
    run({ before, at }) {
      /** @param {string} text */
      const written = (text) => (keyword ? edits.withKeyword(keyword, text) : text);
      const chosen = part();
      if (kind === "action" && !at && chosen?.kind === "output") return wireOutput(chosen, written);
      return askAndEdit(id, { kind, at, ...options }, (text) =>
        edits.insert(at ?? edits.placeFor(outline(), part(), kind, before), written(text)),
      );
    },
  });

  /**
   * `written` makes a name into the coil that a BOOL output is to drive.
   * @param {Ladder.Pin} output
   * @param {(text: string) => string} [written]
   * @param {string} [typed]
   */
  function wireOutput(output, written = (text) => text, typed = "") {
    const wanted = pinDeclaration(workspace.listing, output)?.type;
    const isBool = wanted?.toUpperCase() === "BOOL";
    return askAndEdit("wire", { kind: "action", wanted, typed }, (text) =>
      edits.wireOutput(outline(), output, isBool, isBool ? written(text) : text),
    );
  }

  /**
   * What is typed is a block, an instance, or the name of a new instance of a block to be chosen.
   * @param {Ladder.Placing} placing
   */
  async function addBlock({ before, at }) {
    const blocks = () => workspace.listing.types.blocks;
    /** @param {string} text */
    const isNew = (text) => isNewName(workspace.listing, text) && !lookUp(blocks(), text);
    /** @param {string} text */
    const offersFor = (text) => [
      ...completeBlock(workspace.listing, text, { fresh: true }),
      ...Object.keys(isNew(text.trim()) ? blocks() : {}).map((block) => ({
        name: t("ladder.declare.instance", { name: text.trim(), block }),
        block,
      })),
    ];
    const answer = await ask("block", { offersFor, at, placeholder: "TON" });
    if (!answer) return;
    const name = isNew(answer.text) ? answer.text : undefined;
    const block =
      answer.offer?.block ?? (name ? await askWhichBlock(workspace.listing, name) : answer.text);
    const place = () => at ?? edits.placeFor(outline(), part(), "condition", before);
    if (block) await workspace.edit(() => edits.addCall(workspace.listing, place(), block, name));
  }

  /** @param {Ladder.Placing} placing */
  async function addRung({ before, at }) {
    const answer = await ask("rung", { at, placeholder: t("ladder.rung_hint") });
    if (!answer) return;
    const name = answer.text;
    await workspace.edit(() =>
      at
        ? { select: at, edits: [{ op: "add_rung", at, name }] }
        : edits.addRung(outline(), part(), before, { name }),
    );
  }

  function addBranch() {
    const kind = part()?.kind === "action" ? "action" : "condition";
    return askAndEdit("branch", { kind }, (text) =>
      part()?.kind === "action"
        ? edits.insert(edits.placeFor(outline(), part(), "action"), text)
        : edits.addBranch(outline(), part(), workspace.count, text),
    );
  }

  async function change() {
    const typed = await typedDuring(workspace.inTurn(() => {}));
    const old = part();
    if (!old || !canChange(old)) return;
    if (old.kind === "output") return wireOutput(old, undefined, typed);
    /** @param {string} text */
    const retyped = (text) => edits.retype(workspace.listing, old, text);
    if (old.address === rowOf(old.address))
      return askForWords(workspace, old.kind, old.value, {
        op: `change_${old.kind}`,
        at: old.address,
      });
    if (!old.value?.call) {
      const wanted = old.kind === "pin" ? pinDeclaration(workspace.listing, old)?.type : "BOOL";
      return askAndEdit("change", { kind: old.kind, wanted, value: old.value, typed }, retyped);
    }
    /** @param {string} text */
    const offersFor = (text) => completeBlock(workspace.listing, text, { fresh: false });
    const answer = await ask("instance", { value: old.value.call, typed, offersFor });
    if (answer) await workspace.edit(() => retyped(answer.text));
  }

  const addAlways = () =>
    askForWords(
      workspace,
      "property",
      {},
      { op: "add_property", at: `always/${outline().always.length}` },
    );
  const copied = () => edits.copy(workspace.listing, part(), workspace.count);
  const removal = () => edits.remove(part(), workspace.count);
  const copy = () => (clipboard = copied() ?? clipboard);
  return [
    [
      { id: "rung", key: "A", kind: "rung", can: () => true, run: addRung },
      adding("contact", "C", "condition", ""),
      adding("closed", "X", "condition", "not"),
      adding("rise", "P", "condition", "rise"),
      adding("fall", "N", "condition", "fall"),
      adding("compare", "M", "condition", "", { wanted: null, placeholder: "Count < 10" }),
      {
        id: "branch",
        key: "B",
        can: () => ["condition", "branch", "action"].includes(part()?.kind ?? ""),
        run: addBranch,
      },
      { id: "block", key: "T", kind: "condition", can: onRung, run: addBlock },
    ],
    [
      adding("coil", "O", "action", ""),
      adding("inverted", "I", "action", "not"),
      adding("set", "S", "action", "set"),
      adding("reset", "R", "action", "reset"),
      adding("assign", "E", "action", "", { wanted: null, placeholder: "Count := Count + 1" }),
      { id: "always", key: "W", can: () => true, run: addAlways },
    ],
    [
      { id: "change", key: "Enter", can: () => canChange(part()), run: change },
      planned("kind", "Space", () => edits.changeKind(part(), true)),
      { ...planned("invert", "/", () => edits.changeKind(part(), false)), keyOnly: true },
      planned("earlier", "Alt+ArrowUp", () => edits.nudge(part(), -1)),
      planned("later", "Alt+ArrowDown", () => edits.nudge(part(), 1)),
      {
        id: "cut",
        key: "Ctrl+X",
        can: copied,
        run: () => workspace.edit(() => copied() && copy() && removal()),
      },
      { id: "copy", key: "Ctrl+C", can: copied, run: () => workspace.inTurn(copy) },
      planned("paste", "Ctrl+V", () => clipboard && edits.paste(outline(), part(), clipboard)),
      planned("delete", "Delete", removal),
    ],
  ];
}

/** @param {Ladder.Part | null} part */
const canChange = (part) => part !== null && !part.value?.any && !Array.isArray(part.value);

/** @param {Ladder.Listing} listing @param {string} name */
async function askWhichBlock(listing, name) {
  const declarations = await askToDeclare(listing, [{ name, type: "TON", role: "instance" }]);
  return declarations?.[0]?.type;
}

/** @param {Ladder.Workspace} workspace @param {Ladder.Sheet} sheet @param {string} [at] */
function promptBox(workspace, sheet, at) {
  const box = [at, at && rowOf(at), workspace.selected]
    .map((each) => (each ? sheet.boxOf(each) : undefined))
    .find(Boolean);
  const view = sheet.element.getBoundingClientRect();
  return {
    left: Math.max(box?.left ?? 0, view.left + 60),
    bottom: Math.max(box?.bottom ?? 0, view.top + 40),
  };
}

/**
 * A rung's name and description, or an `always` entry's name and expression.
 * @param {Ladder.Workspace} workspace
 * @param {string} kind
 * @param {Record<string, string>} old
 * @param {Ladder.Edit} edit
 */
function askForWords(workspace, kind, old, edit) {
  const key = kind === "rung" ? "doc" : "holds";
  const name = h("input", { required: true, value: old.name });
  const more = h(
    "textarea",
    { rows: 3, required: key === "holds", class: key === "holds" && "mono" },
    old[key],
  );
  const form = declarationForm(workspace.listing, false);
  if (key === "holds") {
    const offerNames = () =>
      form.show(newNames(workspace.listing, more.value, { kind: "condition" }));
    more.oninput = offerNames;
    offerNames();
  }
  const words = () => ({ ...edit, name: name.value, [key]: more.value.trim() });
  return dialog({
    title: t(`ladder.kind.${kind}`),
    body: [field(t("ladder.name"), name), field(t(`ladder.${key}`), more), form.element],
    confirm: t("ladder.ok"),
    onConfirm: () => workspace.editNow({ select: edit.at, edits: [...form.edits(), words()] }),
  });
}
