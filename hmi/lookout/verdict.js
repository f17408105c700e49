// The phone's own judgment of what to show and sound.
//
// The server judges where the trains are, but a phone that only repeated its last message would go
// on showing "normal" after the radio died. So each view carries a lease, which phone.js times by
// the phone's own clock, and the phone adds the failures that only it can see. It may make a view
// worse, and never better: it adds "failure" and removes "normal", and an alarm stays until the
// server ends it. There is no clock, socket or element here, so that every case can be tested.

/** @type {Lookout.State[]} */
const RANKS = ["alarm", "failure", "prohibited", "caution", "normal"];

/**
 * The states to show, from the highest, and each failure. Nothing here can end an alarm.
 * @param {Lookout.Evidence} evidence
 * @returns {Lookout.Verdict}
 */
export function verdict({ view, isFresh, refusal, isHidden, isMute, positionDenied }) {
  /** @type {Lookout.Failure[]} */
  const failures = [];
  if (isHidden) failures.push({ cause: "hidden" });
  if (isMute) failures.push({ cause: "mute" });
  if (refusal) failures.push({ cause: refusal });
  else if (!isFresh || !view) failures.push({ cause: view ? "link_lost" : "connecting" });
  if (isFresh && view) {
    const ownCause = positionDenied ? "position_denied" : view.flaw && `position_${view.flaw}`;
    /** @param {Lookout.Failure} each */
    const detailed = (each) =>
      each.cause === "position_unknown" && ownCause ? { ...each, detail: ownCause } : each;
    failures.push(...view.failures.map(detailed));
  }
  const states = new Set(view?.states);
  if (failures.length) states.add("failure").delete("normal");
  return { states: RANKS.filter((state) => states.has(state)), failures, zones: view?.zones ?? [] };
}

/**
 * For each direction, the train that matters most, with its distance from the worker.
 * @param {Lookout.View | null} view
 * @param {boolean} isFresh
 */
export function nearestTrains(view, isFresh) {
  /** @type {Lookout.Nearest} */
  const nearest = {};
  if (!view?.place) return nearest;
  const hereM = view.place.along_m;
  const trains = view.trains.map((train) => {
    const [lowM, highM] = train.span;
    const comingAs = lowM + highM < 2 * hereM ? "outbound" : "inbound";
    const direction = train.direction ?? comingAs;
    return {
      ...train,
      direction,
      isLeaving: direction !== comingAs,
      distanceM: Math.max(0, lowM - hereM, hereM - highM),
    };
  });
  trains.sort(
    (a, b) =>
      RANKS.indexOf(a.state) - RANKS.indexOf(b.state) ||
      Number(a.isLeaving) - Number(b.isLeaving) ||
      a.distanceM - b.distanceM,
  );
  // An old "2,000 m, has passed" would reassure a worker whom nothing protects.
  const forgotten = { sure: false, distanceM: 0 };
  for (const train of trains)
    nearest[train.direction] ??= isFresh ? train : { ...train, ...forgotten };
  return nearest;
}
