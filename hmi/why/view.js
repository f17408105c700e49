// Why a variable has its value: live, or at a moment of the recording.

import { pathOf } from "../shell/api.js";
import { fill, h, redrawing, setText } from "../shell/dom.js";
import { formatDuration } from "../shell/format.js";
import { request } from "../shell/http.js";
import { t } from "../shell/i18n.js";
import { href } from "../shell/router.js";
import { onSite, summaryOf } from "../shell/store.js";
import { card, icon } from "../shell/widgets.js";
import { follow } from "./asking.js";
import { Chain, mainChain, stateBadge } from "./chain.js";
import { questionForm } from "./question.js";
import { exactTime, howOf, sinceOf, subjectOf, wireOf } from "./words.js";

const LATEST_MS = Date.UTC(2999, 11, 31);
const MOST_OUTPUTS_OFFERED = 60;

/** @param {Page} page */
export function mount(page) {
  const result = h("div", { class: "why-result" });
  let question = questionIn(page.query);
  if (summaryOf(page.controller).isCrossing) question.name ||= "Warning";
  let asking = new AbortController();
  /** @type {Answer | null} */
  let shown = null;

  function ask() {
    asking.abort();
    asking = new AbortController();
    shown = new Answer(page, question, AbortSignal.any([asking.signal, page.signal]));
    fill(result, shown.element);
  }

  /** @param {Why.Question} another */
  function askAnother(another) {
    question = another;
    page.pushQuery(question.at === null ? { name: question.name } : question);
    ask();
  }

  const form = questionForm(question, askAnother, () => shown?.scanMs ?? Date.now());
  fill(page.root, form.element, result);
  if (question.name) ask();
  else fill(result, h("p", { class: "empty" }, t("explain.hint")));
  withVariables(page, (variables) => {
    form.suggest(variables.map(({ name }) => name));
    const outputs = variables.filter(
      ({ section, type }) => section === "outputs" && type === "BOOL",
    );
    const names = outputs.slice(0, MOST_OUTPUTS_OFFERED).map(({ name }) => name);
    if (!shown) fill(result, result.firstChild, choices(page, names, question.at));
  });
}

/**
 * A moment that is no time at all is outside every recording.
 * @param {URLSearchParams} query
 */
function questionIn(query) {
  const ms = Math.round(Number(query.get("at")));
  const at = !query.get("at") ? null : ms >= 0 && ms <= LATEST_MS ? ms : 0;
  return { name: query.get("name")?.trim() ?? "", at };
}

/** @param {Page} page @param {(variables: Tag[]) => void} use */
function withVariables(page, use) {
  /** @type {string | null} */
  let known = null;
  page.onSummary(({ online, logicHash }) => {
    if (!online || logicHash === known) return;
    known = logicHash;
    request(pathOf(page.controller, "tags")).then(use, () => (known = null));
  });
}

/** @param {Page} page @param {string[]} names @param {number | null} at */
function choices(page, names, at) {
  /** @param {string} name */
  const link = (name) => href("why", page.controller, at === null ? { name } : { name, at });
  const items = names.map((name) =>
    h("li", h("a", { class: "button mono", href: link(name) }, name)),
  );
  return h("ul", { class: "why-choices" }, items);
}

/** The answer to one question, kept up to date while it is about the present. */
class Answer {
  element = h("div");
  /**
   * The time of the scan that is explained.
   * @type {number | null}
   */
  scanMs = null;
  #clock = h("span", { class: "muted" });
  /** @type {Record<string, Value>} */
  #ages = {};
  #page;
  #question;
  #chain;

  /** @param {Page} page @param {Why.Question} question @param {AbortSignal} signal */
  constructor(page, question, signal) {
    this.#page = page;
    this.#question = question;
    this.#chain = new Chain(page.controller);
    /** @type {Redraw<Why.Answer & { steps: Why.Step[], logicHash: string }>} */
    const draw = redrawing(this.element, (answer) => this.#drawn(answer));
    /** @type {(Why.Answer & { steps: Why.Step[] }) | null} */
    let shown = null;
    const drawShown = () =>
      shown && draw({ ...shown, logicHash: summaryOf(page.controller).logicHash });
    // The running logic can change under an answer about the past, which is not asked for again.
    onSite(drawShown, signal);
    /** @param {Why.Answer} answer */
    const onAnswer = ({ steps = [], ...rest }) => {
      this.scanMs = steps[0]?.wall_ms ?? null;
      this.element.removeAttribute("data-stale");
      // Without the scans' own times, an answer that says the same is not drawn again.
      shown = { ...rest, steps: steps.map(({ wall_ms, ...step }) => step) };
      drawShown();
      setText(
        this.#clock,
        this.scanMs !== null ? t("explain.scan_of", { time: exactTime(this.scanMs) }) : "",
      );
      this.#showAges(signal);
    };
    const onOutdated = () => this.element.toggleAttribute("data-stale", question.at === null);
    this.element.classList.toggle("live", question.at === null);
    fill(this.element, h("p", { class: "empty" }, t("shell.loading")));
    follow(page.controller, question, { signal, onAnswer, onOutdated });
  }

  /** @param {Why.Answer & { steps: Why.Step[], logicHash: string }} answer */
  #drawn(answer) {
    const { steps, logicHash, wired_since_ms = null } = answer;
    if (!steps.length) return this.#notKnown(answer);
    const { at } = this.#question;
    const [{ name, value, since }] = steps;
    const before =
      since?.is_exact && href("why", this.#page.controller, { name, at: since.wall_ms - 1 });
    return card(
      [
        t(at === null ? "explain.title" : "explain.title_past", { name, value }),
        this.#clock,
        before &&
          h("a", { class: "button", href: before, "data-key": "before" }, t("explain.just_before")),
      ],
      rootCause(mainChain(steps)),
      this.#chain.draw(steps, at, logicHash),
      wired_since_ms !== null &&
        h(
          "p",
          { class: "notice" },
          icon("info"),
          t("explain.older_wiring", { time: exactTime(wired_since_ms) }),
        ),
    );
  }

  /** @param {Why.Answer} answer */
  #notKnown({ unknown, error, choices: names = [] }) {
    const { name, at } = this.#question;
    const title = unknown === "not_single" ? name : `${name}: ${t("explain.not_known")}`;
    const reason = error ?? t(`explain.unknown.${unknown}`);
    return card(
      [title, at !== null && h("span", { class: "muted" }, exactTime(at))],
      h("p", { class: "notice", role: "status" }, icon("unknown"), reason),
      names.length > 0 && choices(this.#page, names, at),
    );
  }

  /**
   * The recording holds what telegrams said, but only the controller knows the latest's age.
   * @param {AbortSignal} signal
   */
  #showAges(signal) {
    for (const place of this.element.querySelectorAll("[data-age-of]")) {
      const tag = `_System.Links.${place.dataset.ageOf}.AgeMs`;
      if (!(tag in this.#ages)) {
        this.#ages[tag] = null;
        const stop = this.#page.watchTags(
          [tag],
          (changes) => (this.#ages[tag] = changes[tag]?.value),
        );
        signal.addEventListener("abort", stop);
      }
      const ms = Number(this.#ages[tag] ?? -1);
      setText(place, ms < 0 ? "" : ` · ${t("explain.telegram_age", { age: formatDuration(ms) })}`);
    }
  }
}

/**
 * The end of the chain, for whoever reads no further. A force or a running timer is one.
 * @param {Why.Step[]} chain
 */
function rootCause(chain) {
  if (chain.length < 3) return null;
  /** @param {Why.Step} step */
  const isEnd = ({ how, is_timing }) => how === "forced" || how === "guarded" || is_timing;
  const step = chain.find(isEnd) ?? chain[chain.length - 1];
  const latches = chain.slice(0, chain.indexOf(step)).filter(({ then_ms }) => then_ms !== null);
  const [keeper, thenMs] = [latches[0], latches.at(-1)?.then_ms ?? null];
  const time =
    thenMs !== null
      ? t("explain.back_then", { time: exactTime(thenMs) })
      : step.since && sinceOf(step.since);
  return h(
    "div",
    { class: "why-root" },
    h("h3", t("explain.comes_down_to")),
    h(
      "p",
      { class: "why-subject" },
      h("b", { class: "mono" }, subjectOf(step)),
      stateBadge(step),
      time && h("span", { class: "muted" }, time),
    ),
    step.doc && h("p", { class: "muted" }, step.doc),
    h("p", step.how !== "input" && [howOf(step), " "], wireOf(step)),
    keeper && h("p", t("explain.kept_by", keeper)),
  );
}
