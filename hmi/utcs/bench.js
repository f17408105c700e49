// The demo's test bench: send a train, make or mend a fault, and see where the trains truly are.

import { post } from "../shell/api.js";
import { connection } from "../shell/connection.js";
import { h, redrawing, setText } from "../shell/dom.js";
import { t } from "../shell/i18n.js";
import { onSession, whyBarred } from "../shell/session.js";
import { onSite, site } from "../shell/store.js";
import { button, card, icon, toast } from "../shell/widgets.js";
import { kmh, metres } from "./words.js";

/** @param {SitePage} page */
export function testBench(page) {
  /** @type {Utcs.Bench} */
  let bench = { faults: [], trains: [], violations: [] };
  const senders = ["outbound", "inbound"].map(trainButton);
  const barred = h("p", { class: "notice" });
  const [switches, findings] = [h("div", { class: "switches" }), h("div")];
  const truth = h("p", { class: "muted" });
  /** @type {Redraw<{ faults: Utcs.Fault[], isBarred: boolean }>} */
  const redrawSwitches = redrawing(switches, ({ faults, isBarred }) =>
    faults.map((fault) => faultSwitch(fault, isBarred)),
  );
  /** @type {Redraw<string[]>} */
  const redrawFindings = redrawing(findings, (violations) => violations.map(drawViolation));
  function update() {
    const why = whyNot();
    setText(barred, why || (bench.is_full ? t("dispatch.bench.full") : ""));
    for (const sender of senders) sender.disabled = Boolean(why || bench.is_full);
    redrawSwitches({ faults: bench.faults, isBarred: Boolean(why) });
    redrawFindings(bench.violations);
    const trains = connection.fresh ? bench.trains.map(whereItIs).join(" · ") : "?";
    setText(truth, t("dispatch.truth", { trains: trains || "–" }));
  }
  page.subscribe("utcs.bench", {}, (news) => {
    bench = news;
    update();
  });
  onSession(update, page.signal);
  onSite(update, page.signal);
  return card([t("bench.title"), ...senders], barred, switches, truth, findings);
}

/** An operator of any controller may work the bench. */
function whyNot() {
  if (!connection.fresh) return t("error.no_server");
  const reasons = [...site.controllers.keys()].map((id) => whyBarred("operator", id));
  return reasons.every(Boolean) ? reasons[0] : "";
}

/** @param {string} direction */
function trainButton(direction) {
  const label = [icon(direction === "outbound" ? "right" : "left"), t(`bench.send.${direction}`)];
  const send = () => post("/api/utcs/bench/train", { direction });
  return button(label, async () => toast(t("bench.sent", await send())));
}

/** @param {Utcs.Fault} fault @param {boolean} isBarred */
function faultSwitch({ kind, subject, present }, isBarred) {
  const label = [present && icon("caution"), t(`dispatch.fault.${kind}`, { name: subject })];
  return button(label, () => post("/api/utcs/bench/fault", { kind, subject, present: !present }), {
    "aria-pressed": String(present),
    "data-key": `${kind} ${subject}`,
    disabled: isBarred,
  });
}

/** @param {Utcs.Bench["trains"][number]} train */
const whereItIs = ({ id, head_m, speed_mps }) => `${id} ${metres(head_m)}, ${kmh(speed_mps)}`;

/** @param {string} detail */
function drawViolation(detail) {
  const text = h("span", t("dispatch.violation"), " ", h("span", { lang: "en" }, detail));
  return h("p", { class: "notice alarm" }, icon("alarm"), text);
}
