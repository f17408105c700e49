import "./browser.js";
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { addStrings } from "../../hmi/shell/i18n.js";
import { centreSummary } from "../../hmi/utcs/centre.js";
import { stationsAhead } from "../../hmi/utcs/commands.js";
import { drawCurves } from "../../hmi/utcs/curves.js";
import part from "../../hmi/utcs/part.js";
import { bindingLengths, overlapping } from "../../hmi/utcs/restrictions.js";
import { roundStep, scaleOf } from "../../hmi/utcs/scale.js";
import { exactKmh, stateOf, wordedRefusal } from "../../hmi/utcs/words.js";
import { connectTo, summaryOf } from "./site.js";

addStrings(part.strings);

const overviewOf = (from_m, to_m, more) => ({
  line: { stations: [], speed_mps: 25 },
  tracks: [{ from_m, to_m }],
  points: [],
  crossings: [],
  ...more,
});

it("a centre is known by its program, and until it answers by its name", () => {
  const found = (name, program) => {
    connectTo(summaryOf({ name, program }));
    return Boolean(centreSummary());
  };
  assert.deepEqual(
    [found("Kita", "centre"), found("UTCS", ""), found("UTCS", "crossing")],
    [true, true, false],
  );
});

describe("the scale", () => {
  it("steps by 1, 2 or 5 times a power of ten", () => {
    assert.deepEqual([0.3, 1, 1.1, 200, 201, 501].map(roundStep), [0.5, 1, 2, 200, 500, 1000]);
  });

  it("fills the frame, with outbound to the right whichever way the posts count", () => {
    for (const [from_m, to_m] of [
      [0, 4000],
      [4000, 0],
    ]) {
      const { x, left, right, width, ticks } = scaleOf(overviewOf(from_m, to_m), 1080);
      assert.deepEqual([x(from_m), x(to_m), width], [left, right, 1080]);
      assert.deepEqual([ticks[0], ticks.at(-1), ticks.length], [from_m, to_m, 9]);
    }
  });

  it("holds a place beyond the line at the edge, unless it is asked not to", () => {
    const { x, unbounded, right } = scaleOf(overviewOf(0, 4000), 1080);
    assert.deepEqual([x(4400), unbounded(4400)], [right, right + 100]);
  });

  it("grows until close places stand apart, but only so far", () => {
    const withGap = (gap_m) =>
      scaleOf(overviewOf(0, 4000, { points: [{ at_m: 1000 }, { at_m: 1000 + gap_m }] }), 1080);
    assert.equal(withGap(50).x(1050) - withGap(50).x(1000), 52);
    assert.equal(withGap(1).right - withGap(1).left, 24_000);
  });
});

describe("braking curves", () => {
  const TRAIN = {
    id: "101M",
    direction: "outbound",
    entered: true,
    heard: "radio",
    head_m: 1000,
    speed_mps: 20,
    path: [{}],
    curve: [
      [1000, 40],
      [2000, 0],
    ],
  };

  function drawn(changes) {
    const overview = overviewOf(0, 4000, { trains: [{ ...TRAIN, ...changes }] });
    const scale = scaleOf(overview, 1080);
    const sheet = document.createElement("div");
    sheet.append(...drawCurves(overview, scale, null).flat(Infinity));
    return { sheet, scale };
  }

  it("fall to the axis where the path ends, and fit though above the line speed", () => {
    const { sheet, scale } = drawn();
    const numbers = (name) =>
      sheet
        .querySelector(name)
        .getAttribute("d")
        .match(/-?[\d.]+/g)
        .map(Number);
    const [fromX, fromY, toX, toY] = numbers(".pattern");
    const [, axisY] = numbers(".axis");
    assert.deepEqual([fromX, toX, toY], [scale.x(1000), scale.x(2000), axisY]);
    assert.ok(fromY > 0 && fromY < axisY);
  });

  it("give no speed for a silent train", () => {
    const label = (changes) => drawn(changes).sheet.querySelector(".speed text").textContent;
    assert.deepEqual([label({}), label({ heard: null })], ["101M 72 km/h", "101M ?"]);
  });

  it("are not drawn for a train that has left or has no path", () => {
    for (const changes of [{ left: true }, { path: [] }]) {
      assert.equal(drawn(changes).sheet.querySelector(".curve"), null);
    }
  });
});

describe("restrictions", () => {
  const restriction = (name, from_m, to_m, speed_mps, more) => ({
    name,
    from_m,
    to_m,
    speed_mps,
    ...more,
  });
  const wide = restriction("wide", 1000, 0, 20);
  const all = [
    wide,
    restriction("middle", 300, 600, 10),
    restriction("lowest", 400, 500, 5),
    restriction("next", 1000, 1200, 5),
    restriction("idle", 0, 2000, 90, { above_line_speed: true }),
  ];

  it("overlap if they share track and bind, the lowest first", () => {
    assert.deepEqual(
      overlapping(wide, all).map(({ name }) => name),
      ["lowest", "middle"],
    );
  });

  it("bind only where none is lower", () => {
    assert.deepEqual(
      bindingLengths(all).map(({ name, from_m, to_m }) => `${name} ${from_m}-${to_m}`),
      [
        "lowest 400-500",
        "next 1000-1200",
        "middle 300-400",
        "middle 500-600",
        "wide 0-300",
        "wide 600-1000",
      ],
    );
  });

  it("are never shown faster than they are", () => assert.equal(exactKmh(12.5 / 3.6), "12.5 km/h"));
});

describe("a route can change", () => {
  const points = Object.entries({ A: 1000, B: 2000, C: 3000 }).flatMap(([station, at_m]) => [
    { station, at_m },
    { station, at_m: at_m + 200 },
  ]);
  const ahead = (train) => stationsAhead(train, overviewOf(0, 4000, { points }));

  it("at the stations whose points the path has not passed, in running order", () => {
    assert.deepEqual(ahead({ direction: "outbound", locked_to_m: 1000 }), ["A", "B", "C"]);
    assert.deepEqual(ahead({ direction: "outbound", locked_to_m: 1001 }), ["B", "C"]);
    assert.deepEqual(ahead({ direction: "inbound", locked_to_m: 3100 }), ["B", "A"]);
  });

  it("but not where the centre says that it is fixed", () => {
    assert.deepEqual(ahead({ direction: "outbound", locked_to_m: 0, unchangeable_at: ["B"] }), [
      "A",
      "C",
    ]);
  });
});

describe("the dispatcher's words", () => {
  const asked = { locked_for: ["101M"] };
  for (const [place, state] of [
    [{}, "free"],
    [asked, "closing"],
    [{ ...asked, closed: true }, "closed"],
    [{ ...asked, closed: true, passing_allowed: true }, "allowed"],
    [{ passing_allowed: true, out_of_order: true }, "out_of_order"],
    [{ passing_allowed: true, answers: false }, "silent"],
    [{ autonomous: true, answers: undefined }, "autonomous"],
    [{ station: "A", ...asked }, "moving"],
    [{ station: "A", ...asked, proved: true }, "locked"],
  ]) {
    it(`${JSON.stringify(place)} is ${state}`, () => {
      assert.equal(stateOf({ answers: true, locked_for: [], ...place })[0], state);
    });
  }

  it("a refusal is worded by its reason, or else left as the centre said it", () => {
    const worded = (reason) =>
      wordedRefusal({ reason, particulars: { station: "B" }, message: "no" });
    assert.deepEqual(["no_loop", "novel", undefined].map(worded), [
      "Refused: there is no loop at B.",
      "no",
      "no",
    ]);
  });
});
