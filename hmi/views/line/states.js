// What the Line view shows of each controller, worked out again only for those that have changed.

import { isLive, onSite, site } from "../../shell/store.js";
import { alarmTone } from "../../shell/tones.js";
import { connectionsOf, crossingOf, explain, modeTone, troublesOf } from "../crossing/state.js";

/** @typedef {ReturnType<typeof stateOf>} ControllerState */

/** The tones of a controller that is in trouble, the most urgent first. */
export const TROUBLE_TONES = ["alarm", "unknown", "caution", "forced"];

/**
 * Call `listener` with every controller's state, in line order, now and after each change.
 * A state that has not changed is the very same object as before.
 * @param {(states: Line.State[]) => void} listener
 * @param {AbortSignal} signal
 */
export function followStates(listener, signal) {
  /** @type {WeakMap<Summary, Line.State>} */
  const known = new WeakMap();
  /** @param {Summary} summary */
  const latest = (summary) => {
    const last = known.get(summary);
    const state = last?.live === isLive(summary) ? last : stateOf(summary);
    known.set(summary, state);
    return state;
  };
  onSite(() => listener([...site.controllers.values()].map(latest)), signal);
}

/** @param {Summary} summary */
function stateOf(summary) {
  const { id, name, program, trouble: cause } = summary;
  const live = isLive(summary);
  const crossing = summary.isCrossing ? crossingOf(summary) : null;
  const alarms = live ? summary.alarms.filter((alarm) => alarm.active) : [];
  const equipment = crossing ?? { faults: [], directions: [], ...connectionsOf(summary) };
  const troubles = troublesOf(equipment);
  const tones = [
    live ? alarmTone(alarms) : "unknown",
    ...troubles.map(([, tone]) => tone),
    ...(crossing ? [modeTone(crossing.mode), explain(crossing).tone] : []),
    summary.forces.length > 0 && "forced",
  ];
  return {
    id,
    name,
    program,
    cause,
    live,
    crossing,
    troubles,
    at_m: site.line?.crossings.find((place) => place.name === name)?.at_m,
    alarms: { count: alarms.length, tone: alarmTone(alarms) },
    forces: summary.forces.length,
    tone: TROUBLE_TONES.find((tone) => tones.includes(tone)) ?? "normal",
  };
}

/** @param {Line.State} state */
export const isInTrouble = (state) => state.tone !== "normal";

/**
 * The state of the controller at each of a line's crossings, where the HMI has one.
 * @param {Line.Road[]} places
 * @param {Line.State[]} states
 */
export function statesAt(places, states) {
  const byName = new Map(states.map((state) => [state.name, state]));
  const byId = new Map(states.map((state) => [state.id, state]));
  return places.map((place) => byName.get(place.name) ?? byId.get(place.controller));
}
