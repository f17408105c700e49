// A crossing's summary in the railway's terms. The ladder decides everything; this only reads it.

import { t } from "../../shell/i18n.js";
import { realName } from "../../shell/names.js";
import { isLive } from "../../shell/store.js";
import { badge } from "../../shell/widgets.js";

/** @type {Direction[]} */
export const DIRECTIONS = ["outbound", "inbound"];
/** @type {Record<string, string>} */
const MODE_TONES = {
  Network: "normal",
  Local: "info",
  Fallback: "caution",
  Failure: "alarm",
};
/** @param {string} direction */
export const prefixOf = (direction) => (direction === "outbound" ? "Outbound" : "Inbound");

/** @type {Crossing.Flag[]} */
const EQUIPMENT_FAULTS = ["LampFault", "GateFault", "Obstacle", "LongWarning"];
const IN_FAILURE = ["Failure", "SectionUnknown", "SelfTest"];
const ROUTINE = ["Train", "DetectorCovered"];

/**
 * A value is null while it is not known, and undefined if the program has no such variable.
 * @param {Summary} summary
 */
export function crossingOf(summary) {
  const live = isLive(summary);
  /** @param {string} name @returns {Json} */
  const readAny = (name) => (live ? summary.values[name]?.value : null);
  /** @type {Crossing.Read} */
  const read = readAny;
  return {
    id: summary.id,
    name: summary.name,
    live,
    isCentral: "CentreLost" in summary.values,
    mode: read("Mode"),
    warning: read("Warning"),
    reason: read("WarningReason"),
    selfTested: read("SelfTested"),
    lampsDriven: not(read("LampsOff")),
    lampsLit: read("LampsLit"),
    gates: gatesOf(read),
    roadClear: read("RoadClear"),
    specialSignal: read("SpecialSignal"),
    faultLamp: not(read("FaultLampOff")),
    faults: EQUIPMENT_FAULTS.filter(read),
    directions: DIRECTIONS.map((direction) => directionOf(direction, readAny, summary.values)),
    ...connectionsOf(summary),
  };
}

/**
 * The I/O modules and the links of any controller.
 * @param {Summary} summary
 */
export function connectionsOf(summary) {
  /** @param {string} name */
  const read = (name) => (isLive(summary) ? (summary.values[name]?.value ?? null) : null);
  /** @param {RegExp} pattern */
  const named = (pattern) =>
    Object.keys(summary.values)
      .flatMap((name) => name.match(pattern)?.[1] ?? [])
      .sort();
  return {
    modules: named(/^_System\.Modules\.(.+)\.Healthy$/).map((name) => ({
      name,
      healthy: read(`_System.Modules.${name}.Healthy`),
      cause: String(read(`_System.Modules.${name}.Fault`) ?? ""),
    })),
    links: named(/^_System\.Links\.(.+)\.Usable$/).map((peer) => ({
      peer,
      usable: read(`_System.Links.${peer}.Usable`),
    })),
  };
}

/** @param {Value | undefined} mode */
export const modeBadge = (mode) => badge(modeName(mode), modeTone(mode));
/** @param {Value | undefined} mode */
export const modeName = (mode) => (mode ? t(`mode.${mode}`, {}, String(mode)) : t("state.unknown"));
/** @param {Value | undefined} mode */
export const modeTone = (mode) => MODE_TONES[String(mode)] ?? "unknown";

/** @param {Crossing.State} crossing */
export const modeMeaning = (crossing) => wordsFor(crossing, `mode.${crossing.mode}.means`, "");

/**
 * A crossing under central control has the same modes and reasons, but no neighbours.
 * @param {Crossing.State} state
 * @param {string} key
 * @param {string} fallback
 * @param {object} [params]
 */
const wordsFor = ({ isCentral }, key, fallback, params = {}) =>
  (isCentral && t(`${key}.central`, params, "")) || t(key, params, fallback);

/**
 * What the road sees, and why, in a heading and one sentence.
 * @param {Crossing.State} crossing
 */
export function explain(crossing) {
  const { warning, reason, directions, faults, modules } = crossing;
  if (typeof warning !== "boolean")
    return { tone: "unknown", title: t("road.unknown"), why: t("why.unknown") };
  if (modules.some((module) => module.healthy === false)) {
    return {
      tone: "alarm",
      title: t(warning ? "road.warning" : "road.unknown"),
      why: t("why.module"),
    };
  }
  if (!warning) {
    const key = directions.some((each) => each.held) ? "why.held" : `why.open.${crossing.mode}`;
    return { tone: "normal", title: t("road.open"), why: wordsFor(crossing, key, t("why.open")) };
  }
  const isLocked = reason === "Train" && directions.some((each) => each.locked);
  /** @param {Crossing.Section} each */
  const isDue = (each) =>
    isLocked ? each.locked : reason === "Train" ? (each.trains ?? 0) > 0 : each.arrow;
  const due = directions.filter(isDue).map((each) => each.direction);
  const trains = t(`why.trains.${due.length === 2 ? "both" : (due[0] ?? "some")}`);
  const tone = IN_FAILURE.includes(reason ?? "")
    ? "alarm"
    : ROUTINE.includes(reason ?? "")
      ? "active"
      : "caution";
  const title = t(faults.includes("LampFault") ? "road.unlit" : "road.warning");
  const why = wordsFor(crossing, `why.${isLocked ? "locked" : reason}`, String(reason), { trains });
  return { tone: faults.includes("LampFault") ? "alarm" : tone, title, why };
}

/**
 * Everything that needs a maintainer, as pairs of text and tone.
 * @param {Pick<Crossing.State, "faults" | "directions" | "modules" | "links">} equipment
 * @returns {[text: string, tone: string][]}
 */
export function troublesOf({ faults, directions, modules, links }) {
  /** @param {string} tone @param {string} name @param {object} [blanks] @returns {Pair<string>} */
  const trouble = (tone, name, blanks) => [t(`trouble.${name}`, blanks), tone];
  return [
    ...faults.map((fault) => trouble(fault === "LongWarning" ? "caution" : "alarm", fault)),
    ...modules
      .filter((each) => each.healthy === false)
      .map((each) => trouble("alarm", "module", each)),
    ...faultyDetectors(directions).map(({ name }) => trouble("caution", "detector", { name })),
    ...links
      .filter((each) => each.usable === false)
      .map((each) => trouble("caution", "link", { peer: realName(each.peer) })),
  ];
}

/** @param {Crossing.Section[]} directions */
export const faultyDetectors = (directions) =>
  directions.flatMap(({ direction, fitted, detectors }) =>
    fitted
      .filter((kind) => detectors[kind].fault)
      .map((kind) => ({ name: detectorName(direction, kind), ...detectors[kind] })),
  );

/** @param {string} direction @param {string} kind */
export const detectorName = (direction, kind) =>
  t("detector.name", { direction: t(`direction.${direction}`), kind: t(`detector.${kind}`) });

/**
 * An unknown count is not zero.
 * @param {Crossing.Maybe<number>} count
 */
export const countText = (count) => (count === undefined ? "–" : (count ?? "?"));

/**
 * @param {Direction} direction
 * @param {(name: string) => Json} readAny
 * @param {Readings} lastSeen
 * @returns {Crossing.Section}
 */
function directionOf(direction, readAny, lastSeen) {
  /** @type {Crossing.Read} */
  const read = (name) => readAny(prefixOf(direction) + name);
  // Where no later start point is fitted, its unwired inputs read as a fault.
  const hasLaterStart = lastSeen[`${prefixOf(direction)}Station.Fitted`]?.value;
  return {
    direction,
    fitted: hasLaterStart ? ["start", "later start", "end"] : ["start", "end"],
    mode: read("Mode"),
    trains: read("Trains"),
    approaching: read("ApproachingKnown") === false ? null : read("Approaching"),
    neighbours: read("Neighbours"),
    held: read("Held"),
    locked: read("Locked"),
    arrow: read("Arrow"),
    detectors: {
      start: detectorOf(not(read("StartClear")), read("StartHealthy"), read("StartFault")),
      "later start": detectorOf(not(read("LaterStartClear")), read("LaterStartHealthy")),
      end: detectorOf(read("EndOccupied"), read("EndHealthy"), read("EndFault")),
    },
  };
}

/**
 * @param {Crossing.Maybe<boolean>} covered
 * @param {Crossing.Maybe<boolean>} healthy
 * @param {Crossing.Maybe<string>} [latched]
 */
function detectorOf(covered, healthy, latched) {
  const fault = latched && latched !== "None" ? latched : healthy === false ? "Unhealthy" : null;
  const reading = typeof covered === "boolean" ? (covered ? "occupied" : "clear") : "unknown";
  return { state: fault ? "fault" : reading, fault, covered, healthy };
}

/** @param {Crossing.Read} read */
function gatesOf(read) {
  const [isUp, isDown, heldUp] = [read("GatesUp"), read("GatesDown"), read("GatesHeldUp")];
  if (typeof isUp !== "boolean" || typeof isDown !== "boolean" || (isUp && isDown))
    return "unknown";
  if (isUp || isDown) return isUp ? "up" : "down";
  if (read("GateFault")) return "between";
  return heldUp ? "rising" : "falling";
}

/** @param {Crossing.Maybe<boolean>} value */
const not = (value) => (typeof value === "boolean" ? !value : value);
