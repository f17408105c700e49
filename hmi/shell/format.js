// Values, times and distances as text.

import { language, t } from "./i18n.js";

/** @type {Intl.DateTimeFormatOptions} */
export const CLOCK = { hour: "2-digit", minute: "2-digit", second: "2-digit", hourCycle: "h23" };
const formats = new Map();

/**
 * A value as ladder writes it. `type` is the ladder's name for its type, if that is known.
 * @param {Value | undefined} value
 * @param {string} [type]
 */
export function formatValue(value, type) {
  if (value === null || value === undefined) return "?";
  if (typeof value === "boolean") return value ? "TRUE" : "FALSE";
  return type === "TIME" ? t("unit.s", { n: Number(value) / 1000 }) : String(value);
}

/** @param {number} ms */
export function formatDuration(ms) {
  const seconds = Math.round(ms / 1000);
  if (Math.abs(ms) < 1000) return t("unit.ms", { n: Math.round(ms) });
  if (Math.abs(seconds) < 100) return t("unit.s", { n: Number((ms / 1000).toFixed(1)) });
  const minutes = Math.trunc(seconds / 60);
  const parts =
    Math.abs(minutes) < 60
      ? [
          ["min", minutes],
          ["s", seconds % 60],
        ]
      : [
          ["h", Math.trunc(minutes / 60)],
          ["min", minutes % 60],
        ];
  return parts
    .filter(([, n]) => n)
    .map(([unit, n]) => t(`unit.${unit}`, { n }))
    .join(" ");
}

/**
 * The local time, with the date unless it is today.
 * @param {Date | string | number} when
 */
export function formatTime(when) {
  const date = new Date(when);
  const isToday = date.toDateString() === new Date().toDateString();
  return formatDate(date, isToday ? CLOCK : { month: "short", day: "numeric", ...CLOCK });
}

/** @param {Date | string | number} when @param {boolean} [withSeconds] */
export const formatClock = (when, withSeconds = false) =>
  formatDate(new Date(when), withSeconds ? CLOCK : { ...CLOCK, second: undefined });

/**
 * Kilometrage, as on a trackside post: 2k300.
 * @param {number} metres
 */
export function formatPlace(metres) {
  const whole = Math.round(Math.abs(metres));
  return `${metres < 0 ? "−" : ""}${Math.trunc(whole / 1000)}k${String(whole % 1000).padStart(3, "0")}`;
}

/** @param {Date | number} date @param {Intl.DateTimeFormatOptions} options */
export function formatDate(date, options) {
  const key = language() + JSON.stringify(options);
  if (!formats.has(key)) formats.set(key, new Intl.DateTimeFormat(language(), options));
  return formats.get(key).format(date);
}
