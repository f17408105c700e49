// The card around the track diagram: its key, and on a long line the means to move along it.

import { fill, h, s } from "../../shell/dom.js";
import { t } from "../../shell/i18n.js";
import { site } from "../../shell/store.js";
import { card } from "../../shell/widgets.js";
import { whenWidthChanges } from "../charts/series.js";
import { detectorSymbol, inline, lampsSymbol } from "../crossing/symbols.js";
import { trackDiagram } from "./diagram.js";
import { schematic } from "./layout.js";
import { overview } from "./overview.js";
import { statesAt } from "./states.js";

/** A line of more crossings than this is long. */
export const FEW = 6;

/** @param {Line.Bench | null} bench @param {AbortSignal} signal */
export function diagramCard(bench, signal) {
  const frame = h("div", {
    class: "diagram-frame live",
    tabindex: 0,
    role: "region",
    "aria-label": t("line.diagram"),
    onscroll: followScroll,
  });
  const overviewSlot = h("div", { class: "overview-slot" });
  const element = card(
    [site.line?.name || t("line.diagram"), ...(bench?.trainButtons ?? [])],
    overviewSlot,
    frame,
    key(bench),
  );
  /** @type {Line.State[]} */
  let states = [];
  /** @type {Line.Train[]} */
  let trains = [];
  /** @type {ReturnType<typeof trackDiagram> | null} */
  let diagram = null;
  /** @type {ReturnType<typeof overview> | null} */
  let strip = null;
  let drawnFor = "";
  /** @type {(number | null)[]} */
  let [chosen, movedTo] = [null, null];

  function draw() {
    const line = site.line ?? schematic(states.filter((state) => state.crossing));
    const isSingle = line.tracks
      ? line.tracks === "single"
      : states.some((state) => state.program === "single_track");
    element.hidden = !line.crossings.length;
    if (element.hidden) return;
    const wanted = JSON.stringify([site.line ? "" : line, isSingle, bench?.isBarred()]);
    if (!diagram || wanted !== drawnFor) {
      drawnFor = wanted;
      const onDetector = bench?.isBarred() === false ? bench.toggleDetector : null;
      diagram = trackDiagram(line, frame.clientWidth, isSingle, onDetector);
      strip = line.crossings.length > FEW ? overview(line.crossings, moveTo) : null;
      fill(overviewSlot, strip?.element);
      fill(frame, diagram.element);
      diagram.showTrains(trains);
      if (chosen !== null && chosen < diagram.places.length) moveTo(chosen);
    }
    const along = statesAt(diagram.places, states);
    diagram.showStates(along);
    strip?.show(along);
  }

  /** @param {number} index */
  function moveTo(index) {
    if (!diagram) return;
    frame.scrollLeft = diagram.places[index].x - frame.clientWidth / 2;
    [chosen, movedTo] = [index, frame.scrollLeft];
    strip?.point(index);
  }

  /** The crossings at either end never reach the middle, so a chosen one stays chosen. */
  function followScroll() {
    if (!diagram || frame.scrollLeft === movedTo) return;
    movedTo = null;
    const middle = frame.scrollLeft + frame.clientWidth / 2;
    const distances = diagram.places.map((place) => Math.abs(place.x - middle));
    chosen = distances.indexOf(Math.min(...distances));
    strip?.point(chosen);
  }

  const drawIfResized = () => {
    if (!diagram || diagram.available === frame.clientWidth) return;
    drawnFor = "";
    draw();
  };
  whenWidthChanges(frame, drawIfResized, signal);
  bench?.onTrains((running) => {
    trains = running;
    diagram?.showTrains(trains);
  });
  return {
    element,
    /** @param {Line.State[]} latest */
    show: (latest) => {
      states = latest;
      draw();
    },
    /**
     * Bring a controller's crossing to the middle, if it has one.
     * @param {Line.State | undefined} state
     */
    reveal(state) {
      const index = diagram && state ? statesAt(diagram.places, [state]).indexOf(state) : -1;
      if (index >= 0) moveTo(index);
    },
  };
}

/** @param {Line.Bench | null} bench */
function key(bench) {
  /** @type {[symbol: Child, label: string][]} */
  const entries = [
    [inline(detectorSymbol("start", "clear")), "detector.start.title"],
    [inline(detectorSymbol("end", "clear")), "detector.end.title"],
    [inline(detectorSymbol("start", "occupied")), "state.occupied"],
    [inline(detectorSymbol("start", "fault"), 30), "state.fault"],
    [inline(lampsSymbol(true), 42), "road.warning"],
    [inline(s("g", { class: "link" }, s("path", { d: "M-12 0H12" })), 32), "line.link"],
  ];
  return h(
    "p",
    { class: "key" },
    entries.map(([symbol, label]) => h("span", symbol, t(label))),
    h("span", { class: "hint" }, t("line.why.hint")),
    bench?.hint,
    !site.line && h("span", t("line.schematic")),
  );
}
