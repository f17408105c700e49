// An explanation as a list: each step over its first cause, with its other causes folded away.

import { fill, h } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { href } from "../shell/router.js";
import { badge } from "../shell/widgets.js";
import { contactOf, exactTime, howOf, sinceOf, stateOf, subjectOf, wireOf } from "./words.js";

const NAMED_IN_A_FOLD = 3;
const SHORT_CHAIN = 7;
const RELAYS = ["pin", "coil", "inverted_coil", "assignment"];
const SENSES = ["edge", "trigger", "timer"];
/** @type {Record<string, string>} */
const TONES = {
  forced: "forced",
  guarded: "caution",
  safe: "caution",
  stopped: "alarm",
  bad_input: "caution",
  not_recorded: "unknown",
};

/**
 * The steps from one down to where its first causes end.
 * @param {Why.Step[]} steps
 * @param {Why.Step} [first]
 */
export function mainChain(steps, first = steps[0]) {
  const chain = [];
  for (let step = first; step; step = steps[step.causes[0]]) chain.push(step);
  return chain;
}

/** @param {Why.Step} step */
export function stateBadge(step) {
  return badge(stateOf(step), TONES[step.how] ?? (step.value === "TRUE" ? "active" : "normal"));
}

export class Chain {
  #controller;
  /** The keys of the folds that the user has opened, which outlast each live answer. */
  #opened = new Set();
  /** @type {Why.Step[]} */
  #steps = [];
  #logicHash = "";

  /** @param {string} controller */
  constructor(controller) {
    this.#controller = controller;
  }

  /**
   * `at` is the moment that was asked about, or null for the present.
   * @param {Why.Step[]} steps
   * @param {number | null} at
   * @param {string} logicHash
   */
  draw(steps, at, logicHash) {
    [this.#steps, this.#logicHash] = [steps, logicHash];
    return this.#list(steps[0], at, "");
  }

  /**
   * @param {Why.Step} first
   * @param {number | null} at
   * @param {string} within
   * @returns {HTMLElement}
   */
  #list(first, at, within) {
    /** @type {HTMLElement[]} */
    const items = [];
    for (const run of inRuns(mainChain(this.#steps, first))) {
      const [step] = run;
      const key = `${within}/${items.length} ${subjectOf(step)}`;
      items.push(run.length > 1 ? this.#relays(run, at, key) : this.#item(step, at, key));
      if (step.then_ms === null) continue;
      at = step.then_ms;
      items.push(h("li", { class: "why-jump" }, t("explain.back_then", { time: exactTime(at) })));
    }
    return h("ol", { class: "why-chain", "aria-label": within ? null : t("explain.chain") }, items);
  }

  /** @param {Why.Step} step @param {number | null} at @param {string} key */
  #item(step, at, key) {
    return h("li", { class: "why-step" }, this.#step(step, at, key));
  }

  /** @param {Why.Step[]} run @param {number | null} at @param {string} key */
  #relays(run, at, key) {
    const title = t("explain.through", { names: [...new Set(run.map(subjectOf))].join(" ← ") });
    const items = () => run.map((step, index) => this.#item(step, at, `${key} ${index}`));
    const fold = this.#fold(title, key, () => h("ol", { class: "why-chain" }, items()));
    return h("li", { class: "why-relays" }, fold);
  }

  /** @param {Why.Step} step @param {number | null} at @param {string} key */
  #step(step, at, key) {
    const { name, since, contact, doc } = step;
    // A function's variable or a constant is not kept, so it cannot be asked about by itself.
    const isAskable = name && step.is_stored !== false;
    /**
     * @param {string} text
     * @param {number | null} moment
     * @param {string} part
     * @param {Attributes} [attributes]
     */
    const ask = (text, moment, part, attributes) => {
      const link = href("why", this.#controller, moment === null ? { name } : { name, at: moment });
      return h("a", { href: link, "data-key": `${key} ${part}`, ...attributes }, text);
    };
    // An unfinished search goes on from where it stopped.
    const further = since && !since.is_exact ? since.wall_ms : at;
    const wire = wireOf(step);
    return [
      h(
        "p",
        { class: "why-subject" },
        isAskable
          ? ask(name, at, "name", { class: "mono" })
          : h("span", { class: "mono" }, subjectOf(step)),
        stateBadge(step),
        since && isAskable && ask(sinceOf(since), since.wall_ms, "since", { class: "why-since" }),
      ),
      doc && h("p", { class: "muted" }, doc),
      h(
        "p",
        contact && h("span", { class: "why-contact" }, contactOf(contact)),
        howOf(step),
        step.is_late && [" ", t("explain.late")],
        step.is_cut && isAskable && [" ", ask(t("explain.follow"), further, "follow")],
      ),
      wire && h("p", { class: "why-wire" }, wire, step.telegram && at === null && ageOf(step)),
      step.place && this.#rung(step.place, key),
      this.#others("explain.also_needed", step.causes.slice(1), at, key),
      step.more_causes
        ? h("p", { class: "muted" }, t("explain.more_passes", { n: step.more_causes }))
        : null,
      this.#others("explain.spares", step.spares, at, key),
    ];
  }

  /**
   * An older logic's addresses mean nothing in the running one, but its rungs' names may.
   * @param {Why.Place} place
   * @param {string} key
   */
  #rung({ instance, rung, address, logic_hash }, key) {
    const isRunning = logic_hash === this.#logicHash;
    const query = { ...(instance && { instance }), ...(isRunning ? { at: address } : { rung }) };
    const [list, number] = address.split("/");
    const title =
      list === "lines"
        ? t("explain.line", { n: number, title: rung })
        : t("explain.rung", { n: Number(number) + 1, title: rung });
    const link = { href: href("ladder", this.#controller, query), "data-key": `${key} rung` };
    return h(
      "p",
      { class: "why-rung" },
      h("a", link, instance && `${instance} · `, title),
      !isRunning && h("span", { class: "muted" }, t("explain.older_logic")),
    );
  }

  /**
   * @param {string} label
   * @param {number[]} numbers
   * @param {number | null} at
   * @param {string} within
   */
  #others(label, numbers, at, within) {
    if (!numbers.length) return null;
    const [key, others] = [`${within} ${label}`, numbers.map((number) => this.#steps[number])];
    const lists = () => others.map((step, index) => this.#list(step, at, `${key} ${index}`));
    return this.#fold(t(label, { names: namesOf(others) }), key, lists);
  }

  /**
   * Its content is drawn when it is opened, since steps share their causes many times over.
   * @param {string} title
   * @param {string} key
   * @param {() => Child} draw
   */
  #fold(title, key, draw) {
    const content = h("div");
    const build = () => fill(content, draw());
    const summary = h("summary", { "data-key": key }, title);
    const fold = h("details", { open: this.#opened.has(key) }, summary, content);
    fold.ontoggle = () => {
      this.#opened[fold.open ? "add" : "delete"](key);
      if (fold.open && !content.firstChild) build();
    };
    if (fold.open) build();
    return fold;
  }
}

/**
 * A long chain folds the steps that only pass a value on; if it is still long, all but a few.
 * @param {Why.Step[]} chain
 */
function inRuns(chain) {
  /** @type {Why.Step[][]} */
  let runs = [];
  for (const isFolded of [() => false, passesOn, leadsOn]) {
    runs = runsOf(chain, isFolded);
    if (runs.filter((run) => run.length === 1).length <= SHORT_CHAIN) break;
  }
  return runs;
}

/**
 * Neighbouring steps that are folded make one run. A jump in time is never inside one.
 * @param {Why.Step[]} chain
 * @param {(above: Why.Step, step: Why.Step, below: Why.Step) => unknown} isFolded
 */
function runsOf(chain, isFolded) {
  const folded = chain.map((step, index) => {
    const [above, below] = [chain[index - 1], chain[index + 1]];
    return above && below && above.then_ms === null && isFolded(above, step, below);
  });
  /** @type {Why.Step[][]} */
  const runs = [];
  for (const [index, step] of chain.entries()) {
    if (folded[index] && folded[index - 1]) runs.at(-1)?.push(step);
    else runs.push([step]);
  }
  return runs;
}

/**
 * Whether a step has one cause, or takes its value from the next without a contact between.
 * @param {Why.Step} _
 * @param {Why.Step} step
 * @param {Why.Step} below
 */
function passesOn(_, step, below) {
  const isCopy = step.how === "assignment" && below.name && !below.contact;
  return RELAYS.includes(step.how) && (step.causes.length === 1 || isCopy);
}

/**
 * All but what is compared, remembered, forced, timed or kept from acting.
 * @param {Why.Step} above
 * @param {Why.Step} step
 */
const leadsOn = (above, step) =>
  !["test", "condition"].includes(above.how) &&
  !step.is_timing &&
  [...RELAYS, ...SENSES].includes(step.how);

/**
 * A place for the view to keep a telegram's age in.
 * @param {Why.Step} step
 */
const ageOf = ({ telegram }) => h("span", { "data-age-of": telegram?.peer });

/** @param {Why.Step[]} steps */
function namesOf(steps) {
  const said = steps.map((step) => `${subjectOf(step)} (${stateOf(step)})`);
  const names = said.slice(0, NAMED_IN_A_FOLD).join(", ");
  const n = said.length - NAMED_IN_A_FOLD;
  return n > 0 ? t("explain.and_more", { names, n }) : names;
}
