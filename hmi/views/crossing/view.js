// One crossing: what the road sees and why, its equipment, and its recent past.

import { h, redrawing } from "../../shell/dom.js";
import { t } from "../../shell/i18n.js";
import { realName } from "../../shell/names.js";
import { href } from "../../shell/router.js";
import { onSite, summaryOf } from "../../shell/store.js";
import { badge, card, icon } from "../../shell/widgets.js";
import { closedByHour } from "./hours.js";
import { recentTrains } from "./past.js";
import { crossingPicture } from "./picture.js";
import {
  countText,
  crossingOf,
  explain,
  modeBadge,
  modeMeaning,
  prefixOf,
  troublesOf,
} from "./state.js";
import { detectorSymbol, inline } from "./symbols.js";

/**
 * @typedef {ReturnType<typeof explain> & Pick<Crossing.State, "id" | "mode"> & {
 *   meaning: string,
 *   neighbours: Pick<Crossing.Section, "direction" | "neighbours">[],
 *   troubles: Pair<string>[],
 * }} Headline
 */

/** @type {Record<string, string>} */
const NEIGHBOUR_TONES = { TrainNear: "alarm", NoTrainSeen: "normal" };

/** @param {Page} page */
export function mount(page) {
  const { picture, show: showPicture } = crossingPicture();
  const asksWhy = { href: whyHref(page.controller, "LampsOff"), "aria-label": t("crossing.why") };
  const pictureLink = h("a", { class: "picture-link", ...asksWhy }, picture);
  const headline = h("div", { class: "headline", role: "status" });
  const details = h("div", { class: "details" });
  const redrawHeadline = redrawing(headline, drawHeadline);
  /** @type {Redraw<Crossing.State>} */
  const redrawDetails = redrawing(details, (crossing) => [
    crossing.directions.map((section) => directionCard(crossing.id, section)),
    roadsideCard(crossing),
    connectionsCard(crossing),
  ]);
  page.root.append(
    h("section", { class: "card hero live" }, pictureLink, headline),
    details,
    h("div", { class: "past" }, recentTrains(page), closedByHour(page)),
  );
  onSite(() => {
    const crossing = crossingOf(summaryOf(page.controller));
    const { id, mode, directions } = crossing;
    const said = explain(crossing);
    const neighbours = directions
      .filter((each) => each.neighbours !== undefined)
      .map(({ direction, neighbours }) => ({ direction, neighbours }));
    showPicture(crossing, said.tone);
    const [meaning, troubles] = [modeMeaning(crossing), troublesOf(crossing)];
    redrawHeadline({ ...said, id, mode, meaning, neighbours, troubles });
    redrawDetails(crossing);
  }, page.signal);
}

/** @param {Headline} headline */
function drawHeadline({ tone, title, why, id, mode, meaning, neighbours, troubles }) {
  const needsRecovery = mode === "Failure" || mode === "Fallback";
  return [
    h("h2", { class: tone }, !["normal", "active"].includes(tone) && icon(tone), title),
    h("p", { class: "why" }, why, " ", whyLink(id, "Warning", t("tags.why"))),
    h("p", { class: "mode" }, modeBadge(mode), h("span", { class: "muted" }, meaning)),
    mode === "Failure" && neighbours.length > 0 && neighboursKnow(neighbours),
    h(
      "p",
      { class: "troubles" },
      troubles.map((trouble) => badge(...trouble)),
      needsRecovery &&
        h("a", { href: href("panel", id), "data-key": "recover" }, t("crossing.to_panel")),
    ),
  ];
}

/** @param {Headline["neighbours"]} directions */
function neighboursKnow(directions) {
  /** @param {Headline["neighbours"][number]} section */
  const row = ({ direction, neighbours }) =>
    h(
      "li",
      h("b", t(`direction.${direction}`)),
      t(`neighbours.${neighbours ?? "Unknown"}.says`, {}, neighbours ?? ""),
    );
  return h(
    "div",
    { class: "neighbours" },
    h("h3", t("neighbours.title")),
    h("ul", directions.map(row)),
  );
}

/** @param {string} id @param {Crossing.Section} section */
function directionCard(id, section) {
  const { direction, mode, trains, approaching, neighbours, arrow, fitted, detectors } = section;
  /** @param {string} label @param {Crossing.Maybe<number>} count */
  const counter = (label, count) => h("div", h("dt", t(label)), h("dd", countText(count)));
  const neighboursTone =
    mode === "Failure" || !neighbours ? (NEIGHBOUR_TONES[neighbours ?? ""] ?? "unknown") : "normal";
  return liveCard(
    [t(`direction.${direction}`), modeBadge(mode)],
    h(
      "dl",
      { class: "counters" },
      counter("counter.trains", trains),
      counter("counter.approaching", approaching),
    ),
    facts([
      ...fitted.map((kind) => [t(`detector.${kind}.title`), detectorState(kind, detectors[kind])]),
      [t("equipment.arrow"), whyLink(id, `${prefixOf(direction)}Arrow`, lamp(arrow, "active"))],
      neighbours !== undefined && [
        t("neighbours.short"),
        state(t(`neighbours.${neighbours ?? "Unknown"}`, {}, neighbours ?? ""), neighboursTone),
      ],
    ]),
  );
}

/** @param {string} kind @param {Crossing.Detector} detector */
function detectorState(kind, { state: shown, fault }) {
  const text = fault ? t(`fault.${fault}`, {}, fault) : t(`state.${shown}`);
  return h("span", { class: `reading ${shown}` }, text, inline(detectorSymbol(kind, shown)));
}

/** @param {Crossing.State} state */
function roadsideCard({
  id,
  lampsLit,
  gates,
  roadClear,
  specialSignal,
  faultLamp,
  selfTested,
  faults,
}) {
  /** @param {Crossing.Flag} name */
  const faulty = (name) => faults.includes(name) && badge(t(`trouble.${name}`), "alarm");
  const gatesTone = { up: "normal", unknown: "unknown" }[gates] ?? "active";
  const gatesState = state(t(`gates.${gates}`), gatesTone);
  /** @param {string} name @param {Child} content */
  const why = (name, content) => whyLink(id, name, content);
  return liveCard(
    t("equipment.title"),
    facts([
      [t("equipment.lamps"), why("LampsOff", faulty("LampFault") || lamp(lampsLit, "active"))],
      [t("equipment.gates"), [faulty("GateFault"), why("GatesHeldUp", gatesState)]],
      [
        t("equipment.road"),
        faulty("Obstacle") || either(roadClear, "state.clear", "state.occupied", "active"),
      ],
      [t("equipment.special"), why("SpecialSignal", lamp(specialSignal, "alarm"))],
      [t("equipment.fault_lamp"), why("FaultLampOff", lamp(faultLamp, "caution"))],
      [t("equipment.self_test"), either(selfTested, "state.passed", "state.not_passed", "caution")],
    ]),
  );
}

/** @param {Crossing.State} state */
function connectionsCard({ modules, links }) {
  return liveCard(
    t("connections.title"),
    facts([
      ...modules.map((each) => [
        t("connections.module", each),
        either(each.healthy, "state.answers", "state.lost", "alarm"),
      ]),
      ...links.map((each) => [
        t("connections.link", { peer: realName(each.peer) }),
        either(each.usable, "state.usable", "state.lost", "caution"),
      ]),
    ]),
    modules.map(({ cause }) => cause && h("p", { class: "notice alarm", lang: "en" }, cause)),
  );
}

/**
 * A program that lacks the usual variable is asked about its warning.
 * @param {string} id
 * @param {string} name
 */
function whyHref(id, name) {
  return href("why", id, { name: name in summaryOf(id).values ? name : "Warning" });
}

/** @param {string} id @param {string} name @param {Child} content */
function whyLink(id, name, content) {
  if (!(name in summaryOf(id).values)) return content;
  return h("a", { href: whyHref(id, name), title: t("tags.why"), "data-key": name }, content);
}

/** @param {Parameters<typeof card>} content */
function liveCard(...content) {
  const element = card(...content);
  element.classList.add("live");
  return element;
}

/** @param {(Child[] | false)[]} rows Each is a name and a value. */
const facts = (rows) =>
  h(
    "dl",
    { class: "facts" },
    rows
      .filter((row) => row !== false)
      .map(([name, value]) => h("div", h("dt", name), h("dd", value))),
  );

/** @param {string} text @param {string} tone */
const state = (text, tone) => (tone === "normal" ? h("span", text) : badge(text, tone));

/** @param {Value | undefined} lit @param {string} tone */
const lamp = (lit, tone) =>
  either(typeof lit === "boolean" ? !lit : null, "state.off", "state.lit", tone);

/**
 * @param {Value | undefined} isAtRest
 * @param {string} restKey
 * @param {string} otherKey
 * @param {string} otherTone
 */
function either(isAtRest, restKey, otherKey, otherTone) {
  if (typeof isAtRest !== "boolean") return state(t("state.unknown"), "unknown");
  return isAtRest ? state(t(restKey), "normal") : state(t(otherKey), otherTone);
}
