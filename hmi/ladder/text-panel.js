// The YAML beside the diagram. A plain text area takes the typing, over a painted copy of its view.

import { fill, h } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { paintedLine, replaceText, underline } from "./painting.js";
import { addressAt } from "./parts.js";
import { isComposing } from "./prompt.js";

const [LINE_PX, COLUMN_PX] = [19, 7.5];
const TOKENS =
  /(?<quoted>"(?:[^"\\]|\\.)*"|(?<![\p{L}\p{N}])'[^']*')|(?<comment>(?<!\S)#.*)|(?<label>[\p{L}_][\p{L}\p{N}_]*(?=:(?:\s|$)))/gu;

/** @param {Ladder.Workspace} workspace */
export function textPanel(workspace) {
  const area = h("textarea", {
    wrap: "off",
    spellcheck: "false",
    autocapitalize: "none",
    "aria-label": t("ladder.panel.text"),
  });
  const lines = h("div", { class: "text-lines" });
  const numbers = h("div", { class: "text-numbers" });
  const element = h(
    "div",
    { class: "text-panel" },
    h("div", { "aria-hidden": "true" }, lines, numbers),
    area,
  );

  function paint() {
    const { listing, selected } = workspace;
    const first = Math.floor(area.scrollTop / LINE_PX);
    const shown = area.value
      .split("\n")
      .slice(first, first + Math.ceil(area.clientHeight / LINE_PX) + 1);
    const isChecked = listing?.text === area.value;
    const problems = listing?.problems?.filter(({ file }) => file === listing.file) ?? [];
    const span = isChecked && listing.outline?.spans[selected ?? ""];
    const painted = shown.map((text, index) => {
      const line = first + index + 1;
      const here = problems.filter((problem) => problem.line === line);
      return {
        line,
        here,
        text: paintedLine(text, [
          ...coloursOf(text),
          ...stretchOf(span, line),
          ...here.map((each) => underline(text, each)),
        ]),
      };
    });
    fill(
      lines,
      painted.map(({ text }) => h("div", text)),
    );
    fill(
      numbers,
      painted.map(({ line, here }) => h("div", { class: here[0]?.severity }, line)),
    );
    const top = first * LINE_PX - area.scrollTop;
    lines.style.transform = `translate(${-area.scrollLeft}px, ${top}px)`;
    numbers.style.transform = `translateY(${top}px)`;
  }

  /** @param {number} line @param {number} [lastLine] */
  function scrollTo(line, lastLine = line) {
    const [top, bottom] = [(line - 1) * LINE_PX, (lastLine + 1) * LINE_PX];
    if (top < area.scrollTop || bottom > area.scrollTop + area.clientHeight)
      area.scrollTop = top - area.clientHeight / 3;
  }

  /** @param {string} [by] */
  function showSelection(by) {
    const span = workspace.listing?.outline?.spans[workspace.selected ?? ""];
    if (span && by !== "text" && by !== "refresh") {
      scrollTo(span[0], span[2]);
      const endPx = span[0] === span[2] ? span[3] * COLUMN_PX : 0;
      area.scrollLeft =
        endPx > area.clientWidth - 4 * COLUMN_PX
          ? Math.min(span[1] * COLUMN_PX - 60, endPx - area.clientWidth + 60)
          : 0;
    }
    paint();
  }

  function selectAtCaret() {
    if (workspace.listing.text !== area.value) return;
    const before = area.value.slice(0, area.selectionStart).split("\n");
    const address = addressAt(
      workspace.listing.outline,
      before.length,
      [...before[before.length - 1]].length + 1,
    );
    if (address && !address.startsWith("variables/") && address !== workspace.selected)
      workspace.select(address, { by: "text" });
  }

  function followDraft() {
    const { editing, isText, draft, listing } = workspace;
    const text = editing && !isText ? draft.text(listing.file) : undefined;
    if (text !== undefined) replaceText(area, text);
  }

  area.oninput = () => {
    workspace.type(area.value, selectAtCaret);
    paint();
  };
  area.onkeydown = (event) => {
    if (event.key !== "Enter" || isComposing(event) || area.readOnly) return;
    event.preventDefault();
    const line = area.value.slice(0, area.selectionStart).split("\n").pop() ?? "";
    const [margin = ""] = line.match(/^ *(- )?/) ?? [];
    const indent = " ".repeat(margin.length + (/:\s*$/.test(line) ? 2 : 0));
    document.execCommand("insertText", false, `\n${indent}`);
  };
  area.onclick = area.onkeyup = selectAtCaret;
  area.onscroll = paint;
  new ResizeObserver(() => showSelection()).observe(area);
  area.onfocus = followDraft;
  // A long text is slow to lay out, so an edit of the diagram is painted there first.
  workspace.on("selection", (by) =>
    afterPaint(() => {
      followDraft();
      showSelection(by);
    }),
  );
  workspace.on("listing", ({ isAnother, isOpened }) => {
    if (!workspace.editing) return;
    area.readOnly = !workspace.listing.editable;
    if (isAnother || isOpened || area === document.activeElement) followDraft();
    if (isAnother) area.scrollTo(0, 0);
  });

  /**
   * Put the caret at a place that a problem names.
   * @param {Ladder.Problem} problem
   */
  function goTo({ line, column, length }) {
    const all = area.value.split("\n");
    const start =
      all.slice(0, line - 1).reduce((sum, text) => sum + text.length + 1, 0) + column - 1;
    area.focus();
    area.setSelectionRange(start, start + length);
    scrollTo(line);
    selectAtCaret();
  }
  return { element, goTo };
}

/** @param {() => unknown} job */
const afterPaint = (job) => requestAnimationFrame(() => setTimeout(job));

/** @param {Ladder.Span | Absent} span @param {number} line */
function stretchOf(span, line) {
  if (!span || line < span[0] || line > span[2]) return [];
  return [
    {
      name: "chosen",
      start: line === span[0] ? span[1] - 1 : 0,
      end: line === span[2] ? span[3] - 1 : Infinity,
    },
  ];
}

/** @param {string} text */
const coloursOf = (text) =>
  [...text.matchAll(TOKENS)].map(({ groups = {}, index, 0: word }) => ({
    name: Object.keys(groups).find((name) => groups[name]) ?? "",
    start: index,
    end: index + word.length,
  }));
