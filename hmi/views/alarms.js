// The alarms of every controller that are active, or have cleared unacknowledged.

import { pathOf, post } from "../shell/api.js";
import { connection } from "../shell/connection.js";
import { h, redrawing } from "../shell/dom.js";
import { formatTime } from "../shell/format.js";
import { t } from "../shell/i18n.js";
import { onPermission } from "../shell/permission.js";
import { href } from "../shell/router.js";
import { matches } from "../shell/search.js";
import { whyBarred } from "../shell/session.js";
import { isLive, site } from "../shell/store.js";
import { badge, button, dialog, field, select, table, toast } from "../shell/widgets.js";
import { controllerChoice, keepInAddress } from "./filters.js";
import { alarmWording, withOriginal } from "./wording.js";

/** @typedef {ReturnType<typeof everyAlarm>[number]} Row */

/**
 * Each with the least of OPC UA's severities that it covers, and its tone.
 * @type {[name: string, least: number, tone: string][]}
 */
const SEVERITIES = [
  ["critical", 801, "alarm"],
  ["high", 501, "caution"],
  ["medium", 201, "info"],
  ["low", 0, "normal"],
];
/** @type {Record<string, (alarm: Alarm) => boolean>} */
const STATES = {
  all: () => true,
  active: (alarm) => alarm.active,
  waiting: (alarm) => !alarm.acknowledgedBy,
};

/** @param {SitePage} page */
export function mount(page) {
  const controller = controllerChoice();
  const state = select(Object.keys(STATES).map((each) => [each, t(`alarms.show.${each}`)]));
  const severity = select(
    SEVERITIES.toReversed().map(([name, least]) => [least, t(`alarms.from.${name}`)]),
  );
  const words = h("input", { type: "search" });
  keepInAddress(page, { controller, state, severity, find: words }, update);
  /** @param {Row} alarm */
  const isWanted = (alarm) =>
    ["", alarm.id].includes(controller.value) &&
    STATES[state.value](alarm) &&
    alarm.severity >= Number(severity.value) &&
    matches(words.value, alarm.key, alarm.message, ...Object.values(textsOf(alarm)));
  const waiting = () => everyAlarm().filter((alarm) => alarm.mayAcknowledge && isWanted(alarm));
  const acknowledgeAll = button(t("alarms.acknowledge_all"), () => askToAcknowledge(waiting()), {
    class: "push",
  });
  const list = h("div", { class: "live" });
  const redraw = redrawing(list, drawAlarms);
  const filters = [
    field(t("shell.controller"), controller),
    field(t("alarms.state"), state),
    field(t("alarms.severity"), severity),
    field(t("history.find"), words),
  ];
  page.root.append(
    h("section", { class: "card" }, h("div", { class: "toolbar" }, filters, acknowledgeAll), list),
  );
  function update() {
    const [all, isComplete] = [everyAlarm(), [...site.controllers.values()].every(isLive)];
    const empty = all.length
      ? "alarms.none_match"
      : isComplete
        ? "alarms.none"
        : "alarms.none_known";
    redraw({ alarms: all.filter(isWanted), empty });
    acknowledgeAll.disabled = !waiting().length;
  }
  onPermission(update, page.signal);
}

/** Most urgent first, and among equals the newest. The HMI's own alarms have no `eventId`. */
const everyAlarm = () =>
  [...site.controllers.values()]
    .flatMap(({ id, name, alarms, online }) =>
      alarms.map((alarm) => {
        const isKnown = connection.fresh && (online || !alarm.eventId);
        const isWaiting = isKnown && Boolean(alarm.eventId) && !alarm.acknowledgedBy;
        const barred = isWaiting ? whyBarred("operator", id) : "";
        return { ...alarm, id, name, isKnown, barred, mayAcknowledge: isWaiting && !barred };
      }),
    )
    .sort(
      (a, b) =>
        Number(b.active) - Number(a.active) ||
        b.severity - a.severity ||
        Date.parse(b.raisedAt) - Date.parse(a.raisedAt),
    );

/** @param {Row} alarm */
const severityOf = (alarm) =>
  SEVERITIES.find(([, least]) => alarm.severity >= least) ?? SEVERITIES[0];

/**
 * What each cell of an alarm's row says.
 * @param {Row} alarm
 */
function textsOf(alarm) {
  const { name, active, isKnown, acknowledgedBy: user, comment, eventId } = alarm;
  return {
    severity: t(`severity.${severityOf(alarm)[0]}`),
    raised: formatTime(alarm.raisedAt),
    name,
    wording: alarmWording(alarm),
    state: t(isKnown ? (active ? "alarms.active" : "alarms.cleared") : "state.unknown"),
    acknowledged: user ? t("alarms.by", { user }) : t(eventId ? "alarms.waiting" : "alarms.own"),
    comment,
  };
}

/** @param {{ alarms: Row[], empty: string }} data */
function drawAlarms({ alarms, empty }) {
  if (!alarms.length) return h("p", { class: "empty" }, t(empty));
  const keys = [
    "alarms.severity",
    "alarms.raised",
    "shell.controller",
    "alarms.message",
    "alarms.state",
    "alarms.acknowledgement",
  ];
  return table(
    keys.map((key) => t(key)),
    h("tbody", alarms.map(alarmRow)),
  );
}

/** @param {Row} alarm */
function alarmRow(alarm) {
  const { id, key, message, active, isKnown, barred, acknowledgedBy } = alarm;
  const { severity, raised, name, wording, state, acknowledged, comment } = textsOf(alarm);
  const acknowledgement = alarm.mayAcknowledge
    ? button(t("alarms.acknowledge"), () => acknowledge([alarm]), { "data-key": `${id} ${key}` })
    : [acknowledged, (comment || barred) && h("small", comment || barred)];
  return h(
    "tr",
    { class: acknowledgedBy ? "" : "waiting" },
    h("td", { class: "fit" }, badge(severity, active ? severityOf(alarm)[2] : "normal")),
    h("td", { class: "fit" }, raised),
    h("td", h("a", { href: href(null, id) }, name)),
    h("td", { class: "message wrap" }, withOriginal(wording, message)),
    h("td", { class: "fit" }, isKnown ? state : badge(state, "unknown")),
    h("td", { class: "acknowledgement" }, acknowledgement),
  );
}

/** @param {Row[]} alarms */
function askToAcknowledge(alarms) {
  const comment = h("input", { maxlength: 200 });
  return dialog({
    title: t("alarms.acknowledge_n", { n: alarms.length }),
    body: field(t("alarms.comment"), comment),
    confirm: t("alarms.acknowledge"),
    onConfirm: () => acknowledge(alarms, comment.value),
  });
}

/** @param {Row[]} alarms @param {string} [comment] */
async function acknowledge(alarms, comment = "") {
  /** @param {[string, Row[]]} group */
  const ask = ([id, own]) =>
    post(pathOf(id, "acknowledge"), { event_ids: own.map((each) => each.eventId), comment });
  const answers = await Promise.all([...Map.groupBy(alarms, (alarm) => alarm.id)].map(ask));
  const count = answers.reduce((sum, answer) => sum + answer.acknowledged, 0);
  if (count < alarms.length) toast(t("alarms.changed"), "caution");
}
