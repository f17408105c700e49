import "./browser.js";
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { Link } from "../../hmi/lookout/link.js";
import { gangList, isLost } from "../../hmi/lookout/lists.js";
import { atOf, delay, kilometrage } from "../../hmi/lookout/marks.js";
import { speech, trainCards } from "../../hmi/lookout/screen.js";
import { h } from "../../hmi/shell/dom.js";

describe("a phone's link", () => {
  const WELCOME = { type: "welcome", kind: "phone" };

  /** A link that has been sent `messages`. Its timers never fire. */
  function after(test, ...messages) {
    const socket = {
      readyState: 1,
      sent: [],
      send: (text) => socket.sent.push(JSON.parse(text)),
      close() {},
    };
    test.mock.method(globalThis, "setTimeout", () => 0);
    globalThis.addEventListener = () => {};
    globalThis.WebSocket = Object.assign(new Proxy(class {}, { construct: () => socket }), {
      OPEN: 1,
    });
    localStorage.setItem("fumikiri.lookout.phone", "device=gang&key=secret");
    const heard = [];
    const link = new Link("phone", ({ type }) => heard.push(type));
    for (const message of messages) socket.onmessage({ data: JSON.stringify(message) });
    return { link, heard, sent: socket.sent };
  }

  it("takes messages of version 1 or of none, and gives its own a version", (test) => {
    const { link, heard, sent } = after(test, WELCOME, { type: "view", version: 1 });
    link.send({ armed: true });
    assert.deepEqual([link.refusal, heard], [null, ["welcome", "view"]]);
    assert.deepEqual(sent, [{ version: 2, armed: true }]);
  });

  it("takes nothing more once a message is too new", (test) => {
    const { link, heard } = after(test, WELCOME, { type: "view", version: 2 }, { type: "view" });
    assert.deepEqual([link.refusal, heard], ["too_new", ["welcome"]]);
  });

  it("takes nothing with a supervisor's key", (test) => {
    const { link, heard } = after(test, { ...WELCOME, kind: "supervisor" }, { type: "overview" });
    assert.deepEqual([link.refusal, heard], ["wrong_kind", []]);
  });
});

describe("what the phone says", () => {
  const said = (states, failures = [], zones = []) => speech({ states, failures, zones });

  it("is the alarm, and then a failure beneath it with its first cause", () => {
    assert.equal(
      said(["alarm", "failure", "caution"], [{ cause: "link_lost" }, { cause: "mute" }]),
      "Train! Clear the track! System failure. Clear the track. The server cannot be reached.",
    );
  });

  it("names the zone that prohibits work", () => {
    assert.match(said(["prohibited"], [], [{ kind: "tunnel", name: "North" }]), /Tunnel: North\.$/);
  });

  it("gives a failure's detail, or its cause if the detail has no words", () => {
    const failure = (detail) => said(["failure"], [{ cause: "position_unknown", detail }]);
    assert.match(failure("position_denied"), /Allow this page to use your location\.$/);
    assert.match(failure("position_novel"), /Your position is unknown\.$/);
  });
});

describe("a train's card", () => {
  const TRAIN = { train: "101M", speed_kmh: 80, delay_s: null, section: null };
  const firstLine = (outbound, isFresh) =>
    trainCards({ nearest: { outbound }, isFresh })[0].querySelector("p").textContent;

  it("says that no train is near only while that is known", () => {
    assert.equal(firstLine(undefined, true), "No train near");
    assert.equal(firstLine(undefined, false), "Unknown");
  });

  it("gives an exact distance only for a train that is seen", () => {
    const distance = (sure, distanceM) => firstLine({ ...TRAIN, sure, distanceM }, true);
    assert.deepEqual(
      [distance(true, 1200), distance(true, 0), distance(false, 1200), distance(false, 0)],
      ["1,200 m", "0 m", "≥ 1,200 m", "?"],
    );
  });
});

describe("the supervisor's lists", () => {
  it("put gangs at risk first, and offer to sign off only those", () => {
    const standings = ["normal", "alarm", "lost", "ended", "unprotected"];
    const rows = standings.map((standing) => ({ device: standing, standing, battery: null }));
    const shown = [...h("div", gangList({ rows, isStale: false })).querySelectorAll("tbody tr")];
    assert.deepEqual(
      shown.map(
        (row) => row.querySelector("b").textContent + (row.querySelector("button") ? "!" : ""),
      ),
      ["unprotected!", "lost!", "alarm", "normal", "ended"],
    );
  });

  it("count a silent train as lost only if the feed has dropped it too", () => {
    assert.equal(isLost({ cause: "train_silent", listed: false }), true);
    assert.equal(isLost({ cause: "train_silent", listed: true }), false);
    assert.equal(isLost({ cause: "train_unlisted", listed: false }), false);
  });
});

describe("figures", () => {
  it("a kilometrage falls along a line whose posts count down", () => {
    assert.equal(atOf({ from_m: 9000, to_m: 2000 }, 500), 8500);
    assert.equal(atOf({ from_m: 2000, to_m: 9000 }, 500), 2500);
  });

  it("a kilometrage is rounded before it is split", () => {
    assert.deepEqual([1999.6, 2045, -45].map(kilometrage), ["km 2.000", "km 2.045", "−km 0.045"]);
  });

  it("a delay is in whole minutes", () => {
    assert.deepEqual(
      [null, 59, -59, 130, -60].map((delay_s) => delay({ delay_s })),
      ["–", "on time", "on time", "+2 min", "−1 min"],
    );
  });
});
