// Values, times and distances as text.

import { language, t } from "./i18n.js";

/** @type {Intl.DateTimeFormatOptions} */
export const CLOCK = { hour: "2-digit", minute: "2-digit", second: "2-digit", hourCycle: "h23" };
/**
 * An example of each type of date.
 * @type {Record<string, string>}
 */
export const MOMENTS = { DATE: "2026-04-01", TOD: "14:30:00", DT: "2026-04-01-14:30:00" };
const formats = new Map();
/** @type {Record<string, string>} */
const ESCAPES = { "\n": "$L", "\r": "$R", "\t": "$T" };

/**
 * A value as ladder writes it. `type` is the ladder's name for its type, if that is known.
 * @param {Value | undefined} value
 * @param {string} [type]
 * @param {string} [unit]
 */
export function formatValue(value, type, unit) {
  if (value === null || value === undefined) return "?";
  if (typeof value === "boolean") return value ? "TRUE" : "FALSE";
  if (type === "TIME") return t("unit.s", { n: Number(value) / 1000 });
  // In quotes, so that an empty string can be seen, and 'TRUE' is not taken for a BOOL.
  if (type?.startsWith("STRING["))
    return `'${String(value).replace(/[\n\r\t]/g, (c) => ESCAPES[c])}'`;
  if (typeof value === "number" && Object.hasOwn(MOMENTS, type ?? ""))
    return formatMoment(value, type);
  return unit ? `${value} ${unit}` : String(value);
}

/**
 * Text that is cut to so many characters, with a mark if any are left out.
 * @param {string} text
 * @param {number} most
 */
export function shortened(text, most) {
  const characters = text.length > most ? [...text] : [];
  return characters.length > most ? `${characters.slice(0, most).join("")}…` : text;
}

/**
 * A DATE, a TOD or a DT as it is typed. The controller's dates have no time zone.
 * @param {number} ms
 * @param {string} [type]
 */
function formatMoment(ms, type) {
  const [day, clock] = new Date(ms).toJSON()?.split(/T|\.000Z|Z/) ?? [];
  if (!day) return String(ms);
  return type === "DATE" ? day : type === "TOD" ? clock : `${day}-${clock}`;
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
