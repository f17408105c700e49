// The supervisor's page: every gang, every train, and the health of every device.

import { h } from "../shell/dom.js";
import { onLanguage, t } from "../shell/i18n.js";
import { mountBench } from "./bench.js";
import { confirmed, questionWords } from "./confirm.js";
import { Link } from "./link.js";
import { AT_RISK, deviceList, gangList, isAtRisk, isLost, markOf, trainList } from "./lists.js";
import { languageButton, part, stateBadge } from "./marks.js";
import { strip } from "./strip.js";

const TICK_MS = 250;
const STALE_MS = 4000;
const MOST_NAMED = 10;

/** @type {{ line: Lookout.Line | null, overview: Lookout.Overview | null, heardMs: number }} */
const page = { line: null, overview: null, heardMs: -Infinity };
/** @type {Link<Lookout.Line | Lookout.Overview>} */
const link = new Link("supervisor", (message) => {
  if (message.type !== "welcome") {
    Object.assign(page, { overview: message, heardMs: performance.now() });
    return;
  }
  if (message.has_bench && !page.line) mountBench();
  page.line = message;
});
const isStale = () => !link.isAdmitted || performance.now() - page.heardMs > STALE_MS;

/**
 * Send an order once it is confirmed, unless what it is about has changed meanwhile.
 * @param {string} kind
 * @param {string} name
 * @param {(overview: Lookout.Overview) => boolean} stillHolds
 */
async function order(kind, name, stillHolds) {
  const whyNot = () => {
    if (isStale() || !page.overview) return t("cause.link_lost");
    return stillHolds(page.overview) ? "" : t(`${kind}.changed`, { name });
  };
  if (await confirmed({ ...questionWords(kind, { name }), whyNot })) link.send({ [kind]: name });
}

/** @param {string} name */
const dismiss = (name) =>
  order("dismiss", name, ({ trains }) => trains.filter(isLost).some(({ train }) => train === name));
/** @param {string} name */
const signOff = (name) =>
  order("sign_off", name, ({ gangs }) =>
    gangs.filter(isAtRisk).some(({ device }) => device === name),
  );

/** @param {string} name */
const list = (name) => h("section", { class: `card live ${name}`, tabindex: 0 });
/** @param {{ name?: string }} line */
const drawHeader = ({ name }) => [h("h1", t("supervisor")), h("span", name), languageButton()];
/** @param {string[]} texts */
const drawFaults = (texts) => texts.map((text) => stateBadge("failure", text));
const draw = {
  header: part(h("header"), drawHeader),
  faults: part(h("div", { class: "faults", role: "alert" }), drawFaults),
  strip: part(h("div", { class: "strip-box live" }), strip),
  gangs: part(list("gangs"), (/** @type {Parameters<typeof gangList>[0]} */ data) =>
    gangList(data, signOff),
  ),
  trains: part(
    list("trains"),
    (/** @type {Parameters<typeof trainList>[0]} */ data) =>
      page.line && trainList(data, page.line, dismiss),
  ),
  devices: part(list("devices"), deviceList),
};

function faults() {
  if (link.refusal) return [t(`cause.${link.refusal}`, {}, t("cause.not_enrolled"))];
  if (!page.overview) return [t("cause.connecting")];
  if (isStale()) return [t("fault.link")];
  const { feed_silent: feedIsSilent, faults: named, gangs } = page.overview;
  return [
    ...AT_RISK.map((standing) => gangsFault(gangs, standing)),
    feedIsSilent ? t("fault.feed") : "",
    ...Object.entries(named).map(([name, detail]) => detail && t(`fault.${name}`, { detail })),
  ].filter(Boolean);
}

/** @param {Lookout.Gang[]} gangs @param {string} standing */
function gangsFault(gangs, standing) {
  const all = gangs.filter((gang) => gang.standing === standing).map(({ device }) => device);
  const names = all.slice(0, MOST_NAMED).join(", ") + (all.length > MOST_NAMED ? ", …" : "");
  return names && t(`fault.${standing}`, { names });
}

/** @param {Lookout.Line} line @param {Lookout.Overview} overview */
function wholeLine(line, { trains, gangs }) {
  const lengthM = Math.abs(line.to_m - line.from_m);
  const marked = gangs.flatMap((gang) =>
    gang.place && !["ended", "closed"].includes(gang.standing)
      ? { alongM: gang.place.along_m, name: gang.device, state: markOf(gang) }
      : [],
  );
  const width = draw.strip.element.clientWidth;
  return { line, lowM: -lengthM / 50, highM: lengthM * 1.02, width, trains, gangs: marked };
}

function show() {
  const { line, overview } = page;
  document.body.toggleAttribute("data-stale", isStale());
  document.title = t("supervisor");
  draw.header({ name: line?.name });
  draw.faults(faults());
  draw.strip(line && overview && wholeLine(line, overview));
  draw.gangs(overview && { rows: overview.gangs, isStale: isStale() });
  draw.trains(overview && { rows: overview.trains, isStale: isStale() });
  draw.devices(overview?.devices);
}

onLanguage(show);
setInterval(show, TICK_MS);
