// The file's declarations, and the form that adds or changes one.

import { h, redrawing, targetOf } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { button, dialog, field, select } from "../shell/widgets.js";
import { typeList } from "./declaring.js";
import { fold } from "./parts.js";

const SECTIONS = ["inputs", "outputs", "locals", "params", "constants"];
/** @type {("retain" | "writable" | "command")[]} */
const FLAGS = ["retain", "writable", "command"];
const MAX_LISTED = 300;

/** @param {Ladder.Workspace} workspace */
export function variablesPanel(workspace) {
  const filter = h("input", {
    type: "search",
    placeholder: t("ladder.filter"),
    "aria-label": t("ladder.filter"),
  });
  const add = button(t("ladder.add_variable"), () => askFor(workspace, null));
  const list = h("div", { class: "panel-scroll" });

  /** @param {Ladder.Declaration} variable */
  const entry = (variable) =>
    h(
      "li",
      h(
        "button",
        {
          type: "button",
          "data-key": variable.name,
          disabled: !workspace.canEdit,
          onclick: () => askFor(workspace, variable),
        },
        h("span", { class: "mono" }, variable.name),
        h(
          "small",
          { class: "mono" },
          [
            variable.type,
            variable.initial && `:= ${variable.initial}`,
            variable.unit,
            variable.at && `AT ${variable.at}`,
            ...FLAGS.filter((flag) => variable[flag]),
          ]
            .filter(Boolean)
            .join(" "),
        ),
        variable.doc && h("p", variable.doc),
      ),
    );

  /** @type {Redraw<{ variables: Ladder.Declaration[], more: number, canEdit: boolean }>} */
  const draw = redrawing(list, ({ variables, more }) => [
    SECTIONS.map((section) => {
      const own = variables.filter((variable) => variable.section === section);
      return (
        own.length > 0 && [
          h("h3", t(`ladder.section.${section}`)),
          h("ul", { class: "entries" }, own.map(entry)),
        ]
      );
    }),
    more > 0 && h("p", { class: "empty" }, t("ladder.more", { n: more })),
  ]);

  function update() {
    add.disabled = !workspace.canEdit;
    const all = workspace.listing.outline?.variables ?? [];
    const found = all.filter(({ name, doc }) =>
      fold(`${name} ${doc}`).includes(fold(filter.value.trim())),
    );
    draw({
      variables: found.slice(0, MAX_LISTED),
      more: found.length - MAX_LISTED,
      canEdit: workspace.canEdit,
    });
  }
  filter.oninput = update;
  workspace.on("listing", update);
  return {
    element: h("div", { class: "panel" }, h("div", { class: "panel-bar" }, filter, add), list),
  };
}

/** @param {Ladder.Workspace} workspace @param {Ladder.Declaration | null} old */
function askFor(workspace, old) {
  /** @param {"name" | "type" | "initial" | "unit" | "at" | "doc"} key @param {Attributes} [attributes] */
  const text = (key, attributes) =>
    h("input", { value: old?.[key], autocapitalize: "none", spellcheck: "false", ...attributes });
  const inputs = {
    name: text("name", { required: true }),
    section: select(
      SECTIONS.map((each) => [each, t(`ladder.section.${each}`)]),
      { value: old?.section ?? "locals" },
    ),
    type: text("type", { list: "ladder-types", placeholder: "BOOL" }),
    initial: text("initial", { readonly: /^[[{]/.test(old?.initial ?? "") }),
    unit: text("unit"),
    at: text("at", { placeholder: "%IX0.0" }),
    doc: text("doc"),
  };
  const flags = Object.fromEntries(
    FLAGS.map((flag) => [flag, h("input", { type: "checkbox", checked: old?.[flag] })]),
  );
  const remove =
    old &&
    button(
      t("ladder.delete_variable"),
      async (event) => {
        await workspace.editNow({ edits: [{ op: "delete_variable", name: old.name }] });
        targetOf(event).closest("dialog")?.close();
      },
      { kind: "quiet" },
    );

  function save() {
    const given = Object.fromEntries([
      ...Object.entries(inputs).map(([key, input]) => [key, input.value.trim()]),
      ...FLAGS.map((flag) => [flag, flags[flag].checked]),
    ]);
    given.type ||= "BOOL";
    return workspace.editNow({
      edits: old ? changesOf(old, given) : [{ op: "add_variable", ...given }],
    });
  }

  return dialog({
    title: old?.name ?? t("ladder.add_variable"),
    body: [
      h(
        "div",
        { class: "ladder-form" },
        Object.entries(inputs).map(([key, input]) => field(t(`ladder.${key}`), input)),
      ),
      typeList(workspace.listing),
      h(
        "div",
        { class: "ladder-flags" },
        FLAGS.map((flag) => h("label", { class: "check" }, flags[flag], t(`ladder.flag.${flag}`))),
      ),
      remove && h("div", remove),
    ],
    confirm: t("ladder.ok"),
    onConfirm: save,
  });
}

/**
 * Only what differs is sent, so the rest stays as it is written.
 * @param {Ladder.Declaration} old
 * @param {Ladder.Declaration} given
 */
function changesOf(old, { name, section, ...options }) {
  const changed = Object.entries(options).filter(([key, value]) => value !== Reflect.get(old, key));
  return [
    changed.length > 0 && { op: "change_variable", name: old.name, ...Object.fromEntries(changed) },
    section !== old.section && { op: "move_variable", name: old.name, section },
    name !== old.name && { op: "rename_variable", name: old.name, to: name },
  ].filter((edit) => edit !== false);
}
