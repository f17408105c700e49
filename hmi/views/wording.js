// Alarms and events in the user's language. Controllers write them in English.

import { h } from "../shell/dom.js";
import { t, textsUnder } from "../shell/i18n.js";
import { placeName, realName } from "../shell/names.js";
import { matches } from "../shell/search.js";

// web/event_search.py must name the same texts for an event as the functions below use.
const PREFIXES = ["event.", "alarm.", "fault.", "refusal.", "place."];

/** @param {string} kind */
export const eventName = (kind) => t(`event.${kind}`, {}, kind.replaceAll("_", " "));

/**
 * An alarm's message, which is known by its key and may end with a detector's fault.
 * @param {Pick<Alarm, "key" | "message">} alarm
 */
export function alarmWording({ key, message }) {
  const [kind, subject] = key.split(/\.(.*)/s);
  const name = kind === "Link" ? realName(subject) : subject;
  const [, before, cause] = message.split(" (")[0].match(/^(.*): (\w+)$/s) ?? [];
  const fault = t(`fault.${cause}`, {}, "");
  const english = fault ? `${before}: ${fault}` : withPeer(message, subject, name);
  return t(`alarm.${kind}`, { name: placeName(name), fault }, english);
}

/**
 * The alarm of a link ends with the peer's name, as files and nodes spell it.
 * @param {string} message
 * @param {string} peer
 * @param {string} name
 */
const withPeer = (message, peer, name) =>
  peer && message.endsWith(peer) ? message.slice(0, -peer.length) + name : message;

/** @param {string} kind @param {string} detail */
export function eventWording(kind, detail) {
  const [subject, message = ""] = detail.split(/: (.*)/s);
  if (kind === "recovery_refused") return t(`refusal.${subject}`, {}, detail);
  if (!kind.startsWith("alarm_")) return detail;
  const wording = alarmWording({ key: subject, message });
  return wording === message ? detail : wording;
}

/**
 * A wording, over what the controller wrote if that differs.
 * @param {string} wording
 * @param {string} original
 */
export const withOriginal = (wording, original) =>
  wording === original
    ? h("span", { lang: "en" }, original)
    : [wording, h("small", { lang: "en" }, original)];

/**
 * For the server's search: each text that holds any word of `query`, as its key and those words.
 * @param {string} query
 */
export function glossaryFor(query) {
  const words = [...new Set(query.split(/\s+/).filter(Boolean))];
  return PREFIXES.flatMap(textsUnder).flatMap(([key, text]) => {
    const held = words.filter((word) => matches(word, text.replace(/\{\w+\}/g, " ")));
    return held.length ? [[key, ...held].join(" ")] : [];
  });
}
