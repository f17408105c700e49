import "./browser.js";
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { staleState } from "../../hmi/shell/banners.js";
import { connection } from "../../hmi/shell/connection.js";
import { h, redrawing } from "../../hmi/shell/dom.js";
import { formatDuration, formatPlace, formatValue } from "../../hmi/shell/format.js";
import { addStrings, t } from "../../hmi/shell/i18n.js";
import { labelRows } from "../../hmi/shell/labels.js";
import { placeName } from "../../hmi/shell/names.js";
import { mayChange } from "../../hmi/shell/permission.js";
import { addViews, href, route, showRoute } from "../../hmi/shell/router.js";
import { matches } from "../../hmi/shell/search.js";
import { session } from "../../hmi/shell/session.js";
import { alarmTone } from "../../hmi/shell/tones.js";
import { connectTo, inJapanese, summaryOf } from "./site.js";

describe("elements", () => {
  it("keep a user's words as text", () => {
    assert.equal(h("p", "<b>A</b>").outerHTML, "<p>&lt;b&gt;A&lt;/b&gt;</p>");
  });

  it("leave out what is null, undefined or false, but keep a zero", () => {
    const element = h(
      "p",
      { id: null, title: false, tabindex: 0 },
      [null, ["a", false]],
      undefined,
    );
    assert.equal(element.outerHTML, '<p tabindex="0">a</p>');
  });

  it("are redrawn only for data that differs", () => {
    const drawn = [];
    const redraw = redrawing(h("p"), ({ n }) => String(drawn.push(n)));
    for (const n of [1, 1, 2, 1]) redraw({ n });
    assert.deepEqual(drawn, [1, 2, 1]);
  });
});

describe("formats", () => {
  it("a value is written as ladder writes it, and an unknown one is not zero", () => {
    assert.deepEqual(
      [true, false, 0, "Local", null, undefined].map((value) => formatValue(value)),
      ["TRUE", "FALSE", "0", "Local", "?", "?"],
    );
    assert.equal(formatValue(1500, "TIME"), "1.5 s");
  });

  for (const [ms, text] of [
    [999, "999 ms"],
    [1000, "1 s"],
    [99_440, "99.4 s"],
    [100_000, "1 min 40 s"],
    [119_600, "2 min"],
    [3_599_600, "1 h"],
    [5_400_000, "1 h 30 min"],
    [-1500, "-1.5 s"],
  ]) {
    it(`${ms} ms is ${text}`, () => assert.equal(formatDuration(ms), text));
  }

  it("a place is written as on a trackside post", () => {
    assert.deepEqual([0, 2300, 1999.6, -45].map(formatPlace), [
      "0k000",
      "2k300",
      "2k000",
      "−0k045",
    ]);
  });
});

describe("words", () => {
  addStrings({ en: { "test.greeting": "Hello, {name}{rest}" }, ja: {} });

  it("fill each blank once, with whatever a name holds", () => {
    assert.equal(t("test.greeting", { name: "$& {rest}" }), "Hello, $& {rest}");
  });

  it("fall back to English, then to the fallback, then to the key", () => {
    assert.deepEqual(
      inJapanese(() => [t("test.greeting", { name: 0 }), t("test.none", {}, ""), t("test.none")]),
      ["Hello, 0", "", "test.none"],
    );
  });

  it("translate the names that a centre makes up, and no others", () => {
    assert.deepEqual(
      inJapanese(() => ["Kita points 2", "circuits:3", "Aoba"].map(placeName)),
      ["Kita 2号転てつ器", "軌道回路端末 3", "Aoba"],
    );
  });
});

describe("a search", () => {
  it("ignores case, width and the kind of kana", () => {
    assert.ok(matches("ｇａｔｅ", "GatesDown"));
    assert.ok(matches("ふみきり", "フミキリ"));
    assert.ok(matches("ｶﾞｰﾄﾞ", "がーど"));
  });

  it("needs every word, each within one of the texts", () => {
    assert.ok(matches("down　bool", "GatesDown", null, "BOOL"));
    assert.ok(!matches("down time", "GatesDown", "BOOL"));
    assert.ok(!matches("downbool", "GatesDown", "BOOL"));
  });

  it("takes signs literally, and an empty query matches all", () => {
    assert.ok(!matches("G.t", "Gate"));
    assert.ok(matches(" "));
  });
});

describe("labels in rows", () => {
  it("stay inside, take the first row with room, and are left out if there is none", () => {
    const place = labelRows(200, 2);
    assert.deepEqual(
      [0, 40, 40, 90, 500].map((x) => place(x, 60)),
      [{ x: 30, row: 0 }, { x: 40, row: 1 }, null, { x: 90, row: 0 }, { x: 170, row: 0 }],
    );
  });
});

describe("the router", () => {
  let mounted;
  const view = (id, scope, order, when) => ({
    id,
    scope,
    order,
    when,
    load: async () => ({ mount: (page) => (mounted = page) }),
  });
  addViews([
    view("tags", "controller", 20),
    view("crossing", "controller", 10, (summary) => summary.isCrossing),
    view("alarms", "site", 80),
    view("line", "site", 10),
  ]);
  const AWKWARD = "青葉/1?#";

  async function visit(hash) {
    connectTo(summaryOf({ id: AWKWARD }), summaryOf({ id: "pump", isCrossing: false }));
    location.hash = hash;
    await showRoute(h("main"), () => {});
    return [route.view.id, route.controller];
  }

  it("follows its own links, whatever a name holds", async () => {
    assert.deepEqual(await visit(href("tags", AWKWARD, { find: "a?b&c" })), ["tags", AWKWARD]);
    assert.equal(mounted.query.get("find"), "a?b&c");
  });

  it("opens a controller's first view if it lacks the one that is named", async () => {
    assert.deepEqual(await visit(href(null, AWKWARD)), ["crossing", AWKWARD]);
    assert.deepEqual(await visit(href("crossing", "pump")), ["tags", "pump"]);
  });

  it("opens the site's first view for any address that it does not know", async () => {
    for (const hash of ["", "#/nowhere", "#/c/gone/tags", "#/c/%E0"]) {
      assert.deepEqual(await visit(hash), ["line", null]);
    }
  });

  it("aborts the signal of the view that is left", async () => {
    await visit("#/alarms");
    const { signal } = mounted;
    assert.equal(signal.aborted, false);
    await visit("#/line");
    assert.equal(signal.aborted, true);
  });
});

describe("the stale banner", () => {
  function shownAt(controller, other) {
    connectTo(summaryOf(), summaryOf({ id: "b", name: "Kita", ...other }));
    route.controller = controller;
    return staleState();
  }

  it("is absent while all that is shown is live", () => {
    assert.equal(shownAt(null, {}), null);
    assert.equal(shownAt("a", { online: false }), null);
  });

  it("covers the page of a controller that is lost or has stopped", () => {
    const [lost, stopped] = [{ online: false }, { running: false }].map((each) =>
      shownAt("b", each),
    );
    assert.deepEqual([lost.key, lost.coversPage], ["stale.controller", true]);
    assert.deepEqual([stopped.key, stopped.coversPage], ["stale.scan", true]);
  });

  it("names a lost controller on the site's pages", () => {
    assert.deepEqual(shownAt(null, { online: false }), { key: "stale.some", name: "Kita" });
  });

  it("covers every page while the server is silent", () => {
    Object.assign(connection, { fresh: false, heardAt: new Date() });
    const { key, coversPage } = staleState();
    assert.deepEqual([key, coversPage], ["stale.server", true]);
  });
});

describe("a change that needs an operator", () => {
  function isOffered(login, summary) {
    connectTo(summaryOf(summary));
    Object.assign(session, { user: "kim", roles: {}, strangers: [] }, login);
    return mayChange("operator", "a");
  }

  it("is offered from that role up, and before a login", () => {
    const roles = ["viewer", "operator", "engineer"];
    assert.deepEqual(
      roles.map((a) => isOffered({ roles: { a } })),
      [false, true, true],
    );
    assert.equal(isOffered({ user: null }), true);
  });

  it("is not offered without an account there, or without live data", () => {
    assert.equal(isOffered({ strangers: ["a"] }), false);
    assert.equal(isOffered({ roles: { a: "engineer" } }, { online: false }), false);
  });
});

it("the worst alarm sets the tone", () => {
  const toneOf = (...severities) => alarmTone(severities.map((severity) => ({ severity })));
  assert.deepEqual([toneOf(), toneOf(800), toneOf(100, 801)], ["normal", "caution", "alarm"]);
});
