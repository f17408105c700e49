import "./browser.js";
import assert from "node:assert/strict";
import { describe, it } from "node:test";
import { completeName, isNewName, typeAt } from "../../hmi/ladder/completion.js";
import { Draft } from "../../hmi/ladder/draft.js";
import * as edits from "../../hmi/ladder/edits.js";
import { newNames } from "../../hmi/ladder/inference.js";
import { keyOf } from "../../hmi/ladder/input.js";
import { addressAt, isWithin, nearest, partAt, pinDeclaration } from "../../hmi/ladder/parts.js";
import { Power } from "../../hmi/ladder/power.js";
import { h } from "../../hmi/shell/dom.js";

const declared = (section, types) =>
  Object.entries(types).map(([name, type]) => ({ name, type, section }));
const outline = {
  variables: [
    ...declared("inputs", { Start: "BOOL", Stop: "BOOL", Stroke: "REAL" }),
    ...declared("outputs", { Motor: "BOOL" }),
    ...declared("locals", { TON1: "TON", Steps: "DINT", Seen: "ARRAY[0..3] OF Visit" }),
  ],
  rungs: JSON.parse(`[
    {"name": "Run", "when": [{"any": [["Start"], ["Motor", "Stop"]]}, "not Stop", "Steps > 3"],
     "then": ["Motor", "Steps := 0"]},
    {"name": "Wait", "when": [{"call": "TON1", "pins": {"PT": "T#2s"}}], "then": []}
  ]`),
  always: [{ name: "Stops", holds: "not (Stop and Motor)" }],
  spans: { "rungs/0": [3, 3, 6, 20], "rungs/0/when/1": [4, 10, 4, 18] },
};
const listing = {
  text: "the file",
  outline,
  types: {
    elementary: ["BOOL", "DINT", "REAL", "TIME"],
    blocks: { TON: declared("", { IN: "BOOL", PT: "TIME", Q: "BOOL", ET: "TIME" }) },
    enums: { Mode: ["Local", "Network"] },
    structs: { Visit: declared("", { At: "TIME" }) },
    functions: {},
    globals: declared("globals", { Cycles: "DINT" }),
    system: declared("", { Now: "TIME" }),
  },
};
const at = (address) => partAt(outline, address);

describe("parts", () => {
  it("are found by address, each with its kind", () => {
    const kinds = {
      "rungs/0": "rung",
      "always/0": "property",
      "rungs/0/when/0/any/1": "branch",
      "rungs/0/when/0/any/1/1": "condition",
      "rungs/0/then/1": "action",
      "rungs/1/when/0/pins/IN": "pin",
      "rungs/1/when/0/outputs/Q": "output",
      "rungs/2": undefined,
      "rungs/0/when/1/pins/PT": undefined,
      "variables/Start": undefined,
    };
    for (const [address, kind] of Object.entries(kinds))
      assert.equal(at(address)?.kind, kind, address);
  });

  it("a pin is found in any letter case, with its declaration", () => {
    const pin = at("rungs/1/when/0/pins/pt");
    assert.deepEqual([pin.value, pinDeclaration(listing, pin).type], ["T#2s", "TIME"]);
  });

  it("rung 10 is not within rung 1", () => {
    assert.deepEqual(
      ["rungs/1", "rungs/1/when/0", "rungs/10"].map((each) => isWithin(each, "rungs/1")),
      [true, true, false],
    );
  });

  it("a selection that has gone moves to the one before, or to what held it", () => {
    assert.deepEqual(
      ["rungs/0/when/3", "rungs/1/then/0", "rungs/9", null].map((each) => nearest(outline, each)),
      ["rungs/0/when/2", "rungs/1", "rungs/0", "rungs/0"],
    );
    assert.equal(nearest({ rungs: [] }, "rungs/0"), null);
  });

  it("a place in the text belongs to the innermost part", () => {
    assert.deepEqual(
      [addressAt(outline, 4, 10), addressAt(outline, 4, 19), addressAt(outline, 7, 1)],
      ["rungs/0/when/1", "rungs/0", null],
    );
  });
});

describe("edits", () => {
  it("a keyword is split off only where it covers the whole contact", () => {
    assert.deepEqual(edits.splitKeyword(" NOT Stop"), ["not", "Stop"]);
    assert.deepEqual(edits.splitKeyword("not A or B"), ["", "not A or B"]);
    assert.deepEqual(edits.splitKeyword("Notice"), ["", "Notice"]);
  });

  it("inverting a contact keeps its meaning whole", () => {
    const inverted = (value) =>
      edits.changeKind({ kind: "condition", value }, false).edits[0].element;
    assert.deepEqual(
      ["Stop", "not Stop", "rise Stop", "not A or B", "not (A or B)", "(A) or (B)"].map(inverted),
      ["not Stop", "Stop", "fall Stop", "not (not A or B)", "A or B", "not ((A) or (B))"],
    );
  });

  it("coils cycle through their kinds, and an assignment has none", () => {
    const next = (value) => edits.changeKind({ kind: "action", value }, true)?.edits[0].element;
    assert.deepEqual(["M", "not M", "set M", "reset M", "N := 1"].map(next), [
      "not M",
      "set M",
      "reset M",
      "M",
      undefined,
    ]);
  });

  for (const [selected, kind, before, place] of [
    ["rungs/0/when/1", "condition", false, "rungs/0/when/2"],
    ["rungs/0/when/1", "condition", true, "rungs/0/when/1"],
    ["rungs/0/when/1", "action", false, "rungs/0/then/2"],
    ["rungs/0/then/0", "condition", true, "rungs/0/when/3"],
    ["rungs/0/when/0/any/1", "condition", false, "rungs/0/when/0/any/1/2"],
    ["rungs/1/when/0/outputs/Q", "condition", false, "rungs/1/when/1"],
    ["always/0", "condition", false, null],
  ]) {
    it(`a new ${kind} ${before ? "before" : "after"} ${selected} goes to ${place}`, () => {
      assert.equal(edits.placeFor(outline, at(selected), kind, before), place);
    });
  }

  it("a branch goes round contacts, or joins the branches that they fill", () => {
    const added = (address, count) => {
      const [{ op, at: place }] = edits.addBranch(outline, at(address), count, "X").edits;
      return `${op} ${place}`;
    };
    assert.equal(added("rungs/0/when/1", 2), "branch_around rungs/0/when/1");
    assert.equal(added("rungs/0/when/0/any/1/0", 1), "branch_around rungs/0/when/0/any/1/0");
    assert.equal(added("rungs/0/when/0/any/1/0", 2), "add_branch rungs/0/when/0/any/2");
  });

  it("a new block gets an unused name and a preset, which is then selected", () => {
    const place = "rungs/0/when/3";
    assert.deepEqual(edits.addCall(listing, place, "TON"), {
      edits: [
        { op: "add_variable", section: "locals", name: "TON2", type: "TON" },
        { op: "insert", at: place, element: { call: "TON2", pins: { PT: "T#1s" } } },
      ],
      select: `${place}/pins/PT`,
    });
  });

  it("a block's output is passed on in a rung of its own", () => {
    const wired = (pin, isBool) => {
      const [rung] = edits.wireOutput(
        outline,
        at(`rungs/1/when/0/outputs/${pin}`),
        isBool,
        "X",
      ).edits;
      return [rung.at, rung.when, rung.then];
    };
    assert.deepEqual(wired("Q", true), ["rungs/2", ["TON1.Q"], ["X"]]);
    assert.deepEqual(wired("ET", false), ["rungs/2", undefined, ["X := TON1.ET"]]);
  });

  it("an instance takes a free name, and gives way to one that exists", () => {
    const op = (text) => edits.retype(listing, at("rungs/1/when/0"), text).edits[0].op;
    assert.deepEqual(["Delay", "ton1", "Steps"].map(op), [
      "rename_variable",
      "rename_variable",
      "set_instance",
    ]);
  });

  it("the selection follows a part that moves", () => {
    const selected = (from, to) => edits.move(at(from), to)?.select;
    assert.equal(selected("rungs/0/when/0", "rungs/0/when/3"), "rungs/0/when/2");
    assert.equal(selected("rungs/0/when/2", "rungs/0/when/0"), "rungs/0/when/0");
    assert.equal(selected("rungs/0/when/0", "rungs/1/when/1"), "rungs/1/when/1");
  });

  it("nothing moves into itself, to where it is, or past the end", () => {
    assert.equal(edits.move(at("rungs/0/when/0"), "rungs/0/when/0/any/0/0"), null);
    assert.equal(edits.move(at("rungs/0/when/0"), "rungs/0/when/1"), null);
    assert.equal(edits.nudge(at("rungs/1"), 1), null);
  });

  it("deleting all of a branch's contacts deletes it, since an empty one would conduct", () => {
    assert.deepEqual(edits.remove(at("rungs/0/when/0/any/1/0"), 2).edits, [
      { op: "delete", at: "rungs/0/when/0/any/1" },
    ]);
  });

  it("a copied branch is pasted as its contacts", () => {
    const copied = edits.copy(listing, at("rungs/0/when/0/any/1"), 1);
    assert.deepEqual(edits.paste(outline, at("rungs/1"), copied).edits, [
      {
        op: "paste",
        at: "rungs/1/when/1",
        text: "the file",
        origin: "rungs/0/when/0/any/1/0",
        count: 2,
      },
    ]);
  });
});

describe("completion", () => {
  const offered = (text, options) => completeName(listing, text, options).map(({ name }) => name);

  it("puts names that begin so first, and among them the wanted type", () => {
    assert.deepEqual(offered("X > st", { wanted: "REAL" }), [
      "Stroke",
      "Start",
      "Stop",
      "Steps",
      "_System",
    ]);
  });

  it("offers no input to a coil", () =>
    assert.deepEqual(offered("st", { written: true }), ["Steps"]));

  it("follows a dot into blocks, arrays, enums and the system", () => {
    assert.deepEqual(
      ["ton1.E", "Seen[Steps].", "Mode.n", "_System.", "T#1s"].map((text) => offered(text)),
      [["ET"], ["At"], ["Network"], ["Now"], []],
    );
    assert.deepEqual(
      [typeAt(listing, "seen[1]"), typeAt(listing, "Seen[1].at")],
      ["Visit", "TIME"],
    );
  });

  it("a new name is neither declared nor reserved", () => {
    assert.deepEqual(
      ["停止", "STOP", "Rise", "1st"].filter((name) => isNewName(listing, name)),
      ["停止"],
    );
  });
});

describe("inference", () => {
  // tests/web has more cases, on a listing that the server made.
  for (const [text, kind, expected] of [
    ["start AND NOT Ready OR ready", "condition", ["Ready BOOL condition"]],
    ["Stroke > Most", "condition", ["Most REAL condition"]],
    ["set Done", "action", ["Done BOOL action"]],
    ["Span := TON1.ET * Times", "action", ["Span TIME action", "Times DINT condition"]],
    ["Seen[Slot].At > T#1s", "condition", ["Slot DINT index"]],
    ["Delay.Q AND Last.At > T#1s", "condition", ["Delay TON instance", "Last Visit condition"]],
    ["Mode.Local = Mode.Network", "condition", []],
    ["Steps.3 AND Scale(Raw := Cycles) > 1", "condition", []],
    ["Note := 'no names here'", "action", ["Note STRING action"]],
  ]) {
    it(text, () => {
      const found = newNames(listing, text, { kind });
      assert.deepEqual(
        found.map(({ name, type, role }) => `${name} ${type} ${role}`),
        expected,
      );
    });
  }
});

describe("a draft", () => {
  let count = 0;

  async function opened() {
    const draft = new Draft();
    await draft.attach(`project${++count}`, "a");
    draft.follow("a.yaml", "one", "digest");
    draft.change("a.yaml", "two", "rungs/1");
    return draft;
  }

  it("stores the typing in a long text when it is asked to, and not at every key", async () => {
    const draft = await opened();
    const isStored = () =>
      Object.values(localStorage).some((text) => text.includes("typed at last"));
    draft.change("a.yaml", `${" ".repeat(200_000)}typed at last`, null, true);
    assert.equal(isStored(), false);
    draft.storeNow();
    assert.equal(isStored(), true);
  });

  it("undoes back to the saved text and the selection of that time, and redoes", async () => {
    const draft = await opened();
    assert.equal(draft.undo("rungs/5").selected, "rungs/1");
    assert.deepEqual([draft.text("a.yaml"), draft.unsaved], ["one", []]);
    draft.redo(null);
    assert.deepEqual(draft.drafts, { "a.yaml": { text: "two", base: "digest" } });
  });

  it("follows the disk only without unsaved work, and then forgets what could be redone", async () => {
    const draft = await opened();
    draft.follow("a.yaml", "theirs", "newer");
    assert.equal(draft.text("a.yaml"), "two");
    draft.undo(null);
    draft.follow("a.yaml", "theirs", "newer");
    assert.deepEqual([draft.text("a.yaml"), draft.canRedo], ["theirs", false]);
  });

  it("notices a later release's draft, and neither offers nor removes it", async () => {
    const draft = await opened();
    assert.equal(draft.hasNewer, false);
    const key = `fumikiri.drafts.project${count}.a/other`;
    const stored = JSON.stringify({
      version: 3,
      atMs: 1,
      files: { "a.yaml": { text: "", saved: "x", base: "" } },
    });
    localStorage.setItem(key, stored);
    assert.deepEqual(await draft.leftBehind(["a.yaml"]), []);
    assert.deepEqual([draft.hasNewer, localStorage.getItem(key)], [true, stored]);
  });

  it("outlasts a reload, for its own project only", async () => {
    await opened();
    const reloaded = new Draft();
    await reloaded.attach(`project${count}`, "a");
    assert.equal(reloaded.text("a.yaml"), "two");
    await reloaded.attach("another", "a");
    assert.deepEqual(reloaded.unsaved, []);
  });
});

describe("power flow", () => {
  const [POWER_IN, POWER_OUT, CLOSED] = [1, 2, 4];
  const flowOf = (...bytes) => btoa(String.fromCharCode(...bytes));

  /** One contact between two wires, in an instance whose flow starts at the second byte. */
  function drawn(changes) {
    const row = h(
      "div",
      { "data-row": "rungs/0" },
      ["in", "number", "out"].map((name) => h("i", { id: name, [`data-${name}`]: 0 })),
    );
    const running = {
      hash: "h1",
      instances: [{ path: "", offset: 1 }],
      diagram: { rungs: ["Run"] },
    };
    let hear;
    const page = { watchTags: (_names, listener) => (hear = listener) };
    const workspace = { page, running, listing: running, instance: "", editing: false, on() {} };
    Object.assign(workspace, changes?.(running));
    const power = new Power(workspace, { drawnRows: [row] }, {});
    return {
      power,
      report: (hash, flow) =>
        hear({ "_System.LogicHash": { value: hash }, "_System.PowerFlow": { value: flow } }),
      lit: () =>
        row.classList.contains("flowing")
          ? [...row.querySelectorAll(".on")].map(({ id }) => id)
          : null,
    };
  }

  it("lights each wire and contact by its own bit", () => {
    const { report, lit } = drawn();
    report("h1", flowOf(0, POWER_IN));
    assert.deepEqual(lit(), ["in"]);
    report("h1", flowOf(0, CLOSED | POWER_OUT));
    assert.deepEqual(lit(), ["number", "out"]);
  });

  it("is not drawn from another logic's bytes, or from none", () => {
    const { report, lit, power } = drawn();
    for (const [hash, flow] of [
      ["h2", flowOf(7, 7)],
      ["h1", null],
    ]) {
      report("h1", flowOf(7, 7));
      report(hash, flow);
      assert.deepEqual([lit(), power.waiting.hidden], [null, false]);
    }
  });

  it("follows a draft's rung that has only moved, and not one that has changed", () => {
    const litWith = (shift) => {
      const { report, lit } = drawn((running) => ({
        editing: true,
        listing: { ...running, likeness: [{ shift }] },
      }));
      report("h1", flowOf(0, POWER_IN, CLOSED));
      return lit();
    };
    assert.deepEqual([litWith(1), litWith(null)], [["number"], null]);
  });

  it("is a trial's while one runs", () => {
    const { report, lit, power } = drawn();
    report("h1", flowOf(0, POWER_IN));
    power.showTrial({ hash: "h1", flow: flowOf(0, CLOSED), values: {} });
    assert.deepEqual(lit(), ["number"]);
    power.showTrial(null);
    assert.deepEqual(lit(), ["in"]);
  });
});

it("a shortcut goes by its key under an input method or another script", () => {
  assert.deepEqual(
    [
      { key: "z", code: "KeyY", metaKey: true },
      { key: "Process", code: "KeyC" },
      { key: "с", code: "KeyC", ctrlKey: true },
      { key: " ", code: "Space" },
      { key: "ArrowUp", code: "ArrowUp", altKey: true },
    ].map(keyOf),
    ["Ctrl+Z", "C", "Ctrl+C", "Space", "Alt+ArrowUp"],
  );
});
