// Trying the draft offline: its inputs are set here, and the running logic is scanned beside it.

import { fill, h, redrawing, setText } from "../shell/dom.js";
import { formatValue } from "../shell/format.js";
import { t } from "../shell/i18n.js";
import { button, icon, table, toast } from "../shell/widgets.js";
import { fold } from "./parts.js";

const TICK_MS = 100;
const MAX_TICK_MS = 1000;
const SKIP_MS = 10_000;
const MAX_LISTED = 120;

export class TrialPanel {
  element = h("div", { class: "panel" });
  /** @type {Ladder.Trial | null} */
  #trial = null;
  /**
   * The running logic that the trial compares with.
   * @type {string | null}
   */
  #runningHash = null;
  #startButton = h("button");
  #isPaused = false;
  #nowMs = 0;
  /**
   * What shows each listed variable's value.
   * @type {Map<string, (value: Value) => void>}
   */
  #places = new Map();
  /** @type {Promise<unknown>} */
  #steps = Promise.resolve();
  #clock = h("span", { class: "mono push" });
  #findings = h("div", { class: "findings" });
  #drawFindings = redrawing(this.#findings, findings);
  #signals = h("div");
  #filter = h("input", {
    type: "search",
    placeholder: t("ladder.filter"),
    "aria-label": t("ladder.filter"),
  });
  #workspace;
  #power;

  /** @param {Ladder.Workspace} workspace @param {Ladder.Power} power */
  constructor(workspace, power) {
    this.#workspace = workspace;
    this.#power = power;
    this.#filter.oninput = () => this.#listSignals();
    this.#stop();
    workspace.on("listing", () => {
      if (this.#trial && !workspace.editing) this.#stop();
      this.#catchUp();
    });
    workspace.onStatus(() => this.#showStatus());
  }

  /** Judged in its turn, since the trial may then have taken a draft that has since been undone. */
  #catchUp() {
    this.#inTurn((trial) => {
      const { hash } = this.#workspace.listing;
      return hash && hash !== trial.hash && this.#follow(trial.trial);
    });
  }

  /** A trial goes on with the last draft that it could take, and must not pass for the present. */
  #showStatus() {
    const { isChecked, listing, running } = this.#workspace;
    const hasErrors = isChecked && !listing?.hash;
    this.#startButton.disabled = hasErrors;
    this.#startButton.title = hasErrors ? t("ladder.mend_first") : "";
    const isBehind = !isChecked || listing?.hash !== this.#trial?.hash;
    const lags = [
      hasErrors && "ladder.trial_older",
      isBehind && "ladder.trial_behind",
      running?.hash !== this.#runningHash && "ladder.trial_other_running",
    ];
    this.#workspace.tell("trial-lag", (this.#trial && lags.find(Boolean)) || null);
  }

  async #start() {
    this.#runningHash = this.#workspace.running.hash;
    await this.#follow("");
    if (!this.#trial) return;
    const mine = this.#trial.trial;
    const pause = button(
      t("ladder.pause"),
      () => {
        this.#isPaused = !this.#isPaused;
        pause.setAttribute("aria-pressed", String(this.#isPaused));
      },
      { "aria-pressed": "false" },
    );
    /** @param {string} label @param {number} durationMs */
    const skip = (label, durationMs) =>
      button(label, () => this.#inTurn(() => this.#skip(durationMs)));
    const stop = button(t("ladder.stop_trial"), () => {
      this.#stop();
      this.#startButton.focus();
    });
    const bar = h(
      "div",
      { class: "panel-bar" },
      stop,
      pause,
      skip(t("ladder.one_scan"), this.#trial.scanMs),
      skip(t("ladder.skip"), SKIP_MS),
      this.#clock,
    );
    fill(
      this.element,
      bar,
      h("div", { class: "panel-scroll" }, this.#findings, this.#filter, this.#signals),
    );
    stop.focus();
    this.#workspace.tell("trial", true);
    this.#catchUp();
    this.#keepScanning(mine);
  }

  /**
   * Keeps to the wall clock, and carries over what is short of a whole scan.
   * @param {string} mine
   */
  async #keepScanning(mine) {
    let scannedToMs = performance.now();
    while (this.#trial?.trial === mine && !this.#workspace.page.signal.aborted) {
      const { scanMs } = this.#trial;
      const dueMs = Math.floor((performance.now() - scannedToMs) / scanMs) * scanMs;
      scannedToMs += dueMs;
      await this.#inTurn(() =>
        this.#step({}, this.#isPaused ? 0 : Math.min(dueMs, Math.max(MAX_TICK_MS, scanMs))),
      );
      await new Promise((resolve) => setTimeout(resolve, TICK_MS));
    }
  }

  /**
   * The server scans for only so long at a time, so a large program takes several steps.
   * @param {number} durationMs
   */
  async #skip(durationMs) {
    const untilMs = this.#nowMs + durationMs;
    while (this.#trial && untilMs - this.#nowMs >= this.#trial.scanMs)
      await this.#step({}, untilMs - this.#nowMs);
  }

  #stop() {
    this.#trial = null;
    this.#isPaused = false;
    this.#power.showTrial(null);
    this.#workspace.tell("trial", false);
    this.#startButton = button(t("ladder.start_trial"), () => this.#start(), { kind: "primary" });
    fill(
      this.element,
      h("div", { class: "panel-intro" }, h("p", t("ladder.trial_help")), this.#startButton),
    );
    this.#showStatus();
  }

  /** @param {(trial: Ladder.Trial) => unknown} job */
  #inTurn(job) {
    /** @param {Failure} error */
    const failed = (error) => {
      toast(error.message, "alarm");
      if (error.code !== "refused") this.#stop();
    };
    this.#steps = this.#steps.then(() => this.#trial && job(this.#trial)).catch(failed);
    return this.#steps;
  }

  /** @param {string} trial */
  async #follow(trial) {
    const answer = await this.#workspace.ask("trial", { ...this.#workspace.subject, trial });
    if (trial && !this.#trial) return;
    this.#trial = answer;
    this.#showStatus();
    this.#listSignals();
  }

  /** @param {Record<string, string>} writes @param {number} durationMs */
  async #step(writes, durationMs) {
    if (!this.#trial) return;
    const { trial, hash } = this.#trial;
    const names = [...this.#places.keys(), ...this.#power.names];
    const state = await this.#workspace.askQuietly("step", {
      trial,
      writes,
      names,
      duration_ms: durationMs,
    });
    if (this.#trial?.trial !== trial) return;
    this.#nowMs = state.nowMs;
    this.#power.showTrial({ ...state, hash });
    setText(this.#clock, t("unit.s", { n: (state.nowMs / 1000).toFixed(2) }));
    this.#drawFindings({
      differences: state.differences,
      broken: [...state.broken.map((name) => t("ladder.broken", { name })), ...state.faults],
    });
    for (const [name, show] of this.#places) show(state.values[name]);
  }

  #listSignals() {
    const trial = this.#trial;
    if (!trial) return;
    this.#places = new Map();
    this.#filter.hidden = trial.inputs.length + trial.outputs.length < 16;
    /** @param {"inputs" | "outputs"} key @param {(variable: Ladder.Variable) => Child} draw */
    const section = (key, draw) => {
      const found = trial[key].filter(({ name }) =>
        fold(name).includes(fold(this.#filter.value.trim())),
      );
      return [
        h("h3", t(`ladder.section.${key}`)),
        h(
          "ul",
          { class: "signals" },
          found.slice(0, MAX_LISTED).map((signal) => h("li", { title: signal.doc }, draw(signal))),
        ),
        found.length > MAX_LISTED &&
          h("p", { class: "muted" }, t("ladder.more", { n: found.length - MAX_LISTED })),
      ];
    };
    fill(
      this.#signals,
      section("inputs", (signal) => this.#input(signal)),
      section("outputs", (signal) => this.#output(signal)),
    );
  }

  /** @param {Ladder.Variable} variable */
  #input({ name, type, command }) {
    /** @param {string} text */
    const write = (text) => this.#inTurn(() => this.#step({ [name]: text }, 0));
    const label = h("span", { class: "mono" }, name);
    if (command)
      return [
        label,
        button(t("ladder.pulse"), () => write("TRUE"), {
          "aria-label": `${t("ladder.pulse")} ${name}`,
        }),
      ];
    if (type === "BOOL") {
      let writing = 0;
      const onchange = () => {
        writing += 1;
        write(String(box.checked)).then(() => (writing -= 1));
      };
      const box = h("input", { type: "checkbox", role: "switch", onchange });
      this.#places.set(name, (value) => {
        if (!writing) box.checked = value === true;
      });
      return h("label", label, box);
    }
    /** @type {HTMLInputElement} */
    const input = h("input", { class: "mono", onchange: () => write(input.value) });
    this.#places.set(name, (value) => {
      if (input !== document.activeElement)
        input.value = type === "TIME" ? `${value} ms` : String(value ?? "");
    });
    return h("label", label, input);
  }

  /** @param {Ladder.Variable} variable */
  #output({ name, type, unit }) {
    const shown = h("span", { class: "mono state" });
    this.#places.set(name, (value) => {
      setText(shown, formatValue(value, type, unit));
      shown.classList.toggle("on", value === true);
    });
    return [h("span", { class: "mono" }, name), shown];
  }
}

/**
 * Where the draft's outputs have parted from the running logic's, and what went wrong in it.
 * @param {Ladder.Findings} findings
 */
export function findings({ differences, broken }) {
  /** @param {Ladder.Findings["differences"][number]} difference */
  const row = ({ name, sinceMs, running, draft }) =>
    h(
      "tr",
      h("th", { scope: "row", class: "mono wrap" }, name),
      [t("unit.s", { n: sinceMs / 1000 }), running, draft].map((text) =>
        h("td", { class: "mono" }, text),
      ),
    );
  const headings = ["output", "first_differed", "running", "draft"].map((key) =>
    t(`ladder.${key}`),
  );
  return [
    broken.map((text) => h("p", { class: "notice alarm" }, icon("alarm"), text)),
    h(
      "p",
      { class: `notice ${differences.length ? "caution" : ""}` },
      icon(differences.length ? "caution" : "normal"),
      t(differences.length ? "ladder.differs" : "ladder.no_difference"),
    ),
    differences.length > 0 && table(headings, h("tbody", differences.map(row))),
  ];
}
