// One step of an explanation in words.

import { formatDate, formatDuration } from "../shell/format.js";
import { t } from "../shell/i18n.js";
import { realName } from "../shell/names.js";

const CLOCK = { hour: "2-digit", minute: "2-digit", second: "2-digit", hourCycle: "h23" };
const IDLE = ["unpowered", "elsewhere"];
const INPUTS = ["input", "bad_input"];

/** To the millisecond, since causes follow each other scan by scan. */
export function exactTime(ms) {
  const date = new Date(ms);
  const isToday = date.toDateString() === new Date().toDateString();
  const day = !isToday && { year: "numeric", month: "short", day: "numeric" };
  return formatDate(date, { ...day, ...CLOCK, fractionalSecondDigits: 3 });
}

export const subjectOf = (step) => step.name || step.text;

/** A variable's value, or the state of a contact or of an action. */
export function stateOf({ name, value, how }) {
  if (name) return value;
  return t(IDLE.includes(how) ? "why.no_effect" : value === "TRUE" ? "why.closed" : "why.open");
}

export function howOf({ how, value, text, block, user, figures }) {
  const blanks = { text, block, user: user || t("why.unknown_user"), ...figures };
  const side = value === "TRUE" ? "on" : "off";
  return t(`why.how.${how}.${side}`, blanks, t(`why.how.${how}`, blanks));
}

export function contactOf({ text, is_closed }) {
  return t(is_closed ? "why.contact_closed" : "why.contact_open", { text });
}

export function sinceOf({ wall_ms, source, is_exact }) {
  const key = is_exact ? "why.since" : source === "start" ? "why.since_start" : "why.since_at_least";
  return t(key, { time: exactTime(wall_ms) });
}

/** The terminal or the telegram behind a step, or "" if it is neither a pin nor a field. */
export function wireOf({ name, how, terminal, telegram, is_usable }) {
  if (telegram) {
    const age = formatDuration(telegram.max_age_ms);
    const state = is_usable ? t("why.telegram_fresh", { age }) : t("why.telegram_lost");
    return `${telegramOf(name, telegram)} · ${state}`;
  }
  if (terminal) return terminalOf(terminal);
  return INPUTS.includes(how) ? t("why.no_terminal") : "";
}

export function telegramOf(name, { structure, peer }) {
  const field = name.slice(structure.length + 1);
  return t(field ? "why.telegram" : "why.whole_telegram", { field, peer: realName(peer) });
}

export function terminalOf({ module, place, channel, is_inverted }) {
  const where = place
    ? t("why.terminal", { module, place: channel ? `${channel} (${place})` : place })
    : t("why.module_status", { module });
  return `${where} · ${t(is_inverted ? "why.inverted" : "why.not_inverted")}`;
}
