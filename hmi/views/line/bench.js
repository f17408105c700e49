// The demo's test bench: send a train, and make or mend any fault.

import { post } from "../../shell/api.js";
import { h, redrawing } from "../../shell/dom.js";
import { failureOf } from "../../shell/http.js";
import { t } from "../../shell/i18n.js";
import { onSession, session, whyBarred } from "../../shell/session.js";
import { site } from "../../shell/store.js";
import { button, card, icon, segmented, toast } from "../../shell/widgets.js";
import { DIRECTIONS, detectorName } from "../crossing/state.js";

/** @typedef {Omit<Line.BenchNews, "trains"> & { crossing: string, barred?: string }} Shown */

const DETECTORS = DIRECTIONS.flatMap((direction) => [`${direction}.start`, `${direction}.end`]);
const DETECTOR_FAULTS = ["failed", "stuck_clear", "stuck_occupied", "flicker"];
const CROSSING_FAULTS = {
  roadside: ["gate_stuck", "lamp_failed", "obstacle"],
  controller: ["io_lost", "power_lost", "frozen"],
  link: ["link_lost", "link_delayed", "link_repeated", "link_corrupted"],
};

/** @param {Line.Fault} fault @param {boolean} present */
const setFault = (fault, present) => post("/api/bench/fault", { ...fault, present });
/** @param {string} detector */
function nameOf(detector) {
  const [direction, kind] = detector.split(".");
  return detectorName(direction, kind);
}

/** The bench obeys whoever is an operator of any controller. */
function whyBenchBarred() {
  const reasons = Object.keys(session.roles).map((id) => whyBarred("operator", id));
  return reasons.every(Boolean) ? (reasons[0] ?? "") : "";
}

/** @param {SitePage} page */
export function testBench(page) {
  const names = site.line?.crossings.map((crossing) => crossing.name) ?? [];
  /** @type {Shown} */
  const state = { crossing: names[Math.floor(names.length / 2)], faults: [], violations: [] };
  const body = h("div", { class: "bench" });
  const redraw = redrawing(body, drawBench);
  /** @param {string} crossing */
  const choose = (crossing) => redraw(Object.assign(state, { crossing }));
  /** @type {(trains: Line.Train[]) => void} */
  let showTrains = () => {};
  page.subscribe("bench", {}, ({ trains, ...rest }) => {
    showTrains(trains);
    redraw(Object.assign(state, rest));
  });
  const trainButtons = DIRECTIONS.map(trainButton);
  const hint = h("span", t("bench.hint"));
  const followSession = () => {
    const barred = whyBenchBarred();
    for (const each of [...trainButtons, hint]) each.hidden = barred !== "";
    redraw(Object.assign(state, { barred }));
  };
  onSession(followSession, page.signal);
  followSession();
  const chooser = segmented(
    t("bench.crossing"),
    names.map((name) => [name, name]),
    state.crossing,
    choose,
  );
  return {
    element: card(
      [t("bench.title"), h("span", { class: "muted" }, t("bench.crossing")), chooser],
      body,
    ),
    trainButtons,
    hint,
    isBarred: () => whyBenchBarred() !== "",
    /** @param {(trains: Line.Train[]) => void} listener */
    onTrains: (listener) => (showTrains = listener),
    /**
     * Mend a detector that has faults, and fail one that has none.
     * @param {string} crossing
     * @param {string} detector
     */
    async toggleDetector(crossing, detector) {
      const present = state.faults.filter(
        (each) => each.crossing === crossing && each.detector === detector,
      );
      try {
        for (const fault of present) await setFault(fault, false);
        if (!present.length) await setFault({ crossing, detector, kind: "failed" }, true);
        toast(
          t(present.length ? "bench.mended" : "bench.failed_now", {
            crossing,
            detector: nameOf(detector),
          }),
        );
      } catch (caught) {
        toast(failureOf(caught).message, "alarm");
      }
    },
  };
}

/** @param {string} direction */
const trainButton = (direction) =>
  button(
    [icon(direction === "outbound" ? "right" : "left"), t(`bench.send.${direction}`)],
    async () => toast(t("bench.sent", await post("/api/bench/train", { direction }))),
  );

/** @param {Shown} shown */
function drawBench({ crossing, faults, violations, barred }) {
  const disabled = barred !== "";
  /** @param {string} label @param {string[]} kinds @param {string | null} [detector] */
  const row = (label, kinds, detector = null) => {
    /** @param {string} kind */
    const toggle = (kind) => {
      const isOn = faults.some(
        (each) => each.crossing === crossing && each.kind === kind && each.detector === detector,
      );
      const key = `${detector}.${kind}`;
      const attributes = { "aria-pressed": String(isOn), "data-key": key, disabled };
      return button(
        [isOn && icon("caution"), t(`bench.${kind}`)],
        () => setFault({ crossing, kind, detector }, !isOn),
        attributes,
      );
    };
    return h(
      "div",
      { class: "fault-row", role: "group", "aria-label": label },
      h("span", label),
      kinds.map(toggle),
    );
  };
  return [
    disabled && h("p", { class: "notice" }, icon("info"), barred),
    h(
      "div",
      DETECTORS.map((detector) => row(nameOf(detector), DETECTOR_FAULTS, detector)),
    ),
    h(
      "div",
      Object.entries(CROSSING_FAULTS).map(([group, kinds]) => row(t(`bench.${group}`), kinds)),
    ),
    faults.length > 0 &&
      h(
        "div",
        { class: "injected" },
        h("span", { class: "muted" }, t("bench.present")),
        faults.map((fault) => mendButton(fault, disabled)),
      ),
    violations.map(({ crossing: name, detail }) =>
      h("p", { class: "notice alarm" }, icon("alarm"), t("bench.violation", { name, detail })),
    ),
  ];
}

/** @param {Line.Fault} fault @param {boolean} disabled */
function mendButton(fault, disabled) {
  const text = [fault.crossing, fault.detector && nameOf(fault.detector), t(`bench.${fault.kind}`)]
    .filter(Boolean)
    .join(" · ");
  const attributes = { "aria-label": t("bench.mend", { fault: text }), "data-key": text };
  return button([text, icon("close")], () => setFault(fault, false), { ...attributes, disabled });
}
