// What the user must know of stored drafts: those left behind, and one that cannot be stored.

import { h, redrawing } from "../shell/dom.js";
import { language, t } from "../shell/i18n.js";
import { button } from "../shell/widgets.js";
import { confirmDiscard } from "./changing.js";
import { notice } from "./notice.js";

const LOOK_EVERY_MS = 2000;

/** @typedef {{ key: string, atMs?: number, names: string[] }} Offered */

/** @param {Ladder.Workspace} workspace */
export function draftsNotice(workspace) {
  const { draft, page } = workspace;
  const element = h("div");
  /** @type {Ladder.Stored[]} */
  let others = [];
  let hasNewer = false;

  /** @param {string} key */
  const open = (key) =>
    workspace.inTurn(async () => {
      await draft.take({ key });
      await workspace.refresh({ file: draft.unsaved[0] });
      await look();
    });

  /** @param {string} key @param {string[]} names */
  async function discard(key, names) {
    if (await confirmDiscard(names, "ladder.discard_left_help")) draft.drop({ key });
    await look();
  }

  /** @param {Offered} offered @param {boolean} isKept */
  function offer({ key, atMs, names }, isKept) {
    const when = atMs && new Date(atMs).toLocaleString(language());
    const text = t(atMs ? "ladder.left_behind" : "ladder.left_by_release", {
      when,
      names: names.join(", "),
    });
    return notice(
      "info",
      text,
      isKept && button(t("ladder.open_draft"), () => open(key)),
      button(t("ladder.discard_left"), () => discard(key, names)),
    );
  }

  /** @type {Redraw<{ editing: boolean, isKept: boolean, hasNewer: boolean, offered: Offered[] }>} */
  const draw = redrawing(
    element,
    ({ editing, isKept, hasNewer, offered }) =>
      editing && [
        !isKept && notice("alarm", t("ladder.not_kept")),
        hasNewer && notice("info", t("ladder.left_by_newer")),
        offered.map((each) => offer(each, isKept)),
      ],
  );

  function update() {
    const offered = others.map(({ key, atMs, files }) => ({
      key,
      atMs,
      names: Object.keys(files),
    }));
    draw({ editing: workspace.editing, isKept: draft.isKept, hasNewer, offered });
  }

  async function look() {
    if (workspace.editing && !document.hidden) {
      others = await draft.leftBehind(workspace.listing.files);
      hasNewer = draft.hasNewer;
    }
    update();
  }

  const timer = setInterval(look, LOOK_EVERY_MS);
  page.signal.addEventListener("abort", () => clearInterval(timer));
  workspace.on("listing", ({ isOpened }) => void (isOpened ? look() : update()));
  return element;
}
