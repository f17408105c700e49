// Searching every file of the program, and the cross-reference of a name.

import { fill, h } from "../shell/dom.js";
import { askToForce } from "../shell/forcing.js";
import { t } from "../shell/i18n.js";
import { onSession, whyBarred } from "../shell/session.js";
import { summaryOf } from "../shell/store.js";
import { button } from "../shell/widgets.js";
import { connections, fullNameOf, wiringOf } from "./connections.js";
import { isComposing } from "./prompt.js";
import { whyLink } from "./why-offer.js";

const SEARCH_AFTER_MS = 150;
const FORCIBLE = ["inputs", "outputs"];

/** @typedef {{ name: string, file: string, instance: string | null }} Name */
/** @typedef {Name | { words: string }} Question */

/**
 * What the panel showed when each place was left, since Back mounts the view afresh.
 * @type {Map<string, Question | null>}
 */
const shownAt = new Map();

/** @param {Ladder.Workspace} workspace @param {Ladder.Focusable} main */
export function findPanel(workspace, main) {
  const { controller, query: arrival, signal } = workspace.page;
  const input = h("input", {
    type: "search",
    placeholder: t("ladder.search"),
    "aria-label": t("ladder.search"),
    maxlength: 200,
  });
  const hint = h("p", { class: "empty" }, t("ladder.find_hint"));
  const results = h("div", { class: "panel-scroll" }, hint);
  const element = h("div", { class: "panel" }, h("div", { class: "panel-bar" }, input), results);
  /** @type {Question | null} */
  let shown = null;
  /** @type {Timer} */
  let pause;

  /**
   * Only the answer to the latest question is shown.
   * @param {Question} question
   */
  async function show(question) {
    shown = question;
    const asking = "name" in question ? described(question) : found(question.words);
    const content = await asking.catch((error) => h("p", { class: "empty" }, error.message));
    if (shown === question) fill(results, content);
  }

  /**
   * @template {"search" | "name"} What
   * @param {What} what
   * @param {string} query
   * @param {Ladder.Destination} [place]
   */
  const ask = (what, query, place) =>
    workspace.ask(what, { ...workspace.subject, ...place, query });
  /** @param {string | null} instance @param {string | null} at */
  const placeKey = (instance, at) => JSON.stringify([controller, instance ?? "", at]);
  /** @param {string} name @param {string | null} [instance] */
  const lookUp = (name, instance = workspace.instance) =>
    show({ name, file: workspace.listing.file, instance });

  /**
   * `then` is called once the place is shown.
   * @param {Ladder.Destination} destination
   * @param {string | null} at
   * @param {() => unknown} [then]
   */
  function go({ file, instance }, at, then) {
    shownAt.set(placeKey(workspace.instance, workspace.selected), shown);
    main.focus();
    workspace.inTurn(async () => {
      const isSameFile = (file ?? workspace.listing.file) === workspace.listing.file;
      const isHere = isSameFile && (instance ?? workspace.instance) === workspace.instance;
      if (!isHere) await workspace.open({ file, instance, at });
      else if (at) await workspace.select(at, { by: "jump" });
      then?.();
    });
  }

  /**
   * @param {{ address: string, title: string }} passage
   * @param {Ladder.Destination} place
   * @param {string | Absent} [note]
   * @param {string} [detail]
   */
  function entry({ address, title }, place, note, detail) {
    const [list, index] = address.split("/");
    const number = { rungs: `${+index + 1}`, always: `A${+index + 1}`, lines: index }[list] ?? "";
    const onclick = () =>
      go(place, number ? address : null, () => list === "variables" && lookUp(title));
    return h(
      "li",
      h(
        "button",
        { type: "button", onclick },
        h("span", { class: list === "lines" && "mono" }, h("b", number), title),
        note ? h("small", note) : null,
        detail && h("p", { class: "mono" }, detail),
      ),
    );
  }

  /** @param {string} words */
  async function found(words) {
    if (!words.trim()) return hint;
    const passages = await ask("search", words);
    if (!passages.length) return h("p", { class: "empty" }, t("ladder.nothing_found"));
    /** @param {Ladder.Passage} passage */
    const noteOn = ({ address }) => address.startsWith("variables/") && t("explain.found_variable");
    return [...Map.groupBy(passages, ({ file }) => file)].map(([file, own]) => [
      h("h3", { class: "mono" }, file),
      h(
        "ul",
        { class: "entries" },
        own.map((passage) => entry(passage, { file }, noteOn(passage))),
      ),
    ]);
  }

  /** @param {Name} question */
  async function described({ name, file, instance }) {
    const {
      declaration,
      stored,
      uses,
      connections: start,
    } = await ask("name", name, { file, instance });
    const followed = connections(start, await wiringOf(controller, start), { entry, onFollow });
    const isGiven = ["inputs", "params"].includes(declaration?.section ?? "");

    /** @param {string} heading @param {boolean} isWritten */
    function listed(heading, isWritten) {
      const own = uses.filter(({ access }) => (access !== "read") === isWritten);
      if (isWritten && isGiven && followed && !own.length) return null;
      const nowhere = isWritten && isGiven ? "ladder.from_outside" : "ladder.nowhere";
      return [
        h("h3", t(heading)),
        own.length === 0 && h("p", { class: "muted" }, t(nowhere)),
        h(
          "ul",
          { class: "entries" },
          own.map((use) => useEntry(use, file)),
        ),
      ];
    }

    const lists = [listed("ladder.written", true), listed("ladder.read", false)];
    return [
      heading(name, stored, declaration, !instance || stored === name),
      isGiven ? [followed, lists] : [lists, followed],
    ];
  }

  /** @param {Ladder.Use} use @param {string} askedFile */
  function useEntry(use, askedFile) {
    const { file, instance, within, access } = use;
    const where = within || (file !== askedFile && file.split("/").pop());
    const notes = [where, access !== "read" && t(`ladder.access.${access}`)];
    return entry(use, { file, instance }, notes.filter(Boolean).join(" · "));
  }

  /**
   * A standard block has no ladder, so its pin is looked up in its caller.
   * @param {Why.End} end
   */
  function onFollow(end) {
    const hasLadder = workspace.instances.some(({ path }) => path === end.instance);
    const instance = hasLadder ? end.instance : end.instance.replace(/\.?[^.]*$/, "");
    const name = fullNameOf(end).slice(instance.length).replace(/^\./, "");
    go({ instance }, null, () => lookUp(name));
  }

  /**
   * @param {string} name
   * @param {string | null} stored Its name in the controller.
   * @param {Ladder.Declaration | null} declaration
   * @param {boolean} isOfProgram
   */
  function heading(name, stored, declaration, isOfProgram) {
    const instance = workspace.instanceNamed(stored ?? name);
    const isPin =
      !workspace.editing && isOfProgram && FORCIBLE.includes(declaration?.section ?? "");
    const canForce = isPin && summaryOf(controller).online && !whyBarred("engineer", controller);
    const why = !instance && stored && whyLink(workspace, stored);
    const { section, name: declared, type, doc } = declaration ?? {};
    const kind = `${t(`ladder.section.${section}`)} · ${declared === name ? "" : `${declared}: `}${type}`;
    return h(
      "div",
      { class: "named" },
      h("h2", { class: "mono" }, stored ?? name),
      declaration && h("p", { class: "muted" }, kind),
      doc ? h("p", doc) : null,
      h(
        "div",
        { class: "toolbar" },
        why && h("a", { class: "button", href: why }, t("explain.ask")),
        instance && button(t("ladder.open_block"), () => go({ instance }, null)),
        canForce && button(t("ladder.force"), () => askToForce(controller, stored ?? name)),
      ),
    );
  }

  function restore() {
    const left =
      arrival.has("top") && shownAt.get(placeKey(arrival.get("instance"), arrival.get("at")));
    if (!left || shown) return;
    input.value = "words" in left ? left.words : "";
    workspace.tell("panel", "find");
    show(left);
  }

  function showAgain() {
    if (shown && "name" in shown) show({ ...shown });
  }

  input.oninput = () => {
    clearTimeout(pause);
    pause = setTimeout(() => show({ words: input.value }), SEARCH_AFTER_MS);
  };
  input.onkeydown = async (event) => {
    if (event.key !== "Enter" || isComposing(event)) return;
    event.preventDefault();
    clearTimeout(pause);
    await show({ words: input.value });
    /** @type {HTMLElement | null} */
    const first = results.querySelector(".entries button");
    first?.click();
  };
  workspace.on("name", ({ name, instance, reveal }) => {
    if (reveal) workspace.tell("panel", "find");
    if (element.checkVisibility()) lookUp(name, instance);
  });
  // What is offered depends on the user, and on whether the controller answers.
  let wasOnline = true;
  onSession(showAgain, signal);
  workspace.page.onSummary(({ online }) => {
    if (online !== wasOnline) showAgain();
    wasOnline = online;
  });
  return {
    element,
    restore,
    focus: () => {
      input.focus();
      input.select();
    },
  };
}
