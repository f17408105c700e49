// The switch panel: recovery in two steps, and forces.

import { getOrLast, pathOf, post } from "../shell/api.js";
import { h, redrawing } from "../shell/dom.js";
import { askToForce, release } from "../shell/forcing.js";
import { formatTime, formatValue } from "../shell/format.js";
import { failureOf } from "../shell/http.js";
import { t } from "../shell/i18n.js";
import { barredNotice, mayChange, onPermission } from "../shell/permission.js";
import { summaryOf } from "../shell/store.js";
import { button, card, icon, table, toast } from "../shell/widgets.js";
import { crossingOf, explain, faultyDetectors, modeBadge } from "./crossing/state.js";

/** @param {Page} page */
export function mount(page) {
  const { isCrossing } = summaryOf(page.controller);
  page.root.append(
    h("div", { class: "columns" }, isCrossing && recoveryCard(page), forcesCard(page)),
  );
}

/** @param {Page} page */
function recoveryCard(page) {
  const [situation, refusal] = [
    h("div", { class: "situation live" }),
    h("p", { class: "notice alarm", role: "alert" }),
  ];
  const seenClear = h("input", { type: "checkbox", onchange: () => update() });
  /** @type {Failure | null} */
  let failure = null;
  /** @param {boolean} confirm */
  async function step(confirm) {
    failure = null;
    try {
      await post(pathOf(page.controller, "recover"), { confirm });
      if (confirm) toast(t("recovery.done", summaryOf(page.controller)));
    } catch (caught) {
      failure = failureOf(caught);
    }
    update();
  }
  const request = button(t("recovery.request"), () => step(false), { kind: "primary" });
  const confirm = button(t("recovery.confirm"), () => step(true), { kind: "primary" });
  const steps = [
    h("li", h("p", t("recovery.first")), request),
    h(
      "li",
      h("p", t("recovery.second")),
      h("label", { class: "check" }, seenClear, t("recovery.seen_clear")),
      confirm,
    ),
  ];
  const redrawSituation = redrawing(situation, drawSituation);
  /** @type {Redraw<string | null>} */
  const redrawRefusal = redrawing(refusal, (text) => text && [icon("alarm"), text]);
  function update() {
    const summary = summaryOf(page.controller);
    const crossing = crossingOf(summary);
    request.disabled = !mayChange("operator", page.controller);
    const isArmed = !request.disabled && summary.values.RecoverArmed?.value === true;
    seenClear.checked &&= isArmed;
    seenClear.disabled = !isArmed;
    confirm.disabled = !seenClear.checked;
    steps[0].classList.toggle("current", !isArmed);
    steps[1].classList.toggle("current", isArmed);
    redrawSituation(crossing);
    redrawRefusal(refusalText(failure, summary.values.RecoverRefusal?.value));
  }
  onPermission(update, page.signal);
  const barred = barredNotice("operator", page);
  return card(t("recovery.title"), situation, barred, h("ol", { class: "steps" }, steps), refusal);
}

/**
 * The ladder gives the reason for its own refusals.
 * @param {Failure | null} failure
 * @param {Value | undefined} reason
 */
function refusalText(failure, reason) {
  if (failure?.code !== "refused" || !reason || reason === "None") return failure?.message ?? null;
  return t("recovery.refused", { reason: t(`refusal.${reason}`, {}, String(reason)) });
}

/** @param {Crossing.State} crossing */
function drawSituation(crossing) {
  const latched = [
    ...faultyDetectors(crossing.directions).map(({ name, fault, healthy }) =>
      t(healthy ? "recovery.latched" : "recovery.unmended", {
        name,
        fault: t(`fault.${fault}`, {}, String(fault)),
      }),
    ),
    ...crossing.faults.map((fault) => t(`trouble.${fault}`)),
  ];
  return [
    h("p", { class: "mode" }, modeBadge(crossing.mode), explain(crossing).why),
    latched.map((text) => h("p", { class: "notice caution" }, icon("caution"), text)),
    crossing.live && !latched.length && h("p", { class: "muted" }, t("recovery.nothing")),
  ];
}

/**
 * A force has a bare number for an enum or a date.
 * @param {Force} force
 * @param {Tag | undefined} tag
 */
export function forcedValue({ value }, tag) {
  const index = tag?.numbers.length ? tag.numbers.indexOf(Number(value)) : Number(value);
  return tag?.members[index] ?? formatValue(value, tag?.type, tag?.unit);
}

/** @param {Page} page */
function forcesCard(page) {
  const list = h("div", { class: "live" });
  /** @type {Map<string, Tag>} */
  let tags = new Map();
  let tagsOf = "";
  /** @param {Force} force @param {boolean} mayForce */
  const row = ({ name, value, user, expiresAt }, mayForce) =>
    h(
      "tr",
      h("th", { scope: "row", class: "mono wrap" }, name),
      h("td", { class: "mono wrap" }, String(value)),
      h("td", user),
      h("td", formatTime(expiresAt)),
      h(
        "td",
        { class: "actions" },
        mayForce &&
          button(t("force.release"), () => release(page.controller, name), { "data-key": name }),
      ),
    );
  const headings = [
    ...["tags.name", "tags.value", "force.by", "force.until"].map((key) => t(key)),
    [t("tags.actions")],
  ];
  /** @type {Redraw<{ forces: Force[], mayForce: boolean, empty: string }>} */
  const redraw = redrawing(list, ({ forces, mayForce, empty }) =>
    forces.length
      ? table(
          headings,
          h(
            "tbody",
            forces.map((force) => row(force, mayForce)),
          ),
        )
      : h("p", { class: "empty" }, t(empty)),
  );
  const releaseAll = button(t("force.release_all"), () => release(page.controller));
  const add = button([icon("forced"), t("force.add")], () => askToForce(page.controller));

  function update() {
    const { forces, online, logicHash } = summaryOf(page.controller);
    const mayForce = mayChange("engineer", page.controller);
    const shown = forces.map((each) => ({
      ...each,
      value: forcedValue(each, tags.get(each.name)),
    }));
    redraw({ forces: shown, mayForce, empty: online ? "force.none" : "state.unknown" });
    [add.hidden, releaseAll.hidden] = [!mayForce, !mayForce || forces.length < 2];
    if (forces.some(({ value }) => typeof value !== "boolean") && tagsOf !== logicHash)
      learnTypes(logicHash);
  }

  /** @param {string} logicHash */
  async function learnTypes(logicHash) {
    tagsOf = logicHash;
    /** @type {Tag[]} */
    const all = await getOrLast(pathOf(page.controller, "tags")).catch(() => []);
    tags = new Map(all.map((tag) => [tag.name, tag]));
    update();
  }

  onPermission(update, page.signal);
  return card(
    [t("force.list"), releaseAll, add],
    h("p", { class: "muted" }, t("force.help")),
    barredNotice("engineer", page),
    list,
  );
}
