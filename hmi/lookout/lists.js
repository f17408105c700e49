// The supervisor's three lists. Each puts the worst first.

import { h } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { table } from "../shell/widgets.js";
import { atOf, delay, kilometrage, speed, stateBadge } from "./marks.js";

const MAX_ROWS = 200;
const RECENT_S = 60;
export const AT_RISK = ["unprotected", "lost"];
const URGENCY = [
  ...AT_RISK,
  "alarm",
  "failure",
  "prohibited",
  "off",
  "caution",
  "normal",
  "closed",
  "ended",
];
/** @type {Record<string, string>} */
const MARKS = { unprotected: "failure", lost: "failure", closed: "off", ended: "off" };

/**
 * Whether a gang is at work, and its phone is not known to be warning it.
 * @param {Lookout.Gang} gang
 */
export const isAtRisk = ({ standing }) => AT_RISK.includes(standing);
/** @param {Lookout.Gang} gang */
export const markOf = ({ standing }) => MARKS[standing] ?? standing;

/**
 * Whether neither its own device nor the feed speaks of a train.
 * @param {Lookout.Train} train
 */
export const isLost = ({ cause, listed }) => cause === "train_silent" && !listed;

/**
 * @param {{ rows: Lookout.Gang[], isStale: boolean }} data
 * @param {(name: string) => void} signOff
 */
export function gangList({ rows, isStale }, signOff) {
  const columns = ["gang", "state", "at", "section", "battery"];
  /** @param {Lookout.Gang} gang */
  const urgency = ({ standing }) => URGENCY.indexOf(standing);
  return list("gangs", columns, worstFirst(rows, urgency), (gang) => [
    h("b", gang.device),
    [
      stateBadge(markOf(gang), t(`state.${gang.standing}`)),
      gang.cause && h("p", { class: "cause" }, causeOf(gang)),
      isAtRisk(gang) && action("sign_off", gang.device, isStale, signOff),
    ],
    gang.place ? kilometrage(gang.place.at_m) : "–",
    gang.place?.section,
    gang.battery === null ? "–" : `${Math.round(gang.battery * 100)}%`,
  ]);
}

/**
 * The phone's own words serve, except where they speak to the worker.
 * @param {Lookout.Gang} gang
 */
const causeOf = ({ cause, name }) =>
  t(`gang.${cause}`, { name }, t(`cause.${cause}`, { train: name }));

/**
 * @param {{ rows: Lookout.Train[], isStale: boolean }} data
 * @param {Lookout.Line} line
 * @param {(name: string) => void} dismiss
 */
export function trainList({ rows, isStale }, line, dismiss) {
  const columns = ["train", "tracking", "at", "section", "speed", "delay"];
  /** @param {Lookout.Train} train */
  const placesOf = ({ sure, span }) => (sure ? [(span[0] + span[1]) / 2] : span);
  return list(
    "trains",
    columns,
    worstFirst(rows, (train) => !train.cause),
    (train) => [
      [
        h("b", train.train),
        " ",
        train.direction && h("span", { class: "muted" }, t(train.direction)),
      ],
      [tracking(train), isLost(train) && action("dismiss", train.train, isStale, dismiss)],
      placesOf(train)
        .map((alongM) => kilometrage(atOf(line, alongM)))
        .join(" – "),
      train.section ?? "–",
      speed(train),
      delay(train),
    ],
  );
}

/** @param {Lookout.Train} train */
function tracking({ cause, sure }) {
  if (cause) return stateBadge("failure", t(`status.${cause}`));
  return t(sure ? "status.ok" : "status.expected");
}

/** @param {Lookout.Device[]} rows */
export function deviceList(rows) {
  const columns = ["device", "kind", "state", "heard", "refused"];
  /** @param {string} status */
  const isAiling = (status) => !["ok", "unused", "revoked"].includes(status);
  /** @param {Lookout.Device} device */
  const wasRefused = (device) => (device.refusal_s ?? Infinity) < RECENT_S;
  /** @param {Lookout.Device} device */
  const isWell = (device) => !isAiling(device.status) && !wasRefused(device);
  return list("devices", columns, worstFirst(rows, isWell), (device) => {
    const status = t(`status.${device.status}`);
    const refusal = `${t(`status.${device.refusal}`)} · ${ago(device.refusal_s)} · ×${device.refused}`;
    return [
      h("b", device.kind ? device.device : t("kind.stranger")),
      device.kind && t(`kind.${device.kind}`),
      device.kind && (isAiling(device.status) ? stateBadge("failure", status) : status),
      ago(device.heard_s),
      !device.refused ? "–" : wasRefused(device) ? stateBadge("caution", refusal) : refusal,
    ];
  });
}

/**
 * @template Row
 * @param {string} name
 * @param {string[]} columns
 * @param {Row[]} rows
 * @param {(row: Row) => Child[]} cells
 */
function list(name, columns, rows, cells) {
  /** @param {Row} each */
  const row = (each) => {
    const [first, ...others] = cells(each);
    return h(
      "tr",
      h("th", { scope: "row" }, first),
      others.map((cell) => h("td", cell)),
    );
  };
  const headings = columns.map((column) => t(`column.${column}`));
  const count = h("span", { class: "muted" }, rows.length);
  return [
    h("div", { class: "card-head" }, h("h2", t(`list.${name}`)), count),
    rows.length
      ? table(headings, h("tbody", rows.slice(0, MAX_ROWS).map(row)))
      : h("p", { class: "empty" }, t("list.empty")),
    rows.length > MAX_ROWS &&
      h("p", { class: "muted" }, t("list.more", { n: rows.length - MAX_ROWS })),
  ];
}

/**
 * @param {string} kind
 * @param {string} name
 * @param {boolean} disabled
 * @param {(name: string) => void} act
 */
const action = (kind, name, disabled, act) =>
  h("button", { "data-key": `${kind} ${name}`, disabled, onclick: () => act(name) }, t(kind));

/**
 * @template Row
 * @param {Row[]} rows
 * @param {(row: Row) => number | boolean} rank
 */
const worstFirst = (rows, rank) => rows.toSorted((a, b) => Number(rank(a)) - Number(rank(b)));

/** @param {number | null} seconds */
function ago(seconds) {
  if (seconds === null) return "–";
  return seconds < 120 ? t("ago.s", { n: seconds }) : t("ago.min", { n: Math.floor(seconds / 60) });
}
