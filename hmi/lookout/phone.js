// The worker's page: sends the phone's position, and shows and sounds the state.

import { h } from "../shell/dom.js";
import { onLanguage, t } from "../shell/i18n.js";
import { mountBench } from "./bench.js";
import { confirmed, questionWords } from "./confirm.js";
import { Link } from "./link.js";
import { languageButton, part } from "./marks.js";
import { arming, banner, gauges, speech, trainCards, whereabouts } from "./screen.js";
import { Sensors } from "./sensors.js";
import { Speaker } from "./sounds.js";
import { strip } from "./strip.js";
import { nearestTrains, verdict } from "./verdict.js";

const TICK_MS = 100;
const BEAT_EVERY_MS = 2000;
const ASK_FOR_MS = 15_000;
const CLOCK_NOTED_MS = 60_000;
const RANGES_M = [500, 1000, 2000, 3500, 5000];

const sensors = new Sensors();
const speaker = new Speaker();
const phone = {
  line: /** @type {Lookout.Line | null} */ (null),
  view: /** @type {Lookout.View | null} */ (null),
  untilMs: 0,
  clockOffMs: 0,
  isTested: false,
  isArmed: false,
  arming: /** @type {string | null} */ (null),
  owesStop: false,
  zoom: 3,
};
const lastBeat = { timeMs: -Infinity, said: "" };

const link = new Link("phone", hear, () => phone.isArmed);

/** @param {Lookout.Line | Lookout.View} message */
function hear(message) {
  if (message.type === "welcome") {
    if (message.has_bench && !phone.line) {
      mountBench((faults) => (sensors.hasLostStandIn = faults.phone_position));
    }
    phone.line = message;
    sensors.locate(message.stand_in);
    lastBeat.timeMs = -Infinity;
  } else {
    phone.view = message;
    phone.untilMs = Math.min(message.until_ms, performance.now() + (phone.line?.lease_ms ?? 0));
    phone.clockOffMs = Date.now() - message.wall_ms;
    phone.owesStop &&= message.at_work && [null, phone.arming].includes(message.arming);
  }
  tick();
}

const actions = {
  async test() {
    await speaker.test(t("say.test"));
    phone.isTested = speaker.works;
  },
  arm() {
    Object.assign(phone, { isArmed: true, arming: crypto.randomUUID(), owesStop: false });
    sensors.keepAwake(true);
  },
  async stop() {
    const [askedMs, state] = [performance.now(), document.body.dataset.state];
    const arming = phone.isArmed ? phone.arming : phone.view?.arming;

    // The question must not stay over the screen, or hide a new state.
    const isOver = () =>
      performance.now() - askedMs > ASK_FOR_MS || document.body.dataset.state !== state;
    if (!(await confirmed({ ...questionWords("stop"), isOver }))) return;
    Object.assign(phone, { isArmed: false, isTested: false, arming, owesStop: true });
    lastBeat.timeMs = -Infinity;
    sensors.keepAwake(false);
  },
  takeOver: () => link.takeOver(),
  /** @param {number} step */
  zoom: (step) => (phone.zoom = Math.min(RANGES_M.length - 1, Math.max(0, phone.zoom + step))),
};

/** @param {string[]} notes */
const drawNotes = (notes) =>
  notes.map((note) => h("p", { class: "notice caution" }, t(`note.${note}`)));

const draw = {
  gauges: part(h("dl", { class: "gauges" }), gauges),
  banner: part(
    h("div", { class: "top", role: "alert" }),
    (/** @type {Lookout.Armed | Lookout.Unarmed} */ data) =>
      "states" in data ? banner(data, actions) : arming(data, actions),
  ),
  notes: part(h("div", { class: "notes" }), drawNotes),
  trains: part(h("div", { class: "train-cards live" }), trainCards),
  strip: part(h("div", { class: "strip-box live" }), strip),
  place: part(h("div", { class: "whereabouts" }), whereabouts),
  buttons: part(
    h("div", { class: "buttons" }),
    (/** @type {{ canStop: boolean }} */ { canStop }) => [
      h(
        "button",
        { "aria-label": t("zoom.out"), "data-key": "out", onclick: () => actions.zoom(1) },
        "−",
      ),
      h(
        "button",
        { "aria-label": t("zoom.in"), "data-key": "in", onclick: () => actions.zoom(-1) },
        "+",
      ),
      languageButton(),
      h("button", { "data-key": "stop", disabled: !canStop, onclick: actions.stop }, t("arm.stop")),
    ],
  ),
};

function tick() {
  // The gang works on under another page, which a restarted server would not know.
  if (link.refusal === "in_use") phone.owesStop = false;
  const isFresh = !link.refusal && performance.now() < phone.untilMs;
  const now = verdict({
    view: phone.view,
    isFresh,
    refusal: link.refusal,
    isHidden: document.hidden,
    isMute: phone.isArmed && !speaker.works,
    positionDenied: sensors.denied,
  });
  speaker.sound(phone.isArmed ? now.states[0] : null, speech(now));
  beat(now);
  show(now, isFresh);
}

/** @param {Lookout.Verdict} verdict */
function beat({ states, failures }) {
  const { isArmed: armed, arming, owesStop: stopped } = phone;
  const shown = armed ? states[0] : null;
  const trouble = failures.find(({ cause }) => ["hidden", "mute"].includes(cause))?.cause;
  const timeMs = performance.now();
  const fix = sensors.fix;
  const said = `${shown} ${trouble} ${Boolean(fix)}`;
  if (said === lastBeat.said && timeMs - lastBeat.timeMs < BEAT_EVERY_MS) return;
  Object.assign(lastBeat, { timeMs, said });
  const battery = sensors.battery?.level;
  link.send({ timer_ms: timeMs, fix, shown, armed, arming, stopped, trouble, battery });
}

/** @param {Lookout.Verdict} now @param {boolean} isFresh */
function show(now, isFresh) {
  const { view, line, isArmed, isTested } = phone;
  const causes = now.failures.map(({ cause }) => cause);
  const isPlaced = !causes.includes("position_unknown");
  const fix = isPlaced && sensors.fix;
  document.body.dataset.state = isArmed ? now.states[0] : "off";
  document.body.toggleAttribute("data-stale", !isFresh);
  document.title = t(`state.${document.body.dataset.state}`);
  draw.gauges({
    hasLink: isFresh,
    accuracyM: fix ? Math.round(fix.accuracy_m) : null,
    battery: sensors.battery?.level ?? null,
    systemWorks: isFresh && causes.every((cause) => cause === "position_unknown"),
  });
  const { refusal, isWaiting } = link;
  const problem = now.failures.find(({ cause }) => cause === refusal) ?? now.failures[0];
  draw.banner(isArmed ? { ...now, isWaiting } : { isTested, problem, refusal, isWaiting });
  const notes = {
    simulated: line?.stand_in,
    may_sleep: isArmed && !sensors.isAwake,
    clock: Math.abs(phone.clockOffMs) > CLOCK_NOTED_MS,
  };
  draw.notes(Object.entries(notes).flatMap(([note, applies]) => (applies ? [note] : [])));
  draw.trains({
    nearest: nearestTrains(view, isFresh && isPlaced),
    isFresh: isFresh && Boolean(view?.place) && !causes.length,
  });
  draw.strip(line && view?.place && stripAround(view.place.along_m, line, view.trains));
  const time = new Date(Date.now() - phone.clockOffMs).toLocaleTimeString("en-GB");
  draw.place({ device: line?.device, place: view?.place, isPlaced, time });
  // After a reload the page is not armed, but its gang is still at work until it says otherwise.
  draw.buttons({ canStop: isArmed || (isFresh && view?.at_work === true && !phone.owesStop) });
}

/** @param {number} alongM @param {Lookout.Line} line @param {Lookout.Train[]} trains */
function stripAround(alongM, line, trains) {
  const rangeM = RANGES_M[phone.zoom];
  const gangs = [{ alongM, name: t("you"), bands: true }];
  return {
    line,
    lowM: alongM - rangeM,
    highM: alongM + rangeM,
    width: draw.strip.element.clientWidth,
    trains,
    gangs,
  };
}

// A page's timer may stand still while it is hidden, so no lease outlasts that.
document.addEventListener("visibilitychange", () => {
  phone.untilMs = 0;
  lastBeat.timeMs = -Infinity;
  sensors.keepAwake(phone.isArmed && !document.hidden);
  tick();
});
addEventListener("beforeunload", (event) => phone.isArmed && event.preventDefault());
onLanguage(tick);
setInterval(tick, TICK_MS);
