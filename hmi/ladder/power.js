// Paints power flow and values on rungs and lines of text: the controller's, or a trial's while one runs.

import { h, setText } from "../shell/dom.js";
import { formatValue, shortened } from "../shell/format.js";
import { t } from "../shell/i18n.js";

const FLOW = "_System.PowerFlow";
const HASH = "_System.LogicHash";
const LONGEST_VALUE = 24;
const MAX_NAMES = 1990;
const [POWER_IN, POWER_OUT, CLOSED] = [1, 2, 4];

/** @param {Value} [text] */
const bytesOf = (text) =>
  Uint8Array.from(atob(String(text ?? "")), (character) => character.charCodeAt(0));

/**
 * The controller keeps no value for a constant or a function.
 * @param {Ladder.Listing} listing
 * @param {string} name
 */
const hasValue = ({ stored }, name) =>
  stored[name.split(/[.[]/)[0]] !== null && !name.endsWith("()");

export class Power {
  /**
   * The variables that the drawn rungs name, as the controller knows them.
   * @type {string[]}
   */
  names = [];
  /** Shown while the controller compiles the build that has power flow. */
  waiting = h("span", { hidden: true }, t("ladder.no_flow"));
  /** @type {Ladder.State} */
  #live = { flow: bytesOf(), hash: null, readings: {} };
  /** @type {Ladder.State | null} */
  #trial = null;
  #stopWatching = () => {};
  #workspace;
  #sheet;
  #code;

  /** @param {Ladder.Workspace} workspace @param {Ladder.Sheet} sheet @param {Ladder.Code} code */
  constructor(workspace, sheet, code) {
    this.#code = code;
    this.#workspace = workspace;
    this.#sheet = sheet;
    sheet.onDrawn = code.onDrawn = () => {
      this.#watchDrawnNames();
      this.#paint();
      workspace.tell("drawn");
    };
    workspace.on("listing", () => workspace.isText && code.onDrawn());
    workspace.page.watchTags([FLOW, HASH], (changes) => {
      if (HASH in changes) this.#live.hash = changes[HASH].value;
      if (FLOW in changes) this.#live.flow = bytesOf(changes[FLOW].value);
      this.#paint();
    });
  }

  /**
   * Show a trial's state in place of the controller's; null goes back.
   * @param {(Ladder.TrialState & { hash: string }) | null} state
   */
  showTrial(state) {
    const readings = Object.entries(state?.values ?? {}).map(([name, value]) => [
      name,
      { value, quality: "good" },
    ]);
    this.#trial = state && {
      flow: bytesOf(state.flow),
      hash: state.hash,
      readings: Object.fromEntries(readings),
    };
    this.#paint();
  }

  #namesInRungs() {
    const workspace = this.#workspace;
    const places = this.#sheet.drawnRows.flatMap((row) => [
      ...row.querySelectorAll(".value, :is(.contact, .coil) .name"),
    ]);
    const named = places
      // An array whose index is computed has no one value.
      .filter(({ nextSibling }) => !nextSibling?.nodeValue?.startsWith("["))
      .map(({ dataset }) => dataset.value ?? dataset.name ?? "")
      .filter((name) => hasValue(workspace.listing, name))
      .map((name) => workspace.fullName(name));
    return workspace.instance === null ? [] : [...new Set(named)].sort();
  }

  #watchDrawnNames() {
    const workspace = this.#workspace;
    const names = (workspace.isText ? this.#code.names : this.#namesInRungs()).slice(0, MAX_NAMES);
    if (names.join() === this.names.join()) return;
    this.names = names;
    const stopOld = this.#stopWatching;
    const { readings } = this.#live;
    this.#live.readings = Object.fromEntries(names.map((name) => [name, readings[name]]));
    this.#stopWatching = workspace.page.watchTags(names, (changes) => {
      Object.assign(this.#live.readings, changes);
      this.#paint();
    });
    stopOld();
  }

  #paint() {
    const { listing, running, instance, editing } = this.#workspace;
    if (!listing) return;
    const state = this.#trial ?? this.#live;
    if (listing.code) return this.#code.showScan(state, state === this.#trial);
    const { flow, hash, readings } = state;
    // Flow bytes mean something only for the very logic that made them.
    const source = this.#trial ? listing : running;
    const offset =
      hash === source.hash && flow.length
        ? source.instances.find(({ path }) => path === instance)?.offset
        : undefined;
    this.waiting.hidden =
      Boolean(this.#trial) ||
      (hash === running.hash && flow.length > 0) ||
      !listing.diagram?.rungs.length;
    /** @param {string} name */
    const readingOf = (name) =>
      instance === null ? undefined : readings[this.#workspace.fullName(name)];
    for (const row of this.#sheet.drawnRows) {
      const index = Number(row.dataset.row.split("/")[1]);
      const shift = editing && !this.#trial ? listing.likeness[index]?.shift : 0;
      const isKnown =
        offset !== undefined && typeof shift === "number" && row.querySelector("[data-number]");
      paintFlow(row, isKnown ? (number) => flow[offset + shift + Number(number)] : null);
      paintValues(row, readingOf, editing);
    }
  }
}

/**
 * With no `flowAt`, nothing is known: the row is drawn plain, and not as if it were unpowered.
 * @param {HTMLElement} row
 * @param {((number: string) => number) | null} flowAt
 */
function paintFlow(row, flowAt) {
  row.classList.toggle("flowing", Boolean(flowAt));
  for (const part of row.querySelectorAll("[data-in], [data-out], [data-rail], [data-number]")) {
    const { in: into, out, number } = part.dataset;
    const bit = into ? POWER_IN : out || part.classList.contains("block") ? POWER_OUT : CLOSED;
    const isOn = flowAt && ("rail" in part.dataset || flowAt(into ?? out ?? number ?? "") & bit);
    part.classList.toggle("on", Boolean(isOn));
  }
}

/**
 * A draft may name what the controller does not have, and that is no fault.
 * @param {HTMLElement} row
 * @param {(name: string) => Reading | undefined} readingOf
 * @param {boolean} editing
 */
function paintValues(row, readingOf, editing) {
  for (const place of row.querySelectorAll(".value, .name")) {
    const { value: valueName, name = "", type } = place.dataset;
    const reading = readingOf(valueName ?? name);
    const isBad = reading?.quality === "bad";
    place.classList.toggle("forced", reading?.quality === "forced");
    place.classList.toggle("bad", isBad && !editing);
    if (valueName)
      setText(
        place,
        reading && !(isBad && editing)
          ? shortened(formatValue(reading.value, type), LONGEST_VALUE)
          : "",
      );
  }
}
