// What the Line view shows of each controller, worked out again only for those that have changed.

import { isLive, onSite, site } from "../../shell/store.js";
import { alarmTone } from "../../shell/tones.js";
import { connectionsOf, crossingOf, explain, modeTone, troublesOf } from "../crossing/state.js";

/** The tones of a controller that is in trouble, the most urgent first. */
export const TROUBLE_TONES = ["alarm", "unknown", "caution", "forced"];

/**
 * Call `listener` with every controller's state, in line order, now and after each change.
 * A state that has not changed is the very same object as before.
 */
export function followStates(listener, signal) {
  const known = new WeakMap();
  const latest = (summary) => {
    if (known.get(summary)?.live !== isLive(summary)) known.set(summary, stateOf(summary));
    return known.get(summary);
  };
  onSite(() => listener([...site.controllers.values()].map(latest)), signal);
}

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

export const isInTrouble = (state) => state.tone !== "normal";

/** The state of the controller at each of a line's crossings, where the HMI has one. */
export function statesAt(places, states) {
  const byName = new Map(states.map((state) => [state.name, state]));
  const byId = new Map(states.map((state) => [state.id, state]));
  return places.map((place) => byName.get(place.name) ?? byId.get(place.controller));
}
