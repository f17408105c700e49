// The phone's own judgment. The server's word holds only while its lease does.

const RANKS = ["alarm", "failure", "prohibited", "caution", "normal"];

/** The states to show, from the highest, and each failure. Nothing here can end an alarm. */
export function verdict({ view, isFresh, refusal, isHidden, isMute, positionDenied }) {
  const failures = [];
  if (isHidden) failures.push({ cause: "hidden" });
  if (isMute) failures.push({ cause: "mute" });
  if (refusal) failures.push({ cause: refusal });
  else if (!isFresh) failures.push({ cause: view ? "link_lost" : "connecting" });
  if (isFresh) {
    const ownCause = positionDenied ? "position_denied" : view.flaw && `position_${view.flaw}`;
    const detailed = (each) =>
      each.cause === "position_unknown" && ownCause ? { ...each, detail: ownCause } : each;
    failures.push(...view.failures.map(detailed));
  }
  const states = new Set(view?.states);
  if (failures.length) states.add("failure").delete("normal");
  return { states: RANKS.filter((state) => states.has(state)), failures, zones: view?.zones ?? [] };
}

/** For each direction, the train that matters most, with its distance from the worker. */
export function nearestTrains(view, isFresh) {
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
      a.isLeaving - b.isLeaving ||
      a.distanceM - b.distanceM,
  );
  // An old "2,000 m, has passed" would reassure a worker whom nothing protects.
  const forgotten = { sure: false, distanceM: 0 };
  for (const train of trains)
    nearest[train.direction] ??= isFresh ? train : { ...train, ...forgotten };
  return nearest;
}
