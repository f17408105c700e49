// Saving the draft, reviewing and applying it, and going back.

import { fill, h } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { realName } from "../shell/names.js";
import { dialog, toast } from "../shell/widgets.js";
import { notice } from "./notice.js";
import { problemReport } from "./problems.js";

const REVIEW_COLUMNS = 104;
/** @type {Record<string, string>} */
const LINE_KINDS = { "+": "added", "-": "removed", "~": "altered", "@": "place" };

const reviewColumns = () => Math.max(40, Math.min(REVIEW_COLUMNS, Math.floor(innerWidth / 8) - 16));
/** @param {string[]} texts */
const lines = (texts) =>
  texts.map((text) =>
    h("div", { class: LINE_KINDS[text.replace(/^ {2}(?=[+-] line )/, "")[0]] }, text),
  );

/** @param {Ladder.Workspace} workspace @param {Ladder.Drafts} drafts @param {Ladder.Bases} bases */
function noteSaved({ draft }, drafts, bases) {
  for (const [name, base] of Object.entries(bases)) draft.rebase(name, drafts[name].text, base);
}

/**
 * Resolves to whether the user agrees to lose the changes to these files.
 * @param {string[]} names
 * @param {string} helpKey
 */
export function confirmDiscard(names, helpKey) {
  const body = [h("p", t(helpKey)), h("p", { class: "mono ladder-report" }, names.join("\n"))];
  return dialog({
    title: t("ladder.discard_title"),
    body,
    confirm: t("ladder.discard"),
    kind: "danger",
  });
}

/** @param {Ladder.Workspace} workspace */
export async function discard(workspace) {
  const { draft } = workspace;
  if (!(await confirmDiscard(draft.unsaved, "ladder.discard_help"))) return;
  await workspace.inTurn(() => {
    draft.discard(workspace.selected);
    return workspace.refresh();
  });
}

/**
 * The I/O map may have to be mended after the logic, so the user may save all the same.
 * @param {Ladder.Listing} listing
 */
function confirmUnloadable(listing) {
  const report = h("div", { class: "ladder-review", tabindex: 0 }, problemReport(listing));
  const body = [h("p", t("ladder.unloadable")), report];
  return dialog({
    title: t("ladder.save"),
    body,
    confirm: t("ladder.save_anyway"),
    kind: "danger",
  });
}

/** @param {Ladder.Workspace} workspace */
export async function save(workspace) {
  if (!workspace.draft.unsaved.length) return;
  await workspace.refresh({ quick: false });
  // Editing has ended if another project is now served here.
  if (!workspace.editing) return;
  const {
    listing,
    draft: { drafts },
  } = workspace;
  const isUnloadable = listing.hash && !listing.loadable;
  if (isUnloadable && !(await confirmUnloadable(listing))) return;
  const { bases, objection } = await workspace.ask("save", { drafts });
  noteSaved(workspace, drafts, bases);
  await workspace.refresh();
  if (!objection) return toast(t("ladder.saved"));
  dialog({
    title: t("ladder.saved_but"),
    body: h("p", { class: "notice caution mono ladder-report" }, objection),
  });
}

/** A choice that appears only once the controller has refused, and that starts unticked. */
function insisting() {
  const box = h("input", { type: "checkbox" });
  const element = h("label", { class: "check", hidden: true }, box, t("ladder.anyway"));
  /**
   * @template Answer
   * @param {(more: { anyway: boolean }) => Promise<Answer>} request
   */
  const ask = (request) =>
    request({ anyway: box.checked }).catch((error) => {
      if (/^the change would/.test(error.detail)) element.hidden = false;
      throw error;
    });
  return { element, ask };
}

/** @param {Ladder.Workspace} workspace */
export async function reviewAndApply(workspace) {
  await workspace.inTurn(() => {});
  const { drafts } = workspace.draft;
  const review = await workspace.ask("review", { drafts, columns: reviewColumns() });
  if (review.same) return toast(t("ladder.nothing_to_apply"));
  const seen = [...review.entries];
  const report = h(
    "div",
    { class: "difference mono" },
    seen.length ? lines(seen) : t("ladder.only_words"),
  );
  const { element: anyway, ask } = insisting();

  async function apply() {
    const { unseen, bases } = await ask((more) =>
      workspace.ask("apply", { drafts, seen, hash: review.hash, ...more }),
    );
    if (unseen.length) {
      seen.push(...unseen);
      fill(report, lines(seen));
      throw Object.assign(new Error(t("ladder.unseen", { lines: unseen.join("; ") })), {
        code: "unseen",
      });
    }
    noteSaved(workspace, drafts, bases);
  }

  const body = [
    h(
      "div",
      { class: "ladder-review", tabindex: 0 },
      problemReport(review),
      report,
      changesIn(review, "ladder.draft"),
    ),
    review.sharedWith.length > 0 &&
      notice("caution", t("ladder.shared", { names: review.sharedWith.join(", ") })),
    h("p", { class: "muted" }, t(review.loadable ? "ladder.apply_help" : "ladder.cannot_apply")),
    anyway,
  ];
  const title = t("ladder.apply_to", { name: realName(workspace.page.controller) });
  if (
    !(await dialog({
      title,
      body,
      confirm: review.loadable && t("ladder.apply"),
      onConfirm: apply,
    }))
  )
    return;
  toast(t("ladder.applied"));
  await workspace.inTurn(() => workspace.open({ editing: false, at: workspace.selected }));
}

/**
 * The rungs and the lines that differ. `label` names the version that would come to run.
 * @param {Ladder.Difference} difference
 * @param {string} label
 */
function changesIn({ hunks, lines: differing, linesLeftOut: n, hasText }, label) {
  const text = h("div", { class: "difference mono" }, lines(differing));
  return [
    hunks.map((each) => hunk(each, label)),
    h(
      "details",
      { open: hasText },
      h("summary", t("ladder.text_difference")),
      text,
      n > 0 && notice("caution", t("ladder.lines_left_out", { n })),
    ),
  ];
}

/** @param {Ladder.Difference["hunks"][number]} hunk @param {string} afterLabel */
function hunk({ file, before, after }, afterLabel) {
  /** @param {string} kind @param {string} label @param {string[]} drawings */
  const side = (kind, label, drawings) => {
    const holder = h("div");
    // The server escapes every word of the user's that it puts in a drawing.
    holder.innerHTML = drawings.join("");
    return (
      drawings.length > 0 && h("div", { class: `version ${kind}` }, h("span", t(label)), holder)
    );
  };
  return h(
    "section",
    h("h3", { class: "mono" }, file),
    side("removed", "ladder.running", before),
    side("added", afterLabel, after),
  );
}

/** @param {Ladder.Workspace} workspace */
export async function rollBack(workspace) {
  const back = await workspace.ask("way_back", { columns: reviewColumns() });
  if (back.refusal) return toast(t("ladder.no_way_back"), "caution");
  const { element: anyway, ask } = insisting();
  const onConfirm = () => ask((more) => workspace.ask("rollback", { seen: back.seen, ...more }));
  const difference = back.untold ? notice("caution", t("ladder.way_back_untold")) : wayBack(back);
  const body = [difference, h("p", { class: "muted" }, t("ladder.rollback_help")), anyway];
  if (
    !(await dialog({ title: t("ladder.rollback"), body, confirm: t("ladder.rollback"), onConfirm }))
  )
    return;
  toast(t("ladder.rolled_back"));
  await workspace.inTurn(() => workspace.refresh());
}

/** @param {Ladder.WayBack} back */
function wayBack(back) {
  /** @param {string} key @param {string} hash */
  const version = (key, hash) => h("div", h("dt", t(key)), h("dd", { class: "mono" }, hash));
  return h(
    "div",
    { class: "ladder-review", tabindex: 0 },
    h(
      "dl",
      { class: "versions" },
      version("ladder.version_now", back.runningHash),
      version("ladder.version_back", back.hash),
    ),
    h("div", { class: "difference mono" }, lines(back.entries)),
    !back.same && changesIn(back, "ladder.earlier"),
  );
}

/** @param {Ladder.Workspace} workspace */
export async function makeCopy(workspace) {
  const body = h("p", t("ladder.copy_help", { name: realName(workspace.page.controller) }));
  const onConfirm = () => workspace.ask("copy");
  if (!(await dialog({ title: t("ladder.copy"), body, confirm: t("ladder.copy"), onConfirm })))
    return;
  await workspace.inTurn(() => workspace.open({ at: workspace.selected }));
}
