// The phone's verdict decides what a track worker sees and hears, so every case is tried.

import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { nearestTrains, verdict } from "../../hmi/lookout/verdict.js";

// Written out again, so that a slip in the page's own order is noticed.
const WORST_FIRST = ["alarm", "failure", "prohibited", "caution", "normal"];
const TUNNEL = { kind: "tunnel", name: "North" };
const FEED_SILENT = { cause: "feed_silent", train: null };
const UNPLACED = { cause: "position_unknown", train: null };

const viewOf = (more) => ({ states: ["normal"], failures: [], zones: [], flaw: null, ...more });
const WELL = {
  view: viewOf(),
  isFresh: true,
  refusal: null,
  isHidden: false,
  isMute: false,
  positionDenied: false,
};
const judged = (changes) => verdict({ ...WELL, ...changes });
const causesOf = ({ failures }) => failures.map(({ cause }) => cause);

/** Every combination of one value from each list, under the lists' names. */
const combinations = (choices) =>
  Object.entries(choices).reduce(
    (cases, [name, values]) =>
      cases.flatMap((each) => values.map((value) => ({ ...each, [name]: value }))),
    [{}],
  );

// Every set of states but the empty one, each listed from the least urgent.
const STATE_SETS = Array.from({ length: 2 ** WORST_FIRST.length - 1 }, (_, n) =>
  WORST_FIRST.filter((_, bit) => ((n + 1) >> bit) & 1).reverse(),
);
const VIEWS = combinations({
  states: STATE_SETS,
  failures: [[], [FEED_SILENT], [UNPLACED, FEED_SILENT]],
  flaw: [null, "off_track"],
}).map(viewOf);
const EVERY_CASE = combinations({
  view: [null, ...VIEWS],
  isFresh: [true, false],
  refusal: [null, "revoked"],
  isHidden: [false, true],
  isMute: [false, true],
  positionDenied: [false, true],
});

const hasDoubt = ({ view, isFresh, refusal, isHidden, isMute }) =>
  !view || !isFresh || Boolean(refusal) || isHidden || isMute || view.failures.length > 0;

/** A test that `holds` of the verdict in each case that `applies` picks, of which there are some. */
function always(title, applies, holds) {
  it(title, () => {
    const cases = EVERY_CASE.filter(applies);
    assert.ok(cases.length > 0);
    assert.equal(
      cases.find((each) => !holds(verdict(each), each)),
      undefined,
    );
  });
}

describe("in every case", () => {
  always(
    "an alarm comes first, whatever else has failed",
    ({ view }) => view?.states.includes("alarm"),
    ({ states }) => states[0] === "alarm",
  );
  always(
    "any doubt shows as a failure, under nothing but an alarm",
    hasDoubt,
    ({ states }) => states.find((state) => state !== "alarm") === "failure",
  );
  always("any doubt takes normal away", hasDoubt, ({ states }) => !states.includes("normal"));
  always("any doubt has a cause to show", hasDoubt, ({ failures }) => failures.length > 0);
  always(
    "no warning of the server's is dropped",
    ({ view }) => view,
    ({ states }, { view }) =>
      view.states.every((each) => each === "normal" || states.includes(each)),
  );
  always(
    "the phone adds no state but failure",
    () => true,
    ({ states }, { view }) =>
      states.every((each) => each === "failure" || view.states.includes(each)),
  );
  always(
    "without doubt, the server's states stand and nothing has failed",
    (each) => !hasDoubt(each),
    ({ states, failures }, { view }) => states.length === view.states.length && !failures.length,
  );
  always(
    "there is a state, and the worst comes first",
    () => true,
    ({ states }) =>
      states.length > 0 &&
      states.join() === WORST_FIRST.filter((state) => states.includes(state)).join(),
  );
});

describe("the causes of a failure", () => {
  const cases = {
    "no view has come yet": [{ view: null, isFresh: false }, ["connecting"]],
    "the lease has run out": [{ isFresh: false }, ["link_lost"]],
    "the page is hidden": [{ isHidden: true }, ["hidden"]],
    "the sound has stopped": [{ isMute: true }, ["mute"]],
    "a refusal explains the lost link": [{ isFresh: false, refusal: "revoked" }, ["revoked"]],
    "the phone's own come before the server's": [
      { isHidden: true, isMute: true, view: viewOf({ failures: [FEED_SILENT] }) },
      ["hidden", "mute", "feed_silent"],
    ],
    "those of an expired view are no longer given": [
      { isFresh: false, view: viewOf({ failures: [FEED_SILENT] }) },
      ["link_lost"],
    ],
  };
  for (const [title, [changes, causes]] of Object.entries(cases)) {
    it(title, () => assert.deepEqual(causesOf(judged(changes)), causes));
  }

  it("a train's failure keeps the train's name", () => {
    const failures = [{ cause: "train_silent", train: "101M" }];
    assert.deepEqual(judged({ view: viewOf({ failures }) }).failures, failures);
  });
});

describe("an unknown position", () => {
  const failuresOf = (flaw, positionDenied) =>
    judged({ view: viewOf({ failures: [UNPLACED, FEED_SILENT], flaw }), positionDenied }).failures;

  it("has no detail if no reason is known", () => {
    assert.deepEqual(failuresOf(null, false), [UNPLACED, FEED_SILENT]);
  });

  it("is explained by the flaw that the server found in the fix", () => {
    const explained = { ...UNPLACED, detail: "position_off_track" };
    assert.deepEqual(failuresOf("off_track", false), [explained, FEED_SILENT]);
  });

  it("is explained first of all by a denied permission", () => {
    assert.equal(failuresOf("off_track", true)[0].detail, "position_denied");
  });

  it("leaves the server's view as it was", () => {
    failuresOf("off_track", true);
    assert.deepEqual(UNPLACED, { cause: "position_unknown", train: null });
  });
});

describe("zones", () => {
  it("outlast the lease, since a tunnel does not move", () => {
    const view = viewOf({ states: ["prohibited"], zones: [TUNNEL] });
    assert.deepEqual(judged({ view, isFresh: false }), {
      states: ["failure", "prohibited"],
      failures: [{ cause: "link_lost" }],
      zones: [TUNNEL],
    });
  });

  it("are none before the first view", () => {
    assert.deepEqual(judged({ view: null, isFresh: false }).zones, []);
  });
});

describe("the nearest trains to a worker at 1,000 m", () => {
  const train = (name, span, direction, state = "normal") => ({
    train: name,
    span,
    direction,
    state,
    sure: true,
  });
  const nearest = (trains, isFresh = true) =>
    nearestTrains({ place: { along_m: 1000 }, trains }, isFresh);

  it("are none while the worker has no place", () => {
    assert.deepEqual(nearestTrains(null, false), {});
    assert.deepEqual(nearestTrains({ place: null, trains: [train("A", [0, 9])] }, true), {});
  });

  for (const [span, direction, shownAs, isLeaving, distanceM] of [
    [[100, 300], "outbound", "outbound", false, 700],
    [[1200, 1400], "outbound", "outbound", true, 200],
    [[1200, 1400], "inbound", "inbound", false, 200],
    [[100, 300], "inbound", "inbound", true, 700],
    [[850, 1050], "outbound", "outbound", false, 0],
    [[950, 1150], "outbound", "outbound", true, 0],
    // A train whose direction is not known is taken to be coming.
    [[100, 300], null, "outbound", false, 700],
    [[1200, 1400], null, "inbound", false, 200],
  ]) {
    it(`at ${span} heading ${direction}: ${distanceM} m, ${isLeaving ? "leaving" : "coming"}`, () => {
      const given = train("A", span, direction);
      assert.deepEqual(nearest([given]), {
        [shownAs]: { ...given, direction: shownAs, isLeaving, distanceM },
      });
    });
  }

  const pairs = {
    "the worse state before the nearer": [
      [[0, 100], "alarm"],
      [[800, 900], "caution"],
    ],
    "the worse state before the one that is coming": [
      [[1100, 1200], "alarm"],
      [[0, 100], "caution"],
    ],
    "one that is coming before a nearer one that has passed": [[[0, 100]], [[1010, 1100]]],
    "the nearer of two that are alike": [[[500, 600]], [[0, 100]]],
  };
  for (const [title, pair] of Object.entries(pairs)) {
    it(`put ${title}`, () => {
      const [first, other] = pair.map(([span, state], n) => train(n, span, "outbound", state));
      assert.equal(nearest([first, other]).outbound.train, 0);
      assert.equal(nearest([other, first]).outbound.train, 0);
    });
  }

  it("are one for each direction", () => {
    const found = nearest([train("A", [0, 9], "outbound"), train("B", [1500, 1600], "inbound")]);
    assert.deepEqual([found.outbound.train, found.inbound.train], ["A", "B"]);
  });

  it("lose their distance and certainty once the view is old", () => {
    const { sure, distanceM } = nearest([train("A", [3000, 3100], "outbound")], false).outbound;
    assert.deepEqual({ sure, distanceM }, { sure: false, distanceM: 0 });
  });
});
