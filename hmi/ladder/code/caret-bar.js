// The bar under the text: the caret's line with all its values, and what can be asked of its name.

import { h, redrawing, setText } from "../../shell/dom.js";
import { t } from "../../shell/i18n.js";
import { button } from "../../shell/widgets.js";
import { showTextKeys } from "../palette.js";
import { wordsOf } from "../problems.js";
import { whyLink } from "../why-offer.js";
import { valueChip } from "./rows.js";

/** @param {Ladder.Workspace} workspace @param {Ladder.Code} code */
export function caretBar(workspace, code) {
  const place = h("span", { class: "code-place" });
  const values = h("span", { class: "code-values" });
  // The values are those of one moment, so they are spoken only when the caret comes to a line.
  const spoken = h("span", { class: "visually-hidden", "aria-live": "polite" });
  const drawValues = redrawing(values, (/** @type {Ladder.ShownValue[]} */ all) =>
    all.map(valueChip),
  );
  const quiet = { kind: "quiet" };
  const actions = {
    open: button(t("ladder.code.open"), () => void open(), quiet),
    uses: button(t("ladder.code.uses"), () => lookUp(), quiet),
    why: button(t("explain.ask"), () => askWhy(), quiet),
  };
  let spokenLine = 0;

  function open() {
    const instance = code.caret.name?.opens ?? null;
    if (instance !== null) workspace.inTurn(() => workspace.open({ instance }));
    return instance !== null;
  }

  function lookUp(reveal = true) {
    const { name, word, instance } = code.caret;
    if (name || word) workspace.tell("name", { name: name?.name ?? word, instance, reveal });
  }

  /** Without a name at the caret, the question is about the first value of its line. */
  function whyAddress() {
    const { name, line } = code.caret;
    const first = code.notes.at(line)?.values.find(({ by }) => !by);
    const asked = name?.stored && name.opens === null ? name.stored : first?.name;
    return { asked, link: asked && whyLink(workspace, asked) };
  }

  function askWhy() {
    const { link } = whyAddress();
    if (link) location.hash = link;
  }

  code.onPainted = ({ line, outcome, values: shown, problem }) => {
    const [{ name, word }, { asked, link }] = [code.caret, whyAddress()];
    const where = [t("ladder.code.line", { line }), outcome && t(`ladder.code.${outcome}`)];
    setText(place, where.filter(Boolean).join(" · "));
    drawValues(shown);
    if (line !== spokenLine)
      setText(
        spoken,
        [place.textContent, values.textContent, problem && wordsOf(problem)].join(" "),
      );
    spokenLine = line;
    actions.open.disabled = (name?.opens ?? null) === null;
    actions.uses.disabled = !name && !word;
    [actions.why.hidden, actions.why.disabled] = [workspace.editing, !link];
    actions.why.title = link ? t("explain.ask_about", { name: asked }) : "";
  };
  const keys = button(t("ladder.keys"), showTextKeys, quiet);
  const buttons = h("span", { class: "code-actions" }, Object.values(actions), keys);
  const element = h("div", { class: "code-bar" }, place, values, spoken, buttons);
  return { element, open, lookUp, askWhy };
}
