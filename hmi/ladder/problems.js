// How problems are shown: in the list beside the diagram, under their rungs, and in dialogs.

import { h, redrawing, setText } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { button, icon } from "../shell/widgets.js";
import { askToDeclare, listed, newNamesAt } from "./declaring.js";

const UNKNOWN_NAME = "L012";
const MOST_WARNINGS_UNFOLDED = 3;

/** @param {Ladder.Problem} problem */
export const toneOf = ({ severity }) => (severity === "error" ? "alarm" : "caution");
/** @param {Ladder.Problem} problem */
export const wordsOf = ({ message, hint }) => (hint ? `${message}; ${hint}` : message);
/** @param {Ladder.Problem} problem */
const placeOf = ({ file, line, code }) => `${file.split("/").pop()}:${line} ${code}`;

/** @param {Ladder.Checked} checked */
function summaryOf({ problems, counts, logicOnly }) {
  const summary = problems.length ? t("ladder.problems", counts) : t("ladder.no_problems");
  return logicOnly ? t("ladder.logic_only", { summary }) : summary;
}

/**
 * The list of problems. `goTo` is given the one that is clicked, once its file is shown.
 * @param {Ladder.Workspace} workspace
 * @param {(problem: Ladder.Problem) => void} goTo
 */
export function problemList(workspace, goTo) {
  const [summary, list] = [h("p", { role: "status" }), h("ul", { class: "entries" })];
  const element = h("div", { class: "problems", hidden: true }, summary, list);
  /** @param {Ladder.Problem} problem */
  const entry = (problem) => {
    const { file } = problem;
    const onclick = () =>
      workspace.inTurn(async () => {
        if (file !== workspace.listing.file) await workspace.open({ file });
        goTo(problem);
      });
    const disabled = !workspace.listing.files.includes(file);
    return h(
      "li",
      h(
        "button",
        { type: "button", class: toneOf(problem), disabled, onclick },
        h("span", icon(toneOf(problem)), wordsOf(problem)),
        h("small", placeOf(problem)),
      ),
    );
  };
  /** @type {Redraw<Ladder.Problem[]>} */
  const draw = redrawing(list, (problems) => problems.map(entry));

  // The last list stays while the next is awaited, so that the panels do not jump.
  workspace.onStatus(() => {
    const { editing, isChecked, listing } = workspace;
    element.hidden = !editing;
    element.toggleAttribute("data-checking", editing && !isChecked);
    if (!editing) return;
    setText(summary, isChecked ? summaryOf(listing) : t("ladder.checking"));
    if (isChecked) draw(listing.problems);
  });
  return element;
}

/**
 * The problems of a listing or a review, for a dialog.
 * @param {Ladder.Checked} checked
 */
export function problemReport(checked) {
  /** @param {Ladder.Problem} problem */
  const entry = (problem) =>
    h(
      "p",
      { class: `notice ${toneOf(problem)}` },
      icon(toneOf(problem)),
      h("span", wordsOf(problem), " ", h("small", placeOf(problem))),
    );
  // Code from another editor may have many old warnings, which must not hide the difference.
  const isFolded = !checked.counts.errors && checked.problems.length > MOST_WARNINGS_UNFOLDED;
  return h(
    isFolded ? "details" : "div",
    { class: "problem-report" },
    h(isFolded ? "summary" : "p", summaryOf(checked)),
    checked.problems.map(entry),
  );
}

/**
 * The line under a rung. A name that is not known can be declared from it.
 * @param {Ladder.Workspace} workspace
 * @param {Ladder.Problem} problem
 */
export function rowProblem(workspace, problem) {
  const { listing, canEdit } = workspace;
  const all = canEdit && problem.code === UNKNOWN_NAME ? newNamesAt(listing, problem.at) : [];
  // Each unknown name is a problem of its own, and the first of them declares them all.
  const names = problem.message.includes(`'${all[0]?.name}'`) ? all : [];
  const declare = async () => {
    const edits = await askToDeclare(listing, names);
    if (edits?.length) await workspace.edit(() => ({ edits }));
  };
  return h(
    "p",
    { class: `row-problem ${toneOf(problem)}` },
    icon(toneOf(problem)),
    h("span", wordsOf(problem)),
    names.length > 0 && button(t("ladder.declare.several", { names: listed(names) }), declare),
  );
}
