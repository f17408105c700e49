// One step of an explanation in words.

import { CLOCK, formatDate, formatDuration } from "../shell/format.js";
import { t } from "../shell/i18n.js";
import { realName } from "../shell/names.js";

const IDLE = ["unpowered", "elsewhere", "skipped", "ended", "not_due"];
const TAKEN = ["case", "loop", "jump"];
const INPUTS = ["input", "bad_input"];

/**
 * To the millisecond, since causes follow each other scan by scan.
 * @param {number} ms
 */
export function exactTime(ms) {
  const date = new Date(ms);
  const isToday = date.toDateString() === new Date().toDateString();
  /** @type {Intl.DateTimeFormatOptions | false} */
  const day = !isToday && { year: "numeric", month: "short", day: "numeric" };
  return formatDate(date, { ...day, ...CLOCK, fractionalSecondDigits: 3 });
}

/** @param {Why.Step} step */
export const subjectOf = (step) => step.name || step.text;

/**
 * A variable's value, or the state of a contact, an action or a statement.
 * @param {Why.Step} step
 */
export function stateOf({ name, value, how }) {
  if (name || how === "condition") return value;
  if (TAKEN.includes(how)) return t(value === "FALSE" ? "explain.over" : "explain.taken");
  return t(
    IDLE.includes(how) ? "explain.no_effect" : value === "TRUE" ? "explain.closed" : "explain.open",
  );
}

/** @param {Why.Step} step */
export function howOf({ how, value, text, block, user, figures }) {
  const blanks = { text, block, user: user || t("explain.unknown_user"), ...figures };
  const side = value === "TRUE" ? "on" : "off";
  return t(`explain.how.${how}.${side}`, blanks, t(`explain.how.${how}`, blanks));
}

/** @param {Why.Contact} contact */
export function contactOf({ text, is_closed }) {
  return t(is_closed ? "explain.contact_closed" : "explain.contact_open", { text });
}

/** @param {Why.Since} since */
export function sinceOf({ wall_ms, source, is_exact }) {
  const key = is_exact
    ? "explain.since"
    : source === "start"
      ? "explain.since_start"
      : "explain.since_at_least";
  return t(key, { time: exactTime(wall_ms) });
}

/**
 * The terminal or the telegram behind a step, or "" if it is neither a pin nor a field.
 * @param {Why.Step} step
 */
export function wireOf({ name, how, terminal, telegram, is_usable, silent_modules }) {
  if (silent_modules?.length)
    return silent_modules.map((module) => t("explain.module_silent", { module })).join(" · ");
  if (telegram) {
    const age = formatDuration(telegram.max_age_ms);
    const state = is_usable ? t("explain.telegram_fresh", { age }) : t("explain.telegram_lost");
    return `${telegramOf(name, telegram)} · ${state}`;
  }
  if (terminal) return terminalOf(terminal);
  return INPUTS.includes(how) ? t("explain.no_terminal") : "";
}

/** @param {string} name @param {Why.Telegram} telegram */
export function telegramOf(name, { structure, peer }) {
  const field = name.slice(structure.length + 1);
  return t(field ? "explain.telegram" : "explain.whole_telegram", { field, peer: realName(peer) });
}

/** @param {Why.Terminal} terminal */
export function terminalOf({ module, place, channel, is_inverted }) {
  const where = place
    ? t("explain.terminal", { module, place: channel ? `${channel} (${place})` : place })
    : t("explain.module_status", { module });
  return `${where} · ${t(is_inverted ? "explain.inverted" : "explain.not_inverted")}`;
}
