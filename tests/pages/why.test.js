import "./browser.js";
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { addStrings } from "../../hmi/shell/i18n.js";
import { Chain, mainChain } from "../../hmi/why/chain.js";
import strings from "../../hmi/why/strings.js";
import { howOf, sinceOf, stateOf, wireOf } from "../../hmi/why/words.js";
import { connectTo, summaryOf } from "./site.js";

addStrings(strings);

const stepOf = (name, causes, more) => ({
  name,
  causes,
  how: "coil",
  value: "TRUE",
  spares: [],
  then_ms: null,
  ...more,
});

describe("a step in words", () => {
  it("a variable has a value, and a contact a state", () => {
    const steps = [{ name: "Warning" }, {}, { value: "FALSE" }, { how: "unpowered" }];
    assert.deepEqual(
      steps.map((more) => stateOf(stepOf("", [], more))),
      ["TRUE", "closed", "open", "no effect"],
    );
  });

  it("a coil is worded by its value, and a timer by its figures", () => {
    assert.equal(howOf({ how: "inverted_coil", value: "TRUE" }), "Its inverted coil has no power.");
    assert.equal(
      howOf({ how: "timer", value: "FALSE", block: "TON", figures: { ET: "1 s", PT: "5 s" } }),
      "The timer (TON) is at 1 s of 5 s.",
    );
  });

  it("a time that is only a bound says so", () => {
    assert.match(sinceOf({ wall_ms: 0, is_exact: false }), /or earlier$/);
    assert.match(sinceOf({ wall_ms: 0, is_exact: false, source: "start" }), /^since the start/);
    assert.match(sinceOf({ wall_ms: 0, is_exact: true }), /^since .*:\d\d\.000$/);
  });

  it("an input leads to its terminal, or is said to have none", () => {
    const terminal = { module: "io", place: "input 3", channel: "DI3", is_inverted: true };
    assert.equal(
      wireOf({ how: "input", terminal }),
      "Terminal: module io, DI3 (input 3) · inverted",
    );
    assert.equal(wireOf({ how: "input" }), "No terminal is wired to it");
    assert.equal(wireOf({ how: "coil" }), "");
  });

  it("a telegram's field names its sender, and a link that was lost", () => {
    connectTo(summaryOf({ id: "x2", name: "Kita" }));
    const telegram = { peer: "x2", structure: "Next", max_age_ms: 800 };
    assert.match(
      wireOf({ name: "Next.Count", telegram, is_usable: false }),
      /^Field Count of the telegram from Kita · the link was not usable/,
    );
  });
});

describe("a chain", () => {
  const relays = (count) =>
    Array.from({ length: count }, (_, n) => stepOf(`V${n}`, n + 1 < count ? [n + 1] : []));
  const shown = (steps) =>
    [...new Chain("a").draw(steps, null, "").children].map(
      (item) => item.querySelector(".why-subject a")?.textContent ?? item.className,
    );

  it("follows first causes", () => {
    const steps = [stepOf("A", [2, 1]), stepOf("B", []), stepOf("C", [])];
    assert.deepEqual(mainChain(steps), [steps[0], steps[2]]);
  });

  it("is shown whole while it is short", () => assert.equal(shown(relays(7)).length, 7));

  it("folds the steps that only pass a value on, but never a force", () => {
    const steps = relays(9);
    assert.deepEqual(shown(steps), ["V0", "why-relays", "V8"]);
    steps[4].how = "forced";
    assert.deepEqual(shown(steps), ["V0", "why-relays", "V4", "why-relays", "V8"]);
  });
});
