// Where things are drawn. The diagram and the braking curves share one scale of distance.

import { labelWidth } from "../shell/labels.js";

export const NAME_SIZE = 14;
const MARGIN_LEFT = 52;
const MARGIN_RIGHT = 28;
const LEAST_PIXELS_BETWEEN_PLACES = 52;
const MOST_PIXELS = 24_000;
const PIXELS_BETWEEN_TICKS = 110;

/**
 * Outbound trains always run to the right. A long line is wider than its frame, and scrolls.
 * @param {Utcs.Overview} overview
 * @param {number} frameWidth
 */
export function scaleOf({ line, tracks, points, crossings }, frameWidth) {
  const along = Math.sign(tracks[0].to_m - tracks[0].from_m) || 1;
  const ends = tracks.flatMap((track) => [track.from_m * along, track.to_m * along]);
  const [first, last] = [Math.min(...ends), Math.max(...ends)];
  const places = [...new Set([...points, ...crossings].map((place) => place.at_m))].sort(
    (a, b) => a - b,
  );
  const closest = Math.min(...places.slice(1).map((at_m, index) => at_m - places[index]));
  const forNames = [line.stations, crossings].map((row) => perMetreForNames(row));
  const leastPerMetre = Math.max(LEAST_PIXELS_BETWEEN_PLACES / closest, ...forNames);
  const needed = Math.min(MOST_PIXELS, (last - first) * leastPerMetre);
  const length = Math.floor(Math.max(needed, frameWidth - MARGIN_LEFT - MARGIN_RIGHT));
  const perMetre = length / (last - first);
  const step = roundStep(PIXELS_BETWEEN_TICKS / perMetre);
  const ticks = [];
  for (let at = Math.ceil(first / step) * step; at <= last; at += step) ticks.push(at * along + 0);
  /** @param {number} at_m */
  const unbounded = (at_m) => MARGIN_LEFT + (at_m * along - first) * perMetre;
  const [left, right] = [MARGIN_LEFT, MARGIN_LEFT + length];
  /** @param {number} at_m */
  const x = (at_m) => Math.min(right, Math.max(left, unbounded(at_m)));
  return { width: right + MARGIN_RIGHT, left, right, ticks, perMetre, x, unbounded };
}

/**
 * The scale at which no name in a row reaches the next, even if the line's end pushes it in.
 * @param {Utcs.Named[]} places
 */
function perMetreForNames(places) {
  /** @type {Pair<number>[]} */
  const named = places.map(({ name, at_m }) => [at_m, labelWidth(name, NAME_SIZE)]);
  named.sort(([one], [other]) => one - other);
  const needs = named.slice(1).map(([at, width], index) => {
    const [before, widthBefore] = named[index];
    const isAtAnEnd = index === 0 || index === named.length - 2;
    return at > before ? ((width + widthBefore) * (isAtAnEnd ? 1 : 0.5)) / (at - before) : 0;
  });
  return Math.max(0, ...needs);
}

/**
 * The least of 1, 2 and 5 times a power of ten that is not below `least`.
 * @param {number} least
 */
export function roundStep(least) {
  const power = 10 ** Math.floor(Math.log10(least));
  return power * ([1, 2, 5].find((factor) => factor * power >= least) ?? 10);
}
