import "./browser.js";
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { connection } from "../../hmi/shell/connection.js";
import { followSeries, spansOf } from "../../hmi/views/charts/series.js";
import { closuresByHour } from "../../hmi/views/crossing/hours.js";
import { warningsOf } from "../../hmi/views/crossing/past.js";
import { countText, crossingOf, explain, troublesOf } from "../../hmi/views/crossing/state.js";
import { layOut, schematic } from "../../hmi/views/line/layout.js";
import { widthOf, wrapped } from "../../hmi/views/line/lettering.js";
import { followStates } from "../../hmi/views/line/states.js";
import { alarmWording, eventWording } from "../../hmi/views/wording.js";
import { connectTo, inJapanese, summaryOf } from "./site.js";

const MINUTE_MS = 60_000;
const OPEN = { Mode: "Network", Warning: false, GatesUp: true, GatesDown: false };
const FOR_A_TRAIN = { Warning: true, WarningReason: "Train", OutboundTrains: 1 };

function connectToCrossing(values, more) {
  const summary = summaryOf({ values: { ...OPEN, ...values }, ...more });
  connectTo(summary);
  return summary;
}

const crossingWith = (values, more) => crossingOf(connectToCrossing(values, more));

describe("what the road sees", () => {
  const cases = {
    "an open road": [{}, "normal", "Road open"],
    "a train": [FOR_A_TRAIN, "active", "Warning"],
    "a train that may be there": [
      { Warning: true, WarningReason: "PossibleTrain" },
      "caution",
      "Warning",
    ],
    "a failure": [{ Warning: true, WarningReason: "Failure" }, "alarm", "Warning"],
    "dark lamps": [{ ...FOR_A_TRAIN, LampFault: true }, "alarm", "Warning, with a lamp fault"],
    "a bad reading": [{ Warning: null }, "unknown", "Not known"],
    "a lost module": [{ "_System.Modules.io.Healthy": false }, "alarm", "Not known"],
  };
  for (const [name, [values, tone, title]] of Object.entries(cases)) {
    it(`with ${name}: ${title}`, () => {
      const said = explain(crossingWith(values));
      assert.deepEqual([said.tone, said.title], [tone, title]);
    });
  }

  it("is never an open road by old values", () => {
    for (const lost of [{ online: false }, { running: false }]) {
      assert.equal(explain(crossingWith({}, lost)).tone, "unknown");
    }
    const summary = connectToCrossing({});
    connection.fresh = false;
    assert.equal(explain(crossingOf(summary)).tone, "unknown");
  });

  it("gives a centre's lock as the reason before any train is counted", () => {
    const locked = { ...FOR_A_TRAIN, OutboundTrains: 0, InboundLocked: true, CentreLost: false };
    assert.equal(
      explain(crossingWith(locked)).why,
      "The centre has locked it for an inbound train.",
    );
  });

  it("names the directions of the trains", () => {
    assert.match(explain(crossingWith(FOR_A_TRAIN)).why, /an outbound train/);
    assert.match(
      explain(crossingWith({ ...FOR_A_TRAIN, InboundTrains: 2 })).why,
      /both directions/,
    );
  });
});

describe("a crossing's equipment", () => {
  for (const [values, gates] of [
    [{}, "up"],
    [{ GatesUp: false, GatesDown: true }, "down"],
    [{ GatesUp: false, GatesHeldUp: true }, "rising"],
    [{ GatesUp: false, GatesHeldUp: false }, "falling"],
    [{ GatesUp: false, GateFault: true }, "between"],
    [{ GatesDown: true }, "unknown"],
    [{ GatesDown: null }, "unknown"],
  ]) {
    it(`gates with ${JSON.stringify(values)} are ${gates}`, () => {
      assert.equal(crossingWith(values).gates, gates);
    });
  }

  it("a later start point that is not fitted is no trouble", () => {
    const troubles = (isFitted) =>
      troublesOf(
        crossingWith({ OutboundLaterStartHealthy: false, "OutboundStation.Fitted": isFitted }),
      );
    assert.deepEqual([troubles(false).length, troubles(true).length], [0, 1]);
  });

  it("an unknown count is not shown as zero", () => {
    const { directions } = crossingWith({
      OutboundApproaching: 0,
      OutboundApproachingKnown: false,
      InboundApproaching: 0,
    });
    assert.deepEqual(
      directions.map(({ approaching }) => countText(approaching)),
      ["?", 0],
    );
  });
});

describe("a controller's tone on the line", () => {
  function toneOf(values, more) {
    connectToCrossing(values, more);
    const leaving = new AbortController();
    let tone;
    followStates(([state]) => (tone = state.tone), leaving.signal);
    leaving.abort();
    return tone;
  }
  const forces = [{ name: "LampsOff" }];
  const alarms = [{ active: true, severity: 900 }];

  it("is normal while a train passes", () => assert.equal(toneOf(FOR_A_TRAIN), "normal"));

  it("is that of its most urgent trouble", () => {
    assert.equal(toneOf({}, { forces }), "forced");
    assert.equal(toneOf({ Mode: "Fallback" }, { forces }), "caution");
    assert.equal(toneOf({ Mode: "Fallback" }, { forces, alarms }), "alarm");
  });

  it("is unknown once it is lost", () => {
    assert.equal(toneOf({}, { alarms, online: false }), "unknown");
  });
});

describe("series", () => {
  it("each sample holds until the next, and the last until the end", () => {
    assert.deepEqual(
      spansOf(
        [
          [1, true],
          [4, null],
        ],
        9,
      ),
      [
        { start: 1, end: 4, value: true },
        { start: 4, end: 9, value: null },
      ],
    );
  });

  /** Follows `Warning` until the recording has loaded, and then has it go through `changes`. */
  async function followed(test, respond, changes = []) {
    connectToCrossing({});
    test.mock.method(globalThis, "fetch", respond);
    const leaving = new AbortController();
    let hear;
    const watchTags = (_names, listener) => {
      hear = listener;
      return () => {};
    };
    const page = { controller: "a", signal: leaving.signal, watchTags };
    let series;
    await new Promise((loaded) => {
      series = followSeries(page, ["Warning"], { minutes: 10 }, loaded);
    });
    for (const value of changes) hear({ Warning: { value } });
    leaving.abort();
    return series;
  }

  it("continue the recording with live changes, by the server's clock", async (test) => {
    test.mock.method(Date, "now", () => 500_000);
    const recording = { series: { Warning: [[100, false]] }, now: 2000, cut: [] };
    const series = await followed(test, async () => Response.json(recording), [false, true]);
    assert.deepEqual(series.of("Warning"), [
      [100, false],
      [2000, true],
    ]);
  });

  it("say why the recording could not be loaded", async (test) => {
    const refusal = { code: "refused", detail: "no recorder" };
    const series = await followed(test, async () => Response.json(refusal, { status: 409 }));
    assert.deepEqual([series.isLoaded, series.problem], [false, "Refused: no recorder"]);
  });
});

describe("a crossing's past", () => {
  it("splits a closure at the hour, and keeps a gap apart from an open road", () => {
    const at = (minute) => new Date(2026, 0, 15, 10).getTime() + minute * MINUTE_MS;
    const samples = [
      [at(0), false],
      [at(55), true],
      [at(62), false],
      [at(110), null],
    ];
    assert.deepEqual(
      closuresByHour(samples, at(130), 4).map(({ minutes, unknown }) => [minutes, unknown]),
      [
        [null, 0],
        [5, 0],
        [2, 10],
        [null, 10],
      ],
    );
  });

  it("counts a closure that still goes on, after an hour of which nothing is known", () => {
    const at = (hour, minute) => new Date(2026, 0, 5, hour, minute).getTime();
    const samples = [
      [at(8, 58), true],
      [at(9, 3), false],
      [at(9, 50), true],
      [at(9, 51), null],
      [at(11, 10), true],
    ];
    assert.deepEqual(
      closuresByHour(samples, at(11, 15), 5).map(({ minutes, unknown }) => [minutes, unknown]),
      [
        [null, 0],
        [2, 0],
        [4, 9],
        [null, 60],
        [5, 10],
      ],
    );
  });

  const latestOf = (Warning) => {
    const recorded = {
      Warning,
      InboundArrow: [
        [10, true],
        [60, false],
      ],
      InboundEndOccupied: [
        [45, true],
        [55, false],
      ],
    };
    const [{ directions, arrivalMs, closedMs, goesOn }] = warningsOf({
      of: (name) => recorded[name] ?? [],
    });
    return { directions, arrivalMs, closedMs, goesOn };
  };
  const WHOLE = { directions: ["inbound"], arrivalMs: 35, closedMs: 50, goesOn: false };

  it("times a warning that was seen whole", () => {
    assert.deepEqual(
      latestOf([
        [0, false],
        [10, true],
        [60, false],
      ]),
      WHOLE,
    );
  });

  it("gives no time that a gap hides, or that is yet to end", () => {
    assert.deepEqual(
      latestOf([
        [0, null],
        [10, true],
        [60, false],
      ]),
      { ...WHOLE, arrivalMs: null, closedMs: null },
    );
    assert.deepEqual(
      latestOf([
        [0, false],
        [10, true],
      ]),
      { ...WHOLE, closedMs: null, goesOn: true },
    );
  });
});

describe("the track diagram's layout", () => {
  const namesOf = (count) => Array.from({ length: count }, (_, n) => ({ name: `Crossing ${n}` }));
  const crossingAt = (at_m, sign) => ({
    name: `Road at ${at_m}`,
    at_m,
    detectors: [
      ["outbound", sign],
      ["inbound", -sign],
    ].flatMap(([direction, way]) => [
      { direction, kind: "start", at_m: at_m - way * 900 },
      { direction, kind: "end", at_m: at_m + way * 20 },
    ]),
  });
  const lineOf = (from_m, to_m, places) => ({
    from_m,
    to_m,
    crossings: places.map((at_m) => crossingAt(at_m, Math.sign(to_m - from_m))),
  });
  const lines = {
    "one crossing": schematic(namesOf(1)),
    "forty crossings": schematic(namesOf(40)),
    "crossings close together": lineOf(0, 5000, [2000, 2010, 2300]),
    "posts that count down": lineOf(9000, 4000, [8800, 6000, 5900]),
  };

  for (const [name, line] of Object.entries(lines)) {
    for (const available of [360, 1400]) {
      it(`keeps ${name} in order, apart and inside ${available} px or more`, () => {
        const { crossings, width } = layOut(line, available, false);
        assert.ok(width >= available);
        for (const [index, { x, plate, sections }] of crossings.entries()) {
          const earlier = crossings.slice(0, index);
          assert.ok(earlier.every((each) => x - each.x > (plate.width + each.plate.width) / 2));
          for (const [direction, { left, right, lane }] of Object.entries(sections)) {
            assert.ok(left >= 0 && left < x && x < right && right <= width);
            const others = earlier.map((each) => each.sections[direction]);
            assert.ok(others.every((other) => other.lane !== lane || other.right < left));
          }
        }
      });
    }
  }

  it("fits a short line to the screen", () => {
    assert.equal(layOut(schematic(namesOf(3)), 1400, false).width, 1400);
  });

  it("wraps a long name whole, with or without spaces", () => {
    for (const name of [
      "Upper Mill Lane level crossing",
      "W".repeat(40),
      "第三青葉街道踏切".repeat(3),
    ]) {
      const rows = wrapped(name, 15, 120);
      assert.equal(rows.join(""), name);
      assert.ok(rows.every((row) => widthOf(row.trimEnd(), 15) <= 120));
    }
  });
});

describe("the wording of alarms and events", () => {
  it("puts a detector's fault into words", () => {
    const alarm = { key: "OutboundEndFault", message: "End point: StuckOccupied" };
    assert.equal(alarmWording(alarm), "End point: Stuck occupied");
  });

  it("calls a link's peer by its real name", () => {
    connectTo(summaryOf({ id: "x2", name: "青葉" }));
    const alarm = { key: "Link.x2", message: "No telegram from x2" };
    assert.equal(alarmWording(alarm), "No telegram from 青葉");
    assert.equal(
      inJapanese(() => alarmWording(alarm)),
      "青葉 から有効な電文が届きません",
    );
  });

  it("leaves what it does not know as the controller wrote it", () => {
    assert.equal(
      inJapanese(() => eventWording("alarm_raised", "Pump: Too hot")),
      "Pump: Too hot",
    );
  });
});
