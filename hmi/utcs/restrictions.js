// How temporary restrictions add up where they overlap.

/** @param {Utcs.Stretch} stretch */
const endsOf = ({ from_m, to_m }) => [Math.min(from_m, to_m), Math.max(from_m, to_m)];
/** @param {Utcs.Restriction[]} list */
const lowestFirst = (list) => list.toSorted((one, other) => one.speed_mps - other.speed_mps);

/**
 * The other restrictions that bind some of the same track, the lowest first.
 * @param {Utcs.Restriction} restriction
 * @param {Utcs.Restriction[]} all
 */
export function overlapping(restriction, all) {
  const [low_m, high_m] = endsOf(restriction);
  /** @param {number[]} ends */
  const meets = ([from_m, to_m]) => from_m < high_m && low_m < to_m;
  const others = all.filter((each) => each.name !== restriction.name && !each.above_line_speed);
  return lowestFirst(others.filter((each) => meets(endsOf(each))));
}

/**
 * Each restriction cut down to the lengths over which no other is lower, the lowest first.
 * @param {Utcs.Restriction[]} all
 */
export function bindingLengths(all) {
  /** @type {Utcs.Restriction[]} */
  const binding = [];
  for (const restriction of lowestFirst(all.filter((each) => !each.above_line_speed))) {
    let lengths = [endsOf(restriction)];
    for (const lower of binding) {
      /** @param {number[]} ends */
      const before = ([from_m, to_m]) => [from_m, Math.min(to_m, lower.from_m)];
      /** @param {number[]} ends */
      const beyond = ([from_m, to_m]) => [Math.max(from_m, lower.to_m), to_m];
      lengths = lengths
        .flatMap((length) => [before(length), beyond(length)])
        .filter(([from_m, to_m]) => from_m < to_m);
    }
    binding.push(...lengths.map(([from_m, to_m]) => ({ ...restriction, from_m, to_m })));
  }
  return binding;
}
