// What a scan did on one line: which of its statements ran, and the values that it names.

import { formatValue, shortened } from "../../shell/format.js";

const [REACHED, HELD] = [1, 2];
const LONGEST_VALUE = 40;

/**
 * The controller's variables that some values need.
 * @param {Ladder.Watched[]} values
 */
export const namesFor = (values) =>
  values.flatMap(({ name, by, choices }) => (by ? [by, ...Object.values(choices ?? {})] : [name]));

/**
 * `ran`, `failed` for a test that never held, `idle`, or "" if that is not known.
 * @param {Ladder.Step} step
 * @param {Ladder.Scan} scan
 */
export function outcomeOf(step, { flow, isTrial }) {
  const place = isTrial ? step.flow : step.live;
  if (!flow || place === null || place >= flow.length) return "";
  if (!(flow[place] & REACHED)) return "idle";
  return step.is_test && !(flow[place] & HELD) ? "failed" : "ran";
}

/**
 * A value as it is shown. A draft may name what the controller lacks, and that is no fault.
 * @param {Ladder.Watched} watched
 * @param {Ladder.Scan} scan
 * @returns {Ladder.ShownValue[]}
 */
export function shownValues(watched, { readings, isDraft }) {
  const { label, type, unit, bit, by, choices, is_written } = watched;
  const name = by ? choices?.[String(readings[by]?.value)] : watched.name;
  const reading = name ? readings[name] : undefined;
  if (!reading || (isDraft && reading.quality === "bad")) return [];
  const isBit = bit !== null && reading.value !== null;
  const value = isBit ? Boolean((BigInt(reading.value ?? 0) >> BigInt(bit)) & 1n) : reading.value;
  const text = shortened(formatValue(value, type, unit), LONGEST_VALUE);
  const kinds = [reading.quality, value === true && "true", is_written && "written"];
  return [{ label, text, kind: kinds.filter(Boolean).join(" ") }];
}
