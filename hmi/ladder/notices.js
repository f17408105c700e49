// What stands in the way of editing: a read-only file, one that changed on disk, and other drafts.

import { h, redrawing } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { button } from "../shell/widgets.js";
import { makeCopy } from "./changing.js";
import { draftsNotice } from "./drafts-notice.js";
import { notice } from "./notice.js";

const DISK_EVERY_MS = 2000;

/** @typedef {Pick<Ladder.Listing, "editable" | "shipped" | "canCopy">} Access */

/**
 * A file with no unsaved work follows the disk. For any other, the user chooses.
 * @param {Ladder.Workspace} workspace
 */
export function notices(workspace) {
  const { draft, page } = workspace;
  const element = h("div");
  /** @type {Ladder.Drafts} */
  let conflicts = {};

  /** @param {string} name @param {boolean} takeTheirs */
  const settle = (name, takeTheirs) =>
    workspace.inTurn(async () => {
      const { text, base } = conflicts[name];
      delete conflicts[name];
      draft.rebase(name, text, base);
      if (takeTheirs) draft.change(name, text, workspace.selected);
      await workspace.refresh();
    });

  /** @type {Redraw<Access & { editing: boolean, names: string[] }>} */
  const draw = redrawing(
    element,
    ({ editing, editable, shipped, canCopy, names }) =>
      editing && [
        !editable &&
          notice(
            "info",
            t(shipped ? "ladder.shipped" : "ladder.outside"),
            canCopy && shipped && button(t("ladder.copy"), () => makeCopy(workspace)),
          ),
        names.map((name) =>
          notice(
            "caution",
            t("ladder.conflict", { name }),
            button(t("ladder.take_disk"), () => settle(name, true)),
            button(t("ladder.keep_draft"), () => settle(name, false)),
          ),
        ),
      ],
  );

  function update() {
    const { editable, shipped, canCopy } = workspace.listing;
    const names = Object.keys(conflicts).filter((name) => draft.unsaved.includes(name));
    draw({ editing: workspace.editing, editable, shipped, canCopy, names });
    workspace.tell("conflict", names.length > 0);
  }

  /**
   * The draft knows nothing of a file that is not shown and has no unsaved work.
   * @param {string} name
   */
  function baseOf(name) {
    const { file, bases } = workspace.listing;
    return name === file || draft.unsaved.includes(name) ? draft.base(name) : bases?.[name];
  }

  async function lookAtDisk() {
    const { editing, listing } = workspace;
    if (!editing || document.hidden || document.querySelector("dialog[open]")) return;
    const names = new Set([...draft.unsaved, ...Object.keys(listing.bases)]);
    const bases = Object.fromEntries([...names].map((name) => [name, baseOf(name)]));
    const [answer, stamp] = await Promise.all([
      workspace.askQuietly("disk", { bases }),
      workspace.askQuietly("stamp", {}),
    ]).catch(() => []);
    if (!answer) return;
    // An answer is out of date if a save has finished since the question.
    const changed = Object.entries(answer).filter(([name]) => bases[name] === baseOf(name));
    for (const [name, { text, base }] of changed)
      if (text === draft.text(name)) draft.rebase(name, text, base);
    conflicts = Object.fromEntries(changed.filter(([name]) => draft.unsaved.includes(name)));
    const isRewired = listing.checked && listing.stamp !== stamp;
    if (isRewired || changed.some(([name]) => !conflicts[name]))
      workspace.inTurn(() => workspace.refresh());
    update();
  }

  const timer = setInterval(lookAtDisk, DISK_EVERY_MS);
  page.signal.addEventListener("abort", () => clearInterval(timer));
  workspace.on("listing", update);
  return h(
    "div",
    { class: "ladder-notices", role: "status" },
    element,
    draftsNotice(workspace),
    trialNotice(workspace),
  );
}

/**
 * It stands here because the trial's own panel may be hidden behind the YAML.
 * @param {Ladder.Workspace} workspace
 */
function trialNotice(workspace) {
  const element = h("div");
  workspace.on(
    "trial-lag",
    redrawing(element, (/** @type {string | null} */ key) => key && notice("caution", t(key))),
  );
  return element;
}
