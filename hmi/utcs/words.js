// Figures and states as a dispatcher reads them.

import { language, t } from "../shell/i18n.js";
import { placeName } from "../shell/names.js";

export const KMH = 3.6;

/** @param {number} at_m */
export const metres = (at_m) => `${Math.round(at_m).toLocaleString("en")} m`;
/** @param {number} speed_mps */
export const kmh = (speed_mps) => `${Math.round(speed_mps * KMH)} km/h`;
/**
 * Rounding 12.5 km/h to a whole number would show more than is allowed.
 * @param {number} speed_mps
 */
export const exactKmh = (speed_mps) => `${Number((speed_mps * KMH).toFixed(1))} km/h`;
/** @param {Utcs.Stretch} stretch */
export const span = ({ from_m, to_m }) => `${metres(from_m)} – ${metres(to_m)}`;

/**
 * Why a command failed. The centre's own refusals come with a reason to look up.
 * @param {Failure} failure
 */
export function wordedRefusal({ reason, particulars, message }) {
  const detail = reason && t(`dispatch.refusal.${reason}`, particulars, "");
  if (!detail) return message;
  return reason === "not_stored" ? detail : t("error.refused", { detail });
}

/**
 * Why a train's path ends where it does.
 * @param {Utcs.Train} train
 */
export const whyItEnds = (train) =>
  t(`dispatch.end.${train.end}`, { name: placeName(train.end_at) }, train.why);

/** @type {Record<string, string>} */
const NEEDS_ATTENTION = { obstacle: "alarm", silent: "caution" };
/** @param {Utcs.Train} train */
export const toneOfEnd = (train) => NEEDS_ATTENTION[train.end] ?? "normal";

/**
 * The centre speaks English. Other languages word its alarms by key.
 * @param {Pick<Alarm, "key" | "message">} alarm
 */
export function alarmText({ key, message }) {
  const [kind, name] = key.split(/\.(.*)/s);
  return language() === "en" ? message : t(`alarm.${kind}`, { name: placeName(name) }, message);
}

/**
 * What a crossing or a set of points is doing: a key for its words, and a tone.
 * @param {Utcs.Place} place
 * @returns {[state: string, tone: string]}
 */
export function stateOf(place) {
  if (place.autonomous) return ["autonomous", "normal"];
  if (!place.answers) return ["silent", "unknown"];
  if (place.out_of_order) return ["out_of_order", "alarm"];
  const isAsked = Boolean(place.locked_for?.length);
  if (place.station)
    return place.proved ? ["locked", "active"] : isAsked ? ["moving", "info"] : ["free", "normal"];
  if (place.passing_allowed) return ["allowed", "active"];
  return place.closed ? ["closed", "info"] : isAsked ? ["closing", "info"] : ["free", "normal"];
}
