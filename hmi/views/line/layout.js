// Where each thing stands in the track diagram. Outbound runs to the right, on the upper track.

import { widthOf, wrapped } from "./lettering.js";

const MARGIN = 28;
const LEAST_LINK = 38;
const MOST_GAP_WHEN_PANNED = 420;
const LEAST_END_GAP = 112;
const LEAST_PER_METRE = 0.08;
/** @type {Record<string, number>} */
const LEAST_FROM_ROAD = { end: 34, "later start": 60, start: 86 };
const LANE_GAP = 30;
const LANE_HEIGHT = 32;
const SCHEMATIC_M = { between: 1000, start: 420, end: 20 };
const PLATE = { y: 34, leastWidth: 112, mostWidth: 200, padding: 8, height: 52 };
const LABEL_INSET = 16;

export const LABEL_SIZE = 12;
export const NAME = { size: 15, lineHeight: 18 };
export const ROAD_REACH = 44;

/**
 * With no plan of the line, crossings stand evenly in the order given, and have no kilometrage.
 * @param {{ name: string }[]} controllers
 * @returns {Line.Geometry}
 */
export function schematic(controllers) {
  const crossings = controllers.map(({ name }, index) => {
    const at_m = (index + 0.5) * SCHEMATIC_M.between;
    const detectors = Object.entries({ outbound: 1, inbound: -1 }).flatMap(([direction, sign]) => [
      { direction, kind: "start", at_m: at_m - sign * SCHEMATIC_M.start },
      { direction, kind: "end", at_m: at_m + sign * SCHEMATIC_M.end },
    ]);
    return { name, controller: name, at_m, detectors };
  });
  const to_m = controllers.length * SCHEMATIC_M.between;
  return { name: "", from_m: 0, to_m, crossings, stations: [], tunnels: [], isSchematic: true };
}

/** @param {Line.Geometry} line @param {number} available @param {boolean} isSingle */
export function layOut(line, available, isSingle) {
  const plates = line.crossings.map((crossing) => plateFor(crossing.name));
  const { x, width } = scale(line, plates, available);
  /** @type {Line.Place[]} */
  const crossings = line.crossings.map((crossing, index) => ({
    ...crossing,
    plate: plates[index],
    x: x(crossing.at_m),
    sections: {},
  }));
  /** @type {Record<string, number[]>} */
  const lanes = { outbound: [], inbound: [] };
  for (const crossing of crossings) {
    for (const direction in lanes)
      crossing.sections[direction] = section(crossing, direction, x, width, lanes[direction]);
  }
  const firstLane = PLATE.y + Math.max(...plates.map((plate) => plate.height)) + 32;
  const outbound = firstLane + (lanes.outbound.length - 1) * LANE_HEIGHT + 20 + ROAD_REACH;
  const inbound = outbound + (isSingle ? 0 : 36);
  /** @type {Record<string, (lane: number) => number>} */
  const laneY = {
    outbound: (lane) => firstLane + lane * LANE_HEIGHT,
    inbound: (lane) => inbound + ROAD_REACH + 20 + lane * LANE_HEIGHT,
  };
  for (const { sections } of crossings) {
    for (const direction in lanes)
      sections[direction].y = laneY[direction](sections[direction].lane);
  }
  const height = laneY.inbound(lanes.inbound.length - 1) + 44;
  return { x, width, height, tracks: { outbound, inbound }, crossings };
}

/**
 * A plate grows to hold its whole name, wider first and then taller.
 * @param {string} name
 */
function plateFor(name) {
  const lines = wrapped(name, NAME.size, PLATE.mostWidth - 2 * PLATE.padding);
  const widths = lines.map((line) => widthOf(line.trimEnd(), NAME.size) + 2 * PLATE.padding);
  return {
    lines,
    y: PLATE.y,
    linkY: PLATE.y + PLATE.height / 2,
    width: Math.max(PLATE.leastWidth, ...widths),
    height: PLATE.height + (lines.length - 1) * NAME.lineHeight,
  };
}

/**
 * To scale where there is room. Crossings that would touch are moved apart, and on a line that is
 * wider than the screen, long empty stretches are drawn short.
 * @param {Line.Geometry} geometry
 * @param {Line.Plate[]} plates
 * @param {number} available
 */
function scale({ from_m, to_m, crossings }, plates, available) {
  const sign = Math.sign(to_m - from_m);
  /** @param {number} at_m */
  const along = (at_m) => (at_m - from_m) * sign;
  const detectors = crossings.flatMap((crossing) =>
    crossing.detectors.map((each) => along(each.at_m)),
  );
  const stops = [
    Math.min(0, ...detectors),
    ...crossings.map((each) => along(each.at_m)),
    Math.max(along(to_m), ...detectors),
  ];
  const metres = stops.slice(1).map((stop, index) => stop - stops[index]);
  /** @param {number} index */
  const least = (index) => {
    const [before, after] = [plates[index - 1], plates[index]];
    if (before && after) return (before.width + after.width) / 2 + LEAST_LINK;
    return Math.max(LEAST_END_GAP, (before ?? after).width / 2);
  };
  /** @param {number} perMetre @param {number} [most] */
  const gapsAt = (perMetre, most = Infinity) =>
    metres.map((gap, index) => Math.max(least(index), Math.min(most, gap * perMetre)));
  /** @param {number[]} gaps */
  const total = (gaps) => Math.floor(gaps.reduce((sum, gap) => sum + gap, 2 * MARGIN));
  let perMetre = Math.max(
    LEAST_PER_METRE,
    (available - 2 * MARGIN) / (stops[stops.length - 1] - stops[0]),
  );
  while (perMetre > LEAST_PER_METRE && total(gapsAt(perMetre)) > available) perMetre *= 0.99;
  const isPanned = total(gapsAt(perMetre)) > available;
  const gaps = gapsAt(perMetre, isPanned ? MOST_GAP_WHEN_PANNED : Infinity);
  /** @param {number} at_m */
  const x = (at_m) => {
    let [left, index] = [MARGIN, 0];
    while (index < gaps.length - 1 && along(at_m) > stops[index + 1]) left += gaps[index++];
    return left + ((along(at_m) - stops[index]) / (metres[index] || 1)) * gaps[index];
  };
  return { x, width: Math.max(available, total(gaps)) };
}

/**
 * A direction's detectors and their label, in the first lane that has room for them.
 * @param {Line.Place} crossing
 * @param {string} direction
 * @param {(at_m: number) => number} x
 * @param {number} width
 * @param {number[]} lanesEnd
 */
function section(crossing, direction, x, width, lanesEnd) {
  const ahead = direction === "outbound" ? 1 : -1;
  const detectors = crossing.detectors
    .filter((each) => each.direction === direction)
    .map(({ kind, at_m }) => {
      const away = Math.max(LEAST_FROM_ROAD[kind], Math.abs(x(at_m) - crossing.x));
      return { kind, x: crossing.x + (kind === "end" ? ahead : -ahead) * away };
    });
  const places = detectors.map((each) => each.x);
  const [left, right] = [Math.min(...places), Math.max(...places)];
  const nameWidth = widthOf(crossing.name, LABEL_SIZE);
  const nameLeft = ahead > 0 ? left + LABEL_INSET : right - LABEL_INSET - nameWidth;
  const labelLeft = Math.max(0, Math.min(nameLeft, width - nameWidth));
  const free = lanesEnd.findIndex((end) => end + LANE_GAP < Math.min(left, labelLeft));
  const lane = free < 0 ? lanesEnd.length : free;
  lanesEnd[lane] = Math.max(right, labelLeft + nameWidth);
  const label = {
    x: ahead > 0 ? labelLeft : labelLeft + nameWidth,
    spare: right - left - 2 * LABEL_INSET - nameWidth,
  };
  // Its `y` follows once the number of lanes is known.
  return { detectors, left, right, lane, label, y: 0 };
}
