// The parts of the phone's screen. Each is drawn from plain data.

import { h } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { delay, kilometrage, mark, metres, speed, stateBadge } from "./marks.js";

const LOW_BATTERY = 0.2;
/** @type {Direction[]} */
const DIRECTIONS = ["outbound", "inbound"];

/** @param {Lookout.Failure} failure */
function causeText({ cause, train, detail }) {
  return t(
    `cause.${detail ?? cause}`,
    { train },
    t(detail ? `cause.${cause}` : "cause.not_enrolled"),
  );
}

/** @param {string} state @param {Lookout.Verdict} verdict */
function reasons(state, { failures, zones }) {
  if (state === "failure") return failures.map(causeText);
  if (state === "prohibited") return zones.map(({ kind, name }) => t(`zone.${kind}`, { name }));
  return [];
}

/**
 * What is spoken: the state and what to do, and any failure beneath an alarm.
 * @param {Lookout.Verdict} now
 */
export function speech(now) {
  const spoken = now.states.filter((state, index) => index === 0 || state === "failure");
  return spoken
    .flatMap((state) => [t(`say.${state}`), ...reasons(state, now).slice(0, 1)])
    .join(" ");
}

/** @param {Lookout.Armed} now @param {Lookout.Actions} actions */
export function banner(now, { takeOver }) {
  const [state, ...others] = now.states;
  return h(
    "div",
    { class: "banner", "data-state": state },
    h("div", { class: "headline" }, mark(state), h("h1", t(`state.${state}`))),
    h("p", { class: "advice" }, t(`advice.${state}`)),
    reasons(state, now)
      .slice(0, 3)
      .map((text) => h("p", { class: "reason" }, text)),
    others.map((other) =>
      stateBadge(other, [t(`state.${other}`), ...reasons(other, now).slice(0, 1)].join(t("colon"))),
    ),
    now.isWaiting && takeOverButton(takeOver),
  );
}

/** @param {Lookout.Unarmed} unarmed @param {Lookout.Actions} actions */
export function arming({ isTested, problem, refusal, isWaiting }, { test, arm, takeOver }) {
  return h(
    "div",
    { class: "banner", "data-state": "off" },
    h("div", { class: "headline" }, mark("off"), h("h1", t("state.off"))),
    h("p", { class: "reason" }, problem ? causeText(problem) : t("advice.off")),
    isWaiting && takeOverButton(takeOver),
    !refusal && [
      h(
        "button",
        { class: isTested ? "" : "primary", "data-key": "test", onclick: test },
        t("arm.test"),
      ),
      h(
        "button",
        { class: "primary", "data-key": "arm", disabled: !isTested, onclick: arm },
        t("arm.heard"),
      ),
    ],
  );
}

/** @param {() => void} onclick */
const takeOverButton = (onclick) => h("button", { "data-key": "take", onclick }, t("arm.here"));

/** @param {Lookout.Gauges} gauges */
export function gauges({ hasLink, accuracyM, battery, systemWorks }) {
  /** @param {string} name @param {boolean} isWell @param {string} value */
  const gauge = (name, isWell, value) =>
    h(
      "div",
      { class: isWell ? "gauge" : "gauge bad", "data-gauge": name },
      h("dt", t(`gauge.${name}`)),
      h("dd", isWell ? value : `✕ ${value}`),
    );
  return [
    gauge("link", hasLink, t(hasLink ? "gauge.ok" : "gauge.lost")),
    gauge(
      "fix",
      accuracyM !== null,
      accuracyM === null ? t("gauge.none") : `±${metres(accuracyM)}`,
    ),
    gauge("system", systemWorks, t(systemWorks ? "gauge.ok" : "gauge.fault")),
    gauge(
      "battery",
      battery === null || battery > LOW_BATTERY,
      battery === null ? "–" : `${Math.round(battery * 100)}%`,
    ),
  ];
}

/** @param {{ nearest: Lookout.Nearest, isFresh: boolean }} data */
export function trainCards({ nearest, isFresh }) {
  return DIRECTIONS.map((direction) => {
    const train = nearest[direction];
    const heading = h("h2", direction === "outbound" ? `${t(direction)} →` : `← ${t(direction)}`);
    /** @param {...Child} children */
    const card = (...children) =>
      h(
        "section",
        { class: "train-card", "data-direction": direction, "data-state": train?.state },
        heading,
        children,
      );
    if (!train) return card(h("p", { class: "none" }, t(isFresh ? "train.none" : "train.unknown")));
    return card(
      h(
        "p",
        { class: "distance" },
        (train.sure || !train.distanceM ? "" : "≥ ") +
          (train.distanceM || train.sure ? metres(train.distanceM) : "?"),
      ),
      h(
        "p",
        h("b", train.train),
        " ",
        t(train.sure ? (train.isLeaving ? "train.leaving" : "train.coming") : "train.unsure"),
      ),
      h("p", `${speed(train)} · ${delay(train)}`),
      h("p", { class: "section" }, train.section ?? "–"),
    );
  });
}

/**
 * @param {{ device?: string, place?: Lookout.Place | null, isPlaced: boolean, time: string }} data
 */
export function whereabouts({ device, place, isPlaced, time }) {
  const at = place ? kilometrage(place.at_m) + (isPlaced ? "" : "?") : "–";
  return [
    h("div", h("b", at), h("span", place?.section)),
    h("div", h("b", time), h("span", device)),
  ];
}
