// The bar above everything: live or editing, where in the program, and what becomes of the draft.

import { h, redrawing, setText } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { realName } from "../shell/names.js";
import { onSession } from "../shell/session.js";
import { badge, button, select } from "../shell/widgets.js";
import { discard, reviewAndApply, rollBack, save } from "./changing.js";

const MOST_SIBLINGS = 500;

/**
 * @typedef {object} Whereabouts
 * @property {string | null} instance
 * @property {string} file
 * @property {string[] | null} files Those that can be chosen.
 * @property {string[]} unsaved
 * @property {string[]} siblings The instances of the same unit, if it is Structured Text.
 */

/** @param {Ladder.Workspace} workspace @param {Ladder.Focusable} main */
export function toolbar(workspace, main) {
  const { draft, page } = workspace;
  /** @param {Ladder.Destination} place */
  const go = (place) => workspace.inTurn(() => workspace.open(place));
  /** @param {boolean} editing */
  const switchTo = (editing) => () => {
    main.focus();
    return workspace.inTurn(
      () => editing === workspace.editing || workspace.open({ editing, at: workspace.selected }),
    );
  };
  const live = button(t("ladder.live"), switchTo(false));
  const edit = button(t("ladder.edit"), switchTo(true));
  const [place, state] = [h("div", { class: "place" }), h("span")];
  const barred = h("span", { class: "muted barred" });
  let [isOnline, hasConflict, hasWayBack] = [true, false, false];
  const actions = {
    undo: button(t("ladder.undo"), () => void workspace.travel("undo"), { kind: "quiet" }),
    redo: button(t("ladder.redo"), () => void workspace.travel("redo"), { kind: "quiet" }),
    discard: button(t("ladder.discard"), () => discard(workspace), { kind: "quiet" }),
    rollBack: button(t("ladder.rollback_dots"), () => rollBack(workspace), { kind: "quiet" }),
    save: button(t("ladder.save"), () => workspace.inTurn(() => save(workspace))),
    apply: button(t("ladder.review"), () => reviewAndApply(workspace), { kind: "primary" }),
  };
  const actionBar = h("div", { class: "actions" }, Object.values(actions));

  /** @type {Redraw<Whereabouts>} */
  const drawPlace = redrawing(place, ({ instance, file, files, unsaved, siblings }) => {
    const steps = instance ? instance.split(".") : [];
    /** @param {string} name @param {number} depth */
    const crumb = (name, depth) =>
      button(name, () => go({ instance: steps.slice(0, depth).join(".") }), {
        kind: "quiet mono",
        "data-key": `crumb-${depth}`,
        "aria-current": instance !== null && depth === steps.length && "location",
      });
    /** @type {Pair<string>[]} */
    const options = (files ?? []).map((name) => [
      name,
      unsaved.includes(name) ? `${name} *` : name,
    ]);
    /** @param {Event} event */
    const onchange = ({ target }) => go({ file: /** @type {HTMLSelectElement} */ (target).value });
    /** @param {Event} event */
    const onInstance = ({ target }) =>
      go({ instance: /** @type {HTMLSelectElement} */ (target).value, at: workspace.selected });
    return [
      instance !== "" &&
        h(
          "nav",
          { "aria-label": t("ladder.panel.blocks") },
          [
            realName(workspace.page.controller),
            ...steps.slice(0, siblings.length > 1 ? -1 : undefined),
          ].map(crumb),
        ),
      siblings.length > 1 &&
        select(
          siblings.map((path) => [path, path]),
          {
            value: instance,
            class: "mono",
            "data-key": "instance",
            "aria-label": t("ladder.code.instance"),
            onchange: onInstance,
          },
        ),
      options.length > 1
        ? select(options, {
            value: file,
            class: "mono",
            "data-key": "file",
            "aria-label": t("ladder.file"),
            onchange,
          })
        : h("span", { class: "mono muted file" }, file),
    ];
  });
  /** @type {Redraw<string[]>} */
  const drawState = redrawing(state, ([key, tone]) => key && badge(t(`ladder.state.${key}`), tone));

  function update() {
    const { listing, running, editing, instance, isChecked, whyNotEdit } = workspace;
    if (!listing) return;
    const { unsaved } = draft;
    live.setAttribute("aria-pressed", String(!editing));
    edit.setAttribute("aria-pressed", String(editing));
    edit.disabled = Boolean(whyNotEdit);
    setText(barred, whyNotEdit);
    actionBar.hidden = !editing;
    const files =
      editing || listing.files.some((name) => /\.st$/i.test(name)) ? listing.files : null;
    drawPlace({ instance, unsaved, file: listing.file, files, siblings: siblingsOf(workspace) });
    const differs = listing.hash !== running.hash;
    const compared =
      editing && isChecked ? (differs ? ["not_running", "caution"] : ["running", "normal"]) : [];
    drawState(unsaved.length ? ["unsaved", "info"] : compared);
    const cannotWrite = [
      !isOnline && "ladder.offline",
      hasConflict && "ladder.settle_first",
      !isChecked && "ladder.checking",
      !listing.hash && "ladder.mend_first",
    ].find(Boolean);
    offer(actions.undo, draft.canUndo);
    offer(actions.redo, draft.canRedo);
    offer(actions.discard, unsaved.length > 0);
    offer(actions.save, unsaved.length > 0, cannotWrite);
    offer(actions.apply, differs, cannotWrite);
    offer(
      actions.rollBack,
      true,
      isOnline ? !hasWayBack && "ladder.no_way_back" : "ladder.offline",
    );
  }

  async function askForWayBack() {
    if (!workspace.editing) return;
    const answer = await workspace.askQuietly("way_back", {}).catch(() => null);
    hasWayBack = !answer?.refusal;
    update();
  }

  workspace.onStatus(update);
  workspace.on("selection", (by) => by === "text" && update());
  workspace.on("listing", ({ isOpened }) => void (isOpened && askForWayBack()));
  workspace.on("conflict", (has) => {
    hasConflict = has;
    update();
  });
  onSession(update, page.signal);
  page.onSummary(({ online }) => {
    isOnline = online;
    update();
  });
  page.watchTags(["_System.ApplicationHash"], askForWayBack);
  const modes = h("div", { class: "segmented" }, live, edit);
  return h("div", { class: "ladder-bar" }, modes, place, state, barred, actionBar);
}

/** @param {Ladder.Workspace} workspace */
function siblingsOf({ isText, instances, instance }) {
  const own = isText && instances.find(({ path }) => path === instance);
  if (!own) return [];
  const all = instances.filter(({ file, block }) => file === own.file && block === own.block);
  const first = Math.max(0, all.indexOf(own) - MOST_SIBLINGS / 2);
  return all.slice(first, first + MOST_SIBLINGS).map(({ path }) => path);
}

/**
 * `objection` is the key of the reason why it would be refused.
 * @param {HTMLButtonElement} action
 * @param {boolean} hasWork
 * @param {string | Absent} [objection]
 */
function offer(action, hasWork, objection) {
  action.disabled = !hasWork || Boolean(objection);
  action.title = hasWork && objection ? t(objection) : "";
}
